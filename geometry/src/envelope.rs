//! Closed boxes in the plane. No coordinate here is NaN, so a plain comparison serves for
//! `min` and `max`.

use crate::{Envelope, Point};

/// The envelope of no points. It meets nothing, and a union ignores it.
pub const NOTHING: Envelope = [
    f64::INFINITY,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NEG_INFINITY,
];

/// The whole plane.
pub const EVERYTHING: Envelope = [
    f64::NEG_INFINITY,
    f64::NEG_INFINITY,
    f64::INFINITY,
    f64::INFINITY,
];

#[inline(always)]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The box that is just one point.
#[inline(always)]
pub fn of_point([x, y]: Point) -> Envelope {
    [x, y, x, y]
}

/// The smallest box around both.
#[inline(always)]
pub fn union(a: Envelope, b: Envelope) -> Envelope {
    [
        min(a[0], b[0]),
        min(a[1], b[1]),
        max(a[2], b[2]),
        max(a[3], b[3]),
    ]
}

#[inline]
/// The smallest box around the points.
pub fn of_points(points: &[Point]) -> Envelope {
    points
        .iter()
        .fold(NOTHING, |bounds, &point| union(bounds, of_point(point)))
}

/// What the two share, if they meet.
#[inline(always)]
pub fn intersection(a: Envelope, b: Envelope) -> Envelope {
    [
        max(a[0], b[0]),
        max(a[1], b[1]),
        min(a[2], b[2]),
        min(a[3], b[3]),
    ]
}

/// Whether the two have a point in common.
#[inline(always)]
pub fn meet(a: Envelope, b: Envelope) -> bool {
    (a[0] <= b[2]) & (b[0] <= a[2]) & (a[1] <= b[3]) & (b[1] <= a[3])
}

/// Whether all of `inner` lies in `outer`.
#[inline(always)]
pub fn holds(outer: Envelope, inner: Envelope) -> bool {
    (outer[0] <= inner[0])
        & (outer[1] <= inner[1])
        & (inner[2] <= outer[2])
        & (inner[3] <= outer[3])
}

/// The width plus the height.
#[inline(always)]
pub fn reach(bounds: Envelope) -> f64 {
    (bounds[2] - bounds[0]) + (bounds[3] - bounds[1])
}

/// The box with each side moved outward.
pub fn grown(bounds: Envelope, by: f64) -> Envelope {
    [
        bounds[0] - by,
        bounds[1] - by,
        bounds[2] + by,
        bounds[3] + by,
    ]
}

/// The nearest box within `limits`.
pub fn clamped(bounds: Envelope, limits: Envelope) -> Envelope {
    std::array::from_fn(|side| min(max(bounds[side], limits[side % 2]), limits[2 + side % 2]))
}

/// The largest size of a coordinate, which sets how coarsely doubles round there.
pub fn magnitude(bounds: Envelope) -> f64 {
    bounds
        .into_iter()
        .fold(0.0, |largest, side| max(largest, side.abs()))
}
