//! Edges and corners, and the exact tests on them that every decision comes down to.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::{Envelope, Point, envelope};

/// The orientation test is exact while no product of two coordinates overflows or underflows.
pub const LARGEST: f64 = 1e150;
pub const SMALLEST: f64 = 1e-135;

/// Whether all these coordinates are numbers, and none is too large.
pub fn are_in_range(coordinates: &[f64]) -> bool {
    coordinates.iter().all(|value| value.abs() <= LARGEST)
}

/// Whether the orientation test is exact on all these points.
pub fn are_exact(points: &[Point]) -> bool {
    let is_exact = |&value: &f64| value == 0.0 || (SMALLEST..=LARGEST).contains(&value.abs());
    points.as_flattened().iter().all(is_exact)
}

/// The point with each coordinate that is too small for the orientation test set to 0.
#[inline]
pub fn flushed(point: Point) -> Point {
    point.map(|value| if value.abs() < SMALLEST { 0.0 } else { value })
}

/// `a == b`, without a branch between the axes.
#[inline(always)]
pub fn same(a: Point, b: Point) -> bool {
    (a[0] == b[0]) & (a[1] == b[1])
}

/// Whether `c` is plainly left of the line from `a` to `b`, and whether it is plainly right of it.
/// Both are false if rounding leaves a doubt. The bound is Shewchuk's, rounded up.
#[inline(always)]
fn plain_sides(a: Point, b: Point, c: Point) -> [bool; 2] {
    let left = (a[0] - c[0]) * (b[1] - c[1]);
    let right = (a[1] - c[1]) * (b[0] - c[0]);
    let doubt = 2.0 * f64::EPSILON * (left.abs() + right.abs());
    [left - right > doubt, right - left > doubt]
}

/// `Greater` if `c` is left of the line from `a` to `b`.
#[inline(always)]
pub fn turn(a: Point, b: Point, c: Point) -> Ordering {
    let [is_left, is_right] = plain_sides(a, b, c);
    if is_left | is_right {
        is_left.cmp(&is_right)
    } else {
        turn_in_doubt(a, b, c)
    }
}

fn turn_in_doubt(a: Point, b: Point, c: Point) -> Ordering {
    // Shared vertices are the usual case, and would take the predicate's slow path.
    if same(c, a) | same(c, b) {
        return Equal;
    }
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c).partial_cmp(&0.0).unwrap_or(Equal)
}

/// Orders points by x, then y.
pub fn by_position(a: &Point, b: &Point) -> Ordering {
    a.partial_cmp(b).unwrap_or(Equal)
}

/// A simple ring turns the same way as its first corner in the order of position, which is convex.
pub fn turns_left(ring: &[Point]) -> bool {
    let mut first = 0;
    for (at, point) in ring.iter().enumerate() {
        if point[0] <= ring[first][0] && by_position(point, &ring[first]).is_lt() {
            first = at;
        }
    }
    let before = first.checked_sub(1).unwrap_or(ring.len() - 1);
    let after = ring.get(first + 1).unwrap_or(&ring[0]);
    turn(ring[before], ring[first], *after) == Greater
}

/// Whether the rays from `at` through `p` and `q` are the same ray.
#[inline]
pub fn same_ray(at: Point, p: Point, q: Point) -> bool {
    let agree = |axis: usize| p[axis].partial_cmp(&at[axis]) == q[axis].partial_cmp(&at[axis]);
    p != at && agree(0) && agree(1) && turn(at, p, q) == Equal
}

/// Orders edges with the same start anticlockwise, from just past south.
#[inline]
pub fn by_angle(a: Edge, b: Edge) -> Ordering {
    let by_half_plane = b.runs_east().cmp(&a.runs_east());
    by_half_plane.then_with(|| turn(a.from, b.to, a.to))
}

/// A straight segment with a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
}

impl Edge {
    /// The edges of a ring that is given without its closing point.
    pub fn around(ring: &[Point]) -> impl Iterator<Item = Self> {
        let ends = ring.iter().zip(ring.iter().cycle().skip(1));
        ends.map(|(&from, &to)| Self { from, to })
    }

