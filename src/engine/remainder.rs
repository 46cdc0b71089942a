//! Finishing a query that a faster method gave up on: a slower one starts afresh, and the pairs
//! already given are left out.

use crate::base::{Buf, Context, Fallible};
use crate::boxes::Runs;
use crate::simd::Pair;

/// The progress of the slower method.
#[derive(Default)]
pub(super) struct Remainder {
    /// The runs of its last step that are still to be filtered.
    unfiltered: Runs,
    /// Whether that was the last of its steps.
    finished: bool,
}

impl Remainder {
    /// Adds some of the pairs from `source` that are new, and says whether there may be more.
    pub fn step(
        &mut self,
        context: &Context,
        runs: &mut Runs,
        mut source: impl FnMut(&mut Runs) -> Fallible<bool>,
        is_new: impl Fn(u32, u32) -> bool,
    ) -> Fallible<bool> {
        while !runs.is_full() {
            let Some(seed) = self.unfiltered.seeds.pop() else {
                if self.finished {
                    return Ok(false);
                }
                self.unfiltered.clear();
                self.finished = !source(&mut self.unfiltered)?;
                continue;
            };
            let partners = self.unfiltered.partners.get(seed.partners).unwrap_or(&[]);
            let start = runs.partners.len();
            context.count(partners.len());
            runs.partners.push_all(
                partners
                    .iter()
                    .copied()
                    .filter(|&partner| is_new(seed.id, partner)),
            )?;
            runs.end_seed(seed.id, start)?;
        }
        Ok(true)
    }
}

/// A hash set of pairs, at most half full. A cell holds a pair's bits inverted, so that 0 is free.
#[derive(Default)]
pub(super) struct PairSet {
    /// Their number is a power of two.
    cells: Buf<u64>,
    /// How many more pairs it takes. Only a forged file offers more.
    room: usize,
}

impl PairSet {
    pub fn with_room_for(room: usize) -> Fallible<Self> {
        Ok(Self {
            cells: Buf::default().into_zeros((2 * room + 2).next_power_of_two())?,
            room,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The pair's bits, and the cell that holds them or else the free one where they belong.
    fn find(&self, pair: Pair) -> (u64, usize) {
        let bits = !bytemuck::cast::<Pair, u64>(pair);
        let mask = self.cells.len() - 1;
        let hash = (bits ^ bits >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut at = (hash >> (64 - mask.count_ones())) as usize;
        while self.cells[at] != 0 && self.cells[at] != bits {
            at = (at + 1) & mask;
        }
        (bits, at)
    }

    pub fn extend(&mut self, pairs: &[Pair]) {
        for &pair in pairs.iter().take(self.room) {
            let (bits, at) = self.find(pair);
            self.cells[at] = bits;
            self.room -= 1;
        }
    }

    pub fn contains(&self, pair: Pair) -> bool {
        self.cells[self.find(pair).1] != 0
    }
}
