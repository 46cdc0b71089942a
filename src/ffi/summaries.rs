//! What a window's pairs say about each box.

use super::index::{boxpairs_index, index_and_window};
use super::options::{boxpairs_options, with_options};
use super::pair::set_of;
use super::pointers::{buffer, guard, guard_status};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::{Cause, Job};
use crate::{Error, Set};

/// The front of a caller's buffer, with an entry for each box.
unsafe fn for_boxes<'a>(
    numbers: *mut u32,
    capacity: usize,
    boxes: usize,
) -> Result<&'a mut [u32], Error> {
    if capacity < boxes {
        return Err(Cause::FewerThanBoxes { capacity, boxes }.invalid());
    }
    // SAFETY: the caller passes `capacity` writable numbers.
    unsafe { buffer(numbers, boxes, "the buffer") }
}

/// Counts, for each box of a BOXPAIRS_SET_*, how many of the window's pairs it belongs to, and
/// writes that to counts[id]. A capacity below `boxpairs_box_count` is INVALID_ARGUMENT. The time
/// grows with the number of pairs, but the memory stays O(n). Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_pair_counts(
    index: *const boxpairs_index,
    set: u32,
    window: *const f64,
    counts: *mut u32,
    capacity: usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (index, window) = index_and_window(index, window)?;
        let set = set_of(set)?;
        let counts = for_boxes(counts, capacity, index.box_count(set))?;
        index.pair_counts_into(None, set, window, counts)?;
        Ok(BOXPAIRS_OK)
    })
}

/// Groups the boxes into clusters: the connected components that the window's pairs form. Writes
/// one label for each box of set a, followed by one for each box of set b. A cluster's label is the
/// position in that array of its first box, so a box in no pair has its own position.
///
/// A capacity below the two sets' total box count is INVALID_ARGUMENT. The time grows with the
/// number of pairs, but the memory stays O(n). Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_clusters(
    index: *const boxpairs_index,
    window: *const f64,
    labels: *mut u32,
    capacity: usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (index, window) = index_and_window(index, window)?;
        let boxes = index.box_count(Set::A) + index.box_count(Set::B);
        index.clusters_into(None, window, for_boxes(labels, capacity, boxes)?)?;
        Ok(BOXPAIRS_OK)
    })
}

/// Like `boxpairs_pair_counts`, but a progress callback can cancel it. The fraction that the
/// callback receives stays 0 until the end. After a failure, the counts are undefined. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_pair_counts_with_options(
    index: *const boxpairs_index,
    set: u32,
    window: *const f64,
    options: *const boxpairs_options,
    counts: *mut u32,
    capacity: usize,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            let (index, window) = index_and_window(index, window)?;
            let set = set_of(set)?;
            let counts = for_boxes(counts, capacity, index.box_count(set))?;
            with_options(host, options, |options| {
                Job::run(&options.settings, 0, |job| {
                    index.pair_counts_into(Some(job), set, window, counts)
                })
            })?;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Like `boxpairs_clusters`, but a progress callback can cancel it, as it can
/// `boxpairs_pair_counts_with_options`. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_clusters_with_options(
    index: *const boxpairs_index,
    window: *const f64,
    options: *const boxpairs_options,
    labels: *mut u32,
    capacity: usize,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            let (index, window) = index_and_window(index, window)?;
            let boxes = index.box_count(Set::A) + index.box_count(Set::B);
            let labels = for_boxes(labels, capacity, boxes)?;
            with_options(host, options, |options| {
                Job::run(&options.settings, 0, |job| {
                    index.clusters_into(Some(job), window, labels)
                })
            })?;
            Ok(BOXPAIRS_OK)
        })
    }
}
