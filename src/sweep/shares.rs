//! Finds pairs on many threads, and hands them to a visitor on one.
//!
//! The work is divided into *shares*, whose number depends on the input alone. In each round every share finds a bounded
//! batch of pairs, and the caller passes on the batches in order. So the memory is O(n), and the order does not depend
//! on the thread count.

use std::ops::{ControlFlow, Range};

use crate::base::{Buf, Fallible, Job};
use crate::boxes::Visitor;
use crate::simd::Pair;

const MAX_SHARES: usize = 64;
const MIN_BOXES_PER_SHARE: usize = 2048;
/// Enough that the threads, which start afresh for each turn, finish at about the same time.
const SHARES_PER_THREAD: usize = 8;
pub(super) const PAIRS_PER_BATCH: usize = 1 << 14;

/// A way of finding pairs whose work comes in numbered parts.
pub(super) trait Method: Sync {
    type Share: Send;
    /// Buffers that serve one share after another.
    type Scratch: Send;

    fn parts(&self) -> usize;

    fn boxes(&self) -> usize;

    fn share(&self, parts: Range<usize>) -> Self::Share;

    fn scratch(&self, job: Job) -> Self::Scratch;

    /// Adds a share's next batch, and says how many of its parts are unfinished.
    fn list(
        &self,
        job: Job,
        share: &mut Self::Share,
        scratch: &mut Self::Scratch,
        batch: &mut Buf<Pair>,
    ) -> Fallible<usize>;
}

pub(super) fn deliver(
    job: Job,
    method: &impl Method,
    visitor: Visitor,
) -> Fallible<ControlFlow<()>> {
    let parts = method.parts();
    let per_share = parts.div_ceil(method.boxes().div_ceil(MIN_BOXES_PER_SHARE).min(MAX_SHARES));
    let ranges = (0..parts)
        .step_by(per_share)
        .map(|first| first..parts.min(first + per_share));
    let mut shares = job.collect(ranges.map(|range| (range.len(), method.share(range))))?;
    // Few batches at a time, so that the visitor finds them still in the cache.
    let at_once = if job.threads() == 1 {
        1
    } else {
        shares.len().min(SHARES_PER_THREAD * job.threads())
    };
    let mut slots = job.collect((0..at_once).map(|_| (method.scratch(job), job.buf())))?;
    while !shares.is_empty() {
        for first in (0..shares.len()).step_by(at_once) {
            job.reach(
                1.0 - shares.iter().map(|share| share.0).sum::<usize>() as f32 / parts as f32,
            );
            let tasks = shares[first..].iter_mut().zip(slots.iter_mut());
            job.stage(0.0, 0.0)
                .each(tasks, |((left, share), (scratch, batch)), job| {
                    method
                        .list(job, share, scratch, batch)
                        .map(|now| *left = now)
                })?;
            for (_, batch) in slots.iter_mut().filter(|slot| !slot.1.is_empty()) {
                job.tick()?;
                if visitor(batch).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                batch.clear();
            }
        }
        shares.retain(|share| share.0 > 0);
    }
    Ok(ControlFlow::Continue(()))
}
