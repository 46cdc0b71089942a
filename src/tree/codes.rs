//! What every scale agrees on about codes.
//!
//! A *code* is a key squeezed into 31 bits. It never falls as the key rises, so a strict inequality
//! between two codes also holds between their keys. Only a tie needs the keys themselves.

use crate::boxes::{INFINITY, Key, value_of};

/// Boxes take the codes from 1 to this. That leaves one code at each end for the infinite sides of
/// a window, and one more for padding.
pub(super) const TOP: i32 = i32::MAX - 2;

/// The most codes for one unit of a coordinate. This keeps subnormal numbers within one code of
/// zero, so it does not matter whether the host flushes them to zero.
pub(super) const MAX_FACTOR: f64 = 1e290;

/// Two distinct values are *blurred* if their codes are no further apart than this.
pub(super) const BLUR: i32 = 4;

/// Whether a key is finite. With the open boundary, an infinite maximum is one below `INFINITY`.
pub(super) fn is_finite(key: Key) -> bool {
    key.abs() < INFINITY - 1
}

/// Half of a key's value. Scales work on halves, so that no difference of two values overflows.
#[inline(always)]
pub(super) fn half(key: Key) -> f64 {
    value_of(key) * 0.5
}
