//! The one-shot join.

use libc::c_void;

use super::callbacks::{Callback, boxpairs_visitor};
use super::options::{boxpairs_options, with_options};
use super::pointers::{self, RawBoxes, guard, input};
use super::status::{boxpairs_error, boxpairs_status};
use crate::api::join::join_sets;

unsafe fn join(
    a: RawBoxes,
    b: Option<RawBoxes>,
    dims: u32,
    window: *const f64,
    options: *const boxpairs_options,
    visitor: Callback<boxpairs_visitor>,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the caller follows the calling rules.
    unsafe {
        guard(error, |host| {
            let sets = input(a, b, dims)?;
            let window = pointers::window(window, dims as usize)?;
            with_options(host, options, |options| {
                visitor.lend(host, |visitor| {
                    join_sets(sets, dims as usize, window, options, visitor)
                })
            })
        })
    }
}

/// Passes every pair whose overlap meets the window to a visitor, without building an index. For a
/// single query this is faster than a build, and it takes O(n) memory however many pairs there are.
/// Returns STOPPED if the visitor returned non-zero.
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
    let visitor = Callback::new(visitor, context);
    // SAFETY: the calling rules.
    unsafe { join((boxes, count), None, dims, window, options, visitor, error) }
}

/// Like `boxpairs_join`, for the pairs that have one box in set a and one in set b.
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
    let a = (a, a_count);
    let b = (b, b_count);
    let visitor = Callback::new(visitor, context);
    // SAFETY: the calling rules.
    unsafe { join(a, Some(b), dims, window, options, visitor, error) }
}
