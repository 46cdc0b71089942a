//! Edits.

use super::index::{boxpairs_index, make_index};
use super::options::{boxpairs_options, with_options};
use super::pointers::{array, borrow, input};
use super::query::set_of;
use super::status::{boxpairs_error, boxpairs_status};
use crate::base::Sets;

/// Makes a new index, in which first `removed` are taken out of a BOXPAIRS_SET_*, and then box ids[i] becomes the ith
/// of `boxes`. It shares nearly everything with `index`, which is unchanged, as are its cursors. That may be updated
/// again, and the two are freed in either order. Most edits take microseconds; now and then one merges earlier edits,
/// and at worst takes as long as a build.
///
/// Ids never shift. New ones go on from `boxpairs_box_count` without a gap. A removed id counts as skipped and may be
/// used again. A gap, an id twice in one list, and removing an id that has no box are INVALID_ARGUMENT.
///
/// The rules are the index's. Of the options, these apply: threads, progress, the memory limit, skipping, the groups of
/// `ids`, and the filter. Unless `count` is 0, groups and a filter must be given if the index was built with them, and
/// only then. The filter is asked only about the pairs of `ids`, also where a box is the same as before. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_update(
    index: *const boxpairs_index,
    set: u32,
    ids: *const u32,
    boxes: *const f64,
    count: usize,
    removed: *const u32,
    removed_count: usize,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, error, || {
            let (index, set) = (&borrow(index, "index")?.0, set_of(set)?);
            let boxes = input(
                Sets {
                    a: (boxes, count),
                    b: None,
                },
                index.dims() as u32,
            )?
            .a;
            let (ids, removed) = (
                array(ids, count, "ids")?,
                array(removed, removed_count, "removed")?,
            );
            with_options(options, |options| {
                index.update(set, ids, boxes, removed, options)
            })
        })
    }
}

/// Makes an index of the same boxes and pairs with all edits merged, as fast and as small as a fresh one. It takes about
/// as long as a build, but asks no filter. Of the options, threads, progress and the memory limit apply. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_compact(
    index: *const boxpairs_index,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, error, || {
            with_options(options, |options| {
                borrow(index, "index")?.0.compact(options)
            })
        })
    }
}
