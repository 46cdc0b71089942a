//! Gaps and mending, by laws that need no other library. `tests/shapes` has GEOS judge them too.

#![cfg(feature = "shapes")]

mod gaps;
mod layers;
mod mending;
mod saved;
mod scattered;

use boxpairs::{Options, Pair, Set, ShapeIndex, ShapeRule};

/// An index that counts every overlap and every gap, however thin.
fn exact(shapes: &[Vec<u8>]) -> ShapeIndex {
    let rule = ShapeRule::new().min_area(0.0).gaps(true);
    ShapeIndex::build(shapes, rule, &Options::new()).unwrap()
}

/// The area that two shapes share. With the same id twice, that is the shape's own.
fn shared_area(index: &ShapeIndex, first: u32, second: u32) -> f64 {
    index
        .areas(&[Pair { first, second }], &Options::new())
        .unwrap()[0]
}

fn assert_valid(shapes: &[Vec<u8>]) {
    let index = ShapeIndex::build_between(shapes, &shapes[..0], ShapeRule::new(), &Options::new());
    let index = index.unwrap();
    assert_eq!(index.invalid(Set::A).next(), None);
    assert_eq!(index.empty_count(Set::A), 0);
}

/// The seeds of a test. `BOXPAIRS_SEEDS` multiplies their number.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("BOXPAIRS_SEEDS").map_or(1, |text| text.parse().unwrap());
    0..count * factor
}
