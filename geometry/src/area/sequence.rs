//! Sequences of edges that can be split and joined in O(log n), for the sweep.
//!
//! Each is a treap: a binary tree in the order of the sequence, and a heap by a hash of the edges'
//! ids. An edge is in at most one sequence, so its id is also its node.

use crate::paths::EdgeId;
use crate::{Buf, Fallible, Work};

/// The root of a sequence. No edge has the id 0, so that stands for the empty one.
pub type Sequence = EdgeId;
pub const EMPTY: Sequence = 0;

/// The nodes of all sequences.
pub struct Sequences {
    /// For each edge, the subtrees before it and after it.
    children: Buf<[Sequence; 2]>,
}

fn priority(edge: EdgeId) -> u64 {
    let mixed = u64::from(edge).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ (mixed >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

impl Sequences {
    /// Room for the edges with ids below `limit`. Each starts as a sequence of itself alone.
    pub fn new(work: Work, limit: usize) -> Fallible<Self> {
        Ok(Self {
            children: work.filled(limit, [EMPTY; 2])?,
        })
    }

    /// Splits a sequence into the edges for which `is_early` holds, which come first, and the rest.
    pub fn split(&mut self, root: Sequence, is_early: &impl Fn(EdgeId) -> bool) -> [Sequence; 2] {
        if root == EMPTY {
            return [EMPTY; 2];
        }
        #[cfg(test)]
        crate::cliffs::count_step();
        let [before, after] = self.children[root as usize];
        if is_early(root) {
            let [early, late] = self.split(after, is_early);
            self.children[root as usize] = [before, early];
            [root, late]
        } else {
            let [early, late] = self.split(before, is_early);
            self.children[root as usize] = [late, after];
            [early, root]
        }
    }

    pub fn join(&mut self, early: Sequence, late: Sequence) -> Sequence {
        if early == EMPTY || late == EMPTY {
            early.max(late)
        } else if priority(early) > priority(late) {
            self.children[early as usize][1] = self.join(self.children[early as usize][1], late);
            early
        } else {
            self.children[late as usize][0] = self.join(early, self.children[late as usize][0]);
            late
        }
    }

    pub fn first(&self, root: Sequence) -> Option<EdgeId> {
        self.outermost(root, 0)
    }

    pub fn last(&self, root: Sequence) -> Option<EdgeId> {
        self.outermost(root, 1)
    }

    fn outermost(&self, mut root: Sequence, side: usize) -> Option<EdgeId> {
        while self.children[root as usize][side] != EMPTY {
            root = self.children[root as usize][side];
        }
        (root != EMPTY).then_some(root)
    }

    /// Visits the edges of a sequence, and leaves each as a sequence of itself alone.
    pub fn dissolve(
        &mut self,
        root: Sequence,
        visit: &mut impl FnMut(EdgeId) -> Fallible,
    ) -> Fallible {
        if root == EMPTY {
            return Ok(());
        }
        let [before, after] = std::mem::take(&mut self.children[root as usize]);
        self.dissolve(before, visit)?;
        visit(root)?;
        self.dissolve(after, visit)
    }
}
