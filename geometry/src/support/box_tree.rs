//! A tree over a list of boxes, quick to build where each box touches the one before it.
//!
//! A leaf is a short run of such boxes, which needs no sorting. The leaves are then halved by
//! position.

use std::ops::Range;

use boxpairs_memory::{Buf, Fallible};

use crate::{Envelope, Work, envelope};

const LEAF_BOXES: u32 = 8;

#[derive(Clone, Copy)]
struct Node {
    bounds: Envelope,
    /// A leaf's run of boxes. Any other node has an empty run.
    run: [u32; 2],
    /// The position of the second child. The first comes right after the node.
    second_child: u32,
}

impl Node {
    fn is_leaf(&self) -> bool {
        self.run[0] < self.run[1]
    }

    fn items(&self) -> Range<u32> {
        self.run[0]..self.run[1]
    }
}

/// An item is a position in the list of boxes.
pub struct BoxTree {
    boxes: Buf<Envelope>,
    /// Each node comes before those below it.
    nodes: Buf<Node>,
    /// Scratch for a build.
    leaves: Buf<Node>,
}

impl BoxTree {
    pub fn new(work: Work) -> Self {
        Self {
            boxes: work.buf(),
            nodes: work.buf(),
            leaves: work.buf(),
        }
    }

    pub fn of(work: Work, boxes: impl ExactSizeIterator<Item = Envelope>) -> Fallible<Self> {
        let mut tree = Self::new(work);
        tree.rebuild(work, boxes)?;
        Ok(tree)
    }

    /// Makes this the tree of other boxes, in the memory that it has.
    pub fn rebuild(
        &mut self,
        work: Work,
        boxes: impl ExactSizeIterator<Item = Envelope>,
    ) -> Fallible {
        self.boxes.clear();
        self.nodes.clear();
        self.leaves.clear();
        self.boxes.extend(boxes)?;
        let is_small = self.boxes.len() <= 2 * LEAF_BOXES as usize;
        for (item, &bounds) in (0..).zip(self.boxes.iter()) {
            let joins = |leaf: &Node| {
                item - leaf.run[0] < LEAF_BOXES && envelope::meet(leaf.bounds, bounds)
            };
            match self.leaves.last_mut() {
                Some(leaf) if is_small || joins(leaf) => {
                    leaf.bounds = envelope::union(leaf.bounds, bounds);
                    leaf.run[1] += 1;
                }
                _ => self.leaves.push(Node {
                    bounds,
                    run: [item, item + 1],
                    second_child: 0,
                })?,
            }
        }
        if !self.leaves.is_empty() {
            self.nodes.reserve(2 * self.leaves.len())?;
            add_subtree(work, &mut self.nodes, &mut self.leaves)?;
        }
        Ok(())
    }

    /// Visits the items whose boxes meet `window`, those further east first as a rule. The visitor
    /// may shrink the window.
    pub fn search<E>(
        &self,
        mut window: Envelope,
        visit: &mut impl FnMut(u32, &mut Envelope) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.nodes.is_empty() {
            return Ok(());
        }
        self.search_under(0, &mut window, visit)
    }

    fn search_under<E>(
        &self,
        at: usize,
        window: &mut Envelope,
        visit: &mut impl FnMut(u32, &mut Envelope) -> Result<(), E>,
    ) -> Result<(), E> {
        let node = &self.nodes[at];
        if !envelope::meet(node.bounds, *window) {
            return Ok(());
        }
        if !node.is_leaf() {
            self.search_under(node.second_child as usize, window, visit)?;
            return self.search_under(at + 1, window, visit);
        }
        for item in node.items() {
            if envelope::meet(self.boxes[item as usize], *window) {
                visit(item, window)?;
            }
        }
        Ok(())
    }

    /// Visits the pairs of items, one from each tree, whose boxes meet.
    pub fn join(&self, other: &Self, visit: &mut impl FnMut(u32, u32) -> Fallible) -> Fallible {
        if self.nodes.is_empty() || other.nodes.is_empty() {
            return Ok(());
        }
        self.join_under(0, other, 0, visit)
    }

    /// Visits each pair of items whose boxes meet, once.
    pub fn join_itself(&self, visit: &mut impl FnMut(u32, u32) -> Fallible) -> Fallible {
        for (at, node) in self.nodes.iter().enumerate() {
            if !node.is_leaf() {
                self.join_under(at + 1, self, node.second_child as usize, visit)?;
            }
            for item in node.items() {
                self.join_item(item, self, item + 1..node.run[1], visit)?;
            }
        }
        Ok(())
    }

    fn join_under(
        &self,
        our_at: usize,
        other: &Self,
        their_at: usize,
        visit: &mut impl FnMut(u32, u32) -> Fallible,
    ) -> Fallible {
        let ours = &self.nodes[our_at];
        let theirs = &other.nodes[their_at];
        if !envelope::meet(ours.bounds, theirs.bounds) {
            return Ok(());
        }
        let reach = |node: &Node| envelope::reach(node.bounds);
        if !ours.is_leaf() && (theirs.is_leaf() || reach(ours) >= reach(theirs)) {
            self.join_under(our_at + 1, other, their_at, visit)?;
            return self.join_under(ours.second_child as usize, other, their_at, visit);
        }
        if !theirs.is_leaf() {
            self.join_under(our_at, other, their_at + 1, visit)?;
            return self.join_under(our_at, other, theirs.second_child as usize, visit);
        }
        for item in ours.items() {
            if envelope::meet(self.boxes[item as usize], theirs.bounds) {
                self.join_item(item, other, theirs.items(), visit)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn join_item(
        &self,
        item: u32,
        other: &Self,
        run: Range<u32>,
        visit: &mut impl FnMut(u32, u32) -> Fallible,
    ) -> Fallible {
        let bounds = self.boxes[item as usize];
        // A bit for each box that meets. A branch here would often be guessed wrong.
        let mut meeting = 0_u32;
        let boxes = &other.boxes[run.start as usize..run.end as usize];
        for (at, &theirs) in boxes.iter().enumerate() {
            meeting |= u32::from(envelope::meet(bounds, theirs)) << at;
        }
        while meeting != 0 {
            visit(item, run.start + meeting.trailing_zeros())?;
            meeting &= meeting - 1;
        }
        Ok(())
    }
}

/// Adds the nodes over some leaves, and returns the box around them.
fn add_subtree(work: Work, nodes: &mut Buf<Node>, leaves: &mut [Node]) -> Fallible<Envelope> {
    let at = nodes.len();
    work.tick_at(at)?;
    nodes.push(leaves[0])?;
    if leaves.len() == 1 {
        return Ok(leaves[0].bounds);
    }
    let centre = |leaf: &Node| [0, 1].map(|axis| leaf.bounds[axis] + leaf.bounds[axis + 2]);
    let centres = leaves.iter().map(|leaf| envelope::of_point(centre(leaf)));
    let spread = centres.fold(envelope::NOTHING, envelope::union);
    let axis = usize::from(spread[3] - spread[1] > spread[2] - spread[0]);
    let half = leaves.len() / 2;
    leaves.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));

    let (low, high) = leaves.split_at_mut(half);
    let low_bounds = add_subtree(work, nodes, low)?;
    let second_child = nodes.len() as u32;
    let high_bounds = add_subtree(work, nodes, high)?;
    let bounds = envelope::union(low_bounds, high_bounds);
    nodes[at] = Node {
        bounds,
        run: [0, 0],
        second_child,
    };
    Ok(bounds)
}
