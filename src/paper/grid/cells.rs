//! The paper's GridCont and PairFind: the seeds of the pairs whose overlap starts in a box of cells.
//!
//! A pair marks the cell of its overlap's low corner, and stores there a box that supplies at least half of that cell's
//! coordinates. A box can so be stored in O(n^(δ⌊d/2⌋)) cells, however many pairs it has, and each entry that a query
//! takes stands for a pair of the answer.

use super::Axes;
use super::box_search::BoxSearch;
use crate::base::{Array, Buf, Context, Fallible, IdLists, Job, Sets, position, sort_by_key};
use crate::boxes::{Key, Keys};
use crate::file::stored;
use crate::simd::{Kernel, LANES, MAX_DIMS, Shape, Task, bits, plain};
use crate::tree::{BoxTree, Scale};

/// A slab for each axis, and 0 for a dropped one.
pub(super) type Cell = [u16; MAX_DIMS];

const SEEDS_PER_TASK: usize = 1024;

plain! {
    pub(super) struct Mark {
        cell: Cell,
        seed: u32,
    }
}

stored! {
    pub(super) struct MarkedCells {
        /// The cells, as boxes of no extent over the kept axes.
        cells: Array<Key>,
        search: BoxSearch,
        seeds: IdLists,
    }
}

impl MarkedCells {
    pub fn build(job: Job, marker: &Marker) -> Fallible<Self> {
        let seeds = job.collect(
            marker
                .trees
                .map(BoxTree::ids)
                .iter()
                .enumerate()
                .flat_map(|(set, ids)| ids.chunks(SEEDS_PER_TASK).map(move |ids| (set, ids))),
        )?;
        let mut parts = job.map(seeds.len(), |task, job| {
            marker.marks(job, seeds[task].0, seeds[task].1)
        })?;
        let mut marks = job.with_capacity(parts.iter().map(|part| part.len()).sum())?;
        parts
            .drain()
            .try_for_each(|part| job.tick().and_then(|()| marks.extend_from_slice(&part)))?;
        for half in 0..2 {
            sort_by_key(job, &mut marks, |mark| {
                bytemuck::cast::<_, [u64; 2]>(mark.cell)[half]
            })?;
        }
        let (mut cells, mut starts, mut end) = (job.buf(), job.zeros(1)?, 0);
        for same in marks.chunk_by(|one, other| one.cell == other.cell) {
            job.tick_at(starts.len())?;
            cells.push_all(
                marker
                    .axes
                    .kept()
                    .chain(marker.axes.kept())
                    .map(|axis| Key::from(same[0].cell[axis])),
            )?;
            end += same.len();
            starts.push(position(end)?)?;
        }
        let seeds = IdLists::new(starts, job.collect(marks.iter().map(|mark| mark.seed))?)?;
        drop(marks);
        let numbers = job.collect(0..seeds.count() as u32)?;
        let search = BoxSearch::build(
            job,
            Keys {
                all: &cells,
                dims: marker.axes.count(),
            },
            &numbers,
        )?;
        Ok(Self {
            cells: Array::new(cells)?,
            search,
            seeds,
        })
    }

    /// Calls `found` with the seeds of each cell that is strictly between two slabs on every kept axis.
    pub fn visit(
        &self,
        context: &Context,
        axes: Axes,
        slabs: &[[usize; 2]; MAX_DIMS],
        found: &mut impl FnMut(&[u32]) -> Fallible,
    ) -> Fallible {
        let (dims, mut query) = (axes.count(), [0; 2 * MAX_DIMS]);
        for (at, [low, high]) in axes.kept().map(|axis| slabs[axis]).enumerate() {
            if high <= low + 1 {
                return Ok(());
            }
            (query[at], query[dims + at]) = (low as Key + 1, high as Key - 1);
        }
        self.search.visit(
            context,
            Keys {
                all: &self.cells,
                dims,
            },
            &query,
            &mut |cell| found(self.seeds.get(cell as usize)),
        )
    }
}

/// Finds the cells that a box marks, without listing its pairs: a subtree of partners that can give only a cell that
/// the box has already marked, or only cells that they would be the seeds of, is passed by.
pub(super) struct Marker<'a> {
    keys: Keys<'a>,
    scale: &'a Scale,
    axes: Axes,
    /// The cell of each box's low corner, by id.
    corners: &'a [Cell],
    trees: Sets<BoxTree>,
    /// For each tree, level and lane, the least and the greatest slabs in which the boxes under the lane start.
    ranges: Sets<Buf<Buf<[Cell; 2]>>>,
}

