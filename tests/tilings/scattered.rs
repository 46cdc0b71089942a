//! Owners whose plots lie far apart, so that nearly all their envelopes meet.

use boxpairs::{Options, Set, ShapeIndex, ShapeRule};
use fastrand::Rng;

use crate::layers::{multipolygon, rectangle};

const SIDE: u32 = 40;

/// Each owner has two cells of a grid, and some cells reach into the next.
fn owners(random: &mut Rng) -> Vec<Vec<u8>> {
    let mut cells = Vec::from_iter((0..SIDE * SIDE).map(|cell| {
        let [x, y] = [cell % SIDE, cell / SIDE].map(f64::from);
        rectangle(x, y, x + 0.875 + f64::from(random.u8(..3)) / 8.0, y + 1.0)
    }));
    random.shuffle(&mut cells);
    cells.chunks(2).map(multipolygon).collect()
}

#[test]
fn a_large_update_gives_the_pairs_of_a_rebuild() {
    let random = &mut Rng::with_seed(1);
    let rule = ShapeRule::new();
    let groups = Vec::from_iter((0..SIDE * SIDE).map(|_| random.u32(..3)));
    let other = owners(random);
    let build = |layer: &[Vec<u8>], variant| {
        let options = Options::new();
        match variant {
            0 => ShapeIndex::build(layer, rule, &options),
            1 => ShapeIndex::build(layer, rule, &options.groups(Set::A, &groups[..layer.len()])),
            _ => ShapeIndex::build_between(layer, &other, rule, &options),
        }
    };
    for variant in 0..3 {
        let mut layer = owners(random);
        let before = build(&layer, variant).unwrap();
        // The last 100 shapes are replaced, 50 are added, and one is removed.
        let first = layer.len() - 100;
        layer.splice(first.., owners(random).drain(..150));
        layer[7].clear();
        let ids = Vec::from_iter(first as u32..layer.len() as u32);
        let mut options = Options::new();
        if variant == 1 {
            options = options.groups(Set::A, &groups[first..layer.len()]);
        }
        let after = before.update(Set::A, &ids, &layer[first..], &[7], &options);
        let after = after.unwrap();
        let rebuilt = build(&layer, variant).unwrap();
        for window in [None, Some(&[5.0, 5.0, 20.0, 20.0][..])] {
            assert!(rebuilt.index().count(window).unwrap() > 20);
            let changes = after.index().changes(rebuilt.index(), window).unwrap();
            assert!(changes.begun.is_empty() && changes.ended.is_empty());
        }
    }
}
