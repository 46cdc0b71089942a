//! Building and freeing an index.

use super::options::{boxpairs_options, with_options};
use super::pointers::{free_handle, guard, input, into_handle, output};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::Sets;
use crate::{Error, Index};

/// An immutable index of one set of boxes, or of two.
pub struct boxpairs_index(pub(super) Index);

/// The whole of a call that makes an index.
pub(super) unsafe fn make_index(
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
    make: impl FnOnce() -> Result<Index, Error>,
) -> boxpairs_status {
    // SAFETY: the caller passes writable outputs.
    unsafe {
        guard(error, || {
            let out = output(out, "out", std::ptr::null_mut())?;
            *out = into_handle(boxpairs_index(make()?))?;
            Ok(BOXPAIRS_OK)
        })
    }
}

unsafe fn build(
    sets: Sets<(*const f64, usize)>,
    dims: u32,
    options: *const boxpairs_options,
) -> Result<Index, Error> {
    // SAFETY: the caller passes boxes and options as the calling rules ask.
    unsafe {
        with_options(options, |options| {
            Index::build_sets(input(sets, dims)?, dims as usize, options)
        })
    }
}

/// Indexes the pairs within one set of `count` boxes. No boxes is a valid index.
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
    unsafe {
        make_index(out, error, || {
            build(
                Sets {
                    a: (boxes, count),
                    b: None,
                },
                dims,
                options,
            )
        })
    }
}

/// Indexes the pairs with one box from each set. Pairs within a set cost neither time nor memory.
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
    unsafe {
        make_index(out, error, || {
            build(
                Sets {
                    a: (a, a_count),
                    b: Some((b, b_count)),
                },
                dims,
                options,
            )
        })
    }
}

/// Frees an index that no call is using. Its cursors keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_free(index: *mut boxpairs_index) {
    // SAFETY: the calling rules.
    unsafe { free_handle(index) }
}
