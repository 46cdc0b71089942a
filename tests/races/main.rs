//! Background merges that end when they will, while readers and branches share them with the
//! writer. `make test-races` runs this under ThreadSanitizer.
//!
//! That sanitizer does not see inside the standard library, so this program uses neither the test
//! harness nor channels. Threads meet only when they start and are joined.

use std::thread;

use boxpairs::internals::Tuning;
use boxpairs::{Index, Options, Pair, Set, Strategy};

const BOXES: usize = 400;
const ROUNDS: u32 = 30;
const MOVES_PER_ROUND: usize = 40;

/// Intervals, with an index that follows them.
#[derive(Clone)]
struct Editor {
    starts: Vec<u32>,
    index: Index,
    random: u32,
    full_merges: usize,
}

fn tuning() -> Tuning {
    Tuning {
        buffer: Some(4),
        most_hubs: Some(8),
        large_merge: Some(30),
        ..Tuning::default()
    }
}

fn options() -> Options<'static> {
    Options::new().background_merge(true).tuning(tuning())
}

fn interval(start: u32) -> [f64; 2] {
    [start, start + 1].map(f64::from)
}

impl Editor {
    fn new(strategy: Strategy) -> Self {
        let starts: Vec<u32> = (0..BOXES as u32).map(|id| id / 2 * 3).collect();
        let boxes: Vec<f64> = starts.iter().copied().flat_map(interval).collect();
        Self {
            index: Index::build(&boxes, 1, &options().strategy(strategy)).unwrap(),
            starts,
            random: 1,
            full_merges: 0,
        }
    }

    fn random_below(&mut self, limit: usize) -> u32 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1);
        (self.random >> 8) % limit as u32
    }

    fn make_moves(&mut self) {
        for _ in 0..MOVES_PER_ROUND {
            let id = self.random_below(BOXES);
            let start = self.random_below(2 * BOXES);
            self.starts[id as usize] = start;
            let before = self.index.clone();
            let after = before.update(Set::A, &[id], &interval(start), &[], &options());
            self.index = after.unwrap();
            assert!(self.index.memory_beyond(&before) > 0);
            let is_rebuilt = before.parts().frozen_address != self.index.parts().frozen_address;
            self.full_merges += usize::from(is_rebuilt);
        }
    }

    fn check(&self) {
        let mut expected = Vec::new();
        for (first, one) in (0..).zip(&self.starts) {
            for (second, other) in (0..).zip(&self.starts) {
                if first < second && one.abs_diff(*other) <= 1 {
                    expected.push(Pair { first, second });
                }
            }
        }
        let mut pairs = self.index.query(None).unwrap();
        pairs.sort_unstable();
        assert_eq!(pairs, expected);
        self.index.validate(tuning());
    }
}

fn main() {
    for strategy in [Strategy::Auto, Strategy::Guaranteed] {
        let mut writer = Editor::new(strategy);
        let mut round = 0;
        while round < ROUNDS || writer.full_merges < 3 {
            let branches = [1, 2].map(|number| {
                let mut branch = writer.clone();
                branch.random += number;
                thread::spawn(move || {
                    branch.make_moves();
                    branch.check();
                })
            });
            writer.make_moves();
            writer.check();
            for branch in branches {
                branch.join().unwrap();
            }
            round += 1;
        }
    }
}
