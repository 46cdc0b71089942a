//! What a window's pairs say about each box.

use super::index::boxpairs_index;
use super::pointers::{buffer, guard_status};
use super::query::{index_and_window, set_of};
use super::status::{BOXPAIRS_OK, boxpairs_status};
use crate::base::Cause;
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

/// Writes for each box of a BOXPAIRS_SET_*, by id, how many of the window's pairs it is in. A capacity below the set's
/// box count is INVALID_ARGUMENT. It takes time for each pair, but O(n) memory however many there are. Since 0.2.0.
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
        let ((index, window), set) = (index_and_window(index, window)?, set_of(set)?);
        index
            .pair_counts_into(
                set,
                window,
                for_boxes(counts, capacity, index.box_count(set))?,
            )
            .map(|()| BOXPAIRS_OK)
    })
}

/// Writes the clusters that the window's pairs join the boxes into: a label for each box of set a, and after them for
/// each of set b. A label is the first position in that list of a box of its cluster, so a box in no pair has its own.
/// The capacity and the cost are as for `boxpairs_pair_counts`. Since 0.2.0.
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
        index
            .clusters_into(window, for_boxes(labels, capacity, boxes)?)
            .map(|()| BOXPAIRS_OK)
    })
}
