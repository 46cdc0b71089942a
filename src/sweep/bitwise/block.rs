//! Copies the boxes of a tree that meet a window into blocks, in tree order.

use super::new_buf;
use crate::base::{Buf, Context, Fallible, Job};
use crate::boxes::Among;
use crate::simd::{Bitmap, Kernel, LANES, Row, Shape, Task, bits};
use crate::tree::{BoxTree, Descent, PADDING};

/// The most boxes of a block.
pub(super) const BLOCK: usize = Bitmap::BITS;
/// The rows that a block's ids take.
const ID_ROWS: usize = BLOCK / LANES;

/// Up to `BLOCK` boxes. A box's *position* in its block is also its bit in a bitmap.
pub(super) struct Block {
    /// The ids, and after them the codes: sixteen boxes at a time, in the form of a tree's leaf.
    rows: Buf<Row>,
    /// The rows of a leaf, one for each side of a box.
    sides: usize,
    pub len: usize,
    /// The smallest box that holds all of its boxes.
    pub bounds: Shape,
}

impl Block {
    fn new(job: Option<Job>, dims: usize) -> Fallible<Self> {
        let mut rows = new_buf(job);
        rows.resize(Self::bytes(dims) / size_of::<Row>(), PADDING)?;
        Ok(Self {
            rows,
            sides: 2 * dims,
            len: 0,
            bounds: Shape::default(),
        })
    }

    /// The memory of one block.
    pub fn bytes(dims: usize) -> usize {
        (2 * dims + 1) * BLOCK * size_of::<i32>()
    }

    #[inline(always)]
    pub fn dims(&self) -> usize {
        self.sides / 2
    }

    /// The internal ids by position. Those from `len` on mean nothing.
    #[inline(always)]
    pub fn ids(&self) -> &[u32; BLOCK] {
        let ids: &[u32] = bytemuck::cast_slice(&self.rows);
        ids.first_chunk().expect("a block starts with its ids")
    }

    #[inline(always)]
    pub fn leaves(&self) -> usize {
        self.len.div_ceil(LANES)
    }

    #[inline(always)]
    pub fn leaf(&self, leaf: usize) -> &[Row] {
        &self.rows[ID_ROWS + leaf * self.sides..][..self.sides]
    }

    #[inline(always)]
    pub fn code(&self, position: usize, side: usize) -> i32 {
        self.leaf(position / LANES)[side].lanes[position % LANES]
    }

    /// Copies out the codes of one side, by position.
    #[inline(always)]
    pub fn codes_of_side<'a>(&self, side: usize, room: &'a mut [i32; BLOCK]) -> &'a mut [i32] {
        for (leaf, codes) in (0..self.leaves()).zip(room.as_chunks_mut().0) {
            *codes = self.leaf(leaf)[side].lanes;
        }
        &mut room[..self.len]
    }

    /// Replaces each id by what `new_id` makes of it.
    pub fn map_ids(&mut self, new_id: impl Fn(u32) -> u32) {
        let ids: &mut [u32] = bytemuck::cast_slice_mut(&mut self.rows);
        for id in &mut ids[..self.len] {
            *id = new_id(*id);
        }
    }

    #[inline(always)]
    pub fn set_code(&mut self, position: usize, side: usize, code: i32) {
        let row = ID_ROWS + position / LANES * self.sides + side;
        self.rows[row].lanes[position % LANES] = code;
    }

    /// Adds the box in one lane of a tree's leaf. There must be room.
    #[inline(always)]
    fn push(&mut self, leaf: &[Row], lane: usize, id: u32) {
        let own_leaf = self.len / LANES;
        let own_lane = self.len % LANES;
        self.rows[own_leaf].lanes[own_lane] = id as i32;
        let rows = &mut self.rows[ID_ROWS + own_leaf * leaf.len()..][..leaf.len()];
        for (row, source) in rows.iter_mut().zip(leaf) {
            row.lanes[own_lane] = source.lanes[lane % LANES];
        }
        self.len += 1;
    }

    /// Brings the bounds up to date with the codes.
    #[inline(always)]
    pub fn find_bounds(&mut self) {
        for side in 0..self.sides {
            let mut least = PADDING.lanes;
            for leaf in 0..self.leaves() {
                for (least, code) in least.iter_mut().zip(self.leaf(leaf)[side].lanes) {
                    *least = code.min(*least);
                }
            }
            self.bounds[side] = least.into_iter().fold(i32::MAX, i32::min);
        }
    }
}

/// A list of blocks that can be searched by their bounds.
pub(super) struct Blocks {
    pub list: Buf<Block>,
    /// The bounds of sixteen blocks at a time, in the form of a tree's node.
    nodes: Buf<Row>,
}

