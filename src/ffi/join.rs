//! The one-shot join.

use libc::c_void;

use super::options::{boxpairs_options, with_options};
use super::pointers::{self, guard, input};
use super::query::{boxpairs_visitor, with_visitor};
use super::status::{boxpairs_error, boxpairs_status};
use crate::api::join::join_sets;
use crate::base::Sets;

unsafe fn join(
    sets: Sets<(*const f64, usize)>,
    dims: u32,
    window: *const f64,
    options: *const boxpairs_options,
    (visitor, context): (boxpairs_visitor, *mut c_void),
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the caller passes every argument as the calling rules ask.
    unsafe {
        guard(error, || {
            let (sets, window) = (input(sets, dims)?, pointers::window(window, dims as usize)?);
            with_options(options, |options| {
                with_visitor(visitor, context, |visitor| {
                    join_sets(sets, dims as usize, window, options, visitor)
                })
            })
        })
    }
}

/// Hands a visitor every pair whose overlap meets the window, and keeps no index. This is faster than building one for
/// a single query, and takes O(n) memory however many pairs there are. The rules apply; the strategy and delta play
/// no part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_join(
    boxes: *const f64,
    count: usize,
    dims: u32,
    window: *const f64,
    options: *const boxpairs_options,
    visitor: boxpairs_visitor,
    context: *mut c_void,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        join(
            Sets {
                a: (boxes, count),
                b: None,
            },
            dims,
            window,
            options,
            (visitor, context),
            error,
        )
    }
}

/// As `boxpairs_join`, for the pairs with one box from each set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_join_between(
    a: *const f64,
    a_count: usize,
    b: *const f64,
    b_count: usize,
    dims: u32,
    window: *const f64,
    options: *const boxpairs_options,
    visitor: boxpairs_visitor,
    context: *mut c_void,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        join(
            Sets {
                a: (a, a_count),
                b: Some((b, b_count)),
            },
            dims,
            window,
            options,
            (visitor, context),
            error,
        )
    }
}
