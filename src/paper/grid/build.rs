//! Builds the grid, after working out from a sample of its subproblems that it will fit.

use super::box_search::BoxSearch;
use super::cells::{Cell, MarkedCells, Marker};
use super::sample::sample;
use super::slabs::Slabs;
use super::{Axes, Grid, GridAxis, Space, Subproblem, scan_size};
use crate::base::{Array, Buf, Cause, Error, Fallible, IdLists, Job, Sets};
use crate::boxes::{Key, Keys, Members};
use crate::paper::planar::{Planar, Purpose};
use crate::table::with_partners;
use crate::tree::Scale;

/// For progress, about how far a build has come after each step, and how far one subproblem has
/// after its first.
const SLABS_CUT: f32 = 0.02;
const ESTIMATED: f32 = 0.05;
const SEARCHES_BUILT: f32 = 0.2;
const CELLS_MARKED: f32 = 0.1;

/// A planar structure that gives only seeds takes about this for each box.
const PLANE_BYTES_PER_BOX: f64 = 320.0;
/// A mark, while it is sorted.
const BYTES_PER_MARK: f64 = 40.0;
/// The estimate is raised by this factor. Samples have fallen short by up to a fifth, and a build
/// that only just fails takes minutes to find that out.
const MARGIN: f64 = 1.25;
/// A growing array can take this many times its final size.
const GROWTH: f64 = 1.5;

struct Builder<'a> {
    keys: Keys<'a>,
    scale: Scale,
    /// How many slabs each axis has.
    slabs: usize,
    /// By id, the cells of each box's low corner and of its high corner.
    corners: [Buf<Cell>; 2],
}

impl Grid {
    pub fn build(job: Job, keys: Keys, members: Members, delta: f64) -> Result<Self, Error> {
        let (builder, axes) = Builder::new(job.stage(0.0, SLABS_CUT), keys, members, delta)?;
        let held = job.memory_held() as f64;
        let needed = held + builder.estimate_all(job.stage(SLABS_CUT, SLABS_CUT), members)?;
        if needed > job.memory_limit() as f64 {
            let lower_delta = delta > 1.0 / keys.dims as f64;
            return Err(Cause::GridTooLarge {
                needed: needed as u64,
                limit: job.memory_limit(),
                lower_delta,
            }
            .too_large());
        }
        let build_search =
            |ids: &&[u32]| BoxSearch::build(job.stage(ESTIMATED, SEARCHES_BUILT), keys, ids);
        let boxes = members.try_map(build_search)?;
        let job = job.stage(SEARCHES_BUILT, 1.0);
        let root = builder.subproblem(job, members, Axes::all(keys.dims))?;
        Ok(Self { axes, boxes, root })
    }
}

impl<'a> Builder<'a> {
    fn new(
        job: Job,
        keys: Keys<'a>,
        members: Members,
        delta: f64,
    ) -> Fallible<(Self, Buf<GridAxis>)> {
        let ids = job.collect(members.ids())?;
        // A slab's number has 16 bits. More slabs than that would not fit in any memory on input
        // that needs them.
        let fewest_facets = (2 * ids.len()).div_ceil(usize::from(u16::MAX)).max(1);
        let size = ((ids.len() as f64).powf(1.0 - delta) as usize).max(fewest_facets);
        let mut low_corners = job.zeros::<Cell>(keys.count())?;
        let mut high_corners = job.zeros::<Cell>(keys.count())?;
        let mut axes = job.buf();
        for axis in 0..keys.dims {
            let Slabs { fences, of_box } = Slabs::cut(job, keys, &ids, axis, size)?;
            let boxes = || ids.iter().zip(of_box.iter());
            for (&id, &[low, high]) in boxes() {
                low_corners[id as usize][axis] = low as u16;
                high_corners[id as usize][axis] = high as u16;
            }
            let lists_of = |(&id, &[low, high]): (&u32, &[u32; 2])| {
                let starting = (2 * low as usize, id);
                let ending = (low < high).then_some((2 * high as usize + 1, id));
                std::iter::once(starting).chain(ending)
            };
            let facets = IdLists::build(job, 2 * fences.len(), || boxes().flat_map(lists_of))?;
            axes.push(GridAxis {
                fences: Array::new(fences)?,
                facets,
            })?;
        }
        let slabs = (2 * ids.len()).div_ceil(size);
        let scale = Scale::fit(job, keys, members)?;
        let builder = Self {
            keys,
            scale,
            slabs,
            corners: [low_corners, high_corners],
        };
        Ok((builder, axes))
    }

