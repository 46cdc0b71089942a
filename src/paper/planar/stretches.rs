//! Pairs whose reference point is inside the window, where a left side crosses a bottom side.
//!
//! A *stretch* is the part of a side from its first crossing to its last. A stretch that ends in
//! the window has a pair there, so a query can afford to list such stretches and walk along them.
//! The vertical ones report all their crossings. The horizontal ones report only their crossings
//! with vertical stretches that pass through the whole window.
//!
//! What remains are the crossings in which both stretches pass through the window. Every such
//! vertical stretch crosses every such horizontal one. This is the paper's RecCross.

use super::hive::{Direction, HiveGraph, Segment, Stabbed};
use super::range_tree::RangeTree;
use super::rank_set::RankSet;
use super::ranks::{Axis, Rank, RankWindow, Ranked};
use super::{Purpose, for_both_axes};
use crate::base::{Array, Buf, Context, Fallible, Job};
use crate::boxes::Runs;
use crate::file::stored;
use crate::simd::plain;

/// For progress, about how far the build has come once the stretches are found, and once their ends
/// have their blocks.
const FOUND: f32 = 0.5;
const LOCATED: f32 = 0.8;

plain! {
    /// An end of a stretch. A stretch with one or two crossings is kept as that many stretches of
    /// no length.
    struct End {
        /// This end's rank along the stretch.
        near: Rank,
        /// The other end's.
        far: Rank,
        /// The rank of its side.
        key: Rank,
        id: u32,
        /// The block of the crossing stretches that holds this end. A vertical stretch of no length
        /// has its partner's id here instead.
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
    // The sides that cross the sweep line, by their rank along `axis`, and their boxes' ids.
    let mut crossing = RankSet::new(job, ranked.ranks())?;
    let mut ids = job.zeros::<u32>(ranked.ranks())?;
    let mut stretches = job.buf();
    let mut ends = job.buf();
    for event in ranked.sweep(axis.other()) {
        job.tick_at(event.rank as usize)?;
        let key = event.rank;
        let low = event.of.low[axis];
        let high = event.of.high[axis];
        let id = event.of.id;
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
            let end = |near, far| End {
                near,
                far: if is_short { near } else { far },
                key,
                id,
                place: 0,
            };
            ends.push(end(first, last))?;
            if first < last {
                ends.push(end(last, first))?;
            }
        }
        if event.set == ranked.sets().opposite(set) {
            crossing.set(low, event.is_low);
            if event.is_low {
                ids[low as usize] = id;
            }
        }
    }
    // In a loop of their own, these cache misses overlap.
    for (step, end) in ends.iter_mut().enumerate() {
        job.tick_at(step)?;
        end.place = ids[end.near as usize];
    }
    ends.shrink()?;
    Ok((stretches, ends))
}

/// Whether a stretch along `axis` passes through the whole window.
fn crosses(stretch: &Segment, axis: Axis, window: &RankWindow) -> bool {
    stretch.from < window.low[axis] && stretch.until > window.high[axis]
}

/// Gives each end along `axis` the block of the `crossing` stretches in which its walk starts.
fn locate_ends(job: Job, ends: &mut [End], axis: Axis, crossing: &HiveGraph) -> Fallible {
    let context = Context::new(job.simd());
    for (step, end) in ends.iter_mut().enumerate() {
        job.tick_at(step)?;
        if axis == Axis::Y && end.near == end.far {
            continue;
        }
        // A key that is a block's ceiling lies in the next block, where a walk down must start.
        let key = end.near + u32::from(end.near > end.far);
        end.place = crossing.locate(&context, end.key, key);
    }
    Ok(())
}

impl Stretches {
    /// The opposite set's horizontal stretches, and this set's vertical ones.
    pub fn build(job: Job, ranked: &Ranked, set: usize, purpose: Purpose) -> Fallible<[Self; 2]> {
        let owners = [ranked.sets().opposite(set), set];
        let build_graph = |axis: Axis, job: Job| {
            let (stretches, ends) = find(job, ranked, owners[axis], axis)?;
            Ok((HiveGraph::build(job, stretches)?, ends))
        };
        let [(x_graph, mut x_ends), (y_graph, mut y_ends)] =
            for_both_axes(job.stage(0.0, FOUND), build_graph)?;

        if purpose == Purpose::Pairs {
            let tasks = [
                (&mut x_ends, Axis::X, &y_graph),
                (&mut y_ends, Axis::Y, &x_graph),
            ];
            let job = job.stage(FOUND, LOCATED);
            job.each(tasks.into_iter(), |(ends, axis, crossing), job| {
                locate_ends(job, ends, axis, crossing)
            })?;
        }

        let ends = [&x_ends, &y_ends];
        let build_tree =
            |axis: Axis, job: Job| RangeTree::build(job, ends[axis], |end| [end.key, end.near]);
        let [x_tree, y_tree] = for_both_axes(job.stage(LOCATED, 1.0), build_tree)?;
        let horizontal = Self {
            graph: x_graph,
            tree: x_tree,
            ends: Array::new(x_ends)?,
        };
        let vertical = Self {
            graph: y_graph,
            tree: y_tree,
            ends: Array::new(y_ends)?,
        };
        Ok([horizontal, vertical])
    }

    /// Prefetches some ends, and then the blocks of `others` in which their walks start.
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

    /// The stretches that cross the window. Any other that the search meets ends in the window, and
    /// so has a pair.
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

    /// Walks from one end, inside the window, along `axis`, and adds the crossings with `others`
    /// that are its to report.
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
        let end = self.ends.at(number);
        let inside = window.along(axis);
        let (direction, keys) = if end.near <= end.far {
            (
                Direction::Up,
                end.near..inside.end.min(end.far.saturating_add(1)),
            )
        } else if end.far < inside.start {
            (Direction::Down, inside.start..end.near.saturating_add(1))
        } else {
            // The low end is in the window too, and reports them all.
            return Ok(());
        };
        let start = runs.partners.len();
        let mut walk = others
            .graph
            .blocks
            .walk(context, end.place, direction, end.key, keys);
        match axis {
            Axis::Y if end.near == end.far => runs.partners.push(end.place)?,
            Axis::Y => {
                walk.try_for_each(|stabbed| stabbed.add_items(context, &mut runs.partners))?
            }
            Axis::X => {
                let verticals = walk.flat_map(Stabbed::segments);
                let passing = verticals.filter(|vertical| crosses(vertical, Axis::Y, window));
                runs.partners
                    .push_all(passing.map(|vertical| vertical.item))?;
            }
        }
        runs.end_seed(end.id, start)
    }
}
