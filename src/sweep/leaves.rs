//! The sweep of two trees, or of a tree with itself: leaf against leaf, in O(1) memory.
//!
//! Each leaf of set A that meets the window is in turn the *near* leaf, and a [`LeafSearch`] finds
//! the *far* leaves that hold partners of its boxes.

use std::cell::Cell;
use std::ops::Range;

use super::leaf_search::{LeafSearch, TreePair};
use super::output::{Batch, Joined, Output};
use crate::base::{Context, Fallible};
use crate::boxes::{Keys, Window};
use crate::simd::{Kernel, Shape, Task, with_dims};
use crate::tree::Descent;

/// The most leaves that one call matches, so that a long stretch without pairs can be cancelled.
const STEPS: usize = 1 << 14;

/// Credit is counted in looks at a subtree. A leaf costs this many.
const LEAF_COST: i64 = 6;
/// A pair earns about what it would cost in the planar structure.
const PAIR_EARNS: usize = 4;

/// The work that a join may still do before it gives up.
#[derive(Clone, Copy)]
pub(super) struct Credit {
    /// Below zero once the join has given up.
    pub left: i64,
    /// How much more its pairs may add to that.
    pub earnable: usize,
}

impl Credit {
    pub const UNLIMITED: Self = Self {
        left: i64::MAX,
        earnable: 0,
    };
}

/// Pays for one look at a subtree, and says whether the credit covered it.
#[inline(always)]
pub(super) fn spend<'a>(context: &'a Context, left: &'a Cell<i64>) -> impl Fn() -> bool + Copy {
    || {
        context.count(1);
        left.set(left.get() - 1);
        left.get() >= 0
    }
}

/// A join in progress over some leaves of set A.
pub(crate) struct Sweep {
    /// Without one, every box of the trees takes part.
    window: Option<Window>,
    /// The window's codes.
    shape: Shape,
    /// The near leaf, and those after it that are to be swept.
    leaves: Range<usize>,
    /// The walk through the near leaves. None before the start.
    descent: Option<Descent>,
    search: LeafSearch,
    credit: Credit,
    /// The near and the far leaf of the last pair found.
    last_given: Option<[usize; 2]>,
}

impl Sweep {
    pub(super) fn of_window(window: &Window, shape: Shape, credit: Credit) -> Self {
        Self {
            window: Some(*window),
            credit,
            ..Self::of_leaves(shape, 0..usize::MAX)
        }
    }

    /// `everywhere` is the shape of a window without bounds.
    pub(super) fn of_leaves(everywhere: Shape, leaves: Range<usize>) -> Self {
        Self {
            window: None,
            shape: everywhere,
            leaves,
            descent: None,
            search: LeafSearch::FINISHED,
            credit: Credit::UNLIMITED,
            last_given: None,
        }
    }

    pub(super) fn gave_up(&self) -> bool {
        self.credit.left < 0
    }

    pub(super) fn last_given(&self) -> Option<[usize; 2]> {
        self.last_given
    }

    pub(super) fn leaves_left(&self) -> usize {
        self.leaves.len()
    }

    /// Gives the next pairs, and says whether there may be more.
    pub(super) fn advance(&mut self, joined: Joined, output: &mut Output) -> Fallible<bool> {
        joined.context.simd.run(Advance {
            sweep: self,
            joined,
            output,
        })
    }
}

struct Advance<'a, 'o> {
    sweep: &'a mut Sweep,
    joined: Joined<'a>,
    output: &'a mut Output<'o>,
}

impl Task for Advance<'_, '_> {
    type Output = Fallible<bool>;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Fallible<bool> {
        let keys = self.joined.keys;
        let batch = &mut Batch::new(self.joined.offset);
        let more = with_dims!(dims = keys.dims => {
            self.advance(kernel, Keys { dims, ..keys }, batch)
        })?;
        batch.flush(self.output)?;
        Ok(more)
    }
}

impl Advance<'_, '_> {
    #[inline(always)]
    fn advance<K: Kernel>(&mut self, kernel: K, keys: Keys, batch: &mut Batch) -> Fallible<bool> {
        let Sweep {
            window,
            shape,
            leaves,
            descent,
            search,
            credit,
            last_given,
        } = self.sweep;
        let sets = &self.joined.trees.sets;
        let near_tree = &sets.a.tree;
        let dims = keys.dims;
        let trees = TreePair {
            keys,
            near: &sets.a,
            far: &sets[1],
            once: sets.count() == 1,
            either_way: true,
            window: window.as_ref().map(|window| (window, &*shape)),
        };
        let descent =
            descent.get_or_insert(Descent::new(kernel, near_tree, dims, shape, leaves.start));
        let left = Cell::new(credit.left);
        let admit = spend(self.joined.context, &left);
        let mut more = true;
        for _ in 0..STEPS {
            if batch.needs_flush() {
                batch.flush(self.output)?;
                if self.output.is_full() {
                    break;
                }
            }
            let before = batch.len;
            let far = match self.output {
                Output::Count(_) => search.step(
                    kernel,
                    &trees,
                    admit,
                    #[inline(always)]
                    |_, _, _, partners| batch.len += partners.count_ones() as usize,
                ),
                Output::Pairs { .. } => search.step(
                    kernel,
                    &trees,
                    admit,
                    #[inline(always)]
                    |_, seed, ids, partners| batch.write(kernel, seed, ids, partners),
                ),
            };
            if let Some(far) = far {
                let found = batch.len - before;
                let earned = (PAIR_EARNS * found).min(credit.earnable);
                credit.earnable -= earned;
                left.set(left.get() + earned as i64 - LEAF_COST);
                if found > 0 {
                    *last_given = Some([search.leaf, far]);
                }
            } else if let Some((leaf, _)) =
                descent.next(kernel, near_tree, dims, shape, |_| admit().into())
                && leaf < leaves.end
            {
                *search = LeafSearch::new(kernel, &trees, leaf);
                leaves.start = leaf;
                left.set(left.get() - LEAF_COST);
            } else {
                more = false;
                break;
            }
        }
        credit.left = left.get();
        Ok(more && credit.left >= 0)
    }
}
