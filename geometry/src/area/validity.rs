//! Whether polygons are valid by the rules of OGC's Simple Features.
//!
//! Nearly all real polygons have rings that touch nothing, which a join of their tree with itself
//! shows quickly. The join gives up if two rings touch, or if many edges' boxes lie over one
//! another. A sweep then decides, in O(n log n) for any input.

use std::cmp::Ordering::Equal;

use super::touches::Touches;
use super::{nesting, sweep};
use crate::exact::{Edge, turn};
use crate::flaw::Reason;
use crate::paths::{EdgeId, Node, Paths, positions};
use crate::{Failure, Flaw, Point, Work, envelope};

/// The join gives up after this many steps for each edge. A step is a pair of nodes or of edges.
const STEPS_PER_EDGE: usize = 8;
/// Small shapes get this many steps more, since the sweep is dear to start.
const FREE_STEPS: usize = 256;

/// Why a check ended early.
pub enum Stop {
    Flawed(Flaw),
    Failed(Failure),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Self {
        Self::Flawed(flaw)
    }
}

/// Checks rings of three points or more, which have the area on their left if they are simple.
/// Returns the places where they touch, unless there is plainly none.
pub fn check(work: Work, rings: Paths) -> Result<Option<Touches>, Stop> {
    let Some(root) = rings.root() else {
        return Ok(None);
    };
    let mut join = SelfJoin {
        work,
        rings,
        steps_left: FREE_STEPS + STEPS_PER_EDGE * rings.edge_count(),
    };
    match join.within(root) {
        Ok(()) if rings.path_count() == 1 => Ok(None),
        Ok(()) => nesting::check_apart(work, rings).map(|()| None),
        Err(Interrupted::NeedsSweep) => sweep::check(work, rings).map(Some),
        Err(Interrupted::Stopped(stop)) => Err(stop),
    }
}

/// The flaw of two edges that cross.
pub fn crossing_flaw(rings: Paths, one: EdgeId, other: EdgeId) -> Flaw {
    let (place, _) = rings.edge(one).crossing(rings.edge(other));
    if rings.path_of(one) == rings.path_of(other) {
        Reason::RingCrossesItself.at(place)
    } else {
        Reason::RingsCross.at(place)
    }
}

enum Interrupted {
    NeedsSweep,
    Stopped(Stop),
}

impl<T: Into<Stop>> From<T> for Interrupted {
    fn from(stop: T) -> Self {
        Self::Stopped(stop.into())
    }
}

/// Shows that no two edges meet, other than each edge and the next at their common vertex.
struct SelfJoin<'a> {
    work: Work<'a>,
    rings: Paths<'a>,
    steps_left: usize,
}

impl SelfJoin<'_> {
    #[inline(always)]
    fn step(&mut self) -> Result<(), Interrupted> {
        self.steps_left = self
            .steps_left
            .checked_sub(1)
            .ok_or(Interrupted::NeedsSweep)?;
        Ok(self.work.tick_at(self.steps_left)?)
    }

    fn within(&mut self, node: Node) -> Result<(), Interrupted> {
        if node.is_leaf() {
            return self.within_leaf(node);
        }
        let [first, second] = self.rings.halves(node);
        self.within(first)?;
        self.within(second)?;
        self.between(first, second)
    }

    fn between(&mut self, one: Node, other: Node) -> Result<(), Interrupted> {
        let boxes = [one, other].map(|node| self.rings.bounds_of(node));
        if !envelope::meet(boxes[0], boxes[1]) {
            return Ok(());
        }
        self.step()?;
        if one.is_leaf() && other.is_leaf() {
            return self.between_leaves(one, other);
        }
        let splits_one = other.is_leaf()
            || (!one.is_leaf() && envelope::reach(boxes[0]) >= envelope::reach(boxes[1]));
        let (split, whole) = if splits_one {
            (one, other)
        } else {
            (other, one)
        };
        let [first, second] = self.rings.halves(split);
        self.between(first, whole)?;
        self.between(second, whole)
    }

    fn within_leaf(&mut self, leaf: Node) -> Result<(), Interrupted> {
        let edges = leaf.edges();
        // A *run* is a series of edges that all go east, or all west, north or south. For each of
        // the four, this holds the first edge of the run that ends with the edge in hand.
        let mut run_starts = [edges.start; 4];
        for (id, edge) in self.rings.edges(edges.clone()) {
            let [dx, dy] = edge.step();
            for (start, progress) in run_starts.iter_mut().zip([dx, -dx, dy, -dy]) {
                *start = if progress > 0.0 { *start } else { id + 1 };
            }
            // An edge cannot meet those of its run. The edge just before is left out too: if a ring
            // of four edges or more doubles back, two edges that are not neighbours also meet.
            let end = run_starts.into_iter().fold(id - 1, EdgeId::min);
            if end <= edges.start {
                continue;
            }
            for other in positions(self.rings.edges_meeting(edges.start..end, edge.bounds())) {
                self.compare(edges.start + other, id)?;
            }
        }
        if let &[a, b, c, end] = self.rings.vertices(edges)
            && a == end
            && turn(a, b, c) == Equal
        {
            return Err(Reason::RingTouchesItself.at(a).into());
        }
        Ok(())
    }

    fn between_leaves(&mut self, one: Node, other: Node) -> Result<(), Interrupted> {
        let rings = self.rings;
        let near_other = rings.edges_meeting(one.edges(), rings.bounds_of(other));
        if near_other == 0 {
            return Ok(());
        }
        let near_one = rings.edges_meeting(other.edges(), rings.bounds_of(one));
        if near_one == 0 {
            return Ok(());
        }
        for id in positions(near_other).map(|at| one.edges().start + at) {
            for at in positions(rings.edges_among(other, near_one, rings.edge(id).bounds())) {
                let other_id = other.edges().start + at;
                self.compare(id.min(other_id), id.max(other_id))?;
            }
        }
        Ok(())
    }

    /// Compares two edges whose boxes meet.
    #[inline]
    fn compare(&mut self, earlier: EdgeId, later: EdgeId) -> Result<(), Interrupted> {
        let rings = self.rings;
        let one = rings.edge(earlier);
        let other = rings.edge(later);
        let closes_ring =
            || other.to == one.from && rings.edges_of(rings.path_of(later)) == (earlier..later + 1);
        if earlier + 1 == later || closes_ring() {
            return Ok(());
        }
        self.step()?;
        if one.is_plainly_clear_of(other) | other.is_plainly_clear_of(one) {
            return Ok(());
        }
        match common_vertex(one, other) {
            Some(_) if rings.path_of(earlier) != rings.path_of(later) => {
                Err(Interrupted::NeedsSweep)
            }
            Some(vertex) => Err(Reason::RingTouchesItself.at(vertex).into()),
            None if one.crosses(other) => Err(crossing_flaw(rings, earlier, later).into()),
            None => Ok(()),
        }
    }
}

/// An end of one edge that lies on the other.
fn common_vertex(one: Edge, other: Edge) -> Option<Point> {
    let ends = [
        (one.from, other),
        (one.to, other),
        (other.from, one),
        (other.to, one),
    ];
    ends.into_iter()
        .find(|&(end, edge)| end == edge.from || end == edge.to || edge.passes(end))
        .map(|(end, _)| end)
}
