//! Tells light boxes from heavy ones, and lists the pairs of the light.
//!
//! A box is light if it has at most `cap` partners. Its search stops at one more, so the pairs of
//! two heavy boxes are never listed. Taking the light boxes away makes some of the heavy ones
//! light, so this repeats while it pays.
//!
//! Where the boxes are sparse, the first round is a one-shot join that counts each box's partners,
//! which is faster.

use std::ops::{ControlFlow, Range};

use crate::base::{Buf, Failure, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Keys, Members};
use crate::simd::{Kernel, LANES, Pair, Task, bits, with_dims};
use crate::sweep::{LeafSearch, TreePair, join_if_sparse};
use crate::tree::{BoxTree, BoxTrees, Scale};

const LEAVES_PER_TASK: usize = 256;
/// Tasks run in waves of this many for each thread, so that their small blocks are used again and
/// do not pile up.
const TASKS_PER_WAVE: usize = 16;
/// Each round builds trees again, so there are few, and another follows only one that left at most
/// this fraction heavy.
const MAX_ROUNDS: usize = 6;
const MOST_LEFT_HEAVY: f64 = 7.0 / 8.0;
/// In a later round a few heavy boxes may each store more pairs, as long as they add at most one
/// for this many boxes.
const BOXES_PER_EXTRA_PAIR: usize = 4;
/// The first round's fraction of the time.
const FIRST_ROUND: f32 = 0.8;

/// What a round found among some leaves.
struct Finds {
    /// Each light box, as `first`, with each of its partners.
    pairs: Buf<Pair>,
    heavy: Buf<u32>,
}

/// The most partners of a light box. More is faster, but 52 entries of the planar table are 890
/// bytes, and any planar index must stay under 1 KiB a box. Boxes have more neighbours in more
/// dimensions, and the alternative there is slower.
pub(crate) fn light_cap(job: Job, dims: usize) -> usize {
    job.tuning()
        .light_cap
        .unwrap_or(if dims <= 2 { 52 } else { 64 })
}

/// Some boxes, told apart.
pub(crate) struct Split {
    /// The pairs that have a light box, as internal ids.
    pub pairs: Buf<Pair>,
    /// The heavy boxes, in rising order.
    pub heavy: Sets<Buf<u32>>,
}

/// Trees over the members and, if they are sparse, the first round. That needs no trees, so it runs
/// beside their build.
pub(crate) fn trees_and_first_round(
    job: Job,
    keys: Keys,
    members: Members,
) -> Fallible<(BoxTrees, Option<Split>)> {
    let job = job.sized(members.total());
    let trees = |job: Job| BoxTrees::build(job, keys, Scale::fit(job, keys, members)?, members);
    match job.both(trees, |job| round_by_join(job, keys, members))? {
        (Ok(trees), Ok(first)) => Ok((trees, first)),
        // Short of memory, the trees come first.
        (Ok(trees), Err(Failure::OverLimit)) => Ok((trees, None)),
        (Err(Failure::OverLimit), first) if job.threads() > 1 => {
            drop(first);
            Ok((trees(job)?, None))
        }
        (Err(failure), _) | (_, Err(failure)) => Err(failure),
    }
}

/// Takes the rounds that are left.
pub(crate) fn split_off_light(
    job: Job,
    keys: Keys,
    trees: &BoxTrees,
    first: Option<Split>,
) -> Fallible<Split> {
    let total = trees.sets.map(BoxTree::ids).total();
    let cap = light_cap(job, keys.dims);
    let Split {
        mut pairs,
        mut heavy,
    } = match first {
        Some(split) => split,
        None => {
            let mut pairs = job.buf();
            let heavy = round(
                job.stage(0.0, FIRST_ROUND),
                keys,
                &trees.sets,
                cap,
                &mut pairs,
            )?;
            Split { pairs, heavy }
        }
    };
    let mut before = total;
    for _ in 1..MAX_ROUNDS {
        let left = heavy.members().total();
        if heavy.members().hold_no_pair() || left as f64 > MOST_LEFT_HEAVY * before as f64 {
            break;
        }
        let cap = job
            .tuning()
            .light_cap
            .unwrap_or(cap.max(total / (BOXES_PER_EXTRA_PAIR * left)));
        let job = job.stage(FIRST_ROUND, FIRST_ROUND).sized(left);
        let smaller = BoxTree::for_each_set(job, keys, &trees.scale, heavy.members())?;
        heavy = round(job, keys, &smaller, cap, &mut pairs)?;
        before = left;
    }
    Ok(Split { pairs, heavy })
}

