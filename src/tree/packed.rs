//! A packed 16-wide tree of boxes, without pointers.
//!
//! Level 0 holds the leaves, whose lanes are the entries. Lane `l` of node `i` on a higher level bounds node
//! `16 * i + l` of the level below, so a subtree is one range of entries. The root is on level 1 or above.

use std::io;

use super::order::Records;
use crate::base::{Array, Error, Fallible, Job};
use crate::file::{Reader, Stored, Writer, damaged};
use crate::simd::{Kernel, LANES, MAX_DIMS, Row, Shape, Task, frame_shift};

/// Enough for 2^32 entries.
pub(crate) const MAX_LEVELS: usize = 8;
/// A lane that meets nothing, and leaves any bounds unchanged.
pub(crate) const PADDING: Row = Row {
    lanes: [i32::MAX; LANES],
};
static EMPTY: [Row; 2 * MAX_DIMS] = [PADDING; 2 * MAX_DIMS];
const LEAVES_PER_TASK: usize = 1024;

pub(crate) struct Tree {
    nodes: Array<Row>,
    /// Those of a tree of pairs are narrow: half the size, in 16 bits relative to their bounds.
    leaves: Array<Row>,
    /// The ids of each entry. They are kept as rows so that a leaf's are whole cache lines.
    pub ids: Array<Row>,
    pub count: usize,
    /// The root's level.
    pub top: usize,
    /// Above the leaves, the number of each level's first node, and after the root's the number of nodes.
    starts: [usize; MAX_LEVELS + 1],
}

fn levels(count: usize) -> (usize, [usize; MAX_LEVELS + 1]) {
    let (mut starts, mut nodes, mut level) = ([0; MAX_LEVELS + 1], count, 0);
    loop {
        nodes = nodes.div_ceil(LANES).max(1);
        starts[level + 1] = starts[level] + if level > 0 { nodes } else { 0 };
        if nodes == 1 && level > 0 {
            return (level, starts);
        }
        level += 1;
    }
}

/// The box in one lane of a node.
#[inline(always)]
pub(crate) fn lane_shape(node: &[Row], lane: usize) -> Shape {
    let mut shape = Shape::default();
    shape
        .iter_mut()
        .zip(node)
        .for_each(|(value, row)| *value = row.lanes[lane % LANES]);
    shape
}

impl Tree {
    /// Orders and packs the records, which have `IDS` ids each: one for a box, and two for a pair.
    pub(crate) fn pack<const IDS: usize>(
        job: Job,
        mut records: Records,
        reach: f32,
    ) -> Fallible<Self> {
        records.order(job.stage(0.0, 0.85), reach)?;
        let (count, dims, height) = (records.count(), records.dims, 2 * records.dims);
        let (top, starts) = levels(count);
        let mut leaves = None;
        let nodes = Array::aligned(job, starts[top + 1] * height, |nodes| {
            nodes.fill(PADDING);
            leaves = Some(Array::aligned(
                job,
                count.div_ceil(LANES) * height / IDS,
                |leaves| write_leaves::<IDS>(job.stage(0.85, 1.0), &mut records, nodes, leaves),
            )?);
            for level in 1..top {
                let (below, above) = nodes[starts[level] * height..]
                    .split_at_mut((starts[level + 1] - starts[level]) * height);
                below
                    .chunks_exact(height)
                    .enumerate()
                    .for_each(|(child, node)| write_bounds(node, dims, child, above));
            }
            Ok(())
        })?;
        let ids = Array::realigned(job, records.words, count.div_ceil(LANES) * IDS)?;
        Ok(Self {
            nodes,
            leaves: leaves.expect("leaves made with the nodes"),
            ids,
            count,
            top,
            starts,
        })
    }

    pub fn leaves(&self) -> usize {
        self.count.div_ceil(LANES)
    }

