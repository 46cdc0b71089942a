//! Sweeps stripes: orders a stripe's boxes by their low side, and compares each with those that
//! start before it ends.

use std::ops::Range;

use super::portions::PAIRS_PER_BATCH;
use super::rows::{Load, Rows, Scratch};
use super::source::Source;
use super::stripes::Stripes;
use crate::base::{Fallible, Job};
use crate::boxes::{Key, PairBuffer};
use crate::simd::{BUNDLE, Kernel, MAX_DIMS, Pair, Task, with_dims};

/// The most boxes that one call sorts, and the most that it compares one with, so that it can be
/// cancelled.
const BOXES_PER_CALL: usize = 1 << 16;
const COMPARISONS_PER_CALL: usize = 1 << 23;
/// The pairs at which a stripe is paused. It is well past a batch, so that a sparse stripe seldom
/// is.
const PAUSE_AT: usize = PAIRS_PER_BATCH + PAIRS_PER_BATCH / 4;
/// A stripe that is on course to pause this many times is dense.
const DENSE_PAUSES: usize = 8;

/// The pairs that are written before they are added to the list.
const BATCH: usize = 512;

/// A sweep in progress over some stripes.
pub(super) struct Scan {
    /// Those that are unfinished.
    pub stripes: Range<usize>,
    /// The first of them, if it is partly done.
    pub paused: Option<Rows>,
}

impl Scan {
    /// Adds the next pairs, stopping soon after a batch is full.
    pub fn list(
        &mut self,
        job: Job,
        source: &Source,
        stripes: &Stripes,
        scratch: &mut Scratch,
        pairs: &mut PairBuffer,
    ) -> Fallible {
        let mut sorted = 0;
        while !self.stripes.is_empty() && pairs.len() < PAIRS_PER_BATCH && sorted < BOXES_PER_CALL {
            match self.paused.take() {
                Some(rows) => scratch.rows = rows,
                None => job.simd().run(Load {
                    scratch,
                    source,
                    stripes,
                    stripe: self.stripes.start,
                })?,
            }
            job.tick()?;
            let rows = &mut scratch.rows;
            job.simd().run(Compare {
                rows,
                source,
                along: stripes.along,
                pairs,
            })?;
            if rows.done < rows.turns.len() {
                let is_dense = rows.done < rows.turns.len() / DENSE_PAUSES;
                self.paused = Some(std::mem::replace(rows, Rows::new(job)));
                // Every portion of a dense input pauses, and would hold these buffers until the
                // end.
                if is_dense {
                    *scratch = Scratch::new(job);
                }
                break;
            }
            self.stripes.start += 1;
            sorted += rows.done;
        }
        Ok(())
    }
}

/// Adds the pairs of the next boxes of a stripe.
struct Compare<'a> {
    rows: &'a mut Rows,
    source: &'a Source<'a>,
    along: usize,
    pairs: &'a mut PairBuffer,
}

impl Task for Compare<'_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible {
        let batch = &mut [Pair::default(); BATCH];
        with_dims!(dims = self.source.dims => self.compare(kernel, dims, batch))
    }
}

impl Compare<'_> {
    #[inline(always)]
    fn compare<K: Kernel>(self, kernel: K, dims: usize, batch: &mut [Pair; BATCH]) -> Fallible {
        let Self {
            rows,
            source,
            along,
            pairs,
        } = self;
        let ids = &rows.ids[..];
        let offset = source.offset;
        let stride = rows.ids.len();
        let mut columns: [&[Key]; 2 * MAX_DIMS] = [&[]; 2 * MAX_DIMS];
        (0..2 * dims).for_each(|at| columns[at] = &rows.columns[at * stride..][..stride]);
        let floors = &rows.columns[2 * dims * stride..][..stride];
        let ends = &rows.columns[(dims + along) * stride..][..stride];
        let mut batched = 0;
        let mut turns = rows.turns[rows.done..].iter();
        let mut compared = 0;
        while compared < COMPARISONS_PER_CALL
            && let Some(&[own, first]) = turns.next()
        {
            let own = own as usize;
            let mut row = first as usize;
            let mut sides = [0; 2 * MAX_DIMS];
            (0..2 * dims).for_each(|at| sides[at] = columns[at][own]);
            let seed = ids[own];
            let end = ends[own];
            loop {
                if batched > batch.len() - BUNDLE {
                    pairs.extend_from_slice(&batch[..std::mem::take(&mut batched)])?;
                    if pairs.len() >= PAUSE_AT {
                        compared = COMPARISONS_PER_CALL;
                    }
                }
                let floor = floors[row + BUNDLE];
                let Some(out) = batch[batched..].first_chunk_mut() else {
                    break;
                };
                batched += kernel.pair_with_rows(
                    &columns[..2 * dims],
                    ids,
                    row,
                    &sides,
                    (seed, offset),
                    out,
                );
                row += BUNDLE;
                compared += BUNDLE;
                if floor > end {
                    break;
                }
            }
        }
        rows.done = rows.turns.len() - turns.len();
        pairs.extend_from_slice(&batch[..batched])
    }
}
