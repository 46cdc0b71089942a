//! Who pays for a merge, when it ends, and what comparing two versions costs.

use std::ops::ControlFlow;

use boxpairs::internals::Tuning;
use boxpairs::{Error, Index, Options, Pair, Set, Strategy};

use crate::edit_bounds::twins;
use crate::inputs::Random;
use crate::oracle::sorted;

/// Unit boxes that move about on a lattice.
struct Board {
    side: usize,
    boxes: Vec<f64>,
    random: Random,
}

impl Board {
    fn new(side: usize) -> Self {
        Self {
            side,
            boxes: twins(side),
            random: Random(5),
        }
    }

    fn index(&self, options: &Options) -> Index {
        Index::build(&self.boxes, 2, options).unwrap()
    }

    fn random_move(&mut self) -> (u32, [f64; 4]) {
        let id = self.random.below(self.boxes.len() / 4);
        let [x, y] = [(); 2].map(|()| self.random.number(2 * self.side));
        let sides = [x, y, x + 1.0, y + 1.0];
        self.boxes[4 * id..][..4].copy_from_slice(&sides);
        (id as u32, sides)
    }

    fn moved(&mut self, index: &Index, options: &Options) -> Index {
        let (id, sides) = self.random_move();
        index.update(Set::A, &[id], &sides, &[], options).unwrap()
    }

    /// Moves boxes until a move makes `is_reached` true of the versions before and after it.
    /// Returns a copy of the version before, for which no update has done any work yet.
    fn last_version_before(
        &mut self,
        options: &Options,
        is_reached: impl Fn(&Index, &Index) -> bool,
    ) -> Index {
        let mut index = self.index(options);
        loop {
            let next = self.moved(&index, options);
            if is_reached(&index, &next) {
                return Index::from_bytes(&index.to_bytes().unwrap()).unwrap();
            }
            index = next;
        }
    }

    fn brute_force(&self) -> Vec<Pair> {
        let boxes = self.boxes.as_chunks::<4>().0;
        let mut pairs = Vec::new();
        for (first, a) in (0..).zip(boxes) {
            for (second, b) in (0..).zip(boxes).skip(first as usize + 1) {
                if a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3] {
                    pairs.push(Pair { first, second });
                }
            }
        }
        pairs
    }
}

fn is_fully_merged(before: &Index, after: &Index) -> bool {
    before.parts().frozen_address != after.parts().frozen_address
}

fn trial(index: &Index, id: u32, options: &Options) -> Result<Index, Error> {
    index.update(Set::A, &[id], &[0.0, 0.0, 1.0, 1.0], &[], options)
}

#[test]
fn updates_from_one_version_share_its_merge() {
    let options = Options::new();
    let due = Board::new(60).last_version_before(&options, is_fully_merged);
    let trials = std::thread::scope(|scope| {
        let due = &due;
        let threads = [0, 1, 2, 3].map(|id| scope.spawn(move || trial(due, id, &options)));
        threads.map(|thread| thread.join().unwrap().unwrap())
    });
    let later = trial(&due, 4, &options).unwrap();
    assert!(is_fully_merged(&due, &later));
    for other in trials {
        assert!(!is_fully_merged(&other, &later));
        assert!(other.memory_beyond(&later) < 4000);
    }
}

#[test]
fn a_merge_that_fails_is_not_remembered() {
    let options = Options::new();
    let due = Board::new(60).last_version_before(&options, is_fully_merged);
    let refused = trial(&due, 0, &options.memory_limit(50_000));
    assert!(matches!(refused, Err(Error::TooLarge(_))));
    assert!(is_fully_merged(&due, &trial(&due, 0, &options).unwrap()));
}

#[test]
fn a_progress_callback_may_update_the_version_that_is_being_merged() {
    let options = Options::new();
    let due = Board::new(60).last_version_before(&options, is_fully_merged);
    let inner_updates = std::sync::atomic::AtomicUsize::new(0);
    // The first report is slow, so that the next one comes from within the merge.
    let progress = |done: f64| {
        if done == 0.0 && inner_updates.fetch_add(1, std::sync::atomic::Ordering::Relaxed) == 0 {
            std::thread::sleep(std::time::Duration::from_millis(30));
        } else {
            trial(&due, 1, &Options::new()).unwrap();
        }
        ControlFlow::Continue(())
    };
    let outer = trial(&due, 0, &options.progress(&progress)).unwrap();
    let later = trial(&due, 0, &options).unwrap();
    assert!(!is_fully_merged(&outer, &later));
}