impl Blocks {
    pub fn new(job: Option<Job>) -> Self {
        Self {
            list: new_buf(job),
            nodes: new_buf(job),
        }
    }

    /// All the boxes of a supply that meet a window.
    pub fn all(supply: Supply, window: Shape) -> Fallible<Self> {
        let mut blocks = Self::new(supply.job);
        let mut cutter = BlockCutter::new(window);
        while let Some(block) = cutter.next(supply)? {
            supply.job.map_or(Ok(()), |job| job.tick())?;
            blocks.push(block)?;
        }
        Ok(blocks)
    }

    pub fn push(&mut self, block: Block) -> Fallible {
        let lane = self.list.len() % LANES;
        let first_row = self.list.len() / LANES * block.sides;
        self.nodes.resize(first_row + block.sides, PADDING)?;
        for (row, bound) in self.nodes[first_row..].iter_mut().zip(block.bounds) {
            row.lanes[lane] = bound;
        }
        self.list.push(block)
    }

    /// Adds to `found` the numbers below `end` of the blocks whose bounds meet those of `target`.
    #[inline(always)]
    pub fn find_near<K: Kernel>(
        &self,
        kernel: K,
        target: &Block,
        end: usize,
        found: &mut Buf<usize>,
    ) -> Fallible {
        let nodes = self.nodes.chunks_exact(target.sides);
        for (first, node) in (0..end).step_by(LANES).zip(nodes) {
            let numbers = bits(kernel.hits(node, &target.bounds).maybe).map(|lane| first + lane);
            found.push_all(numbers.filter(|&number| number < end))?;
        }
        Ok(())
    }
}

/// The tree that blocks are cut from, and what else stays the same from one block to the next.
#[derive(Clone, Copy)]
pub(super) struct Supply<'a> {
    pub context: &'a Context,
    pub job: Option<Job<'a>>,
    pub boxes: &'a BoxTree,
    pub dims: usize,
    /// If given, all other boxes are left out.
    pub among: Option<&'a dyn Among>,
}

/// A walk through a tree that gives one block at a time. Every call needs the same supply.
pub(super) struct BlockCutter {
    /// The window's codes.
    window: Shape,
    /// None before the start.
    descent: Option<Descent>,
    /// A leaf that the last block had no room for, with its lanes that are wanted.
    left_over: Option<(usize, u16)>,
}

impl BlockCutter {
    pub fn new(window: Shape) -> Self {
        Self {
            window,
            descent: None,
            left_over: None,
        }
    }

    /// The next block, which is not empty. A leaf's boxes all go to the same block.
    pub fn next(&mut self, supply: Supply) -> Fallible<Option<Block>> {
        supply.context.simd.run(NextBlock {
            cutter: self,
            supply,
        })
    }

    /// The next leaf that has a wanted box, and the lanes of those boxes.
    #[inline(always)]
    fn next_leaf<K: Kernel>(&mut self, kernel: K, supply: Supply) -> Option<(usize, u16)> {
        if let Some(left_over) = self.left_over.take() {
            return Some(left_over);
        }
        let tree = &supply.boxes.tree;
        let dims = supply.dims;
        let descent = match &mut self.descent {
            Some(descent) => descent,
            none => none.insert(Descent::new(kernel, tree, dims, &self.window, 0)),
        };
        loop {
            let (leaf, _) = descent.next(kernel, tree, dims, &self.window, |_| 1)?;
            supply.context.count(1);
            let mut lanes = kernel.hits(tree.node(0, leaf, dims), &self.window).maybe;
            if let Some(among) = supply.among {
                let ids = supply.boxes.leaf_ids(leaf);
                for lane in bits(lanes).filter(|&lane| !among.has(ids[lane])) {
                    lanes &= !(1 << lane);
                }
            }
            if lanes != 0 {
                return Some((leaf, lanes));
            }
        }
    }
}

struct NextBlock<'a> {
    cutter: &'a mut BlockCutter,
    supply: Supply<'a>,
}

impl Task for NextBlock<'_> {
    type Output = Fallible<Option<Block>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        let Self { cutter, supply } = self;
        let mut next = cutter.next_leaf(kernel, supply);
        if next.is_none() {
            return Ok(None);
        }
        let mut block = Block::new(supply.job, supply.dims)?;
        while let Some((leaf, lanes)) = next
            && block.len + lanes.count_ones() as usize <= BLOCK
        {
            let rows = supply.boxes.tree.node(0, leaf, supply.dims);
            let ids = supply.boxes.leaf_ids(leaf);
            for lane in bits(lanes) {
                block.push(rows, lane, ids[lane % LANES]);
            }
            next = cutter.next_leaf(kernel, supply);
        }
        cutter.left_over = next;
        block.find_bounds();
        Ok(Some(block))
    }
}
