//! The one-shot join: every pair once, with nothing kept.
//!
//! Sparse boxes are swept in stripes, and any others are packed into trees that are matched leaf against leaf.
//! Either way the work is dealt into a fixed number of shares. In each round every share finds a bounded batch of pairs,
//! and the caller hands the batches to the visitor in order. So the memory is O(n), and the order does not depend on the
//! thread count.

use std::ops::{ControlFlow, Range};

use super::Sweep;
use super::scan::Scan;
use super::stripes::Stripes;
use crate::base::{Buf, Context, Error, Fallible, Job, Sets};
use crate::boxes::{Boxes, Input, Visitor, Window};
use crate::simd::Pair;
use crate::tree::{BoxTrees, Scale};

const MAX_SHARES: usize = 64;
const MIN_BOXES_PER_SHARE: usize = 1024;
pub(super) const PAIRS_PER_BATCH: usize = 1 << 14;

pub(crate) fn join(job: Job, input: &Input, window: &Window, visitor: Visitor) -> Result<ControlFlow<()>, Error> {
    let failed = |failure| job.error(failure);
    // Boxes that meet pairwise share a point, so among those in the window every pair is an answer.
    let within = input.survey(job.stage(0.0, 0.1), window, &mut [])?.members;
    let total = within.members().total();
    if within.members().hold_no_pair() {
        return Ok(ControlFlow::Continue(()));
    }
    let stripes = Stripes::plan(job.stage(0.1, 0.2).sized(total), input, within.members()).map_err(failed)?;
    drop(within);
    if let Some(stripes) = stripes.filter(|_| !job.tuning().join_by_trees) {
        return by_stripes(job.stage(0.2, 1.0).sized(total), input, &stripes, total, visitor).map_err(failed);
    }
    let (boxes, within) = Boxes::copy(job.stage(0.2, 0.3), input, window)?;
    by_trees(job.stage(0.3, 1.0).sized(total), &boxes, within, visitor).map_err(failed)
}

fn by_stripes(job: Job, input: &Input, stripes: &Stripes, boxes: usize, visitor: Visitor) -> Fallible<ControlFlow<()>> {
    let list = |scan: &mut Scan, job: Job, pairs: &mut Buf<Pair>| {
        scan.list(job, input, stripes, pairs).map(|()| scan.stripes.len())
    };
    deliver(job, stripes.boxes.count(), boxes, |stripes| Scan { stripes, done: 0 }, list, visitor)
}

fn by_trees(job: Job, boxes: &Boxes, within: Sets<Buf<u32>>, visitor: Visitor) -> Fallible<ControlFlow<()>> {
    let scale = Scale::fit(job, boxes.keys(), within.members())?;
    let trees = BoxTrees::build(job.stage(0.0, 0.4), boxes.keys(), scale, within.members())?;
    drop(within);
    let (tree, start) = (&trees.sets.a.tree, |leaves| Sweep::new(&trees, boxes.dims, None, leaves));
    let list = |sweep: &mut Sweep, job: Job, pairs: &mut Buf<Pair>| {
        let more = sweep.list(&Context::new(job.simd()), boxes, &trees, pairs, PAIRS_PER_BATCH)?;
        Ok(if more { sweep.leaves_left() } else { 0 })
    };
    deliver(job.stage(0.4, 1.0), tree.leaves(), tree.count, start, list, visitor)
}

/// Deals `parts` parts, of `boxes` boxes in all, into shares, and runs the rounds. `list` adds a share's next batch and
/// says how many of its parts are unfinished.
fn deliver<L: Send>(
    job: Job,
    parts: usize,
    boxes: usize,
    start: impl Fn(Range<usize>) -> L,
    list: impl Fn(&mut L, Job, &mut Buf<Pair>) -> Fallible<usize> + Sync,
    visitor: Visitor,
) -> Fallible<ControlFlow<()>> {
    let per_share = parts.div_ceil(boxes.div_ceil(MIN_BOXES_PER_SHARE).min(MAX_SHARES));
    let ranges = (0..parts).step_by(per_share).map(|first| first..parts.min(first + per_share));
    let mut shares = job.collect(ranges.map(|range| (range.len(), start(range))))?;
    // Few batches at a time, so that the visitor finds them still in the cache.
    let at_once = if job.threads() == 1 { 1 } else { 8 * job.threads() };
    let mut batches = job.collect((0..at_once.min(MAX_SHARES)).map(|_| job.buf()))?;
    while !shares.is_empty() {
        for first in (0..shares.len()).step_by(at_once) {
            job.reach(1.0 - shares.iter().map(|share| share.0).sum::<usize>() as f32 / parts as f32);
            let tasks = shares[first..].iter_mut().zip(batches.iter_mut());
            job.stage(0.0, 0.0)
                .each(tasks, |((left, share), batch), job| list(share, job, batch).map(|now| *left = now))?;
            for batch in batches.iter_mut().filter(|batch| !batch.is_empty()) {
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
