//! The tree of boxes over some paths.
//!
//! The top of the tree splits the paths by position. Below each path it halves the run of edges,
//! which needs no sorting, since edges that follow each other lie together. Only the boxes are
//! stored, each before those below it. The counts of paths and edges give the tree's shape.

use std::ops::Range;

use super::{EdgeId, FIRST_BOX, IN_TREE_ORDER, Paths};
use crate::exact::Edge;
use crate::{Envelope, envelope};

/// The edges in every leaf but the last of a path.
pub const LEAF_EDGES: usize = 16;

/// A place in the tree: several paths, one path, or a run of one path's edges.
#[derive(Clone, Copy)]
pub struct Node {
    /// The position of its box.
    pub(super) at: u32,
    /// The range of its edges, or for a group the range of its paths in the tree's order.
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) is_group: bool,
}

/// The boxes in the tree of a path with so many edges.
pub(super) fn box_count(edges: usize) -> usize {
    2 * edges.div_ceil(LEAF_EDGES) - 1
}

impl Node {
    /// Its edges. It must not be a group of paths.
    #[inline(always)]
    pub fn edges(self) -> Range<EdgeId> {
        debug_assert!(!self.is_group, "a group has no one range of edges");
        self.start..self.end
    }

    #[inline(always)]
    pub fn is_group(self) -> bool {
        self.is_group
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        !self.is_group && self.end - self.start <= LEAF_EDGES as u32
    }

    /// The halves of a run of edges. The first has whole leaves.
    #[inline(always)]
    pub(super) fn halves_of_run(self) -> [Self; 2] {
        let first_leaves = (self.end - self.start).div_ceil(LEAF_EDGES as u32) / 2;
        let middle = self.start + first_leaves * LEAF_EDGES as u32;
        let first = Self {
            at: self.at + 1,
            end: middle,
            ..self
        };
        let second = Self {
            at: self.at + 2 * first_leaves,
            start: middle,
            ..self
        };
        [first, second]
    }
}

impl Paths<'_> {
    /// The node over all paths.
    #[inline(always)]
    pub fn root(&self) -> Option<Node> {
        (!self.is_empty()).then(|| self.group(0, 0, self.rows.len() as u32))
    }

    /// The node over one whole path.
    #[inline(always)]
    pub fn path_node(&self, path: usize) -> Node {
        let edges = self.edges_of(path);
        Node {
            at: self.rows[path][FIRST_BOX],
            start: edges.start,
            end: edges.end,
            is_group: false,
        }
    }

    /// The node over the paths from `start` to `end` in the tree's order.
    #[inline(always)]
    fn group(&self, at: u32, start: u32, end: u32) -> Node {
        if end - start == 1 {
            return self.path_node(self.rows[start as usize][IN_TREE_ORDER] as usize);
        }
        Node {
            at,
            start,
            end,
            is_group: true,
        }
    }

    /// The box around a node's edges.
    #[inline(always)]
    pub fn bounds_of(&self, node: Node) -> Envelope {
        #[cfg(test)]
        crate::cliffs::count_step();
        self.boxes[node.at as usize]
    }

    /// The two children of a node that is not a leaf.
    #[inline(always)]
    pub fn halves(&self, node: Node) -> [Node; 2] {
        if !node.is_group {
            return node.halves_of_run();
        }
        let half = (node.end - node.start) / 2;
        [
            self.group(node.at + 1, node.start, node.start + half),
            self.group(node.at + half, node.start + half, node.end),
        ]
    }

    /// A bit for each of at most 31 edges of a path whose box meets `window`.
    ///
    /// An edge's box misses the window if both its ends are beyond the same side. So this gathers a
    /// bit for each vertex and side, which takes no branch.
    #[inline(always)]
    pub(crate) fn edges_meeting(&self, edges: Range<EdgeId>, window: Envelope) -> u32 {
        let mut below = [0_u64; 2];
        let mut above = [0_u64; 2];
        for vertex in self.vertices(edges.clone()).iter().rev() {
            for axis in 0..2 {
                below[axis] = 2 * below[axis] + u64::from(vertex[axis] < window[axis]);
                above[axis] = 2 * above[axis] + u64::from(window[2 + axis] < vertex[axis]);
            }
        }
        let both_ends =
            |axis: usize| below[axis] & below[axis] >> 1 | above[axis] & above[axis] >> 1;
        !(both_ends(0) | both_ends(1)) as u32 & ((1 << (edges.end - edges.start)) - 1)
    }

    /// The same, among the edges of a leaf that have a bit in `among`, which is not 0.
    #[inline(always)]
    pub(crate) fn edges_among(&self, leaf: Node, among: u32, window: Envelope) -> u32 {
        let first = among.trailing_zeros();
        let edges = leaf.start + first..leaf.start + u32::BITS - among.leading_zeros();
        self.edges_meeting(edges, window) << first & among
    }

    /// Visits the highest nodes under `node` that meet `window` and are `wanted`.
    fn each_node<E>(
        &self,
        node: Node,
        window: Envelope,
        wanted: impl Fn(Node) -> bool + Copy,
        visit: &mut impl FnMut(Node) -> Result<(), E>,
    ) -> Result<(), E> {
        if !envelope::meet(self.bounds_of(node), window) {
            return Ok(());
        }
        if wanted(node) {
            return visit(node);
        }
        let [first, second] = self.halves(node);
        self.each_node(first, window, wanted, visit)?;
        self.each_node(second, window, wanted, visit)
    }

    /// Visits the whole paths whose boxes meet `window`, until `visit` fails.
    #[inline]
    pub fn each_path_near<E>(
        &self,
        window: Envelope,
        visit: &mut impl FnMut(Node) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.root() {
            Some(root) => self.each_node(root, window, |node| !node.is_group, visit),
            None => Ok(()),
        }
    }

    /// Visits the edges whose boxes meet `window`, until `visit` fails.
    pub fn each_edge_near<E>(
        &self,
        window: Envelope,
        visit: &mut impl FnMut(EdgeId, Edge) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(root) = self.root() else {
            return Ok(());
        };
        self.each_node(root, window, Node::is_leaf, &mut |leaf| {
            positions(self.edges_meeting(leaf.edges(), window))
                .try_for_each(|at| visit(leaf.start + at, self.edge(leaf.start + at)))
        })
    }

    /// Whether `test` holds for an edge whose box meets `window`.
    pub fn any_edge_near(&self, window: Envelope, test: impl Fn(Edge) -> bool) -> bool {
        let mut stop_at = |_, edge| if test(edge) { Err(()) } else { Ok(()) };
        self.each_edge_near(window, &mut stop_at).is_err()
    }
}

/// The positions of the bits that are set, from the lowest.
#[inline(always)]
pub fn positions(mut bits: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
