//! The border with C: pointers become references here, and panics stop here.

use std::alloc::{Layout, alloc};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::status::{
    BOXPAIRS_ERROR_INTERNAL, BOXPAIRS_OK, boxpairs_error, boxpairs_status, status_of,
};
use crate::Error;
use crate::base::{Cause, Sets};
use crate::boxes::check_limits;
use crate::os::Host;

/// Runs the body of a call in the default floating-point mode. Reports how it ended through the
/// status, and through `error` unless that is null.
#[inline(always)]
pub(super) unsafe fn guard(
    error: *mut boxpairs_error,
    body: impl FnOnce(Host) -> Result<boxpairs_status, Error>,
) -> boxpairs_status {
    let host = Host::enter();
    let outcome = catch_unwind(AssertUnwindSafe(|| body(host)));
    if !error.is_null() {
        let report = match &outcome {
            Ok(Ok(_)) => boxpairs_error::NONE,
            Ok(Err(failure)) => boxpairs_error::of(failure),
            Err(_) => {
                boxpairs_error::saying(&"an internal check failed, which is a bug in boxpairs")
            }
        };
        // SAFETY: the caller passes a writable error.
        unsafe { error.write_unaligned(report) };
    }
    host.leave();
    match outcome {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => status_of(&failure),
        Err(_) => BOXPAIRS_ERROR_INTERNAL,
    }
}

/// `guard`, for a call with neither an `error` nor a callback.
#[inline(always)]
pub(super) fn guard_status(
    body: impl FnOnce() -> Result<boxpairs_status, Error>,
) -> boxpairs_status {
    // SAFETY: null is allowed.
    unsafe { guard(std::ptr::null_mut(), |_| body()) }
}

/// `guard`, for a call that makes a handle and stores it in `out`.
pub(super) unsafe fn make<T>(
    out: *mut *mut T,
    error: *mut boxpairs_error,
    body: impl FnOnce(Host) -> Result<T, Error>,
) -> boxpairs_status {
    // SAFETY: the caller passes writable outputs.
    unsafe {
        guard(error, |host| {
            let out = output(out, "out", std::ptr::null_mut())?;
            *out = into_handle(body(host)?)?;
            Ok(BOXPAIRS_OK)
        })
    }
}

#[inline(always)]
fn check<T>(pointer: *const T, name: &'static str) -> Result<(), Error> {
    if pointer.is_null() {
        return Err(Cause::Null(name).invalid());
    }
    if !pointer.is_aligned() {
        return Err(Cause::Misaligned(name).invalid());
    }
    Ok(())
}

#[inline(always)]
pub(super) unsafe fn borrow<'a, T>(pointer: *const T, name: &'static str) -> Result<&'a T, Error> {
    check(pointer, name)?;
    // SAFETY: the caller passes a live object, and the pointer is aligned and not null.
    Ok(unsafe { &*pointer })
}

#[inline(always)]
pub(super) unsafe fn borrow_mut<'a, T>(
    pointer: *mut T,
    name: &'static str,
) -> Result<&'a mut T, Error> {
    check(pointer, name)?;
    // SAFETY: as in `borrow`, and no other thread uses the object.
    Ok(unsafe { &mut *pointer })
}

/// Sets an output to the value that it has on failure. Do this before anything else can fail.
#[inline(always)]
pub(super) unsafe fn output<'a, T>(
    pointer: *mut T,
    name: &'static str,
    on_failure: T,
) -> Result<&'a mut T, Error> {
    check(pointer, name)?;
    // SAFETY: the caller passes a writable place, which is initialised before it is borrowed.
    unsafe {
        pointer.write(on_failure);
        Ok(&mut *pointer)
    }
}

/// Checks an array that has at least one item.
#[inline(always)]
fn check_array<T>(pointer: *const T, len: usize, name: &'static str) -> Result<(), Error> {
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Cause::Impossible(name).invalid());
    }
    check(pointer, name)
}

/// An array that the call reads. An empty one may be null.
#[inline(always)]
pub(super) unsafe fn array<'a, T>(
    pointer: *const T,
    len: usize,
    name: &'static str,
) -> Result<&'a [T], Error> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(pointer, len, name)?;
    // SAFETY: the caller passes `len` readable items.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// An array that the call writes. An empty one may be null.
#[inline(always)]
pub(super) unsafe fn buffer<'a, T>(
    pointer: *mut T,
    len: usize,
    name: &'static str,
) -> Result<&'a mut [T], Error> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(pointer, len, name)?;
    // SAFETY: the caller passes `len` writable items of plain data, which are written before they
    // are read.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, len) })
}

/// An array as C receives it. An empty one is null, since Rust would give it a tiny address, which
/// Go's runtime takes for corruption.
#[cfg(feature = "shapes")]
pub(super) fn start_of<T>(items: &[T]) -> *const T {
    if items.is_empty() {
        std::ptr::null()
    } else {
        items.as_ptr()
    }
}

/// A window, or `None` for the null pointer that means everywhere.
#[inline(always)]
pub(super) unsafe fn window<'a>(
    pointer: *const f64,
    dims: usize,
) -> Result<Option<&'a [f64]>, Error> {
    if pointer.is_null() {
        return Ok(None);
    }
    // SAFETY: a window is `2 * dims` doubles.
    unsafe { array(pointer, 2 * dims, "window") }.map(Some)
}

/// One set of boxes as C gives it: a pointer, and the number of boxes.
pub(super) type RawBoxes = (*const f64, usize);

/// The boxes of one set, or of two. Input that exceeds the limits is refused before it is read.
pub(super) unsafe fn input<'a>(
    a: RawBoxes,
    b: Option<RawBoxes>,
    dims: u32,
) -> Result<Sets<&'a [f64]>, Error> {
    let sets = Sets { a, b };
    let dims = dims as usize;
    check_limits(dims, sets.iter().map(|&(_, count)| count as u128).sum())?;
    let names: &[_] = if b.is_some() { &["a", "b"] } else { &["boxes"] };
    Sets::try_from_fn(sets.count(), |set| {
        let (boxes, count) = sets[set];
        // SAFETY: the caller passes `count` boxes.
        unsafe { array(boxes, count.saturating_mul(2 * dims), names[set]) }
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
        // SAFETY: the handle came from `into_handle`, which allocates as `Box` does. The caller
        // frees it once.
        drop(unsafe { Box::from_raw(handle) });
    }
}