#[test]
fn updates_from_one_version_share_its_background_merge() {
    let tuning = Tuning {
        merges_end_after: Some(2),
        ..Tuning::default()
    };
    let options = Options::new().background_merge(true).tuning(tuning);
    let starts_a_merge = |_: &Index, after: &Index| after.parts().running_merges > 0;
    let due = Board::new(60).last_version_before(&options, starts_a_merge);
    let branches = [0, 1].map(|id| {
        let first = trial(&due, id, &options).unwrap();
        assert!(!is_fully_merged(&due, &first) && first.parts().running_merges == 1);
        let second = trial(&first, 2, &options).unwrap();
        trial(&second, 3, &options).unwrap()
    });
    assert!(is_fully_merged(&due, &branches[0]));
    assert!(!is_fully_merged(&branches[0], &branches[1]));
}

#[test]
fn a_background_merge_may_end_after_any_update() {
    for strategy in [Strategy::Auto, Strategy::Guaranteed] {
        for updates in 0..=40 {
            let tuning = Tuning {
                buffer: Some(2),
                most_hubs: Some(4),
                large_merge: Some(12),
                merges_end_after: Some(updates),
                ..Tuning::default()
            };
            let options = Options::new().strategy(strategy).tuning(tuning);
            let options = options.background_merge(true);
            let mut board = Board::new(7);
            let mut index = board.index(&options);
            let mut full_merges = 0;
            for step in 0..150 {
                let next = board.moved(&index, &options);
                full_merges += usize::from(is_fully_merged(&index, &next));
                index = next;
                index.validate(tuning);
                let pairs = sorted(index.query(None).unwrap());
                let label = format!("{strategy:?}, after {updates}, step {step}");
                assert_eq!(pairs, board.brute_force(), "{label}");
            }
            assert!(full_merges > 0, "{strategy:?}, after {updates}");
        }
    }
}

#[test]
fn a_failed_background_merge_is_made_by_an_update() {
    let tuning = Tuning {
        merges_end_after: Some(1),
        ..Tuning::default()
    };
    let options = Options::new().background_merge(true).tuning(tuning);
    let due = Board::new(100).last_version_before(&Options::new(), is_fully_merged);
    let tight = options.memory_limit(700_000);
    let started = trial(&due, 0, &tight).unwrap();
    assert_eq!(started.parts().running_merges, 1);

    assert!(matches!(
        trial(&started, 1, &tight),
        Err(Error::TooLarge(_))
    ));
    let merged = trial(&started, 1, &options).unwrap();
    assert!(is_fully_merged(&started, &merged) && merged.parts().running_merges == 0);
    let plain = trial(&due.compact(&options).unwrap(), 0, &options).unwrap();
    let plain = trial(&plain, 1, &options).unwrap();
    assert!(sorted(merged.query(None).unwrap()) == sorted(plain.query(None).unwrap()));
}

/// A search for one box's partners takes under 100 steps here, and the whole layer over 10,000.
#[test]
fn comparing_near_versions_costs_what_their_updates_touched() {
    let left_half = [0.0, 0.0, 70.0, 140.0];
    for strategy in crate::STRATEGIES {
        let options = Options::new().strategy(strategy);
        let mut board = Board::new(70);
        let mut recent = std::collections::VecDeque::from([board.index(&options)]);
        let mut full_merges = 0;
        for _ in 0..2500 {
            let last = recent.back().unwrap();
            let next = board.moved(last, &options);
            full_merges += usize::from(is_fully_merged(last, &next));
            let branch = trial(&recent[0], 7, &options).unwrap();
            for window in [None, Some(&left_half[..])] {
                for (one, other) in [(last, &next), (&next, &recent[0]), (&branch, &next)] {
                    let work = one.work_for_changes(other, window).unwrap();
                    assert!(work < 3000, "{strategy:?}: {work} steps");
                }
            }
            recent.push_back(next);
            if recent.len() > 3 {
                recent.pop_front();
            }
        }
        assert!(full_merges > 0, "{strategy:?}");

        let last = recent.back().unwrap();
        let compact = last.compact(&options).unwrap();
        assert_eq!(last.work_for_changes(&compact, None).unwrap(), 0);
        let unrelated = board.index(&options);
        assert!(last.work_for_changes(&unrelated, None).unwrap() > 3000);
        assert_eq!(last.changes(&unrelated, None).unwrap(), Default::default());
    }
}

#[test]
fn indexes_with_other_rules_are_compared() {
    let ranges = [0.0, 1.0, 1.0, 2.0, 2.5, 3.0];
    let plain = Index::build(&ranges, 1, &Options::new()).unwrap();
    let spaced = Index::build(&ranges, 1, &Options::new().margin(&[0.5])).unwrap();
    let changes = plain.changes(&spaced, Some(&[2.0, 3.0])).unwrap();
    let begun = Pair {
        first: 1,
        second: 2,
    };
    assert_eq!((changes.begun, changes.ended), (vec![begun], vec![]));
}
