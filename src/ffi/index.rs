//! Building and freeing an index.

use super::options::{boxpairs_options, with_options};
use super::pointers::{self, RawBoxes, borrow, free_handle, input, make};
use super::status::{boxpairs_error, boxpairs_status};
use crate::os::Host;
use crate::{Error, Index};

/// An immutable index of one set of boxes, or of two.
pub struct boxpairs_index(pub(super) Index);

/// The whole of a call that makes an index.
pub(super) unsafe fn make_index(
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
    body: impl FnOnce(Host) -> Result<Index, Error>,
) -> boxpairs_status {
    // SAFETY: the caller passes writable outputs.
    unsafe { make(out, error, |host| body(host).map(boxpairs_index)) }
}

#[inline(always)]
pub(super) unsafe fn index_of<'a>(index: *const boxpairs_index) -> Result<&'a Index, Error> {
    // SAFETY: the caller passes a live index.
    Ok(&unsafe { borrow(index, "index") }?.0)
}

#[inline(always)]
pub(super) unsafe fn index_and_window<'a>(
    index: *const boxpairs_index,
    window: *const f64,
) -> Result<(&'a Index, Option<&'a [f64]>), Error> {
    // SAFETY: the caller passes a live index, and a window of its dimensions.
    unsafe {
        let index = index_of(index)?;
        Ok((index, pointers::window(window, index.dims())?))
    }
}

unsafe fn build(
    a: RawBoxes,
    b: Option<RawBoxes>,
    dims: u32,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the caller follows the calling rules.
    unsafe {
        make_index(out, error, |host| {
            with_options(host, options, |options| {
                Index::build_sets(input(a, b, dims)?, dims as usize, options)
            })
        })
    }
}

/// Builds an index of the overlapping pairs among `count` boxes. `count` may be 0. Free the index
/// with `boxpairs_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_build(
    boxes: *const f64,
    count: usize,
    dims: u32,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { build((boxes, count), None, dims, options, out, error) }
}

/// Builds an index of the pairs that have one box in set a and one in set b. Overlaps within a set
/// cost neither time nor memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_build_between(
    a: *const f64,
    a_count: usize,
    b: *const f64,
    b_count: usize,
    dims: u32,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { build((a, a_count), Some((b, b_count)), dims, options, out, error) }
}

/// Frees an index. No call may be using it. Its cursors and its other versions keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_free(index: *mut boxpairs_index) {
    // SAFETY: the calling rules.
    unsafe { free_handle(index) }
}
