//! The pairs and the boxes in one window.

use libc::c_void;

use super::callbacks::{Callback, boxpairs_visitor};
use super::index::{boxpairs_index, index_and_window, index_of};
use super::pair::{boxpairs_pair, set_of};
use super::pointers::{borrow, borrow_mut, buffer, free_handle, guard, guard_status, make, output};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status, status_for};
use crate::Cursor;
use crate::base::Cause;

/// A query whose pairs are read one buffer at a time.
pub struct boxpairs_cursor(Cursor);

/// Writes the pairs whose overlap meets the window, and sets `*written` to their number. If there
/// are more than `capacity`, it writes that many and returns MORE. So a capacity of 0 tests whether
/// there is any pair.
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
        let written = output(written, "written", 0)?;
        let (index, window) = index_and_window(index, window)?;
        let pairs = buffer(pairs.cast(), capacity, "pairs")?;
        let filled = index.query_into(window, pairs)?;
        *written = filled.written;
        Ok(status_for(filled.more))
    })
}

/// Passes the pairs whose overlap meets the window to a visitor, in batches. Long runs of stored
/// pairs are not copied. Returns STOPPED if the visitor returned non-zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_visit(
    index: *const boxpairs_index,
    window: *const f64,
    visitor: boxpairs_visitor,
    context: *mut c_void,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(std::ptr::null_mut(), |host| {
            let (index, window) = index_and_window(index, window)?;
            Callback::new(visitor, context).lend(host, |visitor| index.visit(window, visitor))
        })
    }
}

/// Counts the pairs whose overlap meets the window. Counting does not list the pairs, so it stays
/// fast when many boxes overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_count(
    index: *const boxpairs_index,
    window: *const f64,
    count: *mut u64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let count = output(count, "count", 0)?;
        let (index, window) = index_and_window(index, window)?;
        *count = index.count(window)?;
        Ok(BOXPAIRS_OK)
    })
}

/// Starts a query whose pairs are read with `boxpairs_cursor_next`. The cursor copies the window
/// and keeps the index's data alive, so the cursor and the index can be freed in either order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_cursor_new(
    index: *const boxpairs_index,
    window: *const f64,
    out: *mut *mut boxpairs_cursor,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, std::ptr::null_mut(), |_| {
            let (index, window) = index_and_window(index, window)?;
            index.cursor(window).map(boxpairs_cursor)
        })
    }
}

/// Writes a cursor's next pairs. Returns MORE while pairs remain, and OK with the last of them.
/// Further calls return OK and write nothing. After OUT_OF_MEMORY, the cursor can only be freed.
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
        let cursor = &mut borrow_mut(cursor, "cursor")?.0;
        let filled = cursor.fill(buffer(pairs.cast(), capacity, "pairs")?)?;
        *written = filled.written;
        Ok(status_for(filled.more))
    })
}

/// Frees a cursor, whether or not it has been read to its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_cursor_free(cursor: *mut boxpairs_cursor) {
    // SAFETY: the calling rules.
    unsafe { free_handle(cursor) }
}

/// Finds the boxes of a BOXPAIRS_SET_* that meet the window. Sets `*total` to their number, and
/// writes the first `capacity` of their ids. Returns MORE if they did not all fit.
///
/// The index's boundary and margin apply. Under OPEN, a box's interior must meet the window. With a
/// margin, a box may lie that far from the window.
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
        let total = output(total, "total", 0)?;
        let (index, window) = index_and_window(index, window)?;
        let ids = buffer(ids, capacity, "ids")?;
        let found = index.query_boxes(set_of(set)?, window)?;
        Ok(write_ids(&found, ids, total))
    })
}

/// Finds the boxes that pair with box `id` of a BOXPAIRS_SET_*, under the index's rules. With two
/// sets, they are in the other set. The results are written as by `boxpairs_query_boxes`.
///
/// A skipped or removed box has no partners. An id at or above this index's `boxpairs_box_count` is
/// INVALID_ARGUMENT, even if a later version has that box. Since 0.2.0.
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
        let total = output(total, "total", 0)?;
        let index = index_of(index)?;
        let ids = buffer(ids, capacity, "ids")?;
        let found = index.partners(set_of(set)?, id)?;
        Ok(write_ids(&found, ids, total))
    })
}

fn write_ids(found: &[u32], out: &mut [u32], total: &mut usize) -> boxpairs_status {
    let fitting = found.len().min(out.len());
    out[..fitting].copy_from_slice(&found[..fitting]);
    *total = found.len();
    status_for(fitting < found.len())
}

/// Explains why a query was refused. Queries take no `boxpairs_error`, so after one fails, pass its
/// index, set, id and window here to get the message. For arguments that the query does not have,
/// pass BOXPAIRS_SET_A and NULL.
///
/// Returns OK if those four are valid. An INVALID_ARGUMENT then came from the query's outputs: a
/// NULL or misaligned pointer, or a capacity below the minimum that the query states. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_check_query(
    index: *const boxpairs_index,
    set: u32,
    id: *const u32,
    window: *const f64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            let (index, window) = index_and_window(index, window)?;
            let set = set_of(set)?;
            index.set_number(set)?;
            index.window(window, None)?;
            if !id.is_null() {
                let id = *borrow(id, "id")?;
                let count = index.box_count(set);
                if id as usize >= count {
                    return Err(Cause::NoSuchBox { id, count }.invalid());
                }
            }
            Ok(BOXPAIRS_OK)
        })
    }
}
