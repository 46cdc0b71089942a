//! Tells light boxes from heavy ones, and lists the pairs of the light.
//!
//! A box is light if it has at most `cap` partners. Its search stops at one more, so the pairs of two heavy boxes are
//! never listed. Taking the light boxes away makes some of the heavy ones light, so this repeats while it pays.

use std::ops::Range;

use crate::base::{Buf, Fallible, Job, Sets, sort_by_key};
use crate::boxes::Keys;
use crate::simd::{Kernel, LANES, Pair, Task, bits, with_dims};
use crate::sweep::{LeafSearch, TreePair};
use crate::tree::{BoxTree, BoxTrees, Scale};

const LEAVES_PER_TASK: usize = 256;
const MAX_ROUNDS: usize = 6;

/// What a round found among some leaves.
struct Finds {
    /// Each light box, as `first`, with each of its partners.
    pairs: Buf<Pair>,
    heavy: Buf<u32>,
}

/// The most partners of a light box. More is faster, but 52 entries of the planar table are 890 bytes, and any planar
/// index must stay under 1 KiB a box. Boxes have more neighbours in more dimensions, and the alternative there is slower.
fn light_cap(dims: usize) -> usize {
    if dims <= 2 { 52 } else { 64 }
}

/// Gives every pair that has a light box, as internal ids, and the heavy boxes.
pub(crate) fn split_off_light(job: Job, keys: Keys, trees: &BoxTrees) -> Fallible<(Buf<Pair>, Sets<Buf<u32>>)> {
    let total = trees.sets.map(BoxTree::ids).total();
    let cap = job.tuning().light_cap.unwrap_or(light_cap(keys.dims));
    let mut pairs = job.buf();
    let mut heavy = round(job.stage(0.0, 0.8), keys, &trees.sets, cap, &mut pairs)?;
    let mut before = total;
    for _ in 1..MAX_ROUNDS {
        let left = heavy.members().total();
        if heavy.members().hold_no_pair() || 8 * left > 7 * before {
            break;
        }
        // A few heavy boxes may each store more, as long as together they add little to the table.
        let cap = job.tuning().light_cap.unwrap_or(cap.max(total / (4 * left)));
        let job = job.stage(0.8, 0.8).sized(left);
        let smaller = BoxTree::for_each_set(job, keys, &trees.scale, heavy.members())?;
        (heavy, before) = (round(job, keys, &smaller, cap, &mut pairs)?, left);
    }
    Ok((pairs, heavy))
}

/// The boxes that have a partner, in rising order.
pub(crate) fn with_partners(job: Job, keys: Keys, scale: &Scale, members: Sets<&[u32]>) -> Fallible<Sets<Buf<u32>>> {
    let job = job.sized(members.total());
    round(job, keys, &BoxTree::for_each_set(job, keys, scale, members)?, 0, &mut job.buf())
}

fn round(job: Job, keys: Keys, sets: &Sets<BoxTree>, cap: usize, pairs: &mut Buf<Pair>) -> Fallible<Sets<Buf<u32>>> {
    let start = pairs.len();
    let heavy = Sets::try_from_fn(sets.count(), |set| {
        let trees = TreePair { keys, near: &sets[set], far: &sets[sets.opposite(set)], once: false, window: None };
        let (leaves, mut heavy) = (trees.near.tree.leaves(), job.buf());
        // In waves, so that the tasks' small blocks are used again, and do not pile up in the allocator.
        let wave = LEAVES_PER_TASK * 16 * job.threads();
        for first in (0..leaves).step_by(wave) {
            let done = |leaf: usize| (set as f32 + leaf.min(leaves) as f32 / leaves as f32) / sets.count() as f32;
            let tasks = wave.min(leaves - first).div_ceil(LEAVES_PER_TASK);
            let finds = job.stage(done(first), done(first + wave)).map(tasks, |task, job| {
                let first = first + task * LEAVES_PER_TASK;
                job.simd().run(Search { job, trees, leaves: first..leaves.min(first + LEAVES_PER_TASK), cap })
            })?;
            for finds in finds.iter() {
                pairs.extend_from_slice(&finds.pairs)?;
                heavy.extend_from_slice(&finds.heavy)?;
            }
        }
        sort_by_key(job, &mut heavy, |&id| id.into()).map(|()| heavy)
    })?;
    if pairs.len() > start {
        // Two light boxes have each found the other, and the smaller id keeps the pair.
        let (mut is_heavy, mut kept) = (job.zeros::<u64>(keys.count().div_ceil(64))?, start);
        heavy.members().ids().for_each(|id| is_heavy[id as usize / 64] |= 1 << (id % 64));
        for at in start..pairs.len() {
            job.tick_at(at)?;
            let Pair { first, second } = pairs[at];
            pairs[kept] = Pair::of(first, second, 0);
            kept += usize::from((first < second) | (is_heavy[second as usize / 64] >> (second % 64) & 1 == 1));
        }
        pairs.truncate(kept);
        pairs.shrink()?;
    }
    Ok(heavy)
}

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
        let Self { job, leaves, cap, .. } = self;
        let trees = TreePair { keys: Keys { dims, ..self.trees.keys }, ..self.trees };
        let mut finds = Finds { pairs: job.buf(), heavy: job.buf() };
        // Each lane's partners, with room for one far leaf more than the cap.
        let room = cap + LANES;
        let mut partners = job.zeros::<u32>(LANES * room)?;
        let mut steps = 0;
        for leaf in leaves {
            let mut search = LeafSearch::new(kernel, &trees, leaf);
            let (present, mut counts, mut full) = (search.active, [0; LANES], 0);
            while search.active != 0
                && search
                    .step(
                        kernel,
                        &trees,
                        || true,
                        #[inline(always)]
                        |lane, _, ids, found| {
                            for (ids, chosen) in ids.as_chunks().0.iter().zip(found.to_le_bytes()) {
                                if let Some(out) = partners[lane * room + counts[lane]..].first_chunk_mut() {
                                    kernel.pick_ids(ids, chosen, out);
                                }
                                counts[lane] += chosen.count_ones() as usize;
                            }
                            full |= u16::from(counts[lane] > cap) << lane;
                        },
                    )
                    .is_some()
            {
                search.active &= !full;
                steps += 1;
                job.tick_at(steps)?;
            }
            let ids = trees.near.leaf_ids(leaf);
            finds.heavy.push_all(bits(full).map(|lane| ids[lane]))?;
            for lane in bits(present & !full) {
                let found = &partners[lane * room..][..counts[lane]];
                finds.pairs.extend(found.iter().map(|&second| Pair { first: ids[lane], second }))?;
            }
        }
        Ok(finds)
    }
}
