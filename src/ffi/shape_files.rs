//! Saving and opening shapes, and their size.

use libc::{c_char, c_void};

use super::file::path_of;
use super::pointers::{array, buffer as writable, guard, make};
use super::shapes::{boxpairs_shapes, shapes_of};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::ShapeIndex;
use crate::base::Cause;

/// Saves the shapes, their rule and their pairs in one file, in the way that `boxpairs_save` does.
/// `boxpairs_open` opens that file too, as the index of the pairs. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_save(
    shapes: *const boxpairs_shapes,
    path: *const c_char,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            shapes_of(shapes)?.save(path_of(path)?)?;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Opens saved shapes, in the way that `boxpairs_open` does. They can then do all that they could
/// before they were saved. A file that has no shapes is BAD_FILE. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_open(
    path: *const c_char,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |_| {
            ShapeIndex::open(path_of(path)?).map(boxpairs_shapes)
        })
    }
}

/// `boxpairs_open_trusted`, for shapes. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_open_trusted(
    path: *const c_char,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |_| {
            ShapeIndex::open_trusted(path_of(path)?).map(boxpairs_shapes)
        })
    }
}

/// Writes to a buffer what `boxpairs_shapes_save` would write to a file. A capacity below
/// `boxpairs_shapes_saved_bytes` is INVALID_ARGUMENT. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_save_to_memory(
    shapes: *const boxpairs_shapes,
    buffer: *mut c_void,
    capacity: usize,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            let shapes = shapes_of(shapes)?;
            let buffer = writable(buffer.cast(), capacity, "buffer")?;
            let needed = shapes.saved_bytes();
            if capacity < needed {
                return Err(Cause::ShortBuffer { capacity, needed }.invalid());
            }
            shapes.write_to(&mut buffer[..needed]);
            Ok(BOXPAIRS_OK)
        })
    }
}

/// `boxpairs_open_from_memory`, for shapes. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_open_from_memory(
    bytes: *const c_void,
    size: usize,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |_| {
            ShapeIndex::from_bytes(array(bytes.cast(), size, "bytes")?).map(boxpairs_shapes)
        })
    }
}

/// Returns the size of the saved form, or 0 for NULL. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_saved_bytes(shapes: *const boxpairs_shapes) -> usize {
    // SAFETY: the calling rules.
    unsafe { shapes_of(shapes) }.map_or(0, ShapeIndex::saved_bytes)
}

/// Returns the bytes that the shapes and their index take, on the heap or mapped, or 0 for NULL.
/// That includes what they share with other versions. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_memory_bytes(shapes: *const boxpairs_shapes) -> usize {
    // SAFETY: the calling rules.
    unsafe { shapes_of(shapes) }.map_or(0, ShapeIndex::memory_bytes)
}

/// `boxpairs_memory_beyond`, for shapes. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_memory_beyond(
    shapes: *const boxpairs_shapes,
    other: *const boxpairs_shapes,
) -> usize {
    // SAFETY: the calling rules.
    match unsafe { (shapes_of(shapes), shapes_of(other)) } {
        (Ok(shapes), Ok(other)) => shapes.memory_beyond(other),
        _ => 0,
    }
}
