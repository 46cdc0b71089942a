//! Statuses, errors, limits and the version.

use std::fmt::{self, Write};

use libc::c_char;

use crate::Error;

/// The version of this header. `boxpairs_version` gives that of the library.
pub const BOXPAIRS_VERSION_MAJOR: u32 = 0;
pub const BOXPAIRS_VERSION_MINOR: u32 = 3;
pub const BOXPAIRS_VERSION_PATCH: u32 = 0;

/// The most dimensions that a box may have.
pub const BOXPAIRS_MAX_DIMS: u32 = 8;
/// The most boxes that a build or a join takes, both sets together.
pub const BOXPAIRS_MAX_BOXES: u32 = 500000000;

const _: () = assert!(
    BOXPAIRS_MAX_DIMS as usize == crate::MAX_DIMS
        && BOXPAIRS_MAX_BOXES as usize == crate::MAX_BOXES
);

/// How a call ended. Every failure is negative.
pub type boxpairs_status = i32;

pub const BOXPAIRS_OK: boxpairs_status = 0;
/// The buffer is full and pairs remain.
pub const BOXPAIRS_MORE: boxpairs_status = 1;
/// The visitor stopped the call.
pub const BOXPAIRS_STOPPED: boxpairs_status = 2;
pub const BOXPAIRS_ERROR_INVALID_ARGUMENT: boxpairs_status = -1;
pub const BOXPAIRS_ERROR_INVALID_BOX: boxpairs_status = -2;
pub const BOXPAIRS_ERROR_INVALID_WINDOW: boxpairs_status = -3;
/// Past a stated limit, or the memory limit.
pub const BOXPAIRS_ERROR_TOO_LARGE: boxpairs_status = -4;
/// The system refused memory. Any call that takes an index can end so, since a query may need O(n) scratch.
pub const BOXPAIRS_ERROR_OUT_OF_MEMORY: boxpairs_status = -5;
pub const BOXPAIRS_ERROR_IO: boxpairs_status = -6;
/// Truncated, damaged, not an index, or from a newer format.
pub const BOXPAIRS_ERROR_BAD_FILE: boxpairs_status = -7;
/// The progress callback or the filter stopped the call.
pub const BOXPAIRS_ERROR_CANCELLED: boxpairs_status = -8;
/// A bug in the library.
pub const BOXPAIRS_ERROR_INTERNAL: boxpairs_status = -9;

/// The particulars of a failure.
#[repr(C)]
pub struct boxpairs_error {
    /// The id of the box at fault, or UINT64_MAX if none is. With two sets, the message says which holds it.
    pub r#box: u64,
    /// What went wrong, in UTF-8 and ended by a NUL.
    pub message: [c_char; 248],
}

/// Writes as many whole characters as fit before the final NUL.
struct Message<'a>(&'a mut [c_char]);

impl Write for Message<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let place = self
                .0
                .split_off_mut(..character.len_utf8())
                .ok_or(fmt::Error)?;
            place
                .iter_mut()
                .zip(character.encode_utf8(&mut [0; 4]).bytes())
                .for_each(|(out, byte)| *out = byte as c_char);
        }
        Ok(())
    }
}

impl boxpairs_error {
    pub(super) fn new(id: Option<u32>, message: &dyn fmt::Display) -> Self {
        let mut error = Self {
            r#box: id.map_or(u64::MAX, u64::from),
            message: [0; 248],
        };
        // A message that does not fit is cut short.
        let _ = write!(Message(&mut error.message[..247]), "{message}");
        error
    }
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

/// The library's version, such as "0.3.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The bytes that a memory limit of 0 stands for. A host that cannot survive a failed allocation can hold the size of
/// an answer against it. Since 0.2.0.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_default_memory_limit() -> u64 {
    crate::base::default_memory_limit()
}

/// What a status means. The string is static, and never NULL.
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
