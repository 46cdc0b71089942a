//! Where a point lies among rings that do not cross.
//!
//! Every edge has the area on its left. So the nearest edge to the right of a point says which side
//! the point is on, and the edges beyond it need no look. Counting all crossings of a ray would
//! cost a step for each tooth of a comb.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::{EdgeId, Node, Paths, positions};
use crate::exact::{Edge, turn};
use crate::{Point, envelope};

/// Where a point lies, seen from an area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Location {
    Inside,
    Boundary,
    Outside,
}

/// The search along a ray that goes toward +x, a hair above its origin so that it meets no vertex.
struct Ray {
    origin: Point,
    /// The nearest edge so far, turned to go up.
    nearest: Option<(EdgeId, Edge)>,
    /// An x that the nearest edge does not pass.
    limit: f64,
}

impl Paths<'_> {
    /// Where a point lies, exactly.
    pub fn locate(&self, point: Point) -> Location {
        if self.passes_through(point) {
            Location::Boundary
        } else if self.encloses(point) {
            Location::Inside
        } else {
            Location::Outside
        }
    }

    /// Whether a point lies on a path.
    pub fn passes_through(&self, point: Point) -> bool {
        let is_on = |edge: Edge| turn(edge.from, edge.to, point) == Equal;
        self.any_edge_near(envelope::of_point(point), is_on)
    }

    /// Whether a point that is on no ring is in the area that the rings bound.
    pub fn encloses(&self, point: Point) -> bool {
        envelope::holds(self.bounds(), envelope::of_point(point))
            && self
                .nearest_to_right(point)
                .is_some_and(|edge| self.edge(edge).rises())
    }

    /// The first edge that a ray from `origin` toward +x cuts, other than those through `origin`.
    pub(crate) fn nearest_to_right(&self, origin: Point) -> Option<EdgeId> {
        let mut ray = Ray {
            origin,
            nearest: None,
            limit: f64::INFINITY,
        };
        self.cast(self.root()?, &mut ray);
        Some(ray.nearest?.0)
    }

    fn cast(&self, node: Node, ray: &mut Ray) {
        let [x, y] = ray.origin;
        let [left, bottom, right, top] = self.bounds_of(node);
        if right <= x || left > ray.limit || bottom > y || top <= y {
            return;
        }
        if node.is_leaf() {
            let near = self.edges_meeting(node.edges(), [x, y, ray.limit, y]);
            for id in positions(near).map(|at| node.start + at) {
                let edge = self.edge(id);
                if (edge.from[1] > y) != (edge.to[1] > y) {
                    ray.offer(id, edge);
                }
            }
            return;
        }
        let [mut near, mut far] = self.halves(node);
        if self.bounds_of(far)[0] < self.bounds_of(near)[0] {
            std::mem::swap(&mut near, &mut far);
        }
        self.cast(near, ray);
        self.cast(far, ray);
    }
}

impl Ray {
    /// Considers an edge that spans the ray's height.
    fn offer(&mut self, id: EdgeId, edge: Edge) {
        let edge = if edge.rises() { edge } else { edge.reversed() };
        let is_ahead = turn(edge.from, edge.to, self.origin) == Greater;
        if is_ahead && self.nearest.is_none_or(|(_, best)| is_left_of(edge, best)) {
            self.nearest = Some((id, edge));
            self.limit = edge.bounds()[2];
        }
    }
}

/// Whether `one` is left of `other` at the heights that both span. Both rise, and they do not
/// cross.
fn is_left_of(one: Edge, other: Edge) -> bool {
    let side = |edge: Edge, line: Edge| {
        turn(line.from, line.to, edge.from).then_with(|| turn(line.from, line.to, edge.to))
    };
    // The edge that starts higher starts beside the other.
    if one.from[1] >= other.from[1] {
        side(one, other) == Greater
    } else {
        side(other, one) == Less
    }
}
