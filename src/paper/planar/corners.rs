//! The boxes' low corners: all of them, to find boxes, and those that lie in another box, to find pairs.

use super::Purpose;
use super::enclosure::PointEnclosure;
use super::range_tree::{Points, RangeTree};
use super::ranks::{Axis, Rank, RankBox, RankWindow, Ranked};
use crate::base::{Array, Buf, Context, Fallible, Job, position};
use crate::boxes::Runs;
use crate::file::stored;
use crate::simd::plain;

/// For progress, the rough share of the build that finding each corner's boxes takes.
const SEARCHING_SHARE: f32 = 0.8;

const CORNERS_PER_TASK: usize = 1 << 14;

stored! {
    pub(super) struct LowCorners {
        tree: RangeTree,
        ids: Array<u32>,
    }
}

impl LowCorners {
    pub fn build(job: Job, ranked: &Ranked, set: usize) -> Fallible<Self> {
        let boxes = ranked.by_low(job, set, Axis::X, |of| (of.low, of.id))?;
        let tree = RangeTree::build(job, &boxes, |of| of.0)?;
        Ok(Self {
            tree,
            ids: Array::new(job.collect(boxes.iter().map(|of| of.1))?)?,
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
    /// The paper's EPtEnc, by filtering search. A corner that lies in at most log n boxes stores them. Any other stores
    /// nothing, and its boxes pay for a point enclosure query.
    pub(super) struct CoveredCorners {
        pub tree: RangeTree,
        corners: Array<Corner>,
        boxes: Array<u32>,
    }
}

impl CoveredCorners {
    pub fn build(
        job: Job,
        ranked: &Ranked,
        set: usize,
        others: &PointEnclosure,
        purpose: Purpose,
    ) -> Fallible<Self> {
        let most = match purpose {
            Purpose::Pairs => job
                .tuning()
                .scan_size
                .unwrap_or(usize::MAX)
                .min(ranked.ranks().max(2).ilog2() as usize),
            Purpose::Seeds => 0,
        };
        let all = ranked.by_low(job, set, Axis::X, |&RankBox { low, id, .. }| Corner {
            at: low,
            id,
            end: 0,
        })?;
        let mut parts = job.stage(0.0, SEARCHING_SHARE).map(
            all.len().div_ceil(CORNERS_PER_TASK),
            |task, job| {
                let (context, mut corners, mut boxes) =
                    (Context::new(job.simd()), job.buf(), job.buf());
                for (step, corner) in all[task * CORNERS_PER_TASK..]
                    .iter()
                    .take(CORNERS_PER_TASK)
                    .enumerate()
                {
                    job.tick_at(step)?;
                    let start = boxes.len();
                    others.ids(&context, corner.at, &mut boxes, start + most)?;
                    if boxes.len() > start {
                        boxes.truncate(if boxes.len() > start + most {
                            start
                        } else {
                            boxes.len()
                        });
                        corners.push(Corner {
                            end: boxes.len() as u32,
                            ..*corner
                        })?;
                    }
                }
                Ok((corners, boxes))
            },
        )?;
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
        let (corner, start) = (self.corners.at(number), runs.partners.len());
        match self
            .boxes
            .range(self.corners.at(number.wrapping_sub(1)).end as usize..corner.end as usize)
        {
            [] => others.ids(context, corner.at, &mut runs.partners, usize::MAX)?,
            stored => {
                context.count(stored.len());
                runs.partners.extend(stored.iter().copied())?;
            }
        }
        runs.end_seed(corner.id, start)
    }
}
