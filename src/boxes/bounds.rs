//! A box as the API hands it out.

use std::fmt;
use std::ops::Deref;

use crate::simd::MAX_DIMS;

/// A box: it derefs to its minima followed by its maxima.
#[derive(Clone, Copy, PartialEq)]
pub struct Bounds {
    values: [f64; 2 * MAX_DIMS],
    len: usize,
}

impl Bounds {
    pub(crate) fn from_fn(dims: usize, value: impl Fn(usize) -> f64) -> Self {
        let len = 2 * dims;
        Self {
            values: std::array::from_fn(|at| if at < len { value(at) } else { 0.0 }),
            len,
        }
    }
}

impl Deref for Bounds {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[..self.len]
    }
}

impl fmt::Debug for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(formatter)
    }
}
