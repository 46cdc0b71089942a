//! What happens where other edges meet one edge, the *base*.
//!
//! Think of a walker a hair to the right of the base. The number of shapes over the walker changes
//! each time that it steps over an edge which leaves the base on that side. Where the number falls
//! to 0 a stretch starts, and where it rises again the stretch ends.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::stretch::EdgeKey;
use crate::exact::{Edge, turn};
use crate::order::Cut;
use crate::{Buf, Fallible, Point, envelope};

/// An edge with its name.
#[derive(Clone, Copy)]
pub struct KeyedEdge {
    pub key: EdgeKey,
    pub edge: Edge,
}

/// Another edge at one place on the base. All the meetings at one place make a *junction*.
#[derive(Clone, Copy)]
pub struct Meeting {
    pub cut: Cut,
    pub other: KeyedEdge,
    /// The change here in the number of shapes over the walker.
    pub depth_change: i32,
    /// 1 where the other edge begins to run with the base, and -1 where it stops.
    pub company_change: i32,
}

/// The part of an edge that leaves a junction, or the part that arrives there.
#[derive(Clone, Copy)]
pub struct Ray {
    pub along: KeyedEdge,
    pub leaves: bool,
}

/// Where a ray points, seen from the base.
#[derive(Clone, Copy, PartialEq)]
enum Bearing {
    Right,
    Ahead,
    Left,
    Back,
}

/// Adds the meetings of another edge with the base: two if they run together, else at most one.
pub fn add_meetings(base: Edge, other: KeyedEdge, meetings: &mut Buf<Meeting>) -> Fallible {
    let Edge { from, to } = other.edge;
    let from_side = turn(base.from, base.to, from);
    let to_side = turn(base.from, base.to, to);
    let cut = match (from_side, to_side) {
        (Equal, Equal) => return add_meetings_in_line(base, other, meetings),
        (Equal, _) => holds(base, from).then_some(Cut::Vertex(from)),
        (_, Equal) => holds(base, to).then_some(Cut::Vertex(to)),
        _ if from_side == to_side => None,
        _ => match (turn(from, to, base.from), turn(from, to, base.to)) {
            (Equal, _) => Some(Cut::Vertex(base.from)),
            (_, Equal) => Some(Cut::Vertex(base.to)),
            (start_side, end_side) => (start_side != end_side).then_some(Cut::Crossing(other.edge)),
        },
    };
    let Some(cut) = cut else {
        return Ok(());
    };
    meetings.push(Meeting {
        cut,
        other,
        depth_change: i32::from(to_side == Less) - i32::from(from_side == Less),
        company_change: 0,
    })
}

fn add_meetings_in_line(base: Edge, other: KeyedEdge, meetings: &mut Buf<Meeting>) -> Fallible {
    let is_before = |a: Point, b: Point| base.progress(a) < base.progress(b);
    let runs_with = is_before(other.edge.from, other.edge.to);
    let forward = if runs_with {
        other.edge
    } else {
        other.edge.reversed()
    };
    let first = if is_before(forward.from, base.from) {
        base.from
    } else {
        forward.from
    };
    let last = if is_before(base.to, forward.to) {
        base.to
    } else {
        forward.to
    };
    let mut add = |at: Point, company_change: i32| {
        meetings.push(Meeting {
            cut: Cut::Vertex(at),
            other,
            depth_change: 0,
            company_change,
        })
    };
    if first == last {
        add(first, 0)?;
    } else if is_before(first, last) {
        add(first, i32::from(runs_with))?;
        add(last, -i32::from(runs_with))?;
    }
    Ok(())
}

/// Whether a point on the line of an edge is on the edge.
fn holds(edge: Edge, point: Point) -> bool {
    envelope::holds(edge.bounds(), envelope::of_point(point))
}

impl Meeting {
    /// The point, unless the two edges cross between their ends.
    pub fn vertex(&self) -> Option<Point> {
        match self.cut {
            Cut::Vertex(point) => Some(point),
            Cut::Crossing(_) => None,
        }
    }

    /// The one or two rays of the other edge.
    pub fn rays(&self) -> impl Iterator<Item = Ray> + use<> {
        let along = self.other;
        let arrives = self.vertex() != Some(along.edge.from);
        let leaves = self.vertex() != Some(along.edge.to);
        let rays = [(arrives, false), (leaves, true)].into_iter();
        rays.filter_map(move |(exists, leaves)| exists.then_some(Ray { along, leaves }))
    }
}

impl Ray {
    /// Its edge, turned to point away from the junction.
    fn outward(self) -> Edge {
        let edge = self.along.edge;
        if self.leaves { edge } else { edge.reversed() }
    }

    fn bearing(self, base: Edge) -> Bearing {
        let Edge { from, to } = self.outward();
        match turn(base.from, base.to, to) {
            Less => Bearing::Right,
            Greater => Bearing::Left,
            Equal if base.progress(from) < base.progress(to) => Bearing::Ahead,
            Equal => Bearing::Back,
        }
    }
}

/// The ray that bounds the ground just to the right of the base, after a junction.
pub fn first_clockwise_from_ahead(base: Edge, rays: impl Iterator<Item = Ray>) -> Option<Ray> {
    use Bearing::{Ahead, Back, Left, Right};
    first(base, rays, [Right, Back, Left, Ahead], Less)
}

/// The ray that bounds the ground just to the right of the base, before a junction.
pub fn first_anticlockwise_from_back(base: Edge, rays: impl Iterator<Item = Ray>) -> Option<Ray> {
    use Bearing::{Ahead, Back, Left, Right};
    first(base, rays, [Right, Ahead, Left, Back], Greater)
}

/// The first ray of a sweep that passes the bearings in order, and turns to the side `toward`.
fn first(
    base: Edge,
    rays: impl Iterator<Item = Ray>,
    bearings: [Bearing; 4],
    toward: Ordering,
) -> Option<Ray> {
    let ranked = rays.map(|ray| {
        let bearing = ray.bearing(base);
        (bearings.iter().position(|&next| next == bearing), ray)
    });
    let by_sweep = |a: Ray, b: Ray| match turn(a.outward().from, a.outward().to, b.outward().to) {
        Equal => a.along.key.cmp(&b.along.key),
        side if side == toward => Less,
        _ => Greater,
    };
    let first = ranked.min_by(|a, b| a.0.cmp(&b.0).then_with(|| by_sweep(a.1, b.1)));
    first.map(|(_, ray)| ray)
}
