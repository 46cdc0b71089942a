//! The paper's GridCont and PairFind: the seeds of the pairs whose overlap starts in a box of
//! cells.
//!
//! A pair marks the cell of its overlap's low corner, and stores there a box that supplies at least
//! half of that cell's coordinates. That box is the pair's seed. So a box is stored in
//! O(n^(δ⌊d/2⌋)) cells, however many pairs it has, and each entry that a query takes stands for a
//! pair of the answer.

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
        let ids = marker.trees.map(BoxTree::ids);
        let mut tasks = job.buf();
        for (set, ids) in ids.iter().enumerate() {
            tasks.extend(ids.chunks(SEEDS_PER_TASK).map(|seeds| (set, seeds)))?;
        }
        let mut parts = job.map(tasks.len(), |task, job| {
            let (set, seeds) = tasks[task];
            marker.marks(job, set, seeds)
        })?;
        let mut marks = job.with_capacity(parts.iter().map(|part| part.len()).sum())?;
        for part in parts.drain() {
            job.tick()?;
            marks.extend_from_slice(&part)?;
        }

        // Any order will do that brings equal cells together. A cell has 128 bits, so it takes two
        // sorts.
        for half in 0..2 {
            sort_by_key(job, &mut marks, |mark| {
                bytemuck::cast::<_, [u64; 2]>(mark.cell)[half]
            })?;
        }
        let mut cells = job.buf();
        let mut starts = job.zeros(1)?;
        let mut end = 0;
        for same in marks.chunk_by(|one, other| one.cell == other.cell) {
            job.tick_at(starts.len())?;
            let lows_and_highs = marker.axes.kept().chain(marker.axes.kept());
            cells.push_all(lows_and_highs.map(|axis| Key::from(same[0].cell[axis])))?;
            end += same.len();
            starts.push(position(end)?)?;
        }
        let seeds = IdLists::new(starts, job.collect(marks.iter().map(|mark| mark.seed))?)?;
        drop(marks);
        let numbers = job.collect(0..seeds.count() as u32)?;
        let keys = Keys {
            all: &cells,
            dims: marker.axes.count(),
        };
        let search = BoxSearch::build(job, keys, &numbers)?;
        Ok(Self {
            cells: Array::new(cells)?,
            search,
            seeds,
        })
    }

    /// Calls `found` with the seeds of each cell that is strictly between two slabs on every kept
    /// axis.
    pub fn visit(
        &self,
        context: &Context,
        axes: Axes,
        slabs: &[[usize; 2]; MAX_DIMS],
        found: &mut impl FnMut(&[u32]) -> Fallible,
    ) -> Fallible {
        let dims = axes.count();
        let mut query = [0; 2 * MAX_DIMS];
        for (at, [low, high]) in axes.kept().map(|axis| slabs[axis]).enumerate() {
            if high <= low + 1 {
                return Ok(());
            }
            query[at] = low as Key + 1;
            query[dims + at] = high as Key - 1;
        }
        let keys = Keys {
            all: &self.cells,
            dims,
        };
        let mut add_seeds = |cell| found(self.seeds.get(cell as usize));
        self.search.visit(context, keys, &query, &mut add_seeds)
    }
}

/// Finds the cells that a box marks, without listing its pairs.
///
/// It searches a tree for the box's partners, and skips two kinds of subtree: one that can give
/// only a cell which the box has already marked, and one whose boxes would themselves be the seeds.
pub(super) struct Marker<'a> {
    keys: Keys<'a>,
    scale: &'a Scale,
    axes: Axes,
    /// The cell of each box's low corner, by id.
    corners: &'a [Cell],
    trees: Sets<BoxTree>,
    /// For each tree, level and lane, the least and the greatest slabs in which the boxes under the
    /// lane start.
    ranges: Sets<Buf<Buf<[Cell; 2]>>>,
}

fn each_axis(one: Cell, other: Cell, pick: impl Fn(u16, u16) -> u16) -> Cell {
    std::array::from_fn(|axis| pick(one[axis], other[axis]))
}

/// The cell with 0 on every dropped axis.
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
            let range_of = |&id: &u32| [on_axes(corners[id as usize], axes); 2];
            let union = |[least, most]: [Cell; 2], other: &[Cell; 2]| {
                [
                    each_axis(least, other[0], u16::min),
                    each_axis(most, other[1], u16::max),
                ]
            };
            let entries = job.collect(boxes.ids().iter().map(range_of))?;
            let mut levels = job.collect([entries])?;
            for below in 0..boxes.tree.top {
                let nodes = levels[below].chunks(LANES);
                let level = job.collect(nodes.map(|node| node.iter().fold(node[0], union)))?;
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
            marker,
            job,
            set,
            seeds,
        } = self;
        let Marker { keys, axes, .. } = *marker;
        let opposite = marker.trees.opposite(set);
        let others = &marker.trees[opposite];
        let tree = &others.tree;
        let ranges = &marker.ranges[opposite];
        let mut marks = job.buf();
        // The cells that the present seed has marked, sorted.
        let mut marked = job.buf::<u128>();
        // The subtrees still to visit, each as a level and a lane's number on that level.
        let mut pending = job.buf::<(usize, usize)>();
        let mut steps = 0;
        for &seed in seeds {
            let own = on_axes(marker.corners[seed as usize], axes);
            let mut shape = Shape::default();
            marker.scale.encode(keys.of(seed), keys.dims, &mut shape);
            marked.clear();
            let root = kernel.hits(tree.node(tree.top, 0, keys.dims), &shape);
            pending.push_all(bits(root.maybe).map(|lane| (tree.top, lane)))?;
            while let Some((level, lane)) = pending.pop() {
                steps += 1;
                job.tick_at(steps)?;
                // The range of cells in which an overlap with the subtree's boxes can start.
                let [least, most] = ranges[level][lane].map(|cell| each_axis(cell, own, u16::max));
                let supplied_by_others = (0..MAX_DIMS)
                    .filter(|&axis| least[axis] > own[axis])
                    .count();
                // No query asks for a cell in a first slab.
                let in_first_slab = axes.kept().any(|axis| most[axis] == 0);
                if supplied_by_others > axes.count() / 2 || in_first_slab {
                    continue;
                }
                let cell: u128 = bytemuck::cast(least);
                let mut place = 0;
                if least == most {
                    let Err(free) = marked.binary_search(&cell) else {
                        continue;
                    };
                    place = free;
                }
                if level > 0 {
                    let hits = kernel.hits(tree.node(level - 1, lane, keys.dims), &shape);
                    let children = bits(hits.maybe).map(|child| (level - 1, lane * LANES + child));
                    pending.push_all(children)?;
                    continue;
                }
                let other = others.ids()[lane];
                if other != seed && keys.meets(other, keys.of(seed)) {
                    marked.insert(place, cell)?;
                    marks.push(Mark { cell: least, seed })?;
                }
            }
        }
        Ok(marks)
    }
}
