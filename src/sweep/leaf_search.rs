//! Finds the partners of the sixteen boxes of one leaf together.
//!
//! A subtree is entered only if one of those boxes meets its bounds, so each box costs no more than its own search.

use crate::boxes::{Keys, Window};
use crate::simd::{Kernel, LANES, MAX_DIMS, Shape, bits};
use crate::tree::{BoxTree, Descent, lane_shape};

/// Two trees to match against each other.
#[derive(Clone, Copy)]
pub(crate) struct TreePair<'a> {
    pub keys: Keys<'a>,
    pub near: &'a BoxTree,
    pub far: &'a BoxTree,
    /// Within one tree, whether to find each pair from its earlier entry alone.
    pub once: bool,
    /// Whether the far leaf may give the seeds, where fewer of its lanes than of the near leaf's can have partners.
    pub either_way: bool,
    pub window: Option<(&'a Window, &'a Shape)>,
}

/// The search for the partners of one leaf of the near tree.
pub(crate) struct LeafSearch {
    pub leaf: usize,
    /// The lanes that still want partners.
    pub active: u16,
    bounds: Shape,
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
        let entries = trees
            .near
            .tree
            .count
            .saturating_sub(leaf * LANES)
            .min(LANES);
        let active =
            !(u32::MAX << entries) as u16 & trees.lanes_in_window(kernel, trees.near, leaf);
        let mut bounds = lane_shape(trees.near.tree.node(1, leaf / LANES, dims), leaf % LANES);
        if let Some((_, window)) = trees.window {
            (0..2 * dims).for_each(|at| bounds[at] = bounds[at].max(window[at]));
        }
        let descent = Descent::new(
            kernel,
            &trees.far.tree,
            dims,
            &bounds,
            if trees.once { leaf } else { 0 },
        );
        Self {
            leaf,
            active,
            bounds,
            descent,
        }
    }

    /// Takes the next leaf of the far tree, if there is one, and calls `found` with a lane of one leaf, its id, the other
    /// leaf's ids, and exactly those of its lanes that are partners. A subtree is passed by unless `admit` says yes.
    #[inline(always)]
    pub fn step<K: Kernel>(
        &mut self,
        kernel: K,
        trees: &TreePair,
        admit: impl Fn() -> bool,
        mut found: impl FnMut(usize, u32, &[u32; LANES], u16),
    ) -> Option<usize> {
        let (keys, active) = (trees.keys, self.active);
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
        let (seeds, ids) = (trees.near.leaf_ids(self.leaf), trees.far.leaf_ids(leaf));
        let far = trees.far.tree.node(0, leaf, keys.dims);
        let eligible = trees.lanes_in_window(kernel, trees.far, leaf);
        let own_lanes = match (
            leaf == self.leaf && std::ptr::eq(trees.near, trees.far),
            trees.once,
        ) {
            (false, _) => 0,
            (true, false) => 0x8000u16,
            (true, true) => 0xFFFF,
        };
        let mut sides = [(near, seeds, lanes), (far, ids, eligible)];
        if trees.either_way && own_lanes == 0 {
            sides[1].2 &= kernel.hits(far, &self.bounds).maybe;
            if sides[1].2.count_ones() < lanes.count_ones() {
                sides = [sides[1], sides[0]];
            }
        }
        let [(near, seeds, lanes), (far, ids, eligible)] = sides;
        let (near, far) = (&near[..2 * keys.dims], &far[..2 * keys.dims]);
        for lane in bits(lanes) {
            let (lane, hits) = (lane % LANES, kernel.hits(far, &lane_shape(near, lane)));
            let eligible = eligible & !(own_lanes >> (LANES - 1 - lane));
            let partners =
                hits.settled(eligible, |tied| keys.meets(ids[tied], keys.of(seeds[lane])));
            found(lane, seeds[lane], ids, partners);
        }
        Some(leaf)
    }
}