    #[inline(always)]
    pub fn bounds(self) -> Envelope {
        envelope::union(envelope::of_point(self.from), envelope::of_point(self.to))
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
        }
    }

    #[inline(always)]
    pub fn rises(self) -> bool {
        self.from[1] < self.to[1]
    }

    /// Whether its end comes after its start in the order of position. Due north counts as east.
    #[inline]
    pub fn runs_east(self) -> bool {
        self.from < self.to
    }

    /// Its middle, rounded the same way in both directions.
    #[inline]
    pub fn middle(self) -> Point {
        [0, 1].map(|axis| (self.from[axis] + self.to[axis]) / 2.0)
    }

    #[inline]
    pub fn step(self) -> Point {
        [self.to[0] - self.from[0], self.to[1] - self.from[1]]
    }

    #[inline]
    pub fn length(self) -> f64 {
        let [x, y] = self.step();
        (x * x + y * y).sqrt()
    }

    /// A number that grows along the edge, with no rounding.
    pub fn progress(self, point: Point) -> f64 {
        let step = self.step();
        let axis = usize::from(step[1].abs() > step[0].abs());
        point[axis] * step[axis].signum()
    }

    /// Whether `point` lies on the edge, strictly between its ends.
    #[inline(always)]
    pub fn passes(self, point: Point) -> bool {
        envelope::holds(self.bounds(), envelope::of_point(point))
            && point != self.from
            && point != self.to
            && turn(self.from, self.to, point) == Equal
    }

    /// Whether all of `other` is plainly on one side of this edge's line.
    #[inline(always)]
    pub fn is_plainly_clear_of(self, other: Self) -> bool {
        let start = plain_sides(self.from, self.to, other.from);
        let end = plain_sides(self.from, self.to, other.to);
        (start[0] & end[0]) | (start[1] & end[1])
    }

    /// Whether the two plainly have no point in common, other than the far end of either. Nearly
    /// all edges that come close are such, and branches here would be guessed wrong.
    #[inline(always)]
    pub fn plainly_misses(self, other: Self) -> bool {
        let starts_aside = |edge: Self, line: Self| {
            let [is_left, is_right] = plain_sides(line.from, line.to, edge.from);
            is_left | is_right
        };
        let ends_at_start = same(self.to, other.from);
        let starts_at_end = same(self.from, other.to);
        self.is_plainly_clear_of(other)
            | other.is_plainly_clear_of(self)
            | (ends_at_start & starts_at_end & !same(self.from, self.to))
            | ((ends_at_start | same(self.to, other.to)) & starts_aside(self, other))
            | (starts_at_end & starts_aside(other, self))
    }

    /// Whether the two have one point in common, which is an end of neither.
    #[inline(always)]
    pub fn crosses(self, other: Self) -> bool {
        let parts = |edge: Self, other: Self| match turn(edge.from, edge.to, other.from) {
            Equal => false,
            side => turn(edge.from, edge.to, other.to) == side.reverse(),
        };
        self.to != other.from
            && self.from != other.to
            && self.to != other.to
            && parts(self, other)
            && parts(other, self)
    }

    /// The edge's length times how far `point` is to its left, and a bound on the error beyond the
    /// last few bits.
    pub fn offset(self, point: Point) -> (f64, f64) {
        // Each difference is kept with what its rounding lost, and so is each product.
        let from_start = |end: Point, axis: usize| {
            let a = end[axis];
            let b = self.from[axis];
            let rounded = a - b;
            let taken = a - rounded;
            (rounded, (a - (rounded + taken)) + (taken - b))
        };
        let product = |(a, a_lost): (f64, f64), (b, b_lost): (f64, f64)| {
            (a * b, a.mul_add(b, -(a * b)) + (a * b_lost + a_lost * b))
        };
        let left = product(from_start(self.to, 0), from_start(point, 1));
        let right = product(from_start(self.to, 1), from_start(point, 0));
        (
            (left.0 - right.0) + (left.1 - right.1),
            4.0 * f64::EPSILON * f64::EPSILON * (left.0.abs() + right.0.abs()),
        )
    }

    /// Where it crosses `other`, rounded, and a small box that holds the true point.
    pub fn crossing(self, other: Self) -> (Point, Envelope) {
        // The error grows with the coordinates of the edge along which the point is found.
        let size = |edge: Self| envelope::magnitude(edge.bounds());
        if size(other) < size(self) {
            return other.crossing(self);
        }
        let (before, doubt_before) = other.offset(self.from);
        let (after, doubt_after) = other.offset(self.to);
        let total = (before.abs() + after.abs()).max(f64::MIN_POSITIVE);
        let from_nearer_end = if before.abs() <= after.abs() {
            self
        } else {
            self.reversed()
        };
        let share = before.abs().min(after.abs()) / total;
        let start = from_nearer_end.from;
        let step = from_nearer_end.step();
        let estimate = envelope::of_point([0, 1].map(|axis| start[axis] + share * step[axis]));
        let doubt = ((doubt_before + doubt_after) / total).min(1.0);
        let slack = 8.0 * f64::EPSILON * size(self) + doubt * self.length();
        let limits = envelope::intersection(self.bounds(), other.bounds());
        let [x, y, ..] = envelope::clamped(estimate, limits);
        (
            [x, y],
            envelope::clamped(envelope::grown(estimate, slack), limits),
        )
    }
}

/// Where a path runs, seen from an area.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Inside,
    /// Along the boundary, with the area on its left.
    With,
    /// Along the boundary, with the area on its right.
    Against,
    Outside,
}

impl Side {
    /// The side of the same stretch, run the other way.
    pub fn reversed(self) -> Self {
        match self {
            Self::With => Self::Against,
            Self::Against => Self::With,
            side => side,
        }
    }
}

/// A path near one of its points: it comes from `back` and goes to `out`. At the end of a line, one
/// of those is `at`. A ring has the area on its left, so its corner spans the wedge that turns left
/// from `out` to `back`.
#[derive(Clone, Copy)]
pub struct Corner {
    pub back: Point,
    pub at: Point,
    pub out: Point,
}

impl Corner {
    /// The side of this ring's wedge on which a path leaves `at` for `toward`.
    #[inline(always)]
    pub fn side(self, toward: Point) -> Side {
        let Self { back, at, out } = self;
        if same(toward, back) & !same(toward, at) {
            return Side::Against;
        }
        let from_back = turn(at, back, toward);
        let from_out = turn(at, out, toward);
        if (from_back == Equal) | (from_out == Equal) {
            if toward == at {
                return Side::Outside;
            } else if same_ray(at, toward, back) {
                return Side::Against;
            } else if same_ray(at, toward, out) {
                return Side::With;
            }
        }
        let is_past_out = from_out == Greater;
        let is_short_of_back = from_back == Less;
        let is_convex = turn(at, out, back) == Greater;
        let inside =
            (is_past_out & is_short_of_back) | (!is_convex & (is_past_out | is_short_of_back));
        if inside { Side::Inside } else { Side::Outside }
    }

    /// The sides of this ring's wedge on which `path` arrives and leaves.
    pub fn sides(self, path: Self) -> [Side; 2] {
        [self.side(path.back).reversed(), self.side(path.out)]
    }
}
