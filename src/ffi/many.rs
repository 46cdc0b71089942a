//! Many windows in one call.

use super::index::boxpairs_index;
use super::options::{boxpairs_options, with_options};
use super::pointers::{array, borrow, buffer, guard};
use super::query::{boxpairs_pair, status_for};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::Error;
use crate::api::many::Windows;
use crate::base::{Fallible, Job};

unsafe fn with_windows(
    index: *const boxpairs_index,
    (windows, count): (*const f64, usize),
    options: *const boxpairs_options,
    body: impl FnOnce(Job, Windows) -> Fallible<boxpairs_status>,
) -> Result<boxpairs_status, Error> {
    // SAFETY: the caller passes a live index, `count` windows of its dimensions, and live options or null.
    unsafe {
        let index = &borrow(index, "index")?.0;
        let windows = array(windows, count.saturating_mul(2 * index.dims()), "windows")?;
        with_options(options, |options| {
            Windows::run(index, windows, options, body)
        })
    }
}

/// Counts the pairs of each of `count` windows. Of the options, the threads and the progress callback apply; threads
/// start from 32 windows on. An invalid window is named in the message, and then nothing is searched. After a failure
/// the counts are undefined.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_count_many(
    index: *const boxpairs_index,
    windows: *const f64,
    count: usize,
    options: *const boxpairs_options,
    counts: *mut u64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, || {
            let counts = buffer(counts, count, "counts")?;
            with_windows(index, (windows, count), options, |job, windows| {
                windows.count_into(job, counts).map(|()| BOXPAIRS_OK)
            })
        })
    }
}

/// As `boxpairs_count_many`, but writes the pairs: window i has those from offsets[i] to before offsets[i + 1].
/// `offsets` has count + 1 entries and is filled even when the pairs do not fit. The status is then MORE, offsets[count]
/// is the capacity needed, and only the leading windows that fit whole are written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_query_many(
    index: *const boxpairs_index,
    windows: *const f64,
    count: usize,
    options: *const boxpairs_options,
    pairs: *mut boxpairs_pair,
    capacity: usize,
    offsets: *mut u64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, || {
            let (pairs, offsets) = (
                buffer(pairs.cast(), capacity, "pairs")?,
                buffer(offsets, count.saturating_add(1), "offsets")?,
            );
            with_windows(index, (windows, count), options, |job, windows| {
                windows.find_offsets(job, offsets)?;
                windows.write(job, offsets, pairs)?;
                Ok(status_for(offsets[count] > capacity as u64))
            })
        })
    }
}
