//! Seeded WKB.

use boxpairs_geometry::{Parts, Point, wkb};
use fastrand::Rng;

/// Mostly invalid, with every vertex moved from a small lattice by `place`.
pub fn scribble(random: &mut Rng, place: fn(&mut Rng, Point) -> Point) -> Vec<u8> {
    let path = |random: &mut Rng, least: usize| -> Vec<Point> {
        let point = |random: &mut Rng| {
            let point = [(); 2].map(|()| random.u8(..5).into());
            place(random, point)
        };
        (0..random.usize(least..least + 4))
            .map(|_| point(random))
            .collect()
    };
    let mut parts = Parts::default();
    for _ in 0..random.usize(1..3) {
        match random.u8(..8) {
            0 => parts.points.extend(path(random, 1)),
            1 => parts.lines.push(path(random, 1)),
            kind => {
                let rings = (0..1 + kind / 6).map(|_| path(random, 2));
                parts
                    .polygons
                    .push(rings.map(|ring| [&ring, &ring[..1]].concat()).collect());
            }
        }
    }
    wkb::write(&parts)
}
