//! Mending overlaps, gaps and invalid polygons.

use libc::c_char;

use super::options::{boxpairs_options, with_options};
use super::pair::boxpairs_pair;
use super::pointers::{self, array, borrow, free_handle, make, start_of};
use super::shapes::boxpairs_shapes;
use super::status::{boxpairs_error, boxpairs_status};
use crate::base::Buf;
use crate::os::Host;
use crate::{Error, FaultKind, Mend, Mended, Unmended};

/// The kinds of fault that a mend treats. This one is an overlap of two polygons. Since 0.3.0.
pub const BOXPAIRS_FAULT_OVERLAP: u32 = 0;
/// A gap. Since 0.3.0.
pub const BOXPAIRS_FAULT_GAP: u32 = 1;
/// An invalid polygon. Since 0.3.0.
pub const BOXPAIRS_FAULT_INVALID: u32 = 2;

/// The faults that `boxpairs_shapes_mend_chosen` is to mend. Any list may be empty. Since 0.3.0.
#[repr(C)]
pub struct boxpairs_faults {
    /// Pairs of shapes that overlap.
    pub overlaps: *const boxpairs_pair,
    pub overlap_count: usize,
    /// The ids of gaps, from the same version of the shapes.
    pub gaps: *const u32,
    pub gap_count: usize,
    /// The ids of invalid shapes.
    pub invalid: *const u32,
    pub invalid_count: usize,
}

/// A fault that a mend left as it was. Its pointers are valid until the `boxpairs_mended` that
/// holds it is freed. Since 0.3.0.
#[repr(C)]
pub struct boxpairs_unmended {
    /// A BOXPAIRS_FAULT_* value.
    pub kind: u32,
    /// The fault's bounding box: xmin, ymin, xmax, ymax.
    pub bounds: [f64; 4],
    /// The ids of the `shape_count` shapes involved.
    pub shapes: *const u32,
    pub shape_count: usize,
    /// Why the fault was left.
    pub reason: *const c_char,
}

/// The result of a mend: the shapes that must change, and the faults that were left. Its arrays are
/// valid until it is freed, and an empty one is NULL. To apply it, pass its ids, WKB, offsets and
/// count to `boxpairs_shapes_update`. Since 0.3.0.
pub struct boxpairs_mended {
    /// The result, whose shapes have been moved to `wkb`. `left` points into it.
    result: Mended,
    wkb: Buf<u8>,
    offsets: Buf<usize>,
    left: Buf<boxpairs_unmended>,
}

impl boxpairs_unmended {
    fn of(fault: &Unmended) -> Self {
        Self {
            kind: match fault.kind {
                FaultKind::Overlap => BOXPAIRS_FAULT_OVERLAP,
                FaultKind::Gap => BOXPAIRS_FAULT_GAP,
                FaultKind::Invalid => BOXPAIRS_FAULT_INVALID,
            },
            bounds: fault.bounds,
            shapes: start_of(&fault.shapes),
            shape_count: fault.shapes.len(),
            reason: fault.reason_c().as_ptr(),
        }
    }
}

impl boxpairs_mended {
    fn new(mut result: Mended) -> Result<Self, Error> {
        let mut wkb = Buf::default();
        wkb.grow_to(result.shapes.iter().map(Vec::len).sum())?;
        let mut offsets = Buf::default();
        offsets.push(0)?;
        for shape in std::mem::take(&mut result.shapes) {
            wkb.extend_from_slice(&shape)?;
            offsets.push(wkb.len())?;
        }
        let mut left = Buf::default();
        for fault in &result.left {
            left.push(boxpairs_unmended::of(fault))?;
        }
        Ok(Self {
            result,
            wkb,
            offsets,
            left,
        })
    }
}

/// What the two calls share, once each has said which faults to mend.
unsafe fn run(
    host: Host,
    shapes: *const boxpairs_shapes,
    mut mend: Mend,
    priorities: *const f64,
    priority_count: usize,
    options: *const boxpairs_options,
) -> Result<boxpairs_mended, Error> {
    // SAFETY: the caller follows the calling rules.
    unsafe {
        let shapes = &borrow(shapes, "shapes")?.0;
        if priority_count > 0 {
            mend = mend.priorities(array(priorities, priority_count, "priorities")?);
        }
        let result = with_options(host, options, |options| shapes.mend(&mend, options))?;
        boxpairs_mended::new(result)
    }
}

