//! The places where the paths of two shapes cross or touch.
//!
//! The two trees are joined, and edges whose boxes meet are compared exactly. Neighbouring areas
//! mostly share runs of identical vertices. Nothing changes along such a run, and since both shapes
//! are valid nothing else comes near it. So the first contact found on a run marks all of it, and
//! the join steps over its edges.

use std::ops::Range;

use crate::exact::{Corner, Edge, same};
use crate::paths::{EdgeId, Node, Paths, positions};
use crate::{Buf, Fallible, Point, Work, envelope};

/// Pairs of leaves between two ticks.
const TICK_EVERY: usize = 256;

/// Two edges that meet. An edge holds its start and not its end, so each time that one path comes
/// to the other makes one contact. Edges that run together make one at each vertex of the stretch.
#[derive(Clone, Copy)]
pub struct Contact {
    pub edges: [EdgeId; 2],
    /// The vertex of one edge that lies on the other. `None` if they cross between their vertices.
    pub vertex: Option<Point>,
}

impl Contact {
    /// The two paths around the vertex.
    #[inline]
    pub fn corners(&self, paths: [&Paths; 2]) -> Option<[Corner; 2]> {
        let at = self.vertex?;
        Some([0, 1].map(|which| paths[which].corner(self.edges[which], at)))
    }

    pub fn both_edges(&self, paths: [&Paths; 2]) -> [Edge; 2] {
        [paths[0].edge(self.edges[0]), paths[1].edge(self.edges[1])]
    }
}

/// The contacts of one pair of shapes, and the scratch that finds them.
pub struct Contacts<'w> {
    work: Work<'w>,
    pub found: Buf<Contact>,
    /// For each of the two shapes, the edges that start inside a shared run.
    shared: [Marks; 2],
    /// The pairs of leaves compared so far, for all pairs of shapes.
    steps: usize,
}

/// One join of two trees.
#[derive(Clone, Copy)]
struct Join<'a> {
    a: &'a Paths<'a>,
    b: &'a Paths<'a>,
    skips_shared_runs: bool,
}

impl<'w> Contacts<'w> {
    pub fn new(work: Work<'w>) -> Self {
        Self {
            work,
            found: work.buf(),
            shared: [Marks::new(work), Marks::new(work)],
            steps: 0,
        }
    }

    /// Finds every contact.
    pub fn find_all(&mut self, a: &Paths, b: &Paths) -> Fallible {
        self.find(Join {
            a,
            b,
            skips_shared_runs: false,
        })
    }

    /// Finds the contacts of two areas. Of those inside a run of vertices that they share, with the
    /// areas on opposite sides, it may find only one.
    #[inline]
    pub fn find_between_areas(&mut self, a: &Paths, b: &Paths) -> Fallible {
        self.find(Join {
            a,
            b,
            skips_shared_runs: true,
        })
    }

