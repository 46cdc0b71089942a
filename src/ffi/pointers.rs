//! Where C's pointers become references, and where a panic stops.

use std::alloc::{Layout, alloc};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::status::{BOXPAIRS_ERROR_INTERNAL, boxpairs_error, boxpairs_status, status_of};
use crate::Error;
use crate::base::{Cause, Sets};
use crate::boxes::check_limits;

/// Runs the body of a call, and reports how it ended through the status and `error`, which may be null.
#[inline(always)]
pub(super) unsafe fn guard(
    error: *mut boxpairs_error,
    body: impl FnOnce() -> Result<boxpairs_status, Error>,
) -> boxpairs_status {
    let outcome = catch_unwind(AssertUnwindSafe(body));
    if !error.is_null() {
        let report = match &outcome {
            Ok(Ok(_)) => boxpairs_error::new(None, &""),
            Ok(Err(failure @ Error::InvalidBox { id, .. })) => {
                boxpairs_error::new(Some(*id), failure)
            }
            #[cfg(feature = "shapes")]
            Ok(Err(failure @ Error::InvalidShape { id, .. })) => {
                boxpairs_error::new(Some(*id), failure)
            }
            Ok(Err(failure)) => boxpairs_error::new(None, failure),
            Err(_) => boxpairs_error::new(
                None,
                &"an internal check failed, which is a bug in boxpairs",
            ),
        };
        // SAFETY: the caller passes a writable error.
        unsafe { error.write_unaligned(report) };
    }
    outcome.map_or(BOXPAIRS_ERROR_INTERNAL, |result| {
        result.unwrap_or_else(|failure| status_of(&failure))
    })
}

/// `guard`, for a call without an `error`.
#[inline(always)]
pub(super) fn guard_status(
    body: impl FnOnce() -> Result<boxpairs_status, Error>,
) -> boxpairs_status {
    // SAFETY: null is allowed.
    unsafe { guard(std::ptr::null_mut(), body) }
}

#[inline(always)]
fn check<T>(pointer: *const T, name: &'static str) -> Result<(), Error> {
    match pointer {
        _ if pointer.is_null() => Err(Cause::Null(name).invalid()),
        _ if !pointer.is_aligned() => Err(Cause::Misaligned(name).invalid()),
        _ => Ok(()),
    }
}

#[inline(always)]
pub(super) unsafe fn borrow<'a, T>(pointer: *const T, name: &'static str) -> Result<&'a T, Error> {
    // SAFETY: the caller passes a live object, and it is checked to be aligned and not null.
    check(pointer, name).map(|()| unsafe { &*pointer })
}

#[inline(always)]
pub(super) unsafe fn borrow_mut<'a, T>(
    pointer: *mut T,
    name: &'static str,
) -> Result<&'a mut T, Error> {
    // SAFETY: as above, and no other thread uses the object.
    check(pointer, name).map(|()| unsafe { &mut *pointer })
}

/// Sets an output to the value that it has on failure. Do this before anything else can fail.
#[inline(always)]
pub(super) unsafe fn output<'a, T>(
    pointer: *mut T,
    name: &'static str,
    failed: T,
) -> Result<&'a mut T, Error> {
    check(pointer, name)?;
    // SAFETY: the caller passes a writable place, which is initialised before it is borrowed.
    unsafe {
        pointer.write(failed);
        Ok(&mut *pointer)
    }
}

/// Checks an array, and says whether it has any item.
#[inline(always)]
fn check_array<T>(pointer: *const T, len: usize, name: &'static str) -> Result<bool, Error> {
    match len {
        0 => Ok(false),
        _ if len > isize::MAX as usize / size_of::<T>() => Err(Cause::Impossible(name).invalid()),
        _ => check(pointer, name).map(|()| true),
    }
}

#[inline(always)]
pub(super) unsafe fn array<'a, T>(
    pointer: *const T,
    len: usize,
    name: &'static str,
) -> Result<&'a [T], Error> {
    // SAFETY: the caller passes `len` readable items.
    Ok(if check_array(pointer, len, name)? {
        unsafe { std::slice::from_raw_parts(pointer, len) }
    } else {
        &[]
    })
}

#[inline(always)]
pub(super) unsafe fn buffer<'a, T>(
    pointer: *mut T,
    len: usize,
    name: &'static str,
) -> Result<&'a mut [T], Error> {
    // SAFETY: the caller passes `len` writable items of plain data, which are written before they are read.
    Ok(if check_array(pointer, len, name)? {
        unsafe { std::slice::from_raw_parts_mut(pointer, len) }
    } else {
        &mut []
    })
}

#[inline(always)]
pub(super) unsafe fn window<'a>(
    pointer: *const f64,
    dims: usize,
) -> Result<Option<&'a [f64]>, Error> {
    // SAFETY: a window is `2 * dims` doubles.
    if pointer.is_null() {
        Ok(None)
    } else {
        unsafe { array(pointer, 2 * dims, "window") }.map(Some)
    }
}

/// The boxes of one set or two, each given as a pointer and a count. What is past the limits is refused unread.
pub(super) unsafe fn input<'a>(
    sets: Sets<(*const f64, usize)>,
    dims: u32,
) -> Result<Sets<&'a [f64]>, Error> {
    check_limits(
        dims as usize,
        sets.iter().map(|&(_, count)| count as u128).sum(),
    )?;
    Sets::try_from_fn(sets.count(), |set| {
        let name = if sets.count() == 1 {
            "boxes"
        } else {
            ["a", "b"][set]
        };
        // SAFETY: the caller passes `count` boxes.
        unsafe {
            array(
                sets[set].0,
                sets[set].1.saturating_mul(2 * dims as usize),
                name,
            )
        }
    })
}

/// `Box::into_raw(Box::new(value))`, without the abort when memory is short.
pub(super) fn into_handle<T>(value: T) -> Result<*mut T, Error> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let handle = unsafe { alloc(Layout::new::<T>()) }.cast::<T>();
    if handle.is_null() {
        return Err(Error::OutOfMemory);
    }
    // SAFETY: the block is fresh, and laid out for a `T`.
    unsafe { handle.write(value) };
    Ok(handle)
}

pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the handle came from `into_handle`, which allocates as `Box` does, and is freed once.
        drop(unsafe { Box::from_raw(handle) });
    }
}
