//! What a join of trees reads, and where it puts its pairs.

use crate::base::{Context, Fallible};
use crate::boxes::{Keys, PairBuffer};
use crate::simd::{Kernel, LANES, Pair};
use crate::tree::BoxTrees;

/// The boxes of a join. Every call on one join must be given the same.
#[derive(Clone, Copy)]
pub(crate) struct Joined<'a> {
    pub context: &'a Context,
    pub keys: Keys<'a>,
    /// As for [`Pair::of`].
    pub offset: u32,
    /// Trees over those of the boxes that take part.
    pub trees: &'a BoxTrees,
}

pub(super) enum Output<'a> {
    /// The pairs are listed, until there are `enough` or somewhat more.
    Pairs {
        pairs: &'a mut PairBuffer,
        enough: usize,
    },
    /// Their number is added to this.
    Count(&'a mut u64),
}

impl Output<'_> {
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        matches!(self, Self::Pairs { pairs, enough } if pairs.len() >= *enough)
    }
}

/// Pairs on their way to an output. Vector code writes past its last pair, which a list forbids.
pub(super) struct Batch {
    pairs: [Pair; 2 * Self::HALF],
    /// How many pairs have been added since the last flush, whether written or only counted.
    pub len: usize,
    /// As for [`Pair::of`].
    offset: u32,
}

impl Batch {
    /// The most pairs of two leaves.
    const HALF: usize = LANES * LANES;

    #[inline(always)]
    pub fn new(offset: u32) -> Self {
        Self {
            pairs: [Pair::default(); 2 * Self::HALF],
            len: 0,
            offset,
        }
    }

    /// Whether the pairs of two more leaves might not fit.
    #[inline(always)]
    pub fn needs_flush(&self) -> bool {
        self.len > Self::HALF
    }

    /// Adds the pairs of `seed` with the chosen ids, for a list.
    #[inline(always)]
    pub fn write<K: Kernel>(&mut self, kernel: K, seed: u32, ids: &[u32; LANES], chosen: u16) {
        for (ids, chosen) in ids.as_chunks().0.iter().zip(chosen.to_le_bytes()) {
            if let Some(out) = self.pairs[self.len..].first_chunk_mut() {
                kernel.pick_partners(seed, ids, chosen, self.offset, out);
            }
            self.len += chosen.count_ones() as usize;
        }
    }

    #[inline(always)]
    pub fn flush(&mut self, output: &mut Output) -> Fallible {
        let len = std::mem::take(&mut self.len);
        match output {
            Output::Pairs { pairs, .. } => pairs.extend_from_slice(&self.pairs[..len])?,
            Output::Count(count) => **count += len as u64,
        }
        Ok(())
    }
}
