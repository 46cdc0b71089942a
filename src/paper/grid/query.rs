//! One query of the grid: collects the seeds, then finds each one's partners in turn.

use super::slabs::slabs_of;
use super::{Axes, Grid, Space, Subproblem};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Keys, Runs, Window};
use crate::paper::planar::{Planar, PlanarQuery, Purpose};
use crate::simd::MAX_DIMS;

pub(crate) struct GridQuery {
    /// The distinct seeds that meet the window, in order.
    seeds: Buf<u32>,
    /// The first seed whose partners are still to be found.
    next: usize,
}

struct Collector<'a> {
    context: &'a Context,
    keys: Keys<'a>,
    window: &'a Window,
    /// For each axis, the slabs of the window's low and high side.
    slabs: [[usize; 2]; MAX_DIMS],
    /// How many slabs each axis has.
    slab_count: usize,
    seeds: Buf<u32>,
    /// How many seeds were left when repeats were last removed.
    distinct: usize,
}

impl Collector<'_> {
    fn add(&mut self, ids: &[u32]) -> Fallible {
        self.context.count(ids.len());
        let meeting = ids
            .iter()
            .filter(|&&id| self.keys.meets(id, &self.window.0));
        self.seeds.push_all(meeting.copied())?;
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
        match subproblem {
            Subproblem::Few(ids) => self.add(ids),
            Subproblem::Plane(planes) => {
                planes.iter().try_for_each(|plane| self.visit_plane(plane))
            }
            // Only a forged file has a space with fewer than three axes.
            Subproblem::Space(_) if axes.count() <= 2 => Ok(()),
            Subproblem::Space(spaces) => spaces
                .iter()
                .try_for_each(|space| self.visit_space(space, axes)),
        }
    }

    #[inline(never)]
    fn visit_plane(&mut self, plane: &Planar) -> Fallible {
        let mut query = PlanarQuery::new(self.context, plane, self.window, Purpose::Seeds);
        let mut runs = Runs::default();
        loop {
            let more = query.step(self.context, plane, &mut runs)?;
            for seed in runs.seeds.iter() {
                self.add(&[seed.id])?;
            }
            runs.clear();
            if !more {
                return Ok(());
            }
        }
    }

    fn visit_space(&mut self, space: &Space, axes: Axes) -> Fallible {
        let Self { context, slabs, .. } = *self;
        space
            .cells
            .visit(context, axes, &slabs, &mut |seeds| self.add(seeds))?;
        for (at, axis) in axes.droppable().enumerate() {
            let [low_slab, _] = slabs[axis];
            if let Some(child) = space.spanning.get(at * self.slab_count + low_slab) {
                self.visit(child, axes.without(axis))?;
            }
        }
        Ok(())
    }
}

impl GridQuery {
    pub fn new(context: &Context, grid: &Grid, keys: Keys, window: &Window) -> Fallible<Self> {
        let mut collector = Collector {
            context,
            keys,
            window,
            slabs: Default::default(),
            slab_count: 0,
            seeds: Buf::default(),
            distinct: 0,
        };
        for (axis, cut) in grid.axes.iter().enumerate().take(keys.dims) {
            let [low, high] = slabs_of(
                context,
                &cut.fences,
                window.0[axis],
                window.0[keys.dims + axis],
            );
            collector.slabs[axis] = [low, high];
            collector.slab_count = cut.fences.len();
            // The boxes with any facet in the low side's slab, or a low facet in the high side's.
            collector.add(cut.facets.get(2 * low))?;
            collector.add(cut.facets.get(2 * low + 1))?;
            if high > low {
                collector.add(cut.facets.get(2 * high))?;
            }
        }
        collector.visit(&grid.root, Axes::all(keys.dims))?;
        collector.remove_repeats();
        Ok(Self {
            seeds: collector.seeds,
            next: 0,
        })
    }

    /// Adds some runs, and returns true if there may be more.
    pub fn step(
        &mut self,
        context: &Context,
        grid: &Grid,
        boxes: &Boxes,
        window: &Window,
        runs: &mut Runs,
    ) -> Fallible<bool> {
        let keys = boxes.keys();
        let dims = boxes.dims;
        while !runs.is_full()
            && let Some(&seed) = self.seeds.get(self.next)
        {
            let own = keys.of(seed);
            let mut clipped = window.0;
            for axis in 0..dims {
                clipped[axis] = clipped[axis].max(own[axis]);
                clipped[dims + axis] = clipped[dims + axis].min(own[dims + axis]);
            }
            let set = boxes.set_of(seed).min(grid.boxes.count() - 1);
            let others = &grid.boxes[grid.boxes.opposite(set)];
            // Of two seeds, the smaller id reports the pair.
            let seeds_so_far = &self.seeds[..=self.next];
            let is_reported = |id| id <= seed && seeds_so_far.binary_search(&id).is_ok();
            let start = runs.partners.len();
            let mut add = |id| {
                if is_reported(id) {
                    Ok(())
                } else {
                    runs.partners.push(id)
                }
            };
            others.visit(context, keys, &clipped, &mut add)?;
            runs.end_seed(seed, start)?;
            self.next += 1;
        }
        Ok(self.next < self.seeds.len())
    }
}
