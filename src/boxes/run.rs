//! Runs, the form in which every engine gives its pairs, and the sinks that consume them.

use std::ops::{ControlFlow, Range};

use super::PairBuffer;
use crate::base::{Buf, Fallible};
use crate::simd::{Kernel, LANES, Pair, bits};

/// Some pairs of the answer, in a form that can be counted or copied without looking at each.
#[derive(Clone, Copy)]
pub(crate) enum Run<'a> {
    Pairs(&'a [Pair]),
    /// The pairs of a leaf whose bit is set.
    Picked(&'a [Pair; LANES], u16),
    /// One box with each of its partners, as internal ids.
    Partners {
        seed: u32,
        partners: &'a [u32],
        /// What to subtract from an internal id of set B to get the caller's id.
        offset: u32,
    },
}

impl Run<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        match self {
            Self::Pairs(pairs) => pairs.len(),
            Self::Picked(_, chosen) => chosen.count_ones() as usize,
            Self::Partners { partners, .. } => partners.len(),
        }
    }
}

/// What a traversal gives its runs to.
pub(crate) trait Sink {
    /// Takes a run, or returns false to pause the traversal, which will offer the same run first
    /// when it resumes.
    fn take<K: Kernel>(&mut self, kernel: K, run: Run) -> bool;
}

/// Some of an engine's boxes: those that no edit has taken away.
pub(crate) trait Among {
    fn has(&self, internal_id: u32) -> bool;

    /// Moves the pairs of two such boxes to the front, and returns their number.
    fn retain(&self, pairs: &mut [Pair]) -> usize;
}

/// Adds up lengths, and expands nothing.
pub(crate) struct Count(pub u64);

impl Sink for Count {
    #[inline(always)]
    fn take<K: Kernel>(&mut self, _: K, run: Run) -> bool {
        self.0 += run.len() as u64;
        true
    }
}

/// Fills a buffer, and pauses only when a pair does not fit.
pub(crate) struct Fill<'a> {
    pub out: &'a mut [Pair],
    pub written: usize,
    /// How many pairs of the next run went into an earlier buffer.
    pub skip: usize,
}

impl Sink for Fill<'_> {
    #[inline(always)]
    fn take<K: Kernel>(&mut self, kernel: K, run: Run) -> bool {
        let out = &mut self.out[self.written..];
        // The common case: a leaf, with room for all of its lanes.
        if let Run::Picked(pairs, chosen) = run
            && self.skip == 0
            && let Some(out) = out.first_chunk_mut()
        {
            kernel.pick_pairs(pairs, chosen, out);
            self.written += run.len();
            return true;
        }
        let start = self.skip;
        let end = run.len().min(start + out.len());
        let out = &mut out[..end - start];
        match run {
            Run::Pairs(pairs) => kernel.copy(&pairs[start..end], out),
            Run::Picked(pairs, chosen) => bits(chosen)
                .skip(start)
                .zip(out)
                .for_each(|(at, out)| *out = pairs[at]),
            Run::Partners {
                seed,
                partners,
                offset,
            } => kernel.pair_with(seed, &partners[start..end], offset, out),
        }
        self.written += end - start;
        self.skip = if end == run.len() { 0 } else { end };
        end == run.len()
    }
}

pub(crate) type Visitor<'a> = &'a mut dyn FnMut(&[Pair]) -> ControlFlow<()>;

/// Calls a visitor: with long slices as they lie in the index, and with everything else gathered
/// into batches.
pub(crate) struct Visit<'a> {
    pub batch: Fill<'a>,
    pub visitor: Visitor<'a>,
}

impl Visit<'_> {
    pub const BATCH: usize = 256;

    /// Hands over the batch. Returns false if the visitor asks to stop.
    pub fn flush(&mut self) -> bool {
        let written = std::mem::take(&mut self.batch.written);
        written == 0 || (self.visitor)(&self.batch.out[..written]).is_continue()
    }
}

impl Sink for Visit<'_> {
    #[inline(always)]
    fn take<K: Kernel>(&mut self, kernel: K, run: Run) -> bool {
        if let Run::Pairs(pairs) = run
            && pairs.len() >= Self::BATCH
        {
            return self.flush() && (self.visitor)(pairs).is_continue();
        }
        while !self.batch.take(kernel, run) {
            if !self.flush() {
                return false;
            }
        }
        true
    }
}

/// A *seed*, as in the paper, is a box whose partners are listed together.
pub(crate) struct Seed {
    pub id: u32,
    /// The positions of its partners in `Runs::partners`.
    pub partners: Range<usize>,
}

/// The runs that one step of an engine found. A step stops soon after `ENOUGH` items, so this holds
/// O(n) of them.
#[derive(Default)]
pub(crate) struct Runs {
    pub pairs: PairBuffer,
    pub seeds: Buf<Seed>,
    pub partners: Buf<u32>,
    /// How many of the seeds a sink has taken.
    taken: usize,
}

impl Runs {
    pub const ENOUGH: usize = 1024;

    pub fn is_full(&self) -> bool {
        self.seeds.len() + self.partners.len() >= Self::ENOUGH
    }

    #[inline]
    pub fn add_seed(&mut self, seed: u32, partners: Range<usize>) -> Fallible {
        self.seeds.push(Seed { id: seed, partners })
    }

    /// Pairs `seed` with the partners added since there were `start`.
    #[inline]
    pub fn end_seed(&mut self, seed: u32, start: usize) -> Fallible {
        self.add_seed(seed, start..self.partners.len())
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
        self.seeds.clear();
        self.partners.clear();
        self.taken = 0;
    }

    /// Empties the runs. Returns how many pairs they held among some boxes, or among all.
    pub fn drain_count(&mut self, among: Option<&dyn Among>) -> u64 {
        let count = match among {
            Some(among) => self.count_among(among),
            None => {
                let of_seeds = self.seeds.iter().map(|seed| seed.partners.len() as u64);
                self.pairs.len() as u64 + of_seeds.sum::<u64>()
            }
        };
        self.clear();
        count
    }

    /// Counts the pairs among some boxes. This overwrites the partners and the pairs.
    fn count_among(&mut self, among: &dyn Among) -> u64 {
        // The seeds' ranges of partners overlap, so a prefix sum counts each range in one step.
        let mut sum = 0;
        for partner in self.partners.iter_mut() {
            sum += u32::from(among.has(*partner));
            *partner = sum;
        }
        let sum_before = |end: usize| self.partners.get(end.wrapping_sub(1)).copied().unwrap_or(0);
        let mut count = among.retain(&mut self.pairs) as u64;
        for Seed { partners, .. } in self.seeds.iter().filter(|seed| among.has(seed.id)) {
            count += u64::from(sum_before(partners.end).saturating_sub(sum_before(partners.start)));
        }
        count
    }

    /// Offers the runs not yet taken, and says whether the sink took them all.
    #[inline(always)]
    pub fn offer<K: Kernel>(&mut self, kernel: K, offset: u32, sink: &mut impl Sink) -> bool {
        while let Some(Seed { id, partners }) = self.seeds.get(self.taken) {
            let run = Run::Partners {
                seed: *id,
                partners: self.partners.get(partners.clone()).unwrap_or(&[]),
                offset,
            };
            if !sink.take(kernel, run) {
                return false;
            }
            self.taken += 1;
        }
        self.pairs.is_empty() || sink.take(kernel, Run::Pairs(&self.pairs))
    }
}
