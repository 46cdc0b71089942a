//! What a window costs after edits, by counted work.

use boxpairs::internals::Tuning;
use boxpairs::{Guarantee, Index, Options, Set, Strategy};

use crate::families;
use crate::inputs::Random;

fn put(index: &Index, id: usize, sides: &[f64]) -> Index {
    index
        .update(Set::A, &[id as u32], sides, &[], &Options::new())
        .unwrap()
}

/// Unit boxes on a lattice, in twins.
pub fn twins(side: usize) -> Vec<f64> {
    let corners = (0..side * side).map(|at| [(at % side) as f64 * 2.0, (at / side) as f64 * 2.0]);
    corners
        .flat_map(|[x, y]| [x, y, x + 1.0, y + 1.0].repeat(2))
        .collect()
}

/// The steps for an empty strip between two columns, and for a small window with pairs.
fn small_answers(index: &Index) -> u64 {
    assert_eq!(index.count(Some(&[101.5, 0.0, 101.5, 40.0])).unwrap(), 0);
    [[101.5, 0.0, 101.5, 40.0], [50.0, 50.0, 53.0, 53.0]]
        .iter()
        .map(|window| index.work(Some(window)).unwrap())
        .sum()
}

#[test]
fn a_box_that_meets_all_others_is_not_listed_and_leaves_no_trace() {
    let (boxes, n, giant) = (twins(360), 2 * 360 * 360, [0.0, 0.0, 1000.0, 1000.0]);
    let fresh = Index::build(&boxes, 2, &Options::new()).unwrap();
    let added = put(&fresh, n, &giant);
    assert_eq!(
        (added.guarantee(), added.count(None).unwrap()),
        (Guarantee::Levels, (n / 2 + n) as u64)
    );
    assert!(added.memory_bytes() < fresh.memory_bytes() + 2000);
    assert!(small_answers(&added) < 200, "{}", small_answers(&added));

    // Taken away while it is in the buffer, and once it is frozen with all its pairs.
    for index in [added.clone(), added.compact(&Options::new()).unwrap()] {
        let removed = index
            .update(Set::A, &[], &[], &[n as u32], &Options::new())
            .unwrap();
        assert!(small_answers(&removed) < 200);
        assert!(
            removed.work(None).unwrap() <= (n / 2 + n / 20) as u64,
            "a full window pays for the lost pairs"
        );
    }
}

/// However the boxes go, a full window's work and the memory follow what is left.
#[test]
fn lost_pairs_never_pass_a_share_of_their_tier() {
    let mut boxes = twins(40);
    boxes.extend([200.0, 200.0, 201.0, 201.0].repeat(1000));
    for strategy in crate::STRATEGIES {
        let mut index = Index::build(&boxes, 2, &Options::new().strategy(strategy)).unwrap();
        for id in 3200..4200 {
            index = index
                .update(Set::A, &[], &[], &[id], &Options::new())
                .unwrap();
            if id % 20 == 19 && index.guarantee() == Guarantee::Levels {
                let (work, k) = (
                    index.work(Some(&[200.0, 200.0, 200.0, 200.0])).unwrap(),
                    u64::from(4199 - id).pow(2) / 2,
                );
                assert!(
                    work <= 4 * k + 30_000,
                    "{strategy:?}, {id}: {work} steps for {k} pairs"
                );
            }
        }
    }
}

#[test]
fn levels_stay_few_and_a_small_window_cheap() {
    let (side, random) = (256, &mut Random(1));
    let mut index = Index::build(&twins(side), 2, &Options::new()).unwrap();
    let (fresh_bytes, mut most_levels) = (index.memory_bytes(), 0);
    for step in 0..side * side / 5 {
        let [x, y] = [(); 2].map(|()| 2.0 * random.number(side));
        index = put(
            &index,
            random.below(2 * side * side),
            &[x, y, x + 1.0, y + 1.0],
        );
        most_levels = most_levels.max(index.parts().levels);
        assert!(
            step % 97 > 0 || small_answers(&index) < 1000,
            "{step}: {}",
            small_answers(&index)
        );
    }
    assert!(
        (3..=6).contains(&most_levels) && index.memory_bytes() < 2 * fresh_bytes,
        "{most_levels}"
    );
}

