//! Small facts about geometries in the plane, for reading and writing them.

use boxpairs_columns::{crosses_antimeridian, fits_degrees};
use boxpairs_geometry::{Envelope, Parts, Point};

/// What one geometry is made of.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Members {
    #[default]
    One,
    /// Parts of one kind, as in a MultiPolygon. They should not overlap.
    Parts,
    /// Those of a GeometryCollection, which may.
    Geometries,
}

/// Every line and ring.
pub fn paths(parts: &Parts) -> impl Iterator<Item = &Vec<Point>> {
    parts.lines.iter().chain(parts.polygons.iter().flatten())
}

pub fn points(parts: &Parts) -> impl Iterator<Item = &Point> {
    parts.points.iter().chain(paths(parts).flatten())
}

pub fn part_count(parts: &Parts) -> usize {
    parts.points.len() + parts.lines.len() + parts.polygons.len()
}

pub fn widen(envelope: Option<Envelope>, &[x, y]: &Point) -> Option<Envelope> {
    let [left, bottom, right, top] = envelope.unwrap_or([x, y, x, y]);
    Some([left.min(x), bottom.min(y), right.max(x), top.max(y)])
}

/// The box around an extent so far and one more box.
pub fn join(extent: Option<Envelope>, [left, bottom, right, top]: Envelope) -> Option<Envelope> {
    [[left, bottom], [right, top]].iter().fold(extent, widen)
}

/// None if it is empty.
pub fn envelope(parts: &Parts) -> Option<Envelope> {
    points(parts).fold(None, widen)
}

/// A flat box is a line or a point, as a polygon without area is invalid.
pub fn rectangle([left, bottom, right, top]: Envelope) -> Parts {
    let ring = vec![
        [left, bottom],
        [right, bottom],
        [right, top],
        [left, top],
        [left, bottom],
    ];
    match (left == right, bottom == top) {
        (true, true) => Parts {
            points: vec![ring[0]],
            ..Parts::default()
        },
        (false, false) => Parts {
            polygons: vec![vec![ring]],
            ..Parts::default()
        },
        _ => Parts {
            lines: vec![vec![ring[0], ring[2]]],
            ..Parts::default()
        },
    }
}

/// Positive if the ring runs counter-clockwise.
pub fn signed_area(ring: &[Point]) -> f64 {
    // Measured from a vertex, so that a small ring far from the origin keeps its digits.
    let Some(&[x, y]) = ring.first() else {
        return 0.0;
    };
    ring.windows(2)
        .map(|edge| (edge[0][0] - x) * (edge[1][1] - y) - (edge[1][0] - x) * (edge[0][1] - y))
        .sum::<f64>()
        / 2.0
}

/// Makes a polygon's shell run counter-clockwise or clockwise, and its holes the other way.
pub fn orient(rings: &mut [Vec<Point>], counter_clockwise: bool) {
    for (at, ring) in rings.iter_mut().enumerate() {
        let is_shell = at == 0;
        if (signed_area(ring) < 0.0) == (is_shell == counter_clockwise) {
            ring.reverse();
        }
    }
}

pub fn has_long_edge(parts: &Parts) -> bool {
    paths(parts).any(|path| crosses_antimeridian(path))
}

/// Whether a box of two or more axes could be in degrees, by its finite coordinates.
pub fn may_be_degrees(bounds: &[f64]) -> bool {
    let dims = bounds.len() / 2;
    let sides = [0, 1, dims, dims + 1].map(|at| bounds[at]);
    fits_degrees(sides.map(|side| if side.is_finite() { side } else { 0.0 }))
}
