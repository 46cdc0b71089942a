//! Shapes that no drawing tool would make. `tests/shapes` in the project's root compares ordinary
//! ones with GEOS.

mod laws;
mod scribble;

use boxpairs_geometry::{Point, wkb};
use fastrand::Rng;
use scribble::scribble;

const ROUNDS: u64 = 1500;

fn check(place: fn(&mut Rng, Point) -> Point) {
    let meets = |&seed: &u64| {
        let random = &mut Rng::with_seed(seed);
        let [a, b] = [(); 2].map(|()| scribble(random, place));
        std::panic::catch_unwind(|| laws::check(&a, &b))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{:?}\n{:?}", wkb::read(&a), wkb::read(&b)))
    };
    assert!((0..ROUNDS).filter(meets).count() as u64 > ROUNDS / 3);
}

#[test]
fn on_a_lattice() {
    check(|_, point| point);
}

#[test]
fn on_a_turned_lattice() {
    check(|_, [x, y]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y]);
}

#[test]
fn a_few_doubles_from_a_lattice() {
    check(|random, point| {
        point.map(|value| (value + 1.0) * (1.0 + f64::from(random.i8(-2..=2)) * f64::EPSILON))
    });
}

#[test]
fn on_neighbouring_doubles() {
    check(|_, point| point.map(|value| 1.0 + value * f64::EPSILON));
}

#[test]
fn at_every_scale_at_once() {
    const SCALES: [f64; 8] = [1.0, -1.0, 1e-320, 1e-134, 1e-17, 1e17, 1e149, -1e149];
    check(|random, point| point.map(|value| value * SCALES[random.usize(..SCALES.len())]));
}

#[test]
fn with_damaged_bytes() {
    let meets = |&seed: &u64| {
        let random = &mut Rng::with_seed(seed);
        let [mut a, b] = [(); 2].map(|()| scribble(random, |_, point| point));
        for _ in 0..random.usize(1..4) {
            let at = if random.bool() {
                random.usize(..a.len())
            } else {
                random.usize(..18)
            };
            a[at] = if random.bool() {
                random.u8(..)
            } else {
                random.u8(..18)
            };
        }
        laws::check(&a, &b)
    };
    assert!((0..ROUNDS).filter(meets).count() as u64 > ROUNDS / 10);
}
