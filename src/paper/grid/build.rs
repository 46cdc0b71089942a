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

/// For progress, about how far a build has come after each step, and how far one subproblem has after its first.
const SLABS_CUT: f32 = 0.02;
const ESTIMATED: f32 = 0.05;
const SEARCHES_BUILT: f32 = 0.2;
const CELLS_MARKED: f32 = 0.1;

/// A planar structure that gives only seeds takes about this for each box.
const PLANE_BYTES_PER_BOX: f64 = 320.0;
/// A mark, while it is sorted.
const BYTES_PER_MARK: f64 = 40.0;
/// Samples have fallen short by up to a fifth, and a build that only just fails takes minutes to find that out.
const MARGIN: f64 = 1.25;
/// Arrays grow by halves.
const GROWTH: f64 = 1.5;

struct Builder<'a> {
    keys: Keys<'a>,
    scale: Scale,
    slabs: usize,
    /// By id, the cells of each box's low corner and of its high corner.
    corners: [Buf<Cell>; 2],
}

impl Grid {
    pub fn build(job: Job, keys: Keys, members: Members, delta: f64) -> Result<Self, Error> {
        let failed = |failure| job.error(failure);
        let (builder, axes) =
            Builder::new(job.stage(0.0, SLABS_CUT), keys, members, delta).map_err(failed)?;
        let needed = job.memory_held() as f64
            + builder
                .estimate_all(job.stage(SLABS_CUT, SLABS_CUT), members)
                .map_err(failed)?;
        if needed > job.memory_limit() as f64 {
            let lower_delta = delta > 1.0 / keys.dims as f64;
            return Err(Cause::GridTooLarge {
                needed: needed as u64,
                limit: job.memory_limit(),
                lower_delta,
            }
            .too_large());
        }
        let boxes = members
            .try_map(|ids| BoxSearch::build(job.stage(ESTIMATED, SEARCHES_BUILT), keys, ids))
            .map_err(failed)?;
        let root = builder
            .subproblem(
                job.stage(SEARCHES_BUILT, 1.0),
                members,
                Axes::all(keys.dims),
            )
            .map_err(failed)?;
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
        // A slab's number has 16 bits. More slabs than that would not fit in any memory on input that needs them.
        let fewest_facets = (2 * ids.len()).div_ceil(usize::from(u16::MAX)).max(1);
        let size = ((ids.len() as f64).powf(1.0 - delta) as usize).max(fewest_facets);
        let (mut corners, mut axes) = (
            [job.zeros::<Cell>(keys.count())?, job.zeros(keys.count())?],
            job.buf(),
        );
        for axis in 0..keys.dims {
            let Slabs { fences, of_box } = Slabs::cut(job, keys, &ids, axis, size)?;
            for (&id, slabs) in ids.iter().zip(of_box.iter()) {
                corners
                    .iter_mut()
                    .zip(slabs)
                    .for_each(|(cells, &slab)| cells[id as usize][axis] = slab as u16);
            }
            let facets = IdLists::build(job, 2 * fences.len(), || {
                ids.iter()
                    .zip(of_box.iter())
                    .flat_map(|(&id, &[low, high])| {
                        [(2 * low as usize, id), (2 * high as usize + 1, id)]
                            .into_iter()
                            .take(1 + usize::from(low < high))
                    })
            })?;
            axes.push(GridAxis {
                fences: Array::new(fences)?,
                facets,
            })?;
        }
        let slabs = (2 * ids.len()).div_ceil(size);
        Ok((
            Self {
                keys,
                scale: Scale::fit(job, keys, members)?,
                slabs,
                corners,
            },
            axes,
        ))
    }

    /// Those of the boxes that have a partner among them. Most subproblems of real data shrink to nothing here.
    fn prune(&self, job: Job, members: Members) -> Fallible<Sets<Buf<u32>>> {
        match members.hold_no_pair() {
            true => Ok(members.map(|_| job.buf())),
            false => with_partners(job.stage(0.0, 0.0), self.keys, &self.scale, members),
        }
    }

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
        let (axis, slab) = (
            axes.droppable().nth(child / self.slabs).unwrap_or(0),
            (child % self.slabs) as u16,
        );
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
        if let (2, Some(x), Some(y)) = (axes.count(), axes.kept().next(), axes.kept().last()) {
            return job
                .collect([Planar::build(
                    job,
                    self.keys,
                    members,
                    [x, y],
                    Purpose::Seeds,
                )?])
                .map(Subproblem::Plane);
        }
        let cells = MarkedCells::build(
            job.stage(0.0, CELLS_MARKED),
            &self.marker(job, members, axes)?,
        )?;
        let spanning = job
            .stage(CELLS_MARKED, 1.0)
            .map(self.children(axes), |child, job| {
                let (spanning, axes) = self.child(job, members, axes, child)?;
                self.subproblem(job, spanning.members(), axes)
            })?;
        job.collect([Space { cells, spanning }])
            .map(Subproblem::Space)
    }

    fn estimate_all(&self, job: Job, members: Members) -> Fallible<f64> {
        let parts = job.map(members.count() + 1, |part, job| match part.checked_sub(1) {
            Some(set) => Ok(GROWTH * BoxSearch::estimate(job, self.keys, members[set])?),
            None => self.estimate(job, members, Axes::all(self.keys.dims), 0),
        })?;
        Ok(MARGIN * parts.iter().sum::<f64>())
    }

    /// About how many bytes `subproblem` would take, from a sample of its children and of its boxes' marks.
    fn estimate(&self, job: Job, members: Members, axes: Axes, salt: usize) -> Fallible<f64> {
        let pruned = self.prune(job, members)?;
        let members = pruned.members();
        if members.total() <= scan_size(job) {
            return Ok(4.0 * members.total() as f64);
        }
        if axes.count() == 2 {
            return Ok(size_of::<Planar>() as f64 + PLANE_BYTES_PER_BOX * members.total() as f64);
        }
        let (marker, mut marks) = (self.marker(job, members, axes)?, 0.0);
        for (set, ids) in members.iter().enumerate() {
            let seeds = job.collect(ids.iter().copied().step_by((ids.len() / 32) | 1))?;
            marks +=
                (marker.marks(job, set, &seeds)?.len() * ids.len()) as f64 / seeds.len() as f64;
        }
        drop(marker);
        let mut bytes = (self.children(axes) * size_of::<Subproblem>()) as f64
            + self.estimate_cells(job, marks, axes);
        let sizes = self.child_sizes(job, members, axes)?;
        let (total, samples) = (
            sizes.iter().sum::<usize>(),
            if axes.count() == self.keys.dims {
                24
            } else {
                1
            },
        );
        for child in sample(sizes.iter().copied(), samples, salt) {
            let (spanning, axes) = self.child(job, members, axes, child)?;
            let each =
                self.estimate(job, spanning.members(), axes, salt + child)? / sizes[child] as f64;
            bytes += each * total as f64 / samples as f64;
        }
        Ok(bytes)
    }

    /// About the most that this many marks take at once: while they are sorted, or as searchable cells.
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
            for id in members.ids() {
                let [low, high] = self
                    .corners
                    .each_ref()
                    .map(|cells| usize::from(cells[id as usize][axis]));
                if low + 1 < high {
                    (sizes[low + 1], sizes[high]) =
                        (sizes[low + 1].wrapping_add(1), sizes[high].wrapping_sub(1));
                }
            }
            (1..sizes.len())
                .for_each(|slab| sizes[slab] = sizes[slab].wrapping_add(sizes[slab - 1]));
        }
        Ok(sizes)
    }
}
