//! A depth-first walk down a packed tree, which can pause at any leaf.

use super::packed::{MAX_LEVELS, Tree, lane_shape};
use crate::simd::{Kernel, LANES, Shape};

/// A walk to the leaves that may meet a shape, in rising order. It needs no stack, since a node's
/// ancestors follow from its number.
#[derive(Clone, Copy)]
pub(crate) struct Descent {
    /// The open node, by its number on its level.
    node: usize,
    level: usize,
    /// For each level, a bit for each lane of its open node that is still to be visited.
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

    /// Finds the lanes to visit in the node that the walk has just entered.
    #[inline(always)]
    fn open<K: Kernel>(&mut self, kernel: K, tree: &Tree, dims: usize, shape: &Shape) {
        let first_child = self.first_leaf >> (LANES.ilog2() as usize * (self.level - 1));
        let lanes_left_out = first_child.saturating_sub(self.node * LANES).min(LANES);
        let hits = kernel.hits(tree.node(self.level, self.node, dims), shape);
        self.pending[self.level % MAX_LEVELS] = hits.maybe & (u32::MAX << lanes_left_out) as u16;
    }

    /// The next leaf, and what `wanted` returned for it. `wanted` sees the bounds of each subtree
    /// that may meet the shape, and returns 0 to skip the subtree.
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
                self.level += 1;
                self.node /= LANES;
                continue;
            }
            let lane = pending.trailing_zeros() as usize;
            *pending &= *pending - 1;
            let want = wanted(&lane_shape(tree.node(self.level, self.node, dims), lane));
            if want == 0 {
                continue;
            }
            let child = self.node * LANES + lane;
            if self.level == 1 {
                return Some((child, want));
            }
            self.level -= 1;
            self.node = child;
            self.open(kernel, tree, dims, shape);
        }
    }
}
