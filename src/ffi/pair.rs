//! Pairs, and the two sets that their ids belong to.

use crate::base::Cause;
use crate::{Error, Pair, Set};

/// The only set of an index, or the first of two.
pub const BOXPAIRS_SET_A: u32 = 0;
/// The second of two sets.
pub const BOXPAIRS_SET_B: u32 = 1;

/// The ids of two boxes that overlap.
#[repr(C)]
pub struct boxpairs_pair {
    pub first: u32,
    pub second: u32,
}

// Pointers to the two types are cast to each other.
const _: () = {
    assert!(size_of::<boxpairs_pair>() == size_of::<Pair>());
    assert!(align_of::<boxpairs_pair>() == align_of::<Pair>());
};

pub(super) fn set_of(set: u32) -> Result<Set, Error> {
    match set {
        BOXPAIRS_SET_A => Ok(Set::A),
        BOXPAIRS_SET_B => Ok(Set::B),
        _ => Err(Cause::Unknown("set").invalid()),
    }
}
