//! Finds pairs on many threads, and hands them to a visitor on one.
//!
//! The work is divided into *portions*, whose number depends on the input alone. In each round
//! every portion finds a bounded batch of pairs, and the caller passes on the batches in order. So
//! the memory is O(n), and the order does not depend on the thread count.

use std::ops::{ControlFlow, Range};

use crate::base::{Fallible, Job};
use crate::boxes::{PairBuffer, Visitor};

const MAX_PORTIONS: usize = 64;
const MIN_BOXES_PER_PORTION: usize = 2048;
/// Enough that the threads, which start afresh for each turn, finish at about the same time.
const PORTIONS_PER_THREAD: usize = 8;
pub(super) const PAIRS_PER_BATCH: usize = 1 << 14;

/// The usual number of portions for this many boxes.
pub(super) fn portions_for(boxes: usize) -> usize {
    boxes.div_ceil(MIN_BOXES_PER_PORTION).min(MAX_PORTIONS)
}

/// A way of finding pairs whose work comes in numbered parts.
pub(super) trait Divisible: Sync {
    /// The state of the work on a range of parts.
    type Portion: Send;
    /// Buffers that serve one portion after another.
    type Scratch: Send;

    fn parts(&self) -> usize;

    /// The most portions to divide the parts among.
    fn portions(&self) -> usize;

    fn portion(&self, job: Job, parts: Range<usize>) -> Self::Portion;

    fn scratch(&self, job: Job) -> Self::Scratch;

    /// Fills an empty batch with a portion's next pairs, and says how many of its parts are
    /// unfinished.
    fn list(
        &self,
        job: Job,
        portion: &mut Self::Portion,
        scratch: &mut Self::Scratch,
        batch: &mut PairBuffer,
    ) -> Fallible<usize>;
}

/// A portion that has parts left.
struct Unfinished<P> {
    portion: P,
    parts_left: usize,
}

/// Hands `visitor` all the pairs of some work, until it breaks.
pub(super) fn deliver(
    job: Job,
    work: &impl Divisible,
    visitor: Visitor,
) -> Fallible<ControlFlow<()>> {
    let parts = work.parts();
    let per_portion = parts.div_ceil(work.portions());
    let mut unfinished = job.collect((0..parts).step_by(per_portion).map(|first| {
        let range = first..parts.min(first + per_portion);
        Unfinished {
            parts_left: range.len(),
            portion: work.portion(job, range),
        }
    }))?;
    // Few batches at a time, so that the visitor finds them still in the cache.
    let at_once = match job.threads() {
        1 => 1,
        threads => unfinished.len().min(PORTIONS_PER_THREAD * threads),
    };
    let mut buffers =
        job.collect((0..at_once).map(|_| (work.scratch(job), PairBuffer::from(job.buf()))))?;
    while !unfinished.is_empty() {
        for first in (0..unfinished.len()).step_by(at_once) {
            let parts_left: usize = unfinished.iter().map(|one| one.parts_left).sum();
            job.reach(1.0 - parts_left as f32 / parts as f32);
            let tasks = unfinished[first..].iter_mut().zip(buffers.iter_mut());
            job.stage(0.0, 0.0)
                .each(tasks, |(one, (scratch, batch)), job| {
                    one.parts_left = work.list(job, &mut one.portion, scratch, batch)?;
                    Ok(())
                })?;
            for (_, batch) in buffers.iter_mut().filter(|(_, batch)| !batch.is_empty()) {
                job.tick()?;
                if visitor(batch).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                batch.clear();
            }
        }
        unfinished.retain(|one| one.parts_left > 0);
    }
    Ok(ControlFlow::Continue(()))
}