    /// A node of a tree of boxes, or one above the leaves of a tree of pairs.
    #[inline(always)]
    pub fn node(&self, level: usize, node: usize, dims: usize) -> &[Row] {
        match level {
            0 => rows_of(&self.leaves, node, 2 * dims),
            _ => rows_of(
                &self.nodes,
                self.starts[level % MAX_LEVELS].wrapping_add(node),
                2 * dims,
            ),
        }
    }

    /// A leaf of a tree of pairs.
    #[inline(always)]
    pub fn narrow_leaf(&self, leaf: usize, dims: usize) -> &[Row] {
        rows_of(&self.leaves, leaf, dims)
    }
}

#[inline(always)]
fn rows_of(rows: &[Row], node: usize, height: usize) -> &[Row] {
    let first = node.wrapping_mul(height);
    &rows
        .get(first..first.wrapping_add(height))
        .unwrap_or(&EMPTY)[..height]
}

/// Writes the leaves and their bounds, which are the first level of `nodes`. Of the records only the ids are left: giving
/// those a block of their own would take the build's peak past twice the tree.
fn write_leaves<const IDS: usize>(
    job: Job,
    records: &mut Records,
    nodes: &mut [Row],
    leaves: &mut [Row],
) -> Fallible {
    let (count, width, dims, per_task) = (
        records.count(),
        records.width,
        records.dims,
        LEAVES_PER_TASK * LANES,
    );
    let tasks = (records.words.chunks_mut(per_task * width))
        .zip(nodes.chunks_mut(LEAVES_PER_TASK / LANES * 2 * dims))
        .zip(leaves.chunks_mut(LEAVES_PER_TASK * 2 * dims / IDS));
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
    for first in (0..count).step_by(per_task) {
        job.tick()?;
        records.words.copy_within(
            first * width..first * width + per_task.min(count - first) * IDS,
            first * IDS,
        );
    }
    records.words.truncate(count * IDS);
    Ok(())
}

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
            2 => transpose::<IDS>(self.words, 4 + IDS, 2, self.parents, self.leaves),
            dims => transpose::<IDS>(self.words, self.width, dims, self.parents, self.leaves),
        }
    }
}

/// Turns records into leaves, and moves their ids to the front of `words`.
#[inline(always)]
fn transpose<const IDS: usize>(
    words: &mut [i32],
    width: usize,
    dims: usize,
    parents: &mut [Row],
    leaves: &mut [Row],
) {
    let mut wide = EMPTY;
    let (wide, count) = (&mut wide[..2 * dims], words.len() / width);
    for (child, leaf) in leaves.chunks_exact_mut(2 * dims / IDS).enumerate() {
        let (first, mut ids) = (child * LANES, [[0; IDS]; LANES]);
        let entries = LANES.min(count - first);
        if entries < LANES {
            wide.fill(PADDING);
        }
        let records = &words[first * width..][..entries * width];
        for lane in 0..entries {
            let record = &records[lane * width..][..width];
            (0..2 * dims).for_each(|at| wide[at].lanes[lane % LANES] = record[at]);
            ids[lane % LANES].copy_from_slice(&record[2 * dims..][..IDS]);
        }
        words[first * IDS..][..entries * IDS].copy_from_slice(ids[..entries].as_flattened());
        write_bounds(wide, dims, child, parents);
        match IDS {
            1 => leaf.copy_from_slice(wide),
            _ => narrow(
                wide,
                &lane_shape(&parents[child / LANES * 2 * dims..][..2 * dims], child),
                leaf,
            ),
        }
    }
}

/// Writes the bounds of a node to its lane on the level above.
#[inline(always)]
pub(crate) fn write_bounds(node: &[Row], dims: usize, child: usize, above: &mut [Row]) {
    for (row, parent) in node.iter().zip(&mut above[child / LANES * 2 * dims..]) {
        parent.lanes[child % LANES] = row.lanes.into_iter().fold(i32::MAX, i32::min);
    }
}

