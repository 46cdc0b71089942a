//! The boxes' low corners: all of them, to find boxes, and those that lie in another box, to find
//! pairs.

use super::Purpose;
use super::enclosure::PointEnclosure;
use super::range_tree::{Points, RangeTree};
use super::ranks::{Axis, Rank, RankBox, RankWindow, Ranked};
use crate::base::{Array, Buf, Context, Fallible, Job, position};
use crate::boxes::Runs;
use crate::file::stored;
use crate::simd::plain;

/// For progress, about how far the build has come once each corner's boxes are found.
const SEARCHED: f32 = 0.8;

const CORNERS_PER_TASK: usize = 1 << 14;

stored! {
    pub(super) struct LowCorners {
        tree: RangeTree,
        /// The box of each of the tree's points.
        ids: Array<u32>,
    }
}

impl LowCorners {
    pub fn build(job: Job, ranked: &Ranked, set: usize) -> Fallible<Self> {
        let boxes = ranked.by_low(job, set, Axis::X, |of| (of.low, of.id))?;
        let tree = RangeTree::build(job, &boxes, |&(low, _)| low)?;
        Ok(Self {
            tree,
            ids: Array::new(job.collect(boxes.iter().map(|&(_, id)| id))?)?,
        })
    }

    /// Adds the boxes whose low corner is in the window, until `ids` has more than `most`.
    pub fn add_within(
        &self,
        context: &Context,
        window: &RankWindow,
        ids: &mut Buf<u32>,
        most: usize,
    ) -> Fallible {
        let mut points = Points::default();
        self.tree.find(
            context,
            window.along(Axis::X),
            window.along(Axis::Y),
            &mut points,
        )?;
        let warm = |numbers: &[u32]| {
            numbers
                .iter()
                .for_each(|&number| self.ids.prefetch(number as usize))
        };
        while let Some(number) = self
            .tree
            .next(context, &mut points, warm)
            .filter(|_| ids.len() <= most)
        {
            ids.push(self.ids.at(number))?;
        }
        Ok(())
    }
}

plain! {
    struct Corner {
        at: [Rank; 2],
        id: u32,
        /// Where its list of boxes ends; it starts where the previous corner's ends.
        end: u32,
    }
}

stored! {
    /// The paper's EPtEnc, by filtering search. A corner that lies in at most log n boxes stores
    /// them. A corner in more boxes stores none: it has enough pairs to pay for a point enclosure
    /// query.
    pub(super) struct CoveredCorners {
        pub tree: RangeTree,
        corners: Array<Corner>,
        /// The corners' lists of boxes, end to end.
        boxes: Array<u32>,
    }
}

/// Keeps the corners that lie in one of `others`, and lists those boxes where they are at most
/// `most`.
fn find_covered(
    job: Job,
    corners: &[Corner],
    others: &PointEnclosure,
    most: usize,
) -> Fallible<(Buf<Corner>, Buf<u32>)> {
    let context = Context::new(job.simd());
    let mut covered = job.buf();
    let mut boxes = job.buf();
    for (step, corner) in corners.iter().enumerate() {
        job.tick_at(step)?;
        let start = boxes.len();
        others.ids(&context, corner.at, &mut boxes, start + most)?;
        let found = boxes.len() - start;
        if found > most {
            boxes.truncate(start);
        }
        if found > 0 {
            covered.push(Corner {
                end: boxes.len() as u32,
                ..*corner
            })?;
        }
    }
    Ok((covered, boxes))
}

impl CoveredCorners {
    pub fn build(
        job: Job,
        ranked: &Ranked,
        set: usize,
        others: &PointEnclosure,
        purpose: Purpose,
    ) -> Fallible<Self> {
        let log_n = ranked.ranks().max(2).ilog2() as usize;
        let most = match purpose {
            Purpose::Pairs => job.tuning().scan_size.unwrap_or(log_n).min(log_n),
            Purpose::Seeds => 0,
        };
        let all = ranked.by_low(job, set, Axis::X, |&RankBox { low, id, .. }| Corner {
            at: low,
            id,
            end: 0,
        })?;
        let tasks = all.len().div_ceil(CORNERS_PER_TASK);
        let mut parts = job.stage(0.0, SEARCHED).map(tasks, |task, job| {
            let start = task * CORNERS_PER_TASK;
            let end = all.len().min(start + CORNERS_PER_TASK);
            find_covered(job, &all[start..end], others, most)
        })?;
        drop(all);
        let mut corners = job.with_capacity(parts.iter().map(|part| part.0.len()).sum())?;
        let mut boxes = job.with_capacity(parts.iter().map(|part| part.1.len()).sum())?;
        for (part_corners, part_boxes) in parts.drain() {
            job.tick()?;
            let start = position(boxes.len() + part_boxes.len())? - part_boxes.len() as u32;
            corners.extend(part_corners.iter().map(|corner| Corner {
                end: start + corner.end,
                ..*corner
            }))?;
            boxes.extend_from_slice(&part_boxes)?;
        }
        let tree = RangeTree::build(job, &corners, |corner| corner.at)?;
        Ok(Self {
            tree,
            corners: Array::new(corners)?,
            boxes: Array::new(boxes)?,
        })
    }

    /// Prefetches some corners, and then their lists.
    pub fn warm(&self, numbers: &[u32]) {
        let previous = numbers
            .iter()
            .map(|&number| (number as usize).wrapping_sub(1));
        for at in previous.clone() {
            self.corners.prefetch(at);
            self.corners.prefetch(at.wrapping_add(1));
        }
        previous.for_each(|at| self.boxes.prefetch(self.corners.at(at).end as usize));
    }

    pub fn id(&self, number: usize) -> u32 {
        self.corners.at(number).id
    }

    /// Pairs a corner's box with the boxes that hold the corner.
    #[inline]
    pub fn add_pairs(
        &self,
        context: &Context,
        number: usize,
        others: &PointEnclosure,
        runs: &mut Runs,
    ) -> Fallible {
        let corner = self.corners.at(number);
        let previous = self.corners.at(number.wrapping_sub(1));
        let stored = self.boxes.range(previous.end as usize..corner.end as usize);
        let start = runs.partners.len();
        if stored.is_empty() {
            others.ids(context, corner.at, &mut runs.partners, usize::MAX)?;
        } else {
            context.count(stored.len());
            runs.partners.extend(stored.iter().copied())?;
        }
        runs.end_seed(corner.id, start)
    }
}
