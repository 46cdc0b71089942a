//! The plain data that kernels read and write, and that a file stores as it is.

use bytemuck::{Pod, Zeroable};

/// The most dimensions that a box may have.
pub const MAX_DIMS: usize = 8;

/// Two boxes whose overlap meets the window.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pair {
    /// The smaller id; with two sets, an id in set A.
    pub first: u32,
    /// The larger id; with two sets, an id in set B.
    pub second: u32,
}

impl Pair {
    /// The pair of two internal ids. Set B's ids follow set A's, so the larger is B's, `offset` too
    /// high.
    #[inline(always)]
    pub(crate) fn of(one: u32, other: u32, offset: u32) -> Self {
        Self {
            first: one.min(other),
            second: one.max(other).wrapping_sub(offset),
        }
    }
}

/// Declares a struct of plain data, which an [`Array`] can hold and a file can store as it is.
macro_rules! plain {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident { $($(#[$doc:meta])* $fvis:vis $field:ident: $type:ty,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        #[repr(C)]
        $vis struct $name { $($(#[$doc])* $fvis $field: $type,)* }

        #[allow(unsafe_code)]
        const _: () = {
            const fn size_of_plain<T: bytemuck::Pod>() -> usize {
                size_of::<T>()
            }
            assert!(size_of::<$name>() == 0 $(+ size_of_plain::<$type>())*, "padding");
            // SAFETY: every field is plain data, as checked above.
            unsafe impl bytemuck::Zeroable for $name {}
            // SAFETY: the struct is `repr(C)`, its fields are plain data, and their sizes add up to
            // its own.
            unsafe impl bytemuck::Pod for $name {}
        };
    };
}
pub(crate) use plain;

// SAFETY: two `u32`.
unsafe impl Zeroable for Pair {}
// SAFETY: two `u32` under `repr(C)`, so there is no padding and any bits are valid.
unsafe impl Pod for Pair {}
