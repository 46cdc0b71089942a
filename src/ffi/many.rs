//! Many windows in one call.

use super::index::{boxpairs_index, index_of};
use super::options::{boxpairs_options, with_options};
use super::pair::boxpairs_pair;
use super::pointers::{array, buffer, guard};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status, status_for};
use crate::Error;
use crate::api::many::Windows;
use crate::base::{Fallible, Job};
use crate::os::Host;

unsafe fn with_windows(
    host: Host,
    index: *const boxpairs_index,
    windows: *const f64,
    count: usize,
    options: *const boxpairs_options,
    body: impl FnOnce(Job, Windows) -> Fallible<boxpairs_status>,
) -> Result<boxpairs_status, Error> {
    // SAFETY: the caller follows the calling rules.
    unsafe {
        let index = index_of(index)?;
        let windows = array(windows, count.saturating_mul(2 * index.dims()), "windows")?;
        with_options(host, options, |options| {
            Windows::run(index, windows, options, body)
        })
    }
}

/// Counts the pairs in each of `count` windows, which lie one after another in `windows`. With 32
/// windows or more, the work is spread over threads.
///
/// If a window is invalid, nothing is searched and the error message names that window. After any
/// failure, the counts are undefined.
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
        guard(error, |host| {
            let counts = buffer(counts, count, "counts")?;
            with_windows(host, index, windows, count, options, |job, windows| {
                windows.count_into(job, counts).map(|()| BOXPAIRS_OK)
            })
        })
    }
}

/// Like `boxpairs_count_many`, but writes the pairs. `offsets` needs count + 1 entries. The pairs
/// of window i run from pairs[offsets[i]] up to, but not including, pairs[offsets[i + 1]].
///
/// If the pairs do not all fit, the call returns MORE and writes only the first windows that fit
/// whole. It still fills `offsets`, so offsets[count] is the capacity needed.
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
        guard(error, |host| {
            let pairs = buffer(pairs.cast(), capacity, "pairs")?;
            let offsets = buffer(offsets, count.saturating_add(1), "offsets")?;
            with_windows(host, index, windows, count, options, |job, windows| {
                windows.find_offsets(job, offsets)?;
                windows.write(job, offsets, pairs)?;
                Ok(status_for(offsets[count] > capacity as u64))
            })
        })
    }
}
