//! Finds the partners of the sixteen boxes of one leaf together.
//!
//! A subtree is entered only if one of those boxes meets its bounds, so each box costs no more than
//! its own search.

use crate::boxes::{Keys, Window};
use crate::simd::{Kernel, LANES, MAX_DIMS, Shape, bits};
use crate::tree::{BoxTree, Descent, lane_shape};

/// Two trees to match against each other.
#[derive(Clone, Copy)]
pub(crate) struct TreePair<'a> {
    pub keys: Keys<'a>,
    /// The tree whose leaves are taken in turn.
    pub near: &'a BoxTree,
    /// The tree that is searched for their partners. It may be the same.
    pub far: &'a BoxTree,
    /// Within one tree, whether to find each pair from its earlier entry alone.
    pub once: bool,
    /// Whether the far leaf may give the seeds, where fewer of its lanes than of the near leaf's
    /// can have partners.
    pub either_way: bool,
    /// If given, with its codes, only the boxes that meet it take part.
    pub window: Option<(&'a Window, &'a Shape)>,
}

/// The search for the partners of one leaf of the near tree.
pub(crate) struct LeafSearch {
    pub leaf: usize,
    /// The lanes that still want partners.
    pub active: u16,
    /// The leaf's bounds, cut down to the window.
    bounds: Shape,
    /// The walk through the far tree.
    descent: Descent,
}

impl TreePair<'_> {
    #[inline(always)]
    fn lanes_in_window<K: Kernel>(&self, kernel: K, boxes: &BoxTree, leaf: usize) -> u16 {
        match self.window {
            Some((window, shape)) => boxes.leaf_hits(kernel, self.keys, leaf, shape, &window.0),
            None => u16::MAX,
        }
    }
}

impl LeafSearch {
    pub const FINISHED: Self = Self {
        leaf: 0,
        active: 0,
        bounds: [0; 2 * MAX_DIMS],
        descent: Descent::FINISHED,
    };

    #[inline(always)]
    pub fn new<K: Kernel>(kernel: K, trees: &TreePair, leaf: usize) -> Self {
        let dims = trees.keys.dims;
        let entries = trees.near.tree.count.saturating_sub(leaf * LANES);
        let present = !(u32::MAX << entries.min(LANES)) as u16;
        let active = present & trees.lanes_in_window(kernel, trees.near, leaf);
        let mut bounds = lane_shape(trees.near.tree.node(1, leaf / LANES, dims), leaf % LANES);
        if let Some((_, window)) = trees.window {
            (0..2 * dims).for_each(|at| bounds[at] = bounds[at].max(window[at]));
        }
        let first_far = if trees.once { leaf } else { 0 };
        let descent = Descent::new(kernel, &trees.far.tree, dims, &bounds, first_far);
        Self {
            leaf,
            active,
            bounds,
            descent,
        }
    }

    /// Takes the next leaf of the far tree, if there is one, and calls `found` with a lane of one
    /// leaf, its id, the other leaf's ids, and exactly those of its lanes that are partners. A
    /// subtree is passed by unless `admit` says yes.
    #[inline(always)]
    pub fn step<K: Kernel>(
        &mut self,
        kernel: K,
        trees: &TreePair,
        admit: impl Fn() -> bool,
        mut found: impl FnMut(usize, u32, &[u32; LANES], u16),
    ) -> Option<usize> {
        let keys = trees.keys;
        let active = self.active;
        let near = trees.near.tree.node(0, self.leaf, keys.dims);
        let next = self.descent.next(
            kernel,
            &trees.far.tree,
            keys.dims,
            &self.bounds,
            #[inline(always)]
            |bounds| {
                if admit() {
                    kernel.hits(near, bounds).maybe & active
                } else {
                    0
                }
            },
        );
        let (leaf, lanes) = next?;
        let seeds = trees.near.leaf_ids(self.leaf);
        let ids = trees.far.leaf_ids(leaf);
        let far = trees.far.tree.node(0, leaf, keys.dims);
        let eligible = trees.lanes_in_window(kernel, trees.far, leaf);
        // The far lanes that the last lane must not pair with. A shift gives those of any other.
        let is_own_leaf = leaf == self.leaf && std::ptr::eq(trees.near, trees.far);
        let own_lanes: u16 = match (is_own_leaf, trees.once) {
            (false, _) => 0,
            (true, false) => 0x8000,
            (true, true) => 0xFFFF,
        };
        // The codes, ids and eligible lanes of the leaf that gives the seeds, and of the other.
        let mut sides = [(near, seeds, lanes), (far, ids, eligible)];
        if trees.either_way && own_lanes == 0 {
            sides[1].2 &= kernel.hits(far, &self.bounds).maybe;
            if sides[1].2.count_ones() < lanes.count_ones() {
                sides = [sides[1], sides[0]];
            }
        }
        let [(near, seeds, lanes), (far, ids, eligible)] = sides;
        let near = &near[..2 * keys.dims];
        let far = &far[..2 * keys.dims];
        for lane in bits(lanes).map(|lane| lane % LANES) {
            let hits = kernel.hits(far, &lane_shape(near, lane));
            let eligible = eligible & !(own_lanes >> (LANES - 1 - lane));
            let partners =
                hits.settled(eligible, |tied| keys.meets(ids[tied], keys.of(seeds[lane])));
            found(lane, seeds[lane], ids, partners);
        }
        Some(leaf)
    }
}