/// Under the paper's strategies every moved box is a hub, so nearly every level has bridges. The
/// run passes several full merges.
#[test]
fn levels_with_bridges_stay_few() {
    let side = 40;
    let boxes = twins(side);
    let tuning = Tuning {
        buffer: Some(4),
        most_hubs: Some(8),
        ..Tuning::default()
    };
    for strategy in crate::STRATEGIES {
        let options = Options::new().strategy(strategy).tuning(tuning);
        let mut index = Index::build(&boxes, 2, &options).unwrap();
        let random = &mut Random(2);
        let mut most_levels = 0;
        let mut most_bridged = 0;
        let mut full_merges = 0;
        for _ in 0..1200 {
            let [x, y] = [(); 2].map(|()| 2.0 * random.number(side));
            let id = [random.below(2 * side * side) as u32];
            let next = index.update(Set::A, &id, &[x, y, x + 1.0, y + 1.0], &[], &options);
            let before = std::mem::replace(&mut index, next.unwrap());
            index.validate(tuning);
            let parts = index.parts();
            most_levels = most_levels.max(parts.levels);
            most_bridged = most_bridged.max(parts.bridged);
            full_merges += usize::from(parts.frozen_address != before.parts().frozen_address);
        }
        assert!(most_levels <= 4, "{strategy:?}: {most_levels} levels");
        assert!(full_merges >= 2, "{strategy:?}: {full_merges} full merges");
        assert!(strategy == Strategy::Auto || most_bridged >= 2);
    }
}

/// The gap meets half of the wires, those that moved too, and holds no pair.
#[test]
fn moved_wires_leave_the_gap_cheap() {
    // The smaller sizes allow as many fewer seeds, so that a step for each wire in the gap would
    // still fail.
    let smaller = crate::STRATEGIES.map(|strategy| (strategy, 13, Some(16), 2000));
    for (strategy, log, most_hubs, most) in [(Strategy::Auto, 15, None, 4000)]
        .into_iter()
        .chain(smaller)
    {
        let (n, random) = (1usize << log, &mut Random(log));
        let options = Options::new().strategy(strategy).tuning(Tuning {
            most_hubs,
            ..Tuning::default()
        });
        let wires = families::all(n).next().unwrap();
        let (mut index, gap) = (
            Index::build(&wires.boxes, 2, &options).unwrap(),
            wires.windows[0],
        );
        let mut worst = 0;
        for _ in 0..300 {
            let id = random.below(n);
            let shift = [(id >= n / 2).into(), (id < n / 2).into()]
                .map(|moves: f64| moves * random.number(4) / 8.0);
            let moved: Vec<f64> = (0..4)
                .map(|at| wires.boxes[4 * id + at] + shift[at % 2])
                .collect();
            index = index
                .update(Set::A, &[id as u32], &moved, &[], &options)
                .unwrap();
            assert_eq!(index.count(Some(&gap)).unwrap(), 0);
            worst = worst.max(index.work(Some(&gap)).unwrap());
        }
        assert_eq!(index.count(None).unwrap(), (n * n / 4) as u64);
        assert!(worst < most, "{strategy:?}: {worst} steps");
    }
}

/// Thousands of new wires that all cross, beside a sparse layer. A search for each would take a
/// step for each.
#[test]
fn heavy_boxes_that_gather_get_the_papers_bound() {
    let wires = families::all(4000).next().unwrap();
    let apart: Vec<f64> = twins(400).iter().map(|side| side - 1000.0).collect();
    let (mut index, n) = (
        Index::build(&apart, 2, &Options::new()).unwrap(),
        apart.len() as u32 / 4,
    );
    for (ids, boxes) in (n..n + 4000)
        .collect::<Vec<_>>()
        .chunks(2000)
        .zip(wires.boxes.chunks(8000))
    {
        index = index
            .update(Set::A, ids, boxes, &[], &Options::new())
            .unwrap();
    }
    let (gap, parts) = (Some(&wires.windows[0][..]), index.parts());
    assert_eq!((parts.bridged, index.count(gap).unwrap()), (1, 0));
    assert_eq!(index.query_boxes(Set::A, gap).unwrap().len(), 2000);
    assert_eq!(index.count(None).unwrap(), u64::from(n / 2) + 2000 * 2000);
    assert!(
        index.work(gap).unwrap() < 600,
        "{}",
        index.work(gap).unwrap()
    );
}
