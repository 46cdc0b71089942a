//! The bit-parallel join, for boxes that each meet many others.
//!
//! Boxes are taken in tree order and cut into *blocks* of up to 512. For one side of the boxes of a
//! block, such as their lows on the first axis, "those whose side is at most x" is one of only 513
//! sets, whatever x is. The block's *tables* hold these sets as bitmaps. A box meets another if on
//! each axis it starts before the other ends and ends after the other starts, so its partners in
//! the block are the intersection of 2d bitmaps. That compares one box with 512 in 2d look-ups.
//!
//! The block that has the tables is the *target*, and a box that is looked up in them is a *seed*.
//! Only a box that meets the target's bounds becomes a seed, and the tree order keeps those few.
//!
//! No tie is settled here: the codes must compare exactly as the keys do. Ranks are such codes.

mod block;
mod matcher;
mod one_shot;
mod ranks;
mod tables;
mod windowed;

pub(super) use one_shot::RankedBlocks;
pub(super) use windowed::Bitwise;

use crate::base::{Buf, Job};

/// An empty buffer. Those of a job count against its memory limit, and those of a query do not.
fn new_buf<T>(job: Option<Job>) -> Buf<T> {
    job.map_or_else(Buf::default, |job| job.buf())
}