    /// Those of the boxes that have a partner among them. Most subproblems of real data shrink to
    /// nothing here.
    fn prune(&self, job: Job, members: Members) -> Fallible<Sets<Buf<u32>>> {
        if members.hold_no_pair() {
            return Ok(members.map(|_| job.buf()));
        }
        with_partners(job.stage(0.0, 0.0), self.keys, &self.scale, members)
    }

    /// How many children a subproblem has: one for each slab of each axis that it may drop.
    fn children(&self, axes: Axes) -> usize {
        axes.droppable().count() * self.slabs
    }

    /// The boxes and the axes of one of a subproblem's children.
    fn child(
        &self,
        job: Job,
        members: Members,
        axes: Axes,
        child: usize,
    ) -> Fallible<(Sets<Buf<u32>>, Axes)> {
        let axis = axes
            .droppable()
            .nth(child / self.slabs)
            .expect("a child's axis");
        let slab = (child % self.slabs) as u16;
        let spans = |&id: &u32| {
            self.corners[0][id as usize][axis] < slab && slab < self.corners[1][id as usize][axis]
        };
        Ok((
            members.try_map(|ids| job.collect(ids.iter().copied().filter(spans)))?,
            axes.without(axis),
        ))
    }

    fn marker(&self, job: Job, members: Members, axes: Axes) -> Fallible<Marker<'_>> {
        Marker::new(
            job.stage(0.0, 0.0),
            self.keys,
            &self.scale,
            &self.corners[0],
            members,
            axes,
        )
    }

    fn subproblem(&self, job: Job, members: Members, axes: Axes) -> Fallible<Subproblem> {
        let pruned = self.prune(job, members)?;
        let members = pruned.members();
        if members.total() <= scan_size(job) {
            return Array::new(job.collect(members.ids())?).map(Subproblem::Few);
        }
        if axes.count() == 2 {
            return self.plane(job, members, axes);
        }
        let cells = self.marked_cells(job.stage(0.0, CELLS_MARKED), members, axes)?;
        let build_child = |child, job: Job| {
            let (spanning, axes) = self.child(job, members, axes, child)?;
            self.subproblem(job, spanning.members(), axes)
        };
        let spanning = job
            .stage(CELLS_MARKED, 1.0)
            .map(self.children(axes), build_child)?;
        Ok(Subproblem::Space(job.collect([Space { cells, spanning }])?))
    }

    /// This and `marked_cells` are never inlined, so that each level of the recursion takes little
    /// stack.
    #[inline(never)]
    fn plane(&self, job: Job, members: Members, axes: Axes) -> Fallible<Subproblem> {
        let mut kept = axes.kept();
        let plane = [(); 2].map(|()| kept.next().expect("two axes are kept"));
        let planar = Planar::build(job, self.keys, members, plane, Purpose::Seeds)?;
        Ok(Subproblem::Plane(job.collect([planar])?))
    }

    #[inline(never)]
    fn marked_cells(&self, job: Job, members: Members, axes: Axes) -> Fallible<MarkedCells> {
        MarkedCells::build(job, &self.marker(job, members, axes)?)
    }

    /// About how many bytes the whole build would take.
    fn estimate_all(&self, job: Job, members: Members) -> Fallible<f64> {
        let parts = job.map(members.count() + 1, |part, job| match part.checked_sub(1) {
            Some(set) => Ok(GROWTH * BoxSearch::estimate(job, self.keys, members[set])?),
            None => self.estimate(job, members, Axes::all(self.keys.dims), 0),
        })?;
        Ok(MARGIN * parts.iter().sum::<f64>())
    }

    /// About how many bytes `subproblem` would take, from a sample of its children and of its
    /// boxes' marks.
    fn estimate(&self, job: Job, members: Members, axes: Axes, salt: usize) -> Fallible<f64> {
        let pruned = self.prune(job, members)?;
        let members = pruned.members();
        if members.total() <= scan_size(job) {
            return Ok(4.0 * members.total() as f64);
        }
        if axes.count() == 2 {
            return Ok(Planar::HEADER_BYTES as f64 + PLANE_BYTES_PER_BOX * members.total() as f64);
        }
        let marks = self.estimate_marks(job, members, axes)?;
        let mut bytes = (self.children(axes) * size_of::<Subproblem>()) as f64
            + self.estimate_cells(job, marks, axes);
        let sizes = self.child_sizes(job, members, axes)?;
        let total: usize = sizes.iter().sum();
        let is_root = axes.count() == self.keys.dims;
        let samples = if is_root { 24 } else { 1 };
        for child in sample(sizes.iter().copied(), samples, salt) {
            let (spanning, axes) = self.child(job, members, axes, child)?;
            let each =
                self.estimate(job, spanning.members(), axes, salt + child)? / sizes[child] as f64;
            bytes += each * total as f64 / samples as f64;
        }
        Ok(bytes)
    }

    /// About how many marks a subproblem would make, from those of some 32 boxes of each set.
    #[inline(never)]
    fn estimate_marks(&self, job: Job, members: Members, axes: Axes) -> Fallible<f64> {
        let marker = self.marker(job, members, axes)?;
        let mut marks = 0.0;
        for (set, ids) in members.iter().enumerate() {
            let seeds = job.collect(ids.iter().copied().step_by((ids.len() / 32) | 1))?;
            let sampled = marker.marks(job, set, &seeds)?.len();
            marks += (sampled * ids.len()) as f64 / seeds.len() as f64;
        }
        Ok(marks)
    }

    /// About the most that this many marks take at once: while they are sorted, or as searchable
    /// cells.
    fn estimate_cells(&self, job: Job, marks: f64, axes: Axes) -> f64 {
        // Half of the facets are high ones, so a low corner lies in about half of an axis's slabs.
        let cells = marks.min((self.slabs as f64 / 2.0).powi(axes.count() as i32));
        let each = (2 * axes.count() * size_of::<Key>()) as f64
            + BoxSearch::estimate_for_points(job, cells, axes.count());
        (BYTES_PER_MARK * marks).max(size_of::<u32>() as f64 * marks + GROWTH * each * cells)
    }

    /// How many boxes each child has before it is pruned.
    fn child_sizes(&self, job: Job, members: Members, axes: Axes) -> Fallible<Buf<usize>> {
        let mut sizes = job.zeros::<usize>(self.children(axes))?;
        for (axis, sizes) in axes.droppable().zip(sizes.chunks_mut(self.slabs)) {
            job.tick()?;
            // Note where each box's span starts and ends, and then sum those changes.
            for id in members.ids() {
                let [low, high] = self
                    .corners
                    .each_ref()
                    .map(|cells| usize::from(cells[id as usize][axis]));
                if low + 1 < high {
                    sizes[low + 1] = sizes[low + 1].wrapping_add(1);
                    sizes[high] = sizes[high].wrapping_sub(1);
                }
            }
            for slab in 1..sizes.len() {
                sizes[slab] = sizes[slab].wrapping_add(sizes[slab - 1]);
            }
        }
        Ok(sizes)
    }
}
