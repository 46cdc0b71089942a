//! Edits.

use super::index::{boxpairs_index, index_of, make_index};
use super::options::{boxpairs_options, with_options};
use super::pair::set_of;
use super::pointers::{array, input};
use super::status::{boxpairs_error, boxpairs_status};

/// Makes a new version of an index, with edits to one BOXPAIRS_SET_*. First the ids in `removed`
/// are removed. Then each ids[i] is given box i of `boxes`, which moves or adds a box.
///
/// `index` and its cursors are unchanged, and it may be updated again. The two versions share
/// nearly all their memory, and can be freed in either order. Most updates take microseconds. Now
/// and then an update merges earlier edits, which at worst takes as long as a build.
///
/// Ids never shift. New ids must continue from `boxpairs_box_count` without skipping a number. A
/// removed id counts as skipped, and may be used again. These are INVALID_ARGUMENT: a new id that
/// skips a number, an id that is twice in one list, and removing an id that has no box.
///
/// The new version keeps the rules of `index`; see `boxpairs_options`. A filter is called for all
/// the pairs of `ids`, even those of a box that has not moved, and for no others. Since 0.2.0.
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
        make_index(out, error, |host| {
            let index = index_of(index)?;
            let set = set_of(set)?;
            let boxes = input((boxes, count), None, index.dims() as u32)?.a;
            let ids = array(ids, count, "ids")?;
            let removed = array(removed, removed_count, "removed")?;
            with_options(host, options, |options| {
                index.update(set, ids, boxes, removed, options)
            })
        })
    }
}

/// Makes a version of an index with all its edits merged. It has the same boxes and pairs, and is
/// as fast and as small as a newly built index. This takes about as long as a build, but does not
/// call the filter. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_compact(
    index: *const boxpairs_index,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, error, |host| {
            with_options(host, options, |options| index_of(index)?.compact(options))
        })
    }
}
