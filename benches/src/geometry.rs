//! Closed boxes of a fixed dimension.

use std::array::from_fn;

use boxpairs::Pair;

/// All minima, then all maxima.
pub type Rect<const D: usize> = [[f64; D]; 2];

/// A box with its id, laid out as `Item` in `peers/peers.hpp`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Item<const D: usize> {
    pub rect: Rect<D>,
    pub id: u32,
    /// Free for the use of whoever holds the item.
    pub mark: u32,
}

impl<const D: usize> Item<D> {
    pub fn new(rect: Rect<D>, id: usize) -> Self {
        Self {
            rect,
            id: id as u32,
            mark: 0,
        }
    }
}

pub fn rects<const D: usize>(coordinates: &[f64]) -> &[Rect<D>] {
    coordinates.as_chunks::<D>().0.as_chunks::<2>().0
}

pub fn everywhere<const D: usize>() -> Rect<D> {
    [[f64::NEG_INFINITY; D], [f64::INFINITY; D]]
}

pub fn meet<T: PartialOrd, const D: usize>(a: &[[T; D]; 2], b: &[[T; D]; 2]) -> bool {
    (0..D).fold(true, |all, axis| {
        all & (a[0][axis] <= b[1][axis]) & (b[0][axis] <= a[1][axis])
    })
}

/// The common part of two boxes that meet.
pub fn overlap<T: PartialOrd + Copy, const D: usize>(
    a: &[[T; D]; 2],
    b: &[[T; D]; 2],
) -> [[T; D]; 2] {
    [
        from_fn(|axis| {
            if a[0][axis] > b[0][axis] {
                a[0][axis]
            } else {
                b[0][axis]
            }
        }),
        from_fn(|axis| {
            if a[1][axis] < b[1][axis] {
                a[1][axis]
            } else {
                b[1][axis]
            }
        }),
    ]
}

/// The smallest box around all of `boxes`.
pub fn hull<const D: usize>(boxes: impl IntoIterator<Item = Rect<D>>) -> Rect<D> {
    boxes
        .into_iter()
        .fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], |all, one| {
            [
                from_fn(|axis| all[0][axis].min(one[0][axis])),
                from_fn(|axis| all[1][axis].max(one[1][axis])),
            ]
        })
}

pub fn ordered(i: u32, j: u32) -> Pair {
    Pair {
        first: i.min(j),
        second: i.max(j),
    }
}
