//! The join of sparse boxes: cut one axis into stripes that fit the cache, and sweep each along another.
//!
//! A box is copied to every stripe that it meets, and a pair belongs to the stripe where the later of its boxes starts.
//! A sweep compares each box with all that start before it ends, which is fast only while those are few. So a sample
//! chooses the axes and the number of stripes, and declines boxes that are long, dense or clustered; the trees take them.

use crate::base::{Buf, Context, Fallible, IdLists, Job, Sets};
use crate::boxes::{Input, Members, sortable};
use crate::simd::with_dims;
use crate::tree::Linear;

/// Marks the id of a box that starts in an earlier stripe.
pub(super) const VISITOR: u32 = 1 << 31;
/// Rough nanoseconds to sort one box into one stripe, and to compare two boxes on one axis.
const COPY_COST: f64 = 24.0;
const COMPARE_COST: f64 = 0.35;
/// So near the least that a box can cost that no other choice is worth trying.
const GOOD_ENOUGH: f64 = 1.25 * COPY_COST;
/// What the trees take for each box and axis.
const TREE_COST: f64 = 120.0;
const MAX_COPIES_PER_BOX: usize = 4;
/// A stripe is sorted in one piece, on one thread.
const MAX_STRIPE: usize = 1 << 17;
const CHUNK: usize = 1 << 15;

pub(super) struct Stripes {
    /// The axis to sweep along.
    pub along: usize,
    pub boxes: IdLists,
}

/// Gives each key of an axis its stripe, so that the stripes start about equally many boxes.
struct Cut {
    across: usize,
    linear: Linear,
    /// The stripe of each run of 2^`shift` codes.
    stripes: Buf<u16>,
    shift: u32,
}

impl Cut {
    fn new(job: Job, input: &Input, sample: &[u32], across: usize) -> Fallible<Self> {
        let lows = job.collect(sample.iter().map(|&id| input.span(id, across)[0]))?;
        let (linear, bits) = (Linear::fit(lows.iter()), (12 * sample.len()).next_power_of_two().ilog2().min(18));
        let (mut counts, shift, mut before) = (job.zeros::<u32>(1 << bits)?, 31 - bits, 0);
        lows.iter().for_each(|&low| counts[(linear.code(low) >> shift) as usize] += 1);
        let stripes = job.collect(counts.iter().map(|&count| {
            before += count;
            ((before - count) / 4) as u16
        }))?;
        Ok(Self { across, linear, stripes, shift })
    }

    #[inline(always)]
    fn stripe(&self, value: f64) -> u16 {
        self.stripes[(self.linear.code_of(value) >> self.shift) as usize]
    }

    /// A box's first and last stripe, when each 2^`merge` are made one.
    #[inline(always)]
    fn span(&self, input: &Input, id: u32, merge: u32) -> [u16; 2] {
        let values = input.values(id);
        [self.stripe(values[self.across]) >> merge, self.stripe(values[input.dims + self.across]) >> merge]
    }

    /// The time that these stripes would take for all the boxes, of which the sample is one in `ratio`.
    fn cost(&self, job: Job, input: &Input, sample: &[u32], ratio: f64, along: usize, merge: u32) -> Fallible<f64> {
        let mut copies = job.buf();
        for &id in sample {
            let ([first, last], [low, high]) = (self.span(input, id, merge), input.span(id, along));
            if copies.len() > MAX_COPIES_PER_BOX * sample.len() {
                return Ok(f64::INFINITY);
            }
            copies.extend((first..=last).map(|stripe| (stripe, low, high, id as usize >= input.counts.a)))?;
        }
        copies.sort_unstable_by_key(|&(stripe, low, ..)| i128::from(stripe) << 64 | i128::from(sortable(low)));
        let mut of_b = job.zeros::<usize>(copies.len() + 1)?;
        (0..copies.len()).for_each(|at| of_b[at + 1] = of_b[at] + usize::from(copies[at].3));
        let context = Context::new(job.simd());
        let compared = copies.iter().enumerate().map(|(at, &(stripe, _, high, is_b))| {
            let end = at + 1 + context.gallop(&copies[at + 1..], |later| (later.0, later.1) <= (stripe, high));
            let (all, b) = (end - at - 1, of_b[end] - of_b[at + 1]);
            if input.counts.count() == 1 || is_b { all - b } else { b }
        });
        let compared = compared.sum::<usize>() as f64 * ratio * ratio;
        Ok(COPY_COST * copies.len() as f64 * ratio + COMPARE_COST * input.dims as f64 * compared)
    }

