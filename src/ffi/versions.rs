//! Working with several versions: their changes, second handles, and background merges.

use libc::c_void;

use super::callbacks::{Callback, boxpairs_visitor};
use super::index::{boxpairs_index, index_and_window, index_of, make_index};
use super::options::{boxpairs_options, set_plain};
use super::pointers::{borrow, guard};
use super::status::{BOXPAIRS_OK, BOXPAIRS_STOPPED, boxpairs_error, boxpairs_status};

/// Reports the pairs in the window that began and ended between two indexes. `ended` receives the
/// pairs that only `before` has, and then `begun` receives those that only `after` has. Each list
/// is sorted. Either visitor may be NULL. Returns STOPPED if a visitor returned non-zero.
///
/// The two indexes must have the same dimensions and number of sets. If they are versions a few
/// updates apart, in either direction, the call costs about as much as the pairs of the edited
/// boxes. Otherwise it lists and compares all pairs in the window. For shapes, pass the handles
/// that `boxpairs_shapes_index` gives. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_changes(
    before: *const boxpairs_index,
    after: *const boxpairs_index,
    window: *const f64,
    begun: boxpairs_visitor,
    ended: boxpairs_visitor,
    context: *mut c_void,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            let after = &borrow(after, "after")?.0;
            // The window has the length that the caller meant only if the dimensions agree.
            borrow(before, "before")?.0.check_comparable(after)?;
            let (before, window) = index_and_window(before, window)?;
            let changes = before.changes(after, window)?;
            for (visitor, pairs) in [(ended, &changes.ended), (begun, &changes.begun)] {
                if let Some(mut visitor) = Callback::new(visitor, context).closure(host)
                    && !pairs.is_empty()
                    && visitor(pairs).is_break()
                {
                    return Ok(BOXPAIRS_STOPPED);
                }
            }
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Makes a second handle on the same index, in O(1). The two are freed separately, in either order.
/// Give one to a reader that may outlive the writer's handle. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_clone(
    index: *const boxpairs_index,
    out: *mut *mut boxpairs_index,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { make_index(out, std::ptr::null_mut(), |_| index_of(index).cloned()) }
}

/// Returns the bytes that `index` holds and `other` does not, or 0 if either is NULL. To size an
/// undo stack, add up each version's memory beyond the next one. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_memory_beyond(
    index: *const boxpairs_index,
    other: *const boxpairs_index,
) -> usize {
    // SAFETY: the calling rules.
    match unsafe { (borrow(index, "index"), borrow(other, "other")) } {
        (Ok(index), Ok(other)) => index.0.memory_beyond(&other.0),
        _ => 0,
    }
}

/// For an update of an index or of shapes: runs each large merge on a thread of its own, so that no
/// update waits for one. A later update adopts the result. The default is false. The pairs are the
/// same either way, but with background merges their order may depend on timing.
///
/// - The thread calls no callback. It has the memory limit of the update that started it.
/// - If the thread cannot start, or its merge fails, an update makes the merge itself.
/// - Freeing the last version that needs a merge stops its thread and waits for it to end. Cursors
///   and second handles count as versions.
/// - Before unloading the library, free every version. No thread is then left. On Windows, do not
///   free them in DllMain, where waiting for a thread deadlocks.
/// - After `fork`, the child may query, update and free every version. It starts an unfinished
///   merge again, and never gets back the memory that the parent's thread was using.
///
/// Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_background_merge(
    options: *mut boxpairs_options,
    background: bool,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set_plain(options, |plain| Ok(plain.background_merge(background))) }
}
