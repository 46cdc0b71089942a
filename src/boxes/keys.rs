//! Boxes as integer keys, and windows in the same terms.
//!
//! A key orders as its `f64` does, with -0.0 equal to 0.0, whatever floating-point mode the host
//! has set. With the open boundary every maximum, a window's too, is lowered by one key, which
//! turns `<` into `<=`. So the engines know only closed boxes: one meets a window if `low <=
//! window.high` and `high >= window.low` on every axis. A window's high may then be one below its
//! low, and that test is still the right one.

use crate::base::{Buf, Cause, Error, Fault, Sets};
use crate::simd::{MAX_DIMS, prefetch, with_dims};

/// Whether boxes that only touch are a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Boundary {
    /// Touching counts.
    #[default]
    Closed,
    /// The interiors must overlap, and that open overlap must meet the window, which is itself
    /// closed. A box with a zero extent pairs with nothing.
    Open,
}

/// A coordinate, as an integer of the same order.
pub(crate) type Key = i64;

pub(crate) const INFINITY: Key = 0x7FF0_0000_0000_0000;
/// Every low of a skipped box; its highs are the negation.
pub(crate) const SKIPPED: Key = Key::MAX;

#[inline(always)]
pub(crate) fn key_of(value: f64) -> Key {
    let bits = value.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

#[inline(always)]
pub(crate) fn value_of(key: Key) -> f64 {
    f64::from_bits(key.unsigned_abs() | (key as u64 & 1 << 63))
}

/// The key as an unsigned number of the same order.
pub(crate) fn sortable(key: Key) -> u64 {
    key as u64 ^ 1 << 63
}

/// Writes the keys of one box or window, and returns whether it is valid.
#[inline(always)]
pub(crate) fn convert(values: &[f64], dims: usize, open: bool, keys: &mut [Key]) -> bool {
    let mut valid = true;
    for axis in 0..dims {
        let low = key_of(values[axis]);
        let high = key_of(values[dims + axis]);
        valid &= (-INFINITY <= low) & (low <= high) & (high <= INFINITY);
        keys[axis] = low;
        keys[dims + axis] = high - Key::from(open);
    }
    valid
}

/// The first axis at fault in a box or window that is not valid.
#[cold]
pub(crate) fn diagnose(values: &[f64]) -> (usize, Fault) {
    let (lows, highs) = values.split_at(values.len() / 2);
    for (axis, (&low, &high)) in lows.iter().zip(highs).enumerate() {
        if low.is_nan() || high.is_nan() {
            return (axis, Fault::Nan);
        }
        if key_of(low) > key_of(high) {
            return (axis, Fault::Inverted);
        }
    }
    // Only a caller that changes its input during the call gets here.
    (0, Fault::Nan)
}

/// Whether two boxes, or a box and a window, of `dims` axes meet.
#[inline(always)]
pub(crate) fn meet(one: &[Key], other: &[Key], dims: usize) -> bool {
    let one = &one[..2 * dims];
    let other = &other[..2 * dims];
    (0..dims).fold(true, |all, axis| {
        all & (one[axis] <= other[dims + axis]) & (other[axis] <= one[dims + axis])
    })
}

/// Whether a box can meet anything: it is neither skipped, nor open with a zero extent.
#[inline]
pub(crate) fn can_pair(keys: &[Key]) -> bool {
    meet(keys, keys, keys.len() / 2)
}

/// A query window: its lows, then its highs.
#[derive(Clone, Copy)]
pub(crate) struct Window(pub [Key; 2 * MAX_DIMS]);

impl Window {
    #[inline]
    pub fn everywhere(dims: usize) -> Self {
        Self(std::array::from_fn(|at| {
            if at < dims { -INFINITY } else { INFINITY }
        }))
    }

    /// Checks and converts the caller's window. `position` names it in an error, if it is one of
    /// many.
    #[inline(always)]
    pub fn new(
        values: Option<&[f64]>,
        dims: usize,
        open: bool,
        position: Option<usize>,
    ) -> Result<Self, Error> {
        let Some(values) = values else {
            return Ok(Self::everywhere(dims));
        };
        if values.len() != 2 * dims {
            return Err(Cause::WindowLength {
                len: values.len(),
                dims,
            }
            .invalid());
        }
        let mut keys = [0; 2 * MAX_DIMS];
        if convert(values, dims, open, &mut keys) {
            // An infinite side is not lowered, so that the search goes exactly as with no window.
            for high in &mut keys[dims..2 * dims] {
                *high += Key::from(open & (*high == INFINITY - 1));
            }
            return Ok(Self(keys));
        }
        let (axis, fault) = diagnose(values);
        Err(Error::InvalidWindow {
            position,
            axis,
            fault,
        })
    }
}

/// Boxes of `dims` axes, end to end.
#[derive(Clone, Copy)]
pub(crate) struct Keys<'a> {
    pub all: &'a [Key],
    pub dims: usize,
}

impl<'a> Keys<'a> {
    /// The box's lows, then its highs. An id out of range, as in a forged file, gives a box of
    /// zeros.
    #[inline(always)]
    pub fn of(&self, id: u32) -> &'a [Key] {
        let zeros = &[0; 2 * MAX_DIMS];
        let width = 2 * self.dims;
        let start = (id as usize).wrapping_mul(width);
        self.all
            .get(start..start.wrapping_add(width))
            .unwrap_or(&zeros[..width])
    }

    #[inline(always)]
    pub fn prefetch(&self, id: u32) {
        prefetch(&self.of(id)[0]);
        prefetch(&self.of(id)[2 * self.dims - 1]);
    }

    #[inline(always)]
    pub fn meets(&self, id: u32, other: &[Key]) -> bool {
        meet(self.of(id), other, self.dims)
    }

    /// Scans every box, and calls `found` with the position of each that meets the window.
    #[inline]
    pub fn each_meeting<E>(
        &self,
        window: &[Key],
        mut found: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        with_dims!(dims = self.dims => {
            let boxes = self.all.chunks_exact(2 * dims).enumerate();
            boxes.filter(|(_, keys)| meet(keys, window, dims)).try_for_each(|(at, _)| found(at))
        })
    }

    pub fn count(&self) -> usize {
        self.all.len() / (2 * self.dims)
    }
}

/// The ids of some boxes of each set.
pub(crate) type Members<'a> = Sets<&'a [u32]>;

impl Members<'_> {
    pub fn total(&self) -> usize {
        self.iter().map(|ids| ids.len()).sum()
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + Clone {
        self.iter().flat_map(|ids| ids.iter().copied())
    }

    /// Whether there are too few boxes for a pair.
    pub fn hold_no_pair(&self) -> bool {
        self.total() < 2 || self.iter().any(|ids| ids.is_empty())
    }
}

impl Sets<Buf<u32>> {
    pub fn members(&self) -> Members<'_> {
        self.map(|ids| &ids[..])
    }
}