fn each_axis(one: Cell, other: Cell, pick: impl Fn(u16, u16) -> u16) -> Cell {
    std::array::from_fn(|axis| pick(one[axis], other[axis]))
}

fn on_axes(cell: Cell, axes: Axes) -> Cell {
    std::array::from_fn(|axis| cell[axis] * u16::from(axes.kept >> axis & 1))
}

impl<'a> Marker<'a> {
    pub fn new(
        job: Job,
        keys: Keys<'a>,
        scale: &'a Scale,
        corners: &'a [Cell],
        members: Sets<&[u32]>,
        axes: Axes,
    ) -> Fallible<Self> {
        let trees = BoxTree::for_each_set(job, keys, scale, members)?;
        let ranges = trees.try_map(|boxes| {
            let entries = job.collect(
                boxes
                    .ids()
                    .iter()
                    .map(|&id| [on_axes(corners[id as usize], axes); 2]),
            )?;
            let mut levels = job.collect([entries])?;
            for below in 0..boxes.tree.top {
                let both = |[least, most]: [Cell; 2], other: &[Cell; 2]| {
                    [
                        each_axis(least, other[0], u16::min),
                        each_axis(most, other[1], u16::max),
                    ]
                };
                let level = job.collect(
                    levels[below]
                        .chunks(LANES)
                        .map(|node| node.iter().fold(node[0], both)),
                )?;
                levels.push(level)?;
            }
            Ok(levels)
        })?;
        Ok(Self {
            keys,
            scale,
            axes,
            corners,
            trees,
            ranges,
        })
    }

    /// The marks of some boxes of a set.
    pub fn marks(&self, job: Job, set: usize, seeds: &[u32]) -> Fallible<Buf<Mark>> {
        job.simd().run(Marking {
            marker: self,
            job,
            set,
            seeds,
        })
    }
}

struct Marking<'a> {
    marker: &'a Marker<'a>,
    job: Job<'a>,
    set: usize,
    seeds: &'a [u32],
}

impl Task for Marking<'_> {
    type Output = Fallible<Buf<Mark>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        let Self {
            marker:
                Marker {
                    keys,
                    scale,
                    axes,
                    corners,
                    trees,
                    ranges,
                },
            job,
            set,
            seeds,
        } = self;
        let (others, ranges) = (&trees[trees.opposite(set)], &ranges[trees.opposite(set)]);
        let (mut marks, mut marked, mut pending) =
            (job.buf(), job.buf::<u128>(), job.buf::<(usize, usize)>());
        let mut steps = 0;
        for &seed in seeds {
            let (own, mut shape) = (on_axes(corners[seed as usize], *axes), Shape::default());
            scale.encode(keys.of(seed), keys.dims, &mut shape);
            marked.clear();
            let root = kernel.hits(others.tree.node(others.tree.top, 0, keys.dims), &shape);
            pending.push_all(bits(root.maybe).map(|lane| (others.tree.top, lane)))?;
            while let Some((level, lane)) = pending.pop() {
                steps += 1;
                job.tick_at(steps)?;
                let [least, most] = ranges[level][lane].map(|cell| each_axis(cell, own, u16::max));
                let supplied = least
                    .iter()
                    .zip(own)
                    .filter(|&(&slab, own)| slab > own)
                    .count();
                // No query asks for a cell in a first slab.
                if supplied > axes.count() / 2 || axes.kept().any(|axis| most[axis] == 0) {
                    continue;
                }
                let place = if least == most {
                    marked.binary_search(&bytemuck::cast(least))
                } else {
                    Err(0)
                };
                let Err(place) = place else { continue };
                if level > 0 {
                    let hits = kernel.hits(others.tree.node(level - 1, lane, keys.dims), &shape);
                    pending.push_all(
                        bits(hits.maybe).map(|child| (level - 1, lane * LANES + child)),
                    )?;
                } else if others.ids()[lane] != seed
                    && keys.meets(others.ids()[lane], keys.of(seed))
                {
                    marked.insert(place, bytemuck::cast(least))?;
                    marks.push(Mark { cell: least, seed })?;
                }
            }
        }
        Ok(marks)
    }
}
