//! Statuses and errors.

use std::fmt::{self, Write};

use libc::c_char;

use crate::Error;

/// The outcome of a call. Every failure is negative.
pub type boxpairs_status = i32;

/// Success.
pub const BOXPAIRS_OK: boxpairs_status = 0;
/// The buffer is full, and there are more results.
pub const BOXPAIRS_MORE: boxpairs_status = 1;
/// The visitor stopped the call.
pub const BOXPAIRS_STOPPED: boxpairs_status = 2;
/// An argument or an option is NULL, misaligned or out of range, or two options conflict.
pub const BOXPAIRS_ERROR_INVALID_ARGUMENT: boxpairs_status = -1;
/// A box has a NaN or a minimum above its maximum, or a shape's WKB cannot be read.
pub const BOXPAIRS_ERROR_INVALID_BOX: boxpairs_status = -2;
/// A window has a NaN or a minimum above its maximum.
pub const BOXPAIRS_ERROR_INVALID_WINDOW: boxpairs_status = -3;
/// The input exceeds a stated limit, or the work would exceed the memory limit.
pub const BOXPAIRS_ERROR_TOO_LARGE: boxpairs_status = -4;
/// An allocation failed. A query can fail this way too, since it may need O(n) scratch memory.
pub const BOXPAIRS_ERROR_OUT_OF_MEMORY: boxpairs_status = -5;
/// A file could not be read or written.
pub const BOXPAIRS_ERROR_IO: boxpairs_status = -6;
/// The file is truncated, damaged, not an index, or in a newer format.
pub const BOXPAIRS_ERROR_BAD_FILE: boxpairs_status = -7;
/// The progress callback or the filter cancelled the call.
pub const BOXPAIRS_ERROR_CANCELLED: boxpairs_status = -8;
/// An internal check failed, which is a bug in the library.
pub const BOXPAIRS_ERROR_INTERNAL: boxpairs_status = -9;

/// The cause of a failure.
#[repr(C)]
pub struct boxpairs_error {
    /// The id of the invalid box or shape, or UINT64_MAX if the failure has another cause. With
    /// two sets, the message names the set.
    pub r#box: u64,
    /// What went wrong, as a NUL-terminated UTF-8 string.
    pub message: [c_char; 248],
}

impl boxpairs_error {
    /// What a successful call reports.
    pub(super) const NONE: Self = Self {
        r#box: u64::MAX,
        message: [0; 248],
    };

    pub(super) fn saying(message: &dyn fmt::Display) -> Self {
        let mut error = Self::NONE;
        let before_nul = error.message.len() - 1;
        // A message that does not fit is cut short.
        let _ = write!(Message(&mut error.message[..before_nul]), "{message}");
        error
    }

    pub(super) fn of(failure: &Error) -> Self {
        let mut error = Self::saying(failure);
        match *failure {
            Error::InvalidBox { id, .. } => error.r#box = id.into(),
            #[cfg(feature = "shapes")]
            Error::InvalidShape { id, .. } => error.r#box = id.into(),
            _ => {}
        }
        error
    }
}

/// The unwritten part of a message. It takes as many whole characters as fit.
struct Message<'a>(&'a mut [c_char]);

impl Write for Message<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let mut encoded = [0; 4];
            let encoded = character.encode_utf8(&mut encoded);
            let place = self.0.split_off_mut(..encoded.len()).ok_or(fmt::Error)?;
            for (out, byte) in place.iter_mut().zip(encoded.bytes()) {
                *out = byte as c_char;
            }
        }
        Ok(())
    }
}

/// The status of a call that has filled a buffer, given whether more results remain.
pub(super) fn status_for(more: bool) -> boxpairs_status {
    if more { BOXPAIRS_MORE } else { BOXPAIRS_OK }
}

pub(super) fn status_of(error: &Error) -> boxpairs_status {
    match error {
        Error::InvalidArgument(_) => BOXPAIRS_ERROR_INVALID_ARGUMENT,
        Error::InvalidBox { .. } => BOXPAIRS_ERROR_INVALID_BOX,
        #[cfg(feature = "shapes")]
        Error::InvalidShape { .. } => BOXPAIRS_ERROR_INVALID_BOX,
        Error::InvalidWindow { .. } => BOXPAIRS_ERROR_INVALID_WINDOW,
        Error::TooLarge(_) => BOXPAIRS_ERROR_TOO_LARGE,
        Error::OutOfMemory => BOXPAIRS_ERROR_OUT_OF_MEMORY,
        Error::Io { .. } => BOXPAIRS_ERROR_IO,
        Error::BadFile(_) => BOXPAIRS_ERROR_BAD_FILE,
        Error::Cancelled => BOXPAIRS_ERROR_CANCELLED,
    }
}

/// Returns a static description of a status. It is never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_status_message(status: boxpairs_status) -> *const c_char {
    let message = match status {
        BOXPAIRS_OK => c"success",
        BOXPAIRS_MORE => c"the buffer is full and more remains",
        BOXPAIRS_STOPPED => c"stopped by the visitor",
        BOXPAIRS_ERROR_INVALID_ARGUMENT => c"an argument is NULL or out of range",
        BOXPAIRS_ERROR_INVALID_BOX => c"a box has a NaN or a minimum above its maximum",
        BOXPAIRS_ERROR_INVALID_WINDOW => c"the window has a NaN or a minimum above its maximum",
        BOXPAIRS_ERROR_TOO_LARGE => {
            c"the input is past a limit, or the work would pass the memory limit"
        }
        BOXPAIRS_ERROR_OUT_OF_MEMORY => c"out of memory",
        BOXPAIRS_ERROR_IO => c"a file could not be read or written",
        BOXPAIRS_ERROR_BAD_FILE => {
            c"the file is truncated, damaged, not an index, or from a newer format"
        }
        BOXPAIRS_ERROR_CANCELLED => c"cancelled by the progress callback or the filter",
        BOXPAIRS_ERROR_INTERNAL => c"an internal check failed, which is a bug in boxpairs",
        _ => c"unknown status",
    };
    message.as_ptr()
}