/// Works out how to mend the faults in the window: overlaps, gaps that are no wider than
/// `gap_width`, and invalid polygons. The shapes must have been built with gaps. They are not
/// changed: the result lists the shapes that must change. Free it with `boxpairs_mended_free`.
///
/// Disputed or empty ground goes to the neighbour with the highest priority, and among equals to
/// the one with the longest border on it. `priorities` has one number for each id, or is empty if
/// all shapes are equal.
///
/// The minimum area and width of the index do not apply, so hairlines are mended too. No shape is
/// emptied, and no new fault is made. A place that cannot be mended is left as it was, and is
/// listed by `boxpairs_mended_left`. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_mend(
    shapes: *const boxpairs_shapes,
    gap_width: f64,
    window: *const f64,
    priorities: *const f64,
    priority_count: usize,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_mended,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let mut mend = Mend::new(gap_width);
            if let Some(window) = pointers::window(window, 2)? {
                mend = mend.window(window);
            }
            run(host, shapes, mend, priorities, priority_count, options)
        })
    }
}

/// Like `boxpairs_shapes_mend`, but mends only the chosen faults. Unless `give_to` is NULL, the
/// shape with that id outranks all others. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_mend_chosen(
    shapes: *const boxpairs_shapes,
    gap_width: f64,
    chosen: *const boxpairs_faults,
    give_to: *const u32,
    priorities: *const f64,
    priority_count: usize,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_mended,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let chosen = borrow(chosen, "chosen")?;
            let overlaps = array(chosen.overlaps.cast(), chosen.overlap_count, "overlaps")?;
            let mut mend = Mend::new(gap_width)
                .overlaps(overlaps)
                .gaps(array(chosen.gaps, chosen.gap_count, "gaps")?)
                .invalid(array(chosen.invalid, chosen.invalid_count, "invalid")?);
            if !give_to.is_null() {
                mend = mend.give_to(*borrow(give_to, "give_to")?);
            }
            run(host, shapes, mend, priorities, priority_count, options)
        })
    }
}

/// One of a result's arrays, or null for a null result.
unsafe fn part<T>(
    mended: *const boxpairs_mended,
    choose: impl FnOnce(&boxpairs_mended) -> &[T],
) -> *const T {
    // SAFETY: the caller passes a live result or null.
    unsafe { borrow(mended, "mended") }.map_or(std::ptr::null(), |mended| start_of(choose(mended)))
}

/// Returns the number of shapes that must change. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_count(mended: *const boxpairs_mended) -> usize {
    // SAFETY: the calling rules.
    unsafe { borrow(mended, "mended") }.map_or(0, |mended| mended.result.ids.len())
}

/// Returns the id of each shape that must change. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_ids(mended: *const boxpairs_mended) -> *const u32 {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.result.ids) }
}

/// Returns the new shapes, one after another. Each is a polygon or a multipolygon, in little-endian
/// WKB with two dimensions. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_wkb(mended: *const boxpairs_mended) -> *const u8 {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.wkb) }
}

/// Returns where each new shape's WKB starts, followed by where the last one ends. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_offsets(mended: *const boxpairs_mended) -> *const usize {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.offsets) }
}

/// Returns the area that each changed shape gains. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_gained(mended: *const boxpairs_mended) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.result.gained) }
}

/// Returns the area that each changed shape loses. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_lost(mended: *const boxpairs_mended) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.result.lost) }
}

/// Returns the number of faults that were left. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_left_count(mended: *const boxpairs_mended) -> usize {
    // SAFETY: the calling rules.
    unsafe { borrow(mended, "mended") }.map_or(0, |mended| mended.left.len())
}

/// Returns the faults that were left, each with its reason. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_left(
    mended: *const boxpairs_mended,
) -> *const boxpairs_unmended {
    // SAFETY: the calling rules.
    unsafe { part(mended, |mended| &mended.left) }
}

/// Frees the result of a mend. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_mended_free(mended: *mut boxpairs_mended) {
    // SAFETY: the calling rules.
    unsafe { free_handle(mended) }
}
