//! One query of the grid: collects the seeds, then finds each one's partners in turn.

use super::slabs::slabs_of;
use super::{Axes, Grid, Subproblem};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Keys, Runs, Window};
use crate::paper::planar::{PlanarQuery, Purpose};
use crate::simd::MAX_DIMS;

pub(crate) struct GridQuery {
    /// The distinct seeds that meet the window, in order.
    seeds: Buf<u32>,
    next: usize,
}

struct Collector<'a> {
    context: &'a Context,
    keys: Keys<'a>,
    window: &'a Window,
    slabs: [[usize; 2]; MAX_DIMS],
    slab_count: usize,
    seeds: Buf<u32>,
    /// How many seeds were left when repeats were last removed.
    distinct: usize,
}

impl Collector<'_> {
    fn add(&mut self, ids: &[u32]) -> Fallible {
        self.context.count(ids.len());
        self.seeds.push_all(
            ids.iter()
                .copied()
                .filter(|&id| self.keys.meets(id, &self.window.0)),
        )?;
        // A box may be a seed many times over, and scratch must not grow with the answer.
        if self.seeds.len() > 2 * self.distinct + 1024 {
            self.remove_repeats();
        }
        Ok(())
    }

    fn remove_repeats(&mut self) {
        self.context.count(self.seeds.len());
        self.seeds.sort_unstable();
        self.seeds.dedup();
        self.distinct = self.seeds.len();
    }

    fn visit(&mut self, subproblem: &Subproblem, axes: Axes) -> Fallible {
        let (context, slabs) = (self.context, self.slabs);
        match subproblem {
            Subproblem::Few(ids) => self.add(ids),
            Subproblem::Plane(planes) => planes.iter().try_for_each(|plane| {
                let (mut query, mut runs) = (
                    PlanarQuery::new(context, plane, self.window, Purpose::Seeds),
                    Runs::default(),
                );
                loop {
                    let more = query.step(context, plane, &mut runs)?;
                    runs.seeds
                        .iter()
                        .try_for_each(|seed| self.add(&[seed.id]))?;
                    runs.clear();
                    if !more {
                        return Ok(());
                    }
                }
            }),
            Subproblem::Space(spaces) => {
                spaces
                    .iter()
                    .filter(|_| axes.count() > 2)
                    .try_for_each(|space| {
                        space
                            .cells
                            .visit(context, axes, &slabs, &mut |seeds| self.add(seeds))?;
                        axes.droppable().enumerate().try_for_each(|(at, axis)| {
                            let child = space.spanning.get(at * self.slab_count + slabs[axis][0]);
                            child.map_or(Ok(()), |child| self.visit(child, axes.without(axis)))
                        })
                    })
            }
        }
    }
}

impl GridQuery {
    pub fn new(context: &Context, grid: &Grid, keys: Keys, window: &Window) -> Fallible<Self> {
        let (slabs, seeds) = (Default::default(), Buf::default());
        let mut collector = Collector {
            context,
            keys,
            window,
            slabs,
            slab_count: 0,
            seeds,
            distinct: 0,
        };
        for (axis, cut) in grid.axes.iter().enumerate().take(keys.dims) {
            let [low, high] = slabs_of(
                context,
                &cut.fences,
                window.0[axis],
                window.0[keys.dims + axis],
            );
            (collector.slabs[axis], collector.slab_count) = ([low, high], cut.fences.len());
            let groups = [2 * low, 2 * low + 1, 2 * high]
                .into_iter()
                .take(2 + usize::from(high > low));
            groups
                .into_iter()
                .try_for_each(|group| collector.add(cut.facets.get(group)))?;
        }
        collector.visit(&grid.root, Axes::all(keys.dims))?;
        collector.remove_repeats();
        Ok(Self {
            seeds: collector.seeds,
            next: 0,
        })
    }

    /// Adds some runs, and says whether there may be more.
    pub fn step(
        &mut self,
        context: &Context,
        grid: &Grid,
        boxes: &Boxes,
        window: &Window,
        runs: &mut Runs,
    ) -> Fallible<bool> {
        let (keys, dims) = (boxes.keys(), boxes.dims);
        while let Some(&seed) = self.seeds.get(self.next).filter(|_| !runs.is_full()) {
            let mut clipped = window.0;
            for (axis, (low, high)) in keys.of(seed)[..dims]
                .iter()
                .zip(&keys.of(seed)[dims..])
                .enumerate()
            {
                (clipped[axis], clipped[dims + axis]) =
                    (clipped[axis].max(*low), clipped[dims + axis].min(*high));
            }
            let (start, earlier) = (runs.partners.len(), &self.seeds[..=self.next]);
            let others = &grid.boxes[grid
                .boxes
                .opposite(boxes.set_of(seed).min(grid.boxes.count() - 1))];
            // Of two seeds, the smaller id reports the pair.
            others.visit(context, keys, &clipped, &mut |id| match id <= seed
                && earlier.binary_search(&id).is_ok()
            {
                true => Ok(()),
                false => runs.partners.push(id),
            })?;
            runs.end_seed(seed, start)?;
            self.next += 1;
        }
        Ok(self.next < self.seeds.len())
    }
}