/// The boxes that have a partner, in rising order.
pub(crate) fn with_partners(
    job: Job,
    keys: Keys,
    scale: &Scale,
    members: Sets<&[u32]>,
) -> Fallible<Sets<Buf<u32>>> {
    let job = job.sized(members.total());
    round(
        job,
        keys,
        &BoxTree::for_each_set(job, keys, scale, members)?,
        0,
        &mut job.buf(),
    )
}

/// Nothing if the boxes are too dense for this to pay.
fn round_by_join(job: Job, keys: Keys, members: Members) -> Fallible<Option<Split>> {
    let cap = u8::try_from(light_cap(job, keys.dims))
        .ok()
        .filter(|&cap| cap < u8::MAX);
    let Some(cap) = cap.filter(|_| !job.tuning().join_by_trees && !members.hold_no_pair()) else {
        return Ok(None);
    };
    let mut pairs = job.buf();
    let mut partners = job.zeros::<u8>(keys.count())?;
    // With more pairs than this most boxes are heavy, and a search that stops at the cap is faster.
    let mut outcome = Ok(());
    let mut allowance = usize::from(cap) * members.total();
    let flow = join_if_sparse(job, keys, members, &mut |found| {
        let start = pairs.len();
        outcome = pairs.extend_from_slice(found);
        if outcome.is_err() || found.len() > allowance {
            return ControlFlow::Break(());
        }
        allowance -= found.len();
        let kept = count_partners(&mut pairs[start..], &mut partners, cap);
        pairs.truncate(start + kept);
        ControlFlow::Continue(())
    })?;
    outcome?;
    if flow != Some(ControlFlow::Continue(())) {
        return Ok(None);
    }
    let partners = &partners[..];
    let is_heavy = |id: u32| partners[id as usize] > cap;
    let heavy =
        members.try_map(|ids| job.collect(ids.iter().copied().filter(|&id| is_heavy(id))))?;
    if !heavy.members().hold_no_pair() {
        retain(job, &mut pairs, 0, |pair| {
            (pair, !(is_heavy(pair.first) & is_heavy(pair.second)))
        })?;
    }
    pairs.shrink()?;
    Ok(Some(Split { pairs, heavy }))
}

/// Adds pairs to their boxes' counts, moves those that may have a light box to the front, and says
/// how many they are.
fn count_partners(pairs: &mut [Pair], partners: &mut [u8], cap: u8) -> usize {
    let mut kept = 0;
    for at in 0..pairs.len() {
        let pair = pairs[at];
        let [one, other] = [
            partners[pair.first as usize],
            partners[pair.second as usize],
        ];
        partners[pair.first as usize] = one + u8::from(one <= cap);
        partners[pair.second as usize] = other + u8::from(other <= cap);
        if one < cap || other < cap {
            pairs[kept] = pair;
            kept += 1;
        }
    }
    kept
}

/// Replaces each pair from `start` on by what `judge` makes of it, and drops those that it does not
/// keep.
fn retain(
    job: Job,
    pairs: &mut Buf<Pair>,
    start: usize,
    judge: impl Fn(Pair) -> (Pair, bool),
) -> Fallible {
    let all = &mut pairs[..];
    let mut kept = start;
    for at in start..all.len() {
        job.tick_at(at)?;
        let (pair, keep) = judge(all[at]);
        all[kept] = pair;
        kept += usize::from(keep);
    }
    pairs.truncate(kept);
    Ok(())
}

