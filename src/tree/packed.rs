//! A packed 16-wide tree of boxes, without pointers.
//!
//! A node is 2d rows of 16 *lanes*: the low codes on each axis, and then the negated high codes.
//! Level 0 holds the leaves, whose lanes are the entries. On a higher level, lane `l` of node `i`
//! bounds node `16 * i + l` of the level below, so a subtree is one range of entries. The root is
//! on level 1 or above.
//!
//! An index such as `lane % LANES` is already in range. The remainder only spares a bounds check.

use std::io;

use super::records::Records;
use crate::base::{Array, Error, Fallible, Job};
use crate::file::{Reader, Stored, Writer, damaged};
use crate::simd::{Kernel, LANES, MAX_DIMS, Row, Shape, Task, frame_shift};

/// Enough for 2^32 entries.
pub(crate) const MAX_LEVELS: usize = 8;
/// A row whose lanes meet nothing, and leave any bounds unchanged.
pub(crate) const PADDING: Row = Row {
    lanes: [i32::MAX; LANES],
};
static EMPTY_NODE: [Row; 2 * MAX_DIMS] = [PADDING; 2 * MAX_DIMS];
const LEAVES_PER_TASK: usize = 1024;
/// For progress, about how far packing has come once the records are in order.
const ORDERED: f32 = 0.85;

pub(crate) struct Tree {
    /// The nodes above the leaves, level by level from the bottom.
    nodes: Array<Row>,
    /// In a tree of pairs the leaves are *narrow*: their codes have 16 bits, relative to the leaf's
    /// bounds, and take half the rows.
    leaves: Array<Row>,
    /// The ids of each entry. They are kept as rows so that a leaf's ids are whole cache lines.
    pub ids: Array<Row>,
    /// The number of entries.
    pub count: usize,
    /// The root's level.
    pub top: usize,
    starts: Starts,
}

/// For each level above the leaves, the position of its first node among those of all such levels.
/// After the root's comes their total.
type Starts = [usize; MAX_LEVELS + 1];

/// The root's level in a tree of `count` entries, and where each level starts.
fn lay_out(count: usize) -> (usize, Starts) {
    let mut starts = [0; MAX_LEVELS + 1];
    let mut nodes = count.div_ceil(LANES);
    let mut level = 1;
    loop {
        nodes = nodes.div_ceil(LANES).max(1);
        starts[level + 1] = starts[level] + nodes;
        if nodes == 1 {
            return (level, starts);
        }
        level += 1;
    }
}

/// The box in one lane of a node.
#[inline(always)]
pub(crate) fn lane_shape(node: &[Row], lane: usize) -> Shape {
    let mut shape = Shape::default();
    for (code, row) in shape.iter_mut().zip(node) {
        *code = row.lanes[lane % LANES];
    }
    shape
}

impl Tree {
    /// Orders and packs the records, which have `IDS` ids each: one for a box, and two for a pair.
    /// The order suits windows whose side is about `reach` times the data's.
    pub(crate) fn pack<const IDS: usize>(
        job: Job,
        mut records: Records,
        reach: f32,
    ) -> Fallible<Self> {
        records.order(job.stage(0.0, ORDERED), reach)?;
        let job = job.stage(ORDERED, 1.0);
        let count = records.count();
        let leaf_count = count.div_ceil(LANES);
        let dims = records.dims;
        let rows_per_node = 2 * dims;
        let (top, starts) = lay_out(count);

        let mut leaves = Array::default();
        let nodes = Array::aligned(job, starts[top + 1] * rows_per_node, |nodes| {
            for rows in nodes.chunks_mut(LEAVES_PER_TASK * LANES) {
                job.tick()?;
                rows.fill(PADDING);
            }
            leaves = Array::aligned(job, leaf_count * rows_per_node / IDS, |leaves| {
                write_leaves::<IDS>(job, &mut records, nodes, leaves)
            })?;
            for level in 1..top {
                let (lower, above) = nodes.split_at_mut(starts[level + 1] * rows_per_node);
                let children = lower[starts[level] * rows_per_node..].chunks_exact(rows_per_node);
                for (child, node) in children.enumerate() {
                    job.tick_at(child)?;
                    write_bounds(node, dims, child, above);
                }
            }
            Ok(())
        })?;
        Ok(Self {
            nodes,
            leaves,
            ids: Array::realigned(job, records.words, leaf_count * IDS)?,
            count,
            top,
            starts,
        })
    }

    /// The number of leaves.
    pub fn leaves(&self) -> usize {
        self.count.div_ceil(LANES)
    }

    /// Any node of a tree of boxes, or a node above the leaves of a tree of pairs.
    #[inline(always)]
    pub fn node(&self, level: usize, node: usize, dims: usize) -> &[Row] {
        if level == 0 {
            return rows_of(&self.leaves, node, 2 * dims);
        }
        let position = self.starts[level % MAX_LEVELS].wrapping_add(node);
        rows_of(&self.nodes, position, 2 * dims)
    }

    /// A leaf of a tree of pairs.
    #[inline(always)]
    pub fn narrow_leaf(&self, leaf: usize, dims: usize) -> &[Row] {
        rows_of(&self.leaves, leaf, dims)
    }
}

/// The rows of one node. A node that does not exist, as in a forged file, is empty.
#[inline(always)]
fn rows_of(rows: &[Row], node: usize, rows_per_node: usize) -> &[Row] {
    let first = node.wrapping_mul(rows_per_node);
    let found = rows.get(first..first.wrapping_add(rows_per_node));
    &found.unwrap_or(&EMPTY_NODE)[..rows_per_node]
}

