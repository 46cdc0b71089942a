//! Where a box ends: the boundary and the margin. They only change the keys of maxima, so every
//! engine serves them.

use std::io;

use super::{INFINITY, Key, Window, key_of};
use crate::base::Error;
use crate::file::{Reader, Stored, Writer};
use crate::simd::MAX_DIMS;

#[derive(Clone, Copy, Default)]
pub(crate) struct Sides {
    /// Whether every maximum, a window's too, is left out.
    pub open: bool,
    /// Whether a box's maxima are left out, unless they are its minima too.
    pub half_open: bool,
    pub margin: Option<[f64; MAX_DIMS]>,
}

impl Sides {
    /// Whether the keys lose the maxima that the caller gave, which must then be kept separately.
    pub fn hide_maxima(&self) -> bool {
        self.half_open || self.margin.is_some()
    }

    /// The key of the greatest double that is at most `high` plus the margin. With `leave_out`, the
    /// double must be strictly below that sum.
    #[inline]
    fn end(&self, high: Key, axis: usize, leave_out: bool) -> Key {
        let (floor, exact) = self.margin.as_ref().map_or((high, true), |margin| {
            floor_of_sum(high, key_of(margin[axis]))
        });
        floor - Key::from(leave_out && exact)
    }

    /// Turns the keys of a valid box, as it was given, into those of the closed box that it stands
    /// for.
    #[inline]
    pub fn apply(&self, keys: &mut [Key]) {
        let (lows, highs) = keys.split_at_mut(keys.len() / 2);
        for (axis, (&low, high)) in lows.iter().zip(highs).enumerate() {
            let end = self.end(*high, axis, self.open || self.half_open);
            *high = if self.half_open { end.max(low) } else { end };
        }
    }

    #[inline(always)]
    pub fn window(
        &self,
        values: Option<&[f64]>,
        dims: usize,
        position: Option<usize>,
    ) -> Result<Window, Error> {
        match self.margin {
            None => Window::new(values, dims, self.open, position),
            Some(_) => self.widened_window(values, dims, position),
        }
    }

    #[inline(never)]
    fn widened_window(
        &self,
        values: Option<&[f64]>,
        dims: usize,
        position: Option<usize>,
    ) -> Result<Window, Error> {
        let mut window = Window::new(values, dims, false, position)?;
        for (axis, high) in window.0[dims..2 * dims].iter_mut().enumerate() {
            if *high != INFINITY {
                *high = self.end(*high, axis, self.open);
            }
        }
        Ok(window)
    }
}

/// The largest double that is not above the exact sum of a value and a finite margin, and whether
/// it is that sum.
///
/// It adds integers, since a host may have set the CPU to flush subnormal numbers or to round
/// another way.
fn floor_of_sum(value: Key, margin: Key) -> (Key, bool) {
    const FRACTION_BITS: i64 = 52;
    /// Kept below the larger term's last bit: more than any cancellation brings into view.
    const GUARD_BITS: i64 = 60;
    if margin == 0 || value.abs() == INFINITY {
        return (value, true);
    }
    // A double is its signed mantissa times 2^(exponent - 1075).
    let split = |key: Key| {
        let exponent = (key.abs() >> FRACTION_BITS).max(1);
        let mantissa = key.abs() - ((exponent - 1) << FRACTION_BITS);
        (exponent, i128::from(mantissa * key.signum()) << GUARD_BITS)
    };
    // Shifts right, which rounds down, and tells whether that was exact.
    let floor = |number: i128, bits: i64| (number >> bits, number & ((1 << bits) - 1) == 0);

    // Align the term of the smaller exponent with the other, and add them.
    let (exponent, large) = split(value).max(split(margin));
    let (small_exponent, small) = split(value).min(split(margin));
    let (small, nothing_lost) = floor(small, (exponent - small_exponent).min(2 * GUARD_BITS));
    let sum = large + small;
    if sum == 0 {
        return (0, true);
    }

    // Cut the sum down to the bits of a mantissa.
    let top_bit = i64::from(sum.unsigned_abs().ilog2());
    let new_exponent = (exponent + top_bit - FRACTION_BITS - GUARD_BITS).max(1);
    let (mantissa, exact) = floor(sum, new_exponent - exponent + GUARD_BITS);
    match ((new_exponent - 1) << FRACTION_BITS) + mantissa.abs() as Key {
        INFINITY.. => (INFINITY - 1, false),
        magnitude => (magnitude * sum.signum() as Key, exact && nothing_lost),
    }
}

/// `open` is saved with the boxes.
impl Stored for Sides {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        [self.half_open, self.margin.is_some()].save(writer)?;
        self.margin
            .iter()
            .flatten()
            .try_for_each(|margin| margin.save(writer))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let [half_open, has_margin] = <[bool; 2]>::load(reader)?;
        let mut margin = has_margin.then_some([0.0; MAX_DIMS]);
        for value in margin.iter_mut().flatten() {
            *value = f64::load(reader)?;
            if !(0..INFINITY).contains(&key_of(*value)) {
                return crate::file::damaged("its margin is negative or not finite");
            }
        }
        Ok(Self {
            open: false,
            half_open,
            margin,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::boxes::value_of;

    fn floor(value: f64, margin: f64) -> (f64, bool) {
        let (key, exact) = floor_of_sum(key_of(value), key_of(margin));
        (value_of(key), exact)
    }

    #[test]
    fn a_sum_is_rounded_down_and_says_so() {
        assert_eq!(floor(1.5, 0.25), (1.75, true));
        // The nearest double to this sum is above it.
        assert_eq!(floor(0.2, 0.1), (0.3, false));
        assert_eq!(floor(-1.0, 5e-324), (-1.0, false));
        assert_eq!(floor(-5e-324, 1.0), (1f64.next_down(), false));
        assert_eq!(floor(-0.1, 0.1), (0.0, true));
        assert_eq!(floor(f64::MAX, f64::MAX), (f64::MAX, false));
    }

    #[test]
    fn it_agrees_with_the_error_term_of_a_two_sum() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200_000 {
            let exponent = if random.bool() {
                random.u64(0..60)
            } else {
                random.u64(0..1980)
            };
            let [value, margin] = [(); 2].map(|()| {
                let fraction = (random.u64(..) << random.u32(0..64))
                    >> 12
                    >> (random.u32(0..2) * random.u32(0..52));
                f64::from_bits((exponent + random.u64(0..3) * random.u64(0..32)) << 52 | fraction)
            });
            let value = if random.bool() { value } else { -value };
            let sum = value + margin;
            let error = (value - (sum - (sum - value))) + (margin - (sum - value));
            assert_eq!(
                floor(value, margin),
                (
                    if error < 0.0 { sum.next_down() } else { sum },
                    error == 0.0
                )
            );
        }
    }
}
