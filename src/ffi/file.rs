//! Saving and opening.

use std::ffi::CStr;
use std::path::Path;

use libc::{c_char, c_void};

use super::index::{boxpairs_index, index_of, make_index};
use super::pointers::{array, borrow, buffer as writable, guard};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::Cause;
use crate::{Error, Index};

/// A path as the system has it: any bytes on Unix, and UTF-8 elsewhere.
pub(super) unsafe fn path_of<'a>(path: *const c_char) -> Result<&'a Path, Error> {
    // SAFETY: the caller passes a string that ends in a NUL.
    let path = unsafe { borrow(path, "path").map(|_| CStr::from_ptr(path)) }?;
    #[cfg(unix)]
    return Ok(Path::new(
        <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes()),
    ));
    #[cfg(not(unix))]
    return path
        .to_str()
        .map(Path::new)
        .map_err(|_| Cause::PathEncoding.invalid());
}

/// Saves an index to a file. On Windows, paths are UTF-8.
///
/// The call writes and syncs a temporary file beside `path`, and then renames it. So a failure
/// leaves the old file intact, and indexes that were opened from the old file keep working. The
/// same input gives the same bytes, and every later release can open them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_save(
    index: *const boxpairs_index,
    path: *const c_char,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            index_of(index)?.save(path_of(path)?)?;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Opens a saved index by mapping the file, and verifies all of it.
///
/// While the index is in use, the file may be deleted, or replaced as `boxpairs_save` does. It must
/// not be written to or truncated. A file that was forged to pass verification may give wrong
/// pairs, even with ids that are out of range, but it cannot crash the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open(
    path: *const c_char,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { make_index(out, error, |_| Index::open(path_of(path)?)) }
}

/// Like `boxpairs_open`, but verifies only the file's directory, and so does not read the whole
/// file. Damage elsewhere in the file gives wrong pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open_trusted(
    path: *const c_char,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { make_index(out, error, |_| Index::open_trusted(path_of(path)?)) }
}

/// Writes to a buffer what `boxpairs_save` would write to a file. A capacity below
/// `boxpairs_saved_bytes` is INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_save_to_memory(
    index: *const boxpairs_index,
    buffer: *mut c_void,
    capacity: usize,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            let index = index_of(index)?;
            let buffer = writable(buffer.cast(), capacity, "buffer")?;
            let needed = index.saved_bytes();
            if capacity < needed {
                return Err(Cause::ShortBuffer { capacity, needed }.invalid());
            }
            index.write_to(&mut buffer[..needed]);
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Opens a saved index from memory. The bytes are copied and verified, and need no alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open_from_memory(
    bytes: *const c_void,
    size: usize,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, error, |_| {
            Index::from_bytes(array(bytes.cast(), size, "bytes")?)
        })
    }
}
