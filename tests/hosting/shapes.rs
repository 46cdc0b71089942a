//! Shapes inside another program: allocations that fail, and the memory limit.

use boxpairs::{Error, Options, Pair, ShapeIndex, ShapeRule};
use boxpairs_geometry::{Point, wkb};

use crate::allocator::{alone, live_bytes, refusing_any, with_peak};
use crate::shape_kinds::{KINDS, ask_everything, build, edit, layer, polygons};

/// Refuses each allocation of the call in turn, however small.
fn refuse_each(call: impl Fn() -> Result<f64, Error>) {
    let (expected, total) = refusing_any(isize::MAX, &call);
    let expected = expected.unwrap();
    let mut errors = 0;
    for number in 0..total {
        let before = live_bytes();
        match refusing_any(number, &call).0 {
            Ok(found) => assert_eq!(found, expected, "after refusal {number}"),
            Err(Error::OutOfMemory) => errors += 1,
            Err(error) => panic!("after refusal {number}: {error}"),
        }
        assert_eq!(live_bytes(), before, "a leak after refusal {number}");
    }
    assert!(errors > total / 2);
}

#[test]
fn every_allocation_may_fail() {
    alone(|| {
        let layer = layer();
        let options = Options::new().threads(1).memory_limit(1 << 30);
        let size = |index: ShapeIndex| index.saved_bytes() as f64;
        for kind in 0..KINDS {
            let index = build(kind, &layer, &options).unwrap();
            refuse_each(|| build(kind, &layer, &options).map(size));
            refuse_each(|| edit(&index, &layer, &options).map(size));
            refuse_each(|| ask_everything(&index, &options));
            refuse_each(|| ShapeIndex::from_bytes(&index.to_bytes()?).map(size));
        }
    });
}

/// A star whose edges cross about `count * count / 2` times.
fn tangle(count: u32) -> Vec<u8> {
    let vertex = |at: u32| {
        let angle = f64::from(at * (count / 2)) / f64::from(count) * std::f64::consts::TAU;
        [angle.cos(), angle.sin()]
    };
    wkb::write(&polygons(&[&[&Vec::from_iter((0..count).map(vertex))]]))
}

/// A square comb. Two that lie across each other overlap in `teeth * teeth` pieces.
fn comb(teeth: u32, place: fn(Point) -> Point) -> Vec<u8> {
    let size = 2.0 * f64::from(teeth);
    let tooth = |at: u32| {
        let x = 2.0 * f64::from(at);
        [[x, -1.0], [x, size], [x + 1.0, size], [x + 1.0, -1.0]]
    };
    let ring = (0..teeth)
        .flat_map(tooth)
        .chain([[size, -2.0], [-1.0, -2.0]]);
    wkb::write(&polygons(&[&[&Vec::from_iter(ring.map(place))]]))
}

type Call<'a> = &'a dyn Fn(&Options) -> Result<(), Error>;

/// Hands `check` calls whose work is nearly all scratch, within one shape or one pair.
fn with_large_work(check: impl Fn(Call)) {
    let rule = ShapeRule::new();
    let tangle = [tangle(301)];
    let combs = [comb(150, |point| point), comb(150, |[x, y]| [y, x])];
    let index = ShapeIndex::build(&combs, rule, &Options::new()).unwrap();
    let pair = [Pair {
        first: 0,
        second: 1,
    }];
    check(&|options| ShapeIndex::build(&tangle, rule, options).map(drop));
    check(&|options| ShapeIndex::build(&combs, rule, options).map(drop));
    check(&|options| index.overlaps(&pair, options).map(drop));
}

#[test]
fn the_memory_limit_counts_scratch() {
    const LIMIT: usize = 1 << 20;
    alone(|| {
        with_large_work(|call| {
            let options = Options::new().threads(1).memory_limit(LIMIT as u64);
            let (outcome, peak) = with_peak(|| call(&options));
            assert!(
                outcome
                    .unwrap_err()
                    .to_string()
                    .contains("memory limit of 1.0 MiB")
            );
            assert!(peak <= LIMIT, "a peak of {peak}");
        });
    });
}
