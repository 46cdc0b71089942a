//! Circular arcs, which can bulge past the three points that define them.

use std::ops::Range;

use crate::Point;

/// An arc that turns through less than this many degrees keeps its three points alone. Its centre
/// may be too far off to measure from.
const NEARLY_STRAIGHT: f64 = 0.5;
/// A vertex is left out within this many degrees of a given point, where rounding could put the two
/// out of order.
const TOO_CLOSE: f64 = 0.01;

/// An arc that turns left. One that turns right is held backwards, so two shapes that share it get
/// the same vertices.
#[derive(Clone, Copy)]
pub struct Arc {
    points: [Point; 3],
    backwards: bool,
    /// Measured from the first point, which keeps the digits that large map coordinates would
    /// cancel.
    centre: Point,
    radius: f64,
}

/// A point, measured from `origin`.
fn from(origin: Point, [x, y]: Point) -> Point {
    [x - origin[0], y - origin[1]]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The centre of the circle through the origin and two other points.
fn circumcentre(a: Point, b: Point) -> Point {
    let [a_squared, b_squared] = [a, b].map(|[x, y]| x * x + y * y);
    let x = a_squared * b[1] - b_squared * a[1];
    let y = b_squared * a[0] - a_squared * b[0];
    [x, y].map(|value| value / (2.0 * cross(a, b)))
}

impl Arc {
    /// `None` for three points in a line. An arc that ends at its start is the circle with the
    /// middle point opposite.
    pub fn through(mut points: [Point; 3]) -> Option<Self> {
        let backwards = cross(from(points[1], points[0]), from(points[1], points[2])) > 0.0;
        if backwards {
            points.reverse();
        }
        let middle = from(points[0], points[1]);
        let end = from(points[0], points[2]);
        let centre = if points[0] == points[2] {
            middle.map(|value| value / 2.0)
        } else if cross(middle, end) > 0.0 {
            circumcentre(middle, end)
        } else {
            return None;
        };
        let radius = centre[0].hypot(centre[1]);
        (radius.is_finite() && radius > 0.0).then_some(Self {
            points,
            backwards,
            centre,
            radius,
        })
    }

    /// The point of the circle in a direction from its centre, measured from the arc's first point.
    fn towards(&self, [x, y]: Point) -> Point {
        [
            self.centre[0] + self.radius * x,
            self.centre[1] + self.radius * y,
        ]
    }

    fn absolute(&self, [x, y]: Point) -> Point {
        [self.points[0][0] + x, self.points[0][1] + y]
    }

    /// Those of the circle's leftmost, rightmost, lowest and highest points that lie on the arc.
    pub fn extremes(self) -> impl Iterator<Item = Point> {
        let chord = from(self.points[0], self.points[2]);
        [[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]]
            .into_iter()
            .map(move |direction| self.towards(direction))
            .filter(move |&point| chord == [0.0; 2] || cross(point, chord) > 0.0)
            .map(move |point| self.absolute(point))
    }

    /// The vertices after the first: the given points, and those at whole degrees from the x axis.
    /// So arcs of one circle agree wherever they start, and the circle's extremes are kept.
    pub fn flattened(self) -> impl Iterator<Item = Point> {
        let angles = self.points.map(|point| {
            let [x, y] = from(self.centre, from(self.points[0], point));
            y.atan2(x).to_degrees()
        });
        let half = move |half: usize| {
            whole_degrees(angles[half], angles[half + 1]).map(move |degree| {
                let (sin, cos) = f64::from(degree.rem_euclid(360)).to_radians().sin_cos();
                self.absolute(self.towards([cos, sin]))
            })
        };
        let mut between = half(0).chain([self.points[1]]).chain(half(1));
        let in_order = std::iter::from_fn(move || match self.backwards {
            true => between.next_back(),
            false => between.next(),
        });
        in_order.chain([self.points[if self.backwards { 0 } else { 2 }]])
    }

    /// The greatest distance from the circle of a chord between two of the vertices.
    pub fn bulge(&self, chord_length: f64) -> f64 {
        chord_length * (chord_length / self.radius) / 8.0
    }
}

/// The whole degrees that get a vertex, turning left from one angle to another.
fn whole_degrees(first: f64, last: f64) -> Range<i32> {
    let sweep = (last - first).rem_euclid(360.0);
    // Rounding can make a sweep of nothing look like a whole turn.
    if !(NEARLY_STRAIGHT / 2.0..360.0 - 1e-9).contains(&sweep) {
        return 0..0;
    }
    (first + TOO_CLOSE).ceil() as i32..(first + sweep - TOO_CLOSE).floor() as i32 + 1
}
