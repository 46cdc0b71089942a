//! Pairs whose reference point is inside the window, where a left side crosses a bottom side.
//!
//! A *stretch* is the part of a side from its first crossing to its last. One that ends in the window has a pair
//! there, so such stretches can be listed and walked. *Upright* ones (along y) report all their crossings. *Level* ones
//! report only those with uprights that cross the whole window. What remains is the product of the uprights and the
//! levels that both cross the window, which is the paper's RecCross.

use std::ops::Range;

use super::hive::{HiveGraph, Segment, Stabbed};
use super::range_tree::RangeTree;
use super::rank_set::RankSet;
use super::ranks::{AXES, Axis, Rank, RankWindow, Ranked};
use super::{Purpose, both};
use crate::base::{Array, Buf, Context, Fallible, Job};
use crate::boxes::Runs;
use crate::file::stored;
use crate::simd::plain;

/// For progress, about how far the build has come once the stretches are found, and once their ends have their blocks.
const FOUND: f32 = 0.5;
const LOCATED: f32 = 0.8;

plain! {
    /// An end of a stretch. A stretch with one or two crossings is kept as that many stretches of no length.
    struct End {
        /// The ranks, along the stretch, of this end and of the other.
        near: Rank,
        far: Rank,
        /// The rank of its side.
        key: Rank,
        id: u32,
        /// The block of the crossing stretches that holds this end. An upright of no length has the partner here.
        place: u32,
    }
}

stored! {
    /// One set's stretches along one axis.
    pub(super) struct Stretches {
        graph: HiveGraph,
        /// The ends, with the key as the first coordinate.
        pub tree: RangeTree,
        ends: Array<End>,
    }
}

/// The stretches of a set's sides along `axis`, and their ends, both by key.
fn find(job: Job, ranked: &Ranked, set: usize, axis: Axis) -> Fallible<(Buf<Segment>, Buf<End>)> {
    let (mut crossing, mut ids) = (
        RankSet::new(job, ranked.ranks())?,
        job.zeros::<u32>(ranked.ranks())?,
    );
    let (mut stretches, mut ends) = (job.buf(), job.buf());
    for event in ranked.sweep(axis.other()) {
        job.tick_at(event.rank as usize)?;
        let (key, low, high, id) = (
            event.rank,
            event.of.low[axis],
            event.of.high[axis],
            event.of.id,
        );
        if event.is_low
            && event.set == set
            && let Some(first) = crossing.after(low).filter(|&first| first < high)
        {
            let last = crossing.before(high).unwrap_or(first);
            stretches.push(Segment {
                key,
                from: first,
                until: last + 1,
                item: id,
                extra: 0,
            })?;
            let is_short = crossing.after(first).is_none_or(|second| second >= last);
            for (near, far) in [(first, last), (last, first)]
                .into_iter()
                .take(1 + usize::from(first < last))
            {
                ends.push(End {
                    near,
                    far: if is_short { near } else { far },
                    key,
                    id,
                    place: ids[near as usize],
                })?;
            }
        }
        if event.set == ranked.sets().opposite(set) {
            crossing.set(low, event.is_low);
            ids[low as usize] = id;
        }
    }
    ends.shrink()?;
    Ok((stretches, ends))
}

/// Whether a stretch along `axis` passes through the whole window.
fn crosses(stretch: &Segment, axis: Axis, window: &RankWindow) -> bool {
    stretch.from < window.low[axis] && stretch.until > window.high[axis]
}