/// Searches the trees for the partners of each box, adds the pairs of those that have at most
/// `cap`, and gives the others.
fn round(
    job: Job,
    keys: Keys,
    sets: &Sets<BoxTree>,
    cap: usize,
    pairs: &mut Buf<Pair>,
) -> Fallible<Sets<Buf<u32>>> {
    let start = pairs.len();
    let heavy = Sets::try_from_fn(sets.count(), |set| {
        let trees = TreePair {
            keys,
            near: &sets[set],
            far: &sets[sets.opposite(set)],
            once: false,
            either_way: false,
            window: None,
        };
        let leaves = trees.near.tree.leaves();
        let mut heavy = job.buf();
        let wave = LEAVES_PER_TASK * TASKS_PER_WAVE * job.threads();
        for first in (0..leaves).step_by(wave) {
            let done = |leaf: usize| {
                (set as f32 + leaf.min(leaves) as f32 / leaves as f32) / sets.count() as f32
            };
            let tasks = wave.min(leaves - first).div_ceil(LEAVES_PER_TASK);
            let finds = job
                .stage(done(first), done(first + wave))
                .map(tasks, |task, job| {
                    let first = first + task * LEAVES_PER_TASK;
                    job.simd().run(Search {
                        job,
                        trees,
                        leaves: first..leaves.min(first + LEAVES_PER_TASK),
                        cap,
                    })
                })?;
            for finds in finds.iter() {
                pairs.extend_from_slice(&finds.pairs)?;
                heavy.extend_from_slice(&finds.heavy)?;
            }
        }
        sort_by_key(job, &mut heavy, |&id| id.into())?;
        Ok(heavy)
    })?;
    if pairs.len() > start {
        // Two light boxes have each found the other, and the smaller id keeps the pair.
        let mut is_heavy = job.zeros::<u64>(keys.count().div_ceil(64))?;
        for id in heavy.members().ids() {
            is_heavy[id as usize / 64] |= 1 << (id % 64);
        }
        retain(job, pairs, start, |Pair { first, second }| {
            let is_second_heavy = is_heavy[second as usize / 64] >> (second % 64) & 1 == 1;
            (
                Pair::of(first, second, 0),
                (first < second) | is_second_heavy,
            )
        })?;
        pairs.shrink()?;
    }
    Ok(heavy)
}

/// One round's work on some leaves.
struct Search<'a> {
    job: Job<'a>,
    trees: TreePair<'a>,
    leaves: Range<usize>,
    cap: usize,
}

impl Task for Search<'_> {
    type Output = Fallible<Finds>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible<Finds> {
        with_dims!(dims = self.trees.keys.dims => self.search(kernel, dims))
    }
}

impl Search<'_> {
    #[inline(always)]
    fn search<K: Kernel>(self, kernel: K, dims: usize) -> Fallible<Finds> {
        let Self {
            job, leaves, cap, ..
        } = self;
        let trees = TreePair {
            keys: Keys {
                dims,
                ..self.trees.keys
            },
            ..self.trees
        };
        let mut finds = Finds {
            pairs: job.buf(),
            heavy: job.buf(),
        };
        // Each lane's partners, with room for one far leaf more than the cap.
        let room = cap + LANES;
        let mut partners = job.zeros::<u32>(LANES * room)?;
        let mut steps = 0;
        for leaf in leaves {
            let mut search = LeafSearch::new(kernel, &trees, leaf);
            let present = search.active;
            let mut counts = [0; LANES];
            // The lanes that have passed the cap.
            let mut full = 0;
            while search.active != 0 {
                let far = search.step(
                    kernel,
                    &trees,
                    || true,
                    #[inline(always)]
                    |lane, _, ids, found| {
                        for (ids, chosen) in ids.as_chunks().0.iter().zip(found.to_le_bytes()) {
                            let out = &mut partners[lane * room + counts[lane]..];
                            if let Some(out) = out.first_chunk_mut() {
                                kernel.pick_ids(ids, chosen, out);
                            }
                            counts[lane] += chosen.count_ones() as usize;
                        }
                        full |= u16::from(counts[lane] > cap) << lane;
                    },
                );
                if far.is_none() {
                    break;
                }
                search.active &= !full;
                steps += 1;
                job.tick_at(steps)?;
            }
            let ids = trees.near.leaf_ids(leaf);
            finds.heavy.push_all(bits(full).map(|lane| ids[lane]))?;
            for lane in bits(present & !full) {
                let found = &partners[lane * room..][..counts[lane]];
                finds.pairs.extend(found.iter().map(|&second| Pair {
                    first: ids[lane],
                    second,
                }))?;
            }
        }
        Ok(finds)
    }
}