/// Writes the leaves, and their bounds to the first level of `nodes`.
///
/// Afterwards the records' block holds just the ids. Giving the ids a block of their own would take
/// the build's peak past twice the size of the tree.
fn write_leaves<const IDS: usize>(
    job: Job,
    records: &mut Records,
    nodes: &mut [Row],
    leaves: &mut [Row],
) -> Fallible {
    const RECORDS_PER_TASK: usize = LEAVES_PER_TASK * LANES;
    let count = records.count();
    let Records { width, dims, .. } = *records;
    let task_words = records.words.chunks_mut(RECORDS_PER_TASK * width);
    let task_parents = nodes.chunks_mut(LEAVES_PER_TASK / LANES * 2 * dims);
    let task_leaves = leaves.chunks_mut(LEAVES_PER_TASK * 2 * dims / IDS);
    let tasks = task_words.zip(task_parents).zip(task_leaves);
    job.each(tasks, |((words, parents), leaves), job| {
        job.simd().run(Transpose::<IDS> {
            words,
            width,
            dims,
            parents,
            leaves,
        });
        Ok(())
    })?;

    // Each task has left its ids at the front of its own words.
    for first in (0..count).step_by(RECORDS_PER_TASK) {
        job.tick()?;
        let start = first * width;
        let len = RECORDS_PER_TASK.min(count - first) * IDS;
        records.words.copy_within(start..start + len, first * IDS);
    }
    job.truncate(&mut records.words, count * IDS)
}

/// Turns the records in `words` into leaves, and moves their ids to the front of `words`.
struct Transpose<'a, const IDS: usize> {
    words: &'a mut [i32],
    width: usize,
    dims: usize,
    parents: &'a mut [Row],
    leaves: &'a mut [Row],
}

impl<const IDS: usize> Task for Transpose<'_, IDS> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(self, _: K) {
        match self.dims {
            // The plane gets a copy of the loop in which every size is a constant.
            2 => transpose::<IDS>(self.words, 4 + IDS, 2, self.parents, self.leaves),
            dims => transpose::<IDS>(self.words, self.width, dims, self.parents, self.leaves),
        }
    }
}

#[inline(always)]
fn transpose<const IDS: usize>(
    words: &mut [i32],
    width: usize,
    dims: usize,
    parents: &mut [Row],
    leaves: &mut [Row],
) {
    let count = words.len() / width;
    let mut node = EMPTY_NODE;
    let wide = &mut node[..2 * dims];
    for (child, leaf) in leaves.chunks_exact_mut(2 * dims / IDS).enumerate() {
        let first = child * LANES;
        let entries = LANES.min(count - first);
        if entries < LANES {
            wide.fill(PADDING);
        }
        let records = &words[first * width..][..entries * width];
        let mut ids = [[0; IDS]; LANES];
        for lane in 0..entries {
            let record = &records[lane * width..][..width];
            for (row, &code) in wide.iter_mut().zip(record) {
                row.lanes[lane % LANES] = code;
            }
            ids[lane % LANES].copy_from_slice(&record[2 * dims..][..IDS]);
        }
        words[first * IDS..][..entries * IDS].copy_from_slice(ids[..entries].as_flattened());
        write_bounds(wide, dims, child, parents);
        if IDS == 1 {
            leaf.copy_from_slice(wide);
        } else {
            let parent = &parents[child / LANES * 2 * dims..][..2 * dims];
            write_narrow(wide, &lane_shape(parent, child), leaf);
        }
    }
}

/// Writes the bounds of a node to its lane on the level above. Highs are negated, so every bound is
/// a minimum.
#[inline(always)]
pub(crate) fn write_bounds(node: &[Row], dims: usize, child: usize, above: &mut [Row]) {
    let parent = &mut above[child / LANES * 2 * dims..];
    for (row, parent_row) in node.iter().zip(parent) {
        parent_row.lanes[child % LANES] = row.lanes.into_iter().fold(i32::MAX, i32::min);
    }
}

/// Writes a leaf in the form that [`Frames`](crate::simd::Frames) describes.
#[inline(always)]
fn write_narrow(wide: &[Row], bounds: &Shape, leaf: &mut [Row]) {
    let dims = leaf.len();
    for (axis, row) in leaf.iter_mut().enumerate() {
        let shift = frame_shift(bounds[axis], bounds[dims + axis]);
        let halves: &mut [[i16; LANES]; 2] = bytemuck::cast_mut(row);
        for (half, side) in halves.iter_mut().zip([axis, dims + axis]) {
            for (narrow, code) in half.iter_mut().zip(wide[side].lanes) {
                let is_padding = code == i32::MAX;
                *narrow = if is_padding {
                    i16::MAX
                } else {
                    ((code - bounds[side]) >> shift) as i16
                };
            }
        }
    }
}

impl Stored for Tree {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.count.save(writer)?;
        self.nodes.save(writer)?;
        self.leaves.save(writer)?;
        self.ids.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let count = u32::load(reader)? as usize;
        let nodes = Array::load(reader)?;
        let leaves = Array::load(reader)?;
        let ids = Array::<Row>::load(reader)?;
        if count / LANES > ids.len() {
            return damaged("a tree has more entries than ids");
        }
        let (top, starts) = lay_out(count);
        Ok(Self {
            nodes,
            leaves,
            ids,
            count,
            top,
            starts,
        })
    }
}