    #[inline]
    fn find(&mut self, join: Join) -> Fallible {
        self.found.clear();
        self.shared.iter_mut().for_each(Marks::clear);
        match (join.a.root(), join.b.root()) {
            (Some(ours), Some(theirs)) => self.between_nodes(&join, ours, theirs),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn between_nodes(&mut self, join: &Join, ours: Node, theirs: Node) -> Fallible {
        if envelope::meet(join.a.bounds_of(ours), join.b.bounds_of(theirs)) {
            self.between_meeting_nodes(join, ours, theirs)
        } else {
            Ok(())
        }
    }

    fn between_meeting_nodes(&mut self, join: &Join, ours: Node, theirs: Node) -> Fallible {
        if ours.is_leaf() && theirs.is_leaf() {
            return self.between_leaves(join, ours, theirs);
        }
        if self.shared[0].cover(ours) || self.shared[1].cover(theirs) {
            return Ok(());
        }
        let is_larger =
            || envelope::reach(join.a.bounds_of(ours)) >= envelope::reach(join.b.bounds_of(theirs));
        if theirs.is_leaf() || (!ours.is_leaf() && is_larger()) {
            let [first, second] = join.a.halves(ours);
            self.between_nodes(join, first, theirs)?;
            self.between_nodes(join, second, theirs)
        } else {
            let [first, second] = join.b.halves(theirs);
            self.between_nodes(join, ours, first)?;
            self.between_nodes(join, ours, second)
        }
    }

    #[inline(always)]
    fn between_leaves(&mut self, join: &Join, ours: Node, theirs: Node) -> Fallible {
        self.steps += 1;
        if self.steps.is_multiple_of(TICK_EVERY) {
            self.work.tick()?;
        }
        let Join { a, b, .. } = *join;
        let mut our_edges = self.shared[0].unmarked(ours);
        let mut their_edges = self.shared[1].unmarked(theirs);
        if our_edges == 0 || their_edges == 0 {
            return Ok(());
        }
        our_edges = a.edges_among(ours, our_edges, b.bounds_of(theirs));
        if our_edges == 0 {
            return Ok(());
        }
        their_edges = b.edges_among(theirs, their_edges, a.bounds_of(ours));

        while our_edges != 0 && their_edges != 0 {
            let id = ours.edges().start + our_edges.trailing_zeros();
            our_edges &= our_edges - 1;
            let edge = a.edge(id);
            for at in positions(b.edges_among(theirs, their_edges, edge.bounds())) {
                let other_id = theirs.edges().start + at;
                let other = b.edge(other_id);
                if edge.plainly_misses(other) {
                    continue;
                }
                self.between_edges([id, other_id], edge, other)?;
                if same(edge.from, other.from) && self.mark_shared_run(join, id, other_id)? {
                    our_edges &= self.shared[0].unmarked(ours);
                    their_edges &= self.shared[1].unmarked(theirs);
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn between_edges(&mut self, edges: [EdgeId; 2], edge: Edge, other: Edge) -> Fallible {
        let mut found = |vertex| self.found.push(Contact { edges, vertex });
        if same(edge.from, other.from) {
            return found(Some(edge.from));
        }
        if other.passes(edge.from) {
            found(Some(edge.from))?;
        }
        if edge.passes(other.from) {
            found(Some(other.from))?;
        } else if edge.crosses(other) {
            found(None)?;
        }
        Ok(())
    }

    /// If the common start of two edges is inside a shared run, marks that run and returns true.
    #[inline]
    fn mark_shared_run(&mut self, join: &Join, ours: EdgeId, theirs: EdgeId) -> Fallible<bool> {
        let Join { a, b, .. } = *join;
        let is_inside = same(a.vertex(ours + 1), b.vertex(theirs - 1))
            & same(a.vertex(ours - 1), b.vertex(theirs + 1));
        // Where rings of one shape touch, more edges come to the run, so it ends there.
        let is_plain = |ours, theirs| a.pinch(ours).is_none() && b.pinch(theirs).is_none();
        if !(join.skips_shared_runs && is_inside && is_plain(ours, theirs)) {
            return Ok(false);
        }
        let our_ring = a.edges_of(a.path_of(ours));
        let their_ring = b.edges_of(b.path_of(theirs));
        let mut ahead = 0;
        while ahead < (our_ring.end - 1 - ours).min(theirs - their_ring.start)
            && same(a.vertex(ours + ahead + 2), b.vertex(theirs - ahead - 2))
            && is_plain(ours + ahead + 1, theirs - ahead - 1)
        {
            ahead += 1;
        }
        let mut behind = 0;
        while behind < (ours - our_ring.start).min(their_ring.end - 1 - theirs)
            && same(a.vertex(ours - behind - 2), b.vertex(theirs + behind + 2))
            && is_plain(ours - behind - 1, theirs + behind + 1)
        {
            behind += 1;
        }
        self.shared[0].mark(ours - behind..ours + ahead + 1)?;
        self.shared[1].mark(theirs - ahead..theirs + behind + 1)?;
        Ok(true)
    }
}

/// A set of edges, which is emptied in time that depends on what was put in.
struct Marks {
    /// A bit for each edge, as far as the last that was ever marked.
    words: Buf<u64>,
    /// The words that are not 0.
    used: Buf<u32>,
}

impl Marks {
    fn new(work: Work) -> Self {
        Self {
            words: work.buf(),
            used: work.buf(),
        }
    }

    #[inline]
    fn clear(&mut self) {
        while let Some(word) = self.used.pop() {
            self.words[word as usize] = 0;
        }
    }

    #[inline]
    fn mark(&mut self, edges: Range<EdgeId>) -> Fallible {
        let last_word = (edges.end - 1) / 64;
        if last_word as usize >= self.words.len() {
            self.words.resize(last_word as usize + 1, 0)?;
        }
        for word in edges.start / 64..=last_word {
            if self.words[word as usize] == 0 {
                self.used.push(word)?;
            }
            self.words[word as usize] |= bits_in_word(&edges, word);
        }
        Ok(())
    }

    #[inline(always)]
    fn word(&self, word: u32) -> u64 {
        self.words.get(word as usize).copied().unwrap_or(0)
    }

    /// Whether all edges of a node are marked.
    #[inline(always)]
    fn cover(&self, node: Node) -> bool {
        if self.used.is_empty() || node.is_group() {
            return false;
        }
        let edges = node.edges();
        (edges.start / 64..=(edges.end - 1) / 64)
            .all(|word| bits_in_word(&edges, word) & !self.word(word) == 0)
    }

    /// A bit for each edge of a leaf that is not marked.
    #[inline(always)]
    fn unmarked(&self, leaf: Node) -> u32 {
        let edges = leaf.edges();
        let word = edges.start / 64;
        let two_words = u128::from(self.word(word)) | u128::from(self.word(word + 1)) << 64;
        !(two_words >> (edges.start % 64)) as u32 & ((1 << edges.len()) - 1)
    }
}

/// The bits of `edges` in one of the words that they reach.
#[inline(always)]
fn bits_in_word(edges: &Range<EdgeId>, word: u32) -> u64 {
    let before = edges.start.saturating_sub(64 * word);
    let after = (64 * word + 64).saturating_sub(edges.end);
    (u64::MAX << before) & (u64::MAX >> after)
}
