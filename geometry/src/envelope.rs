//! Closed boxes in the plane. No coordinate here is NaN, so a plain comparison serves for `min` and `max`.

use crate::{Envelope, Point};

/// The envelope of no points. It meets nothing, and a union ignores it.
pub const NOTHING: Envelope = [f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY];

#[inline(always)]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn of_point([x, y]: Point) -> Envelope {
    [x, y, x, y]
}

#[inline(always)]
pub fn union(a: Envelope, b: Envelope) -> Envelope {
    [min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])]
}
