//! Decides between a sweep of leaves and the bit-parallel join, from a sample of the boxes.
//!
//! A sweep compares each box with every leaf whose bounds it meets. The bit-parallel join makes
//! such comparisons many times faster, but first spends a fixed time on each box. So it wins where
//! a box meets enough leaves, which a few searches of the trees can tell.

use crate::base::Context;
use crate::simd::{Kernel, MAX_DIMS, Shape, Task};
use crate::tree::{BoxTree, BoxTrees, Descent, lane_shape};

/// For each number of dimensions from one on, the comparisons of a box with a leaf that take as
/// long as the bit-parallel join's fixed time for that box. They were measured. The sweep has code
/// of its own for two and three dimensions, and in many it also searches long for each leaf.
pub(super) type BreakEven = [usize; MAX_DIMS];

/// Where the boxes have ranks already, and need only tables.
pub(super) const WITH_RANKS: BreakEven = [4, 12, 12, 3, 3, 2, 2, 2];
/// Where they must be ranked first.
pub(super) const WITHOUT_RANKS: BreakEven = [4, 18, 18, 10, 8, 6, 4, 4];

/// A search stops at this many times the break-even, so that one large box cannot decide alone.
const MOST_TIMES_EVEN: usize = 8;

/// Says whether the boxes in a window meet so many leaves that the bit-parallel join is faster.
pub(super) struct IsCrowded<'a> {
    pub context: &'a Context,
    pub trees: &'a BoxTrees,
    pub dims: usize,
    /// The window's codes.
    pub window: &'a Shape,
    pub break_even: BreakEven,
    /// The most boxes of each set to try.
    pub samples: usize,
}

impl Task for IsCrowded<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> bool {
        let sets = &self.trees.sets;
        let break_even = self.break_even[self.dims - 1];
        // For each set, the leaves that one of its boxes meets.
        let mut met = [0; 2];
        for set in sets.numbers() {
            let far = &sets[sets.opposite(set)];
            let most = MOST_TIMES_EVEN * break_even;
            met[set..].fill(self.mean_leaves_met(kernel, &sets[set], far, most));
        }
        // A sweep starts each comparison from one of the two sets, while the fixed time is spent on
        // both. Within one set this is half of the leaves met, since each pair is compared once.
        let [a, b] = met;
        a * b > break_even * (a + b)
    }
}

impl IsCrowded<'_> {
    #[inline(always)]
    fn mean_leaves_met<K: Kernel>(
        &self,
        kernel: K,
        near: &BoxTree,
        far: &BoxTree,
        most: usize,
    ) -> usize {
        let leaves = near.tree.leaves();
        let mut tried = 0;
        let mut total = 0;
        // The sample is spread over the tree. Each box comes from a later leaf than the last.
        let mut next_leaf = 0;
        for sample in 0..self.samples {
            let from = next_leaf.max(sample * leaves / self.samples);
            let Some((leaf, shape)) = self.box_from(kernel, near, from) else {
                break;
            };
            let mut descent = Descent::new(kernel, &far.tree, self.dims, &shape, 0);
            let mut met = 0;
            while met < most
                && descent
                    .next(kernel, &far.tree, self.dims, &shape, |_| 1)
                    .is_some()
            {
                met += 1;
            }
            self.context.count(met);
            next_leaf = leaf + 1;
            tried += 1;
            total += met;
        }
        total / tried.max(1)
    }

    /// The first box in the window from some leaf on, cut down to the window, with its leaf.
    #[inline(always)]
    fn box_from<K: Kernel>(&self, kernel: K, of: &BoxTree, from: usize) -> Option<(usize, Shape)> {
        let mut descent = Descent::new(kernel, &of.tree, self.dims, self.window, from);
        loop {
            let (leaf, _) = descent.next(kernel, &of.tree, self.dims, self.window, |_| 1)?;
            self.context.count(1);
            let rows = of.tree.node(0, leaf, self.dims);
            let lanes = kernel.hits(rows, self.window).maybe;
            if lanes != 0 {
                let shape = lane_shape(rows, lanes.trailing_zeros() as usize);
                return Some((
                    leaf,
                    std::array::from_fn(|at| shape[at].max(self.window[at])),
                ));
            }
        }
    }
}