impl Stretches {
    /// For each set, the opposite set's level stretches and its own upright ones.
    pub fn build_all(
        job: Job,
        ranked: &Ranked,
        purpose: Purpose,
    ) -> Fallible<[Option<[Self; 2]>; 2]> {
        let (sets, mut all) = (ranked.sets(), [None, None]);
        for set in sets.numbers() {
            let owners = [sets.opposite(set), set];
            let job = job.stage(
                set as f32 / sets.count() as f32,
                (set + 1) as f32 / sets.count() as f32,
            );
            let [(levels, mut level_ends), (uprights, mut upright_ends)] =
                both(job.stage(0.0, FOUND), |axis, job| {
                    let (stretches, ends) = find(job, ranked, owners[axis], AXES[axis])?;
                    Ok((HiveGraph::build(job, stretches)?, ends))
                })?;
            let tasks = [
                (&mut level_ends, &uprights, Axis::X),
                (&mut upright_ends, &levels, Axis::Y),
            ];
            if purpose == Purpose::Pairs {
                job.stage(FOUND, LOCATED).each(
                    tasks.into_iter(),
                    |(ends, crossing, axis), job| {
                        let context = Context::new(job.simd());
                        ends.iter_mut().enumerate().try_for_each(|(step, end)| {
                            if axis == Axis::X || end.near != end.far {
                                // A key that is a block's ceiling lies in the next block, where a walk down must start.
                                end.place = crossing.locate(
                                    &context,
                                    end.key,
                                    end.near + u32::from(end.near > end.far),
                                );
                            }
                            job.tick_at(step)
                        })
                    },
                )?;
            }
            let ends = [&level_ends, &upright_ends];
            let [level_tree, upright_tree] = both(job.stage(LOCATED, 1.0), |axis, job| {
                RangeTree::build(job, ends[axis], |end| [end.key, end.near])
            })?;
            all[set] = Some([
                Self {
                    graph: levels,
                    tree: level_tree,
                    ends: Array::new(level_ends)?,
                },
                Self {
                    graph: uprights,
                    tree: upright_tree,
                    ends: Array::new(upright_ends)?,
                },
            ]);
        }
        Ok(all)
    }

    pub fn warm(&self, numbers: &[u32], axis: Axis, others: &Self) {
        numbers
            .iter()
            .for_each(|&number| self.ends.prefetch(number as usize));
        let ends = numbers.iter().map(|&number| self.ends.at(number as usize));
        let walks = ends
            .filter(|end| end.near < end.far || axis == Axis::X)
            .map(|end| end.place);
        others.graph.blocks.warm(walks);
    }

    pub fn id(&self, number: usize) -> u32 {
        self.ends.at(number).id
    }

    /// The stretches that cross the window. Any other that the search meets ends in the window, and so has a pair.
    pub fn crossing<'a>(
        &'a self,
        context: &'a Context,
        axis: Axis,
        window: &'a RankWindow,
    ) -> impl Iterator<Item = u32> {
        let stabbed = self
            .graph
            .stab(context, window.low[axis], window.across(axis))
            .flat_map(Stabbed::segments);
        stabbed
            .filter(move |stretch| crosses(stretch, axis, window))
            .map(|stretch| stretch.item)
    }

    /// Walks from one end, inside the window, along `axis`, and adds the crossings with `others` that are its to report.
    #[inline]
    pub fn add_pairs(
        &self,
        context: &Context,
        number: usize,
        axis: Axis,
        others: &Self,
        window: &RankWindow,
        runs: &mut Runs,
    ) -> Fallible {
        let (
            end,
            Range {
                start: low,
                end: high,
            },
            start,
        ) = (
            self.ends.at(number),
            window.along(axis),
            runs.partners.len(),
        );
        let upward = end.near <= end.far;
        if !upward && end.far >= low {
            // The low end is in the window too, and reports them all.
            return Ok(());
        }
        let keys = if upward {
            end.near..high.min(end.far.saturating_add(1))
        } else {
            low..end.near.saturating_add(1)
        };
        let mut walk = others
            .graph
            .blocks
            .walk(context, end.place, upward, end.key, keys);
        match axis {
            Axis::Y if end.near == end.far => runs.partners.push(end.place)?,
            Axis::Y => {
                walk.try_for_each(|stabbed| stabbed.add_items(context, &mut runs.partners))?
            }
            Axis::X => {
                let uprights = walk
                    .flat_map(Stabbed::segments)
                    .filter(|upright| crosses(upright, Axis::Y, window));
                runs.partners
                    .push_all(uprights.map(|upright| upright.item))?;
            }
        }
        runs.end_seed(end.id, start)
    }
}