/// Writes a leaf in the form that [`Frames`](crate::simd::Frames) describes.
#[inline(always)]
fn narrow(wide: &[Row], bounds: &Shape, leaf: &mut [Row]) {
    let dims = leaf.len();
    for (axis, row) in leaf.iter_mut().enumerate() {
        let shift = frame_shift(bounds[axis], bounds[dims + axis]);
        for (half, at) in bytemuck::cast_mut::<_, [[i16; LANES]; 2]>(row)
            .iter_mut()
            .zip([axis, dims + axis])
        {
            for (narrow, code) in half.iter_mut().zip(wide[at].lanes) {
                *narrow = if code == i32::MAX {
                    i16::MAX
                } else {
                    ((code - bounds[at]) >> shift) as i16
                };
            }
        }
    }
}

impl Stored for Tree {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.count.save(writer)?;
        [&self.nodes, &self.leaves, &self.ids]
            .into_iter()
            .try_for_each(|rows| rows.save(writer))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let count = u32::load(reader)? as usize;
        let (nodes, leaves, ids) = (
            Array::load(reader)?,
            Array::load(reader)?,
            Array::<Row>::load(reader)?,
        );
        if count / LANES > ids.len() {
            return damaged("a tree has more entries than ids");
        }
        let (top, starts) = levels(count);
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

/// A depth-first walk to the leaves that meet a shape, which can pause at any leaf.
#[derive(Clone, Copy)]
pub(crate) struct Descent {
    /// The node open on `level`; its ancestors follow from its number.
    node: usize,
    level: usize,
    /// The lanes still to visit on each level.
    pending: [u16; MAX_LEVELS],
    first_leaf: usize,
}

impl Descent {
    pub const FINISHED: Self = Self {
        node: 0,
        level: MAX_LEVELS - 1,
        pending: [0; MAX_LEVELS],
        first_leaf: 0,
    };

    /// Starts a walk that leaves out the leaves before `first_leaf`.
    #[inline(always)]
    pub fn new<K: Kernel>(
        kernel: K,
        tree: &Tree,
        dims: usize,
        shape: &Shape,
        first_leaf: usize,
    ) -> Self {
        let mut descent = Self {
            level: tree.top,
            first_leaf,
            ..Self::FINISHED
        };
        descent.open(kernel, tree, dims, shape);
        descent
    }

    #[inline(always)]
    fn open<K: Kernel>(&mut self, kernel: K, tree: &Tree, dims: usize, shape: &Shape) {
        let early = (self.first_leaf >> (4 * (self.level - 1)))
            .saturating_sub(self.node * LANES)
            .min(LANES);
        let meeting = kernel
            .hits(tree.node(self.level, self.node, dims), shape)
            .maybe;
        self.pending[self.level % MAX_LEVELS] = meeting & (u32::MAX << early) as u16;
    }

    /// The next leaf, and what `wanted` said of it. `wanted` sees the bounds of each subtree, and 0 passes it by.
    #[inline(always)]
    pub fn next<K: Kernel>(
        &mut self,
        kernel: K,
        tree: &Tree,
        dims: usize,
        shape: &Shape,
        wanted: impl Fn(&Shape) -> u16,
    ) -> Option<(usize, u16)> {
        loop {
            let pending = &mut self.pending[self.level % MAX_LEVELS];
            if *pending == 0 {
                if self.level >= tree.top {
                    return None;
                }
                (self.level, self.node) = (self.level + 1, self.node / LANES);
                continue;
            }
            let lane = pending.trailing_zeros() as usize;
            *pending &= *pending - 1;
            let (child, want) = (
                self.node * LANES + lane,
                wanted(&lane_shape(tree.node(self.level, self.node, dims), lane)),
            );
            if want != 0 {
                if self.level == 1 {
                    return Some((child, want));
                }
                (self.level, self.node) = (self.level - 1, child);
                self.open(kernel, tree, dims, shape);
            }
        }
    }
}
