//! A set of small numbers with fast neighbours, for the sweeps of the build: a 64-ary tree of bits.

use crate::base::{Buf, Fallible, Job};

/// Enough for 2^36 numbers.
const LEVELS: usize = 6;

pub(super) struct RankSet {
    words: Buf<u64>,
    /// Where each level starts in `words`. A bit above the first level says that a word below is
    /// not zero.
    starts: [usize; LEVELS],
}

impl RankSet {
    /// An empty set, for numbers up to and including `most`.
    pub fn new(job: Job, most: usize) -> Fallible<Self> {
        let mut starts = [0; LEVELS];
        let mut total = 0;
        for (level, start) in starts.iter_mut().enumerate() {
            *start = total;
            total += (most as u64 >> (6 * (level + 1))) as usize + 1;
        }
        Ok(Self {
            words: job.zeros(total)?,
            starts,
        })
    }

    /// Inserts or removes a number.
    #[inline]
    pub fn set(&mut self, mut number: u32, present: bool) {
        for start in self.starts {
            let word = &mut self.words[start + number as usize / 64];
            let was_empty = *word == 0;
            *word = *word & !(1 << (number % 64)) | u64::from(present) << (number % 64);
            if was_empty == (*word == 0) {
                return;
            }
            number /= 64;
        }
    }

    /// The least member above `number`.
    #[inline]
    pub fn after(&self, number: u32) -> Option<u32> {
        self.nearest(number, |bit| !1 << bit, u64::trailing_zeros)
    }

    /// The greatest member below `number`.
    #[inline]
    pub fn before(&self, number: u32) -> Option<u32> {
        self.nearest(number, |bit| !(u64::MAX << bit), u64::ilog2)
    }

    /// Climbs until a word has a member on the wanted side, and then descends to the closest one.
    /// `side` masks the bits on that side of a bit, and `closest` picks a bit of a word.
    #[inline(always)]
    fn nearest(
        &self,
        mut number: u32,
        side: impl Fn(u32) -> u64,
        closest: impl Fn(u64) -> u32,
    ) -> Option<u32> {
        for level in 0..LEVELS {
            let word = self.words[self.starts[level] + number as usize / 64] & side(number % 64);
            number /= 64;
            if word != 0 {
                number = number * 64 + closest(word);
                for start in self.starts[..level].iter().rev() {
                    number = number * 64 + closest(self.words[start + number as usize]);
                }
                return Some(number);
            }
        }
        None
    }
}
