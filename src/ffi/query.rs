//! The pairs and the boxes in one window.

use std::ops::ControlFlow;

use libc::{c_int, c_void};

use super::index::boxpairs_index;
use super::options::flow_of;
use super::pointers::{
    self, borrow, borrow_mut, buffer, free_handle, guard_status, into_handle, output,
};
use super::status::{BOXPAIRS_MORE, BOXPAIRS_OK, BOXPAIRS_STOPPED, boxpairs_status};
use crate::base::Cause;
use crate::{Cursor, Error, Index, Pair, Set};

/// The only set of an index, or the first of two.
pub const BOXPAIRS_SET_A: u32 = 0;
/// The second of two sets.
pub const BOXPAIRS_SET_B: u32 = 1;

/// Two boxes whose overlap meets the window.
#[repr(C)]
pub struct boxpairs_pair {
    pub first: u32,
    pub second: u32,
}

const _: () = assert!(
    size_of::<boxpairs_pair>() == size_of::<Pair>()
        && align_of::<boxpairs_pair>() == align_of::<Pair>()
);

/// Is given one or more pairs, which are valid until it returns. Non-zero stops the call.
pub type boxpairs_visitor = Option<
    unsafe extern "C" fn(pairs: *const boxpairs_pair, count: usize, context: *mut c_void) -> c_int,
>;

/// A query in progress.
pub struct boxpairs_cursor(Cursor);

pub(super) fn set_of(set: u32) -> Result<Set, Error> {
    match set {
        BOXPAIRS_SET_A => Ok(Set::A),
        BOXPAIRS_SET_B => Ok(Set::B),
        _ => Err(Cause::Unknown("set").invalid()),
    }
}

pub(super) fn status_for(more: bool) -> boxpairs_status {
    if more { BOXPAIRS_MORE } else { BOXPAIRS_OK }
}

/// Runs a call that takes a visitor, and gives its status.
pub(super) unsafe fn with_visitor(
    visitor: boxpairs_visitor,
    context: *mut c_void,
    call: impl FnOnce(crate::boxes::Visitor) -> Result<ControlFlow<()>, Error>,
) -> Result<boxpairs_status, Error> {
    let visitor = visitor.ok_or_else(|| Cause::Null("visitor").invalid())?;
    // SAFETY: the caller vouches for the visitor and its context, and the two pair types are laid out alike.
    let flow = call(&mut |pairs| {
        flow_of(unsafe { visitor(pairs.as_ptr().cast(), pairs.len(), context) })
    })?;
    Ok(if flow.is_break() {
        BOXPAIRS_STOPPED
    } else {
        BOXPAIRS_OK
    })
}

#[inline(always)]
pub(super) unsafe fn index_and_window<'a>(
    index: *const boxpairs_index,
    window: *const f64,
) -> Result<(&'a Index, Option<&'a [f64]>), Error> {
    // SAFETY: the caller passes a live index, and a window of its dimensions.
    unsafe {
        let index = &borrow(index, "index")?.0;
        Ok((index, pointers::window(window, index.dims())?))
    }
}

/// Writes the pairs whose overlap meets the window, or gives MORE after the first `capacity`. With a capacity of 0 it
/// answers "is there any pair?".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_query(
    index: *const boxpairs_index,
    window: *const f64,
    pairs: *mut boxpairs_pair,
    capacity: usize,
    written: *mut usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (written, (index, window)) = (
            output(written, "written", 0)?,
            index_and_window(index, window)?,
        );
        let filled = index.query_into(window, buffer(pairs.cast(), capacity, "pairs")?)?;
        *written = filled.written;
        Ok(status_for(filled.more))
    })
}

/// Hands the pairs to a visitor, long runs of them without a copy. Gives STOPPED if the visitor returned non-zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_visit(
    index: *const boxpairs_index,
    window: *const f64,
    visitor: boxpairs_visitor,
    context: *mut c_void,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (index, window) = index_and_window(index, window)?;
        with_visitor(visitor, context, |visitor| index.visit(window, visitor))
    })
}

/// Counts the pairs without listing them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_count(
    index: *const boxpairs_index,
    window: *const f64,
    count: *mut u64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (count, (index, window)) =
            (output(count, "count", 0)?, index_and_window(index, window)?);
        *count = index.count(window)?;
        Ok(BOXPAIRS_OK)
    })
}

/// Starts a query whose pairs can be taken a buffer at a time. The cursor copies the window and keeps its index alive,
/// so the two can be freed in either order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_cursor_new(
    index: *const boxpairs_index,
    window: *const f64,
    out: *mut *mut boxpairs_cursor,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (out, (index, window)) = (
            output(out, "out", std::ptr::null_mut())?,
            index_and_window(index, window)?,
        );
        *out = into_handle(boxpairs_cursor(index.cursor(window)?))?;
        Ok(BOXPAIRS_OK)
    })
}

/// Writes the next pairs. Gives MORE while pairs remain, OK with the last of them, and after that OK with none. After
/// OUT_OF_MEMORY the cursor can only be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_cursor_next(
    cursor: *mut boxpairs_cursor,
    pairs: *mut boxpairs_pair,
    capacity: usize,
    written: *mut usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let written = output(written, "written", 0)?;
        let filled =
            borrow_mut(cursor, "cursor")?
                .0
                .fill(buffer(pairs.cast(), capacity, "pairs")?)?;
        *written = filled.written;
        Ok(status_for(filled.more))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_cursor_free(cursor: *mut boxpairs_cursor) {
    // SAFETY: the calling rules.
    unsafe { free_handle(cursor) }
}

/// Finds the boxes of a set that meet the window; with the OPEN boundary, those whose interior does. Sets `*total` to
/// their number and writes the first `capacity` ids, giving MORE if that is not all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_query_boxes(
    index: *const boxpairs_index,
    set: u32,
    window: *const f64,
    ids: *mut u32,
    capacity: usize,
    total: *mut usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (total, (index, window)) =
            (output(total, "total", 0)?, index_and_window(index, window)?);
        Ok(write_ids(
            buffer(ids, capacity, "ids")?,
            &index.query_boxes(set_of(set)?, window)?,
            total,
        ))
    })
}

/// Finds the boxes that pair with one box, under the index's rules. With two sets, they are of the other set. A box that
/// was skipped or removed has none. Results as for `boxpairs_query_boxes`. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_partners(
    index: *const boxpairs_index,
    set: u32,
    id: u32,
    ids: *mut u32,
    capacity: usize,
    total: *mut usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (total, index) = (output(total, "total", 0)?, &borrow(index, "index")?.0);
        Ok(write_ids(
            buffer(ids, capacity, "ids")?,
            &index.partners(set_of(set)?, id)?,
            total,
        ))
    })
}

fn write_ids(out: &mut [u32], found: &[u32], total: &mut usize) -> boxpairs_status {
    out.iter_mut().zip(found).for_each(|(out, &id)| *out = id);
    *total = found.len();
    status_for(found.len() > out.len())
}