    /// Merges stripes while that saves time. Gives the time for `total` boxes, and the merge.
    fn best_merge(&self, job: Job, input: &Input, sample: &[u32], total: usize, along: usize) -> Fallible<(f64, u32)> {
        let mut best = (f64::INFINITY, 0);
        for merge in (0..16).step_by(2) {
            job.tick()?;
            let cost = self.cost(job, input, sample, total as f64 / sample.len() as f64, along, merge)?;
            if cost > 0.97 * best.0 {
                break;
            }
            best = (cost, merge);
            if cost < GOOD_ENOUGH * total as f64 {
                break;
            }
        }
        Ok(best)
    }
}

/// About 4 √n of the boxes, which is enough to see each box compared with a few others.
fn sample(job: Job, members: Members) -> Fallible<Buf<u32>> {
    let stride = (members.total().isqrt() / 4).max(1);
    // A place within each stride that follows no pattern which the input might share.
    let pick =
        |(at, ids): (usize, &[u32])| ids[((at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize % ids.len()];
    job.collect(members.iter().flat_map(|ids| ids.chunks(stride)).enumerate().map(pick))
}

impl Stripes {
    /// Sorts the boxes into stripes, unless the trees would be faster.
    pub fn plan(job: Job, input: &Input, members: Members) -> Fallible<Option<Self>> {
        let (total, sample, dims) = (members.total(), sample(job, members)?, input.dims);
        let (mut best, mut least) = (None, TREE_COST * (dims * total) as f64);
        for across in (0..dims).filter(|_| dims > 1) {
            let (cut, along) = (Cut::new(job, input, &sample, across)?, (across + 1) % dims);
            let (cost, merge) = cut.best_merge(job, input, &sample, total, along)?;
            if cost < least {
                (best, least) = (Some((cut, merge, along)), cost);
            }
            if least < GOOD_ENOUGH * total as f64 {
                break;
            }
        }
        let Some((cut, merge, along)) = best else { return Ok(None) };
        let spans = members.try_map(|ids| {
            let mut spans = job.zeros::<[u16; 2]>(ids.len())?;
            job.each(ids.chunks(CHUNK).zip(spans.chunks_mut(CHUNK)), |(ids, spans), _| {
                with_dims!(dims = dims => {
                    let input = input.with_dims(dims);
                    ids.iter().zip(spans).for_each(|(&id, span)| *span = cut.span(&input, id, merge));
                });
                Ok(())
            })?;
            Ok(spans)
        })?;
        Ok(fill(job, ((sample.len() / 4) >> merge) + 1, members, &spans)?.map(|boxes| Self { along, boxes }))
    }
}

/// Lists the boxes of each stripe, set A's first, unless the sample has misjudged them.
fn fill(job: Job, stripes: usize, members: Members, spans: &Sets<Buf<[u16; 2]>>) -> Fallible<Option<IdLists>> {
    let mut changes = job.zeros::<[u32; 2]>(stripes)?;
    for spans in spans.iter().flat_map(|spans| spans.chunks(CHUNK)) {
        job.tick()?;
        for &[first, last] in spans {
            changes[usize::from(first)][0] += 1;
            changes[usize::from(last)][1] += 1;
        }
    }
    let (mut starts, mut present, mut copies) = (job.zeros::<u32>(stripes + 1)?, 0, 0);
    for (&[starting, ending], end) in changes.iter().zip(&mut starts[1..]) {
        copies += (present + starting) as usize;
        if (present + starting) as usize > MAX_STRIPE || copies > MAX_COPIES_PER_BOX * members.total() {
            return Ok(None);
        }
        (*end, present) = (copies as u32, present + starting - ending);
    }
    let (mut places, mut ids) = (job.collect(starts.iter().copied())?, job.zeros(copies)?);
    for (members, spans) in
        members.iter().zip(spans.iter()).flat_map(|(ids, spans)| ids.chunks(CHUNK).zip(spans.chunks(CHUNK)))
    {
        job.tick()?;
        for (&id, &[first, last]) in members.iter().zip(spans) {
            let mut entry = id;
            for place in &mut places[first.into()..=last.into()] {
                ids[*place as usize] = entry;
                (*place, entry) = (*place + 1, id | VISITOR);
            }
        }
    }
    IdLists::new(starts, ids).map(Some)
}
