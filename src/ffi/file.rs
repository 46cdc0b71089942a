//! Saving and opening.

use std::ffi::CStr;
use std::path::Path;

use libc::{c_char, c_void};

use super::index::{boxpairs_index, make_index};
use super::pointers::{array, borrow, buffer as writable, guard};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::Cause;
use crate::{Error, Index};

/// A path as the system has it: any bytes on Unix, and UTF-8 elsewhere.
unsafe fn path_of<'a>(path: *const c_char) -> Result<&'a Path, Error> {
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

/// Saves an index, by writing and syncing a temporary file beside `path` and renaming it. A failure leaves the old file
/// whole, and indexes opened from the old file keep working. The same input gives the same bytes, and every later
/// release opens them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_save(
    index: *const boxpairs_index,
    path: *const c_char,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, || {
            borrow(index, "index")?
                .0
                .save(path_of(path)?)
                .map(|()| BOXPAIRS_OK)
        })
    }
}

/// Maps a saved index and checks all of it. While the index is in use the file may be replaced, as `boxpairs_save`
/// does, or deleted, but not written to or truncated. A file forged to pass the check may give wrong pairs, with ids
/// out of range, but no crash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open(
    path: *const c_char,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { make_index(out, error, || Index::open(path_of(path)?)) }
}

/// As `boxpairs_open`, but reads only the file's directory. Damage elsewhere gives wrong pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open_trusted(
    path: *const c_char,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { make_index(out, error, || Index::open_trusted(path_of(path)?)) }
}

/// Writes the `boxpairs_saved_bytes` bytes that `boxpairs_save` would. A smaller capacity is INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_save_to_memory(
    index: *const boxpairs_index,
    buffer: *mut c_void,
    capacity: usize,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, || {
            let (index, buffer) = (
                &borrow(index, "index")?.0,
                writable(buffer.cast(), capacity, "buffer")?,
            );
            let needed = index.saved_bytes();
            index.write_to(
                buffer
                    .get_mut(..needed)
                    .ok_or_else(|| Cause::ShortBuffer { capacity, needed }.invalid())?,
            );
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Copies and checks a saved index, which may lie at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_open_from_memory(
    bytes: *const c_void,
    size: usize,
    out: *mut *mut boxpairs_index,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, error, || {
            Index::from_bytes(array(bytes.cast(), size, "bytes")?)
        })
    }
}
