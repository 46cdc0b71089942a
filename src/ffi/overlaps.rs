//! What the two shapes of a pair share.

use super::options::{boxpairs_options, with_options};
use super::pair::boxpairs_pair;
use super::pointers::{array, borrow, buffer, free_handle, guard, make};
use super::shapes::{boxpairs_shapes, shapes_of};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::{Buf, Fallible};
use crate::{Measures, Overlap};

/// The overlaps of some pairs of shapes. Since 0.2.0.
pub struct boxpairs_overlaps {
    wkb: Buf<u8>,
    offsets: Buf<usize>,
    areas: Buf<f64>,
    widths: Buf<f64>,
    shares: Buf<f64>,
}

impl boxpairs_overlaps {
    fn of(overlaps: &[Overlap]) -> Fallible<Self> {
        let column = |measure: fn(&Overlap) -> f64| {
            let mut values = Buf::default();
            values.extend(overlaps.iter().map(measure)).map(|()| values)
        };
        let mut wkb = Buf::default();
        wkb.grow_to(overlaps.iter().map(|overlap| overlap.wkb.len()).sum())?;
        let mut offsets = Buf::default();
        offsets.push(0)?;
        for overlap in overlaps {
            wkb.extend_from_slice(&overlap.wkb)?;
            offsets.push(wkb.len())?;
        }
        Ok(Self {
            wkb,
            offsets,
            areas: column(|overlap| overlap.area)?,
            widths: column(|overlap| overlap.width)?,
            shares: column(|overlap| overlap.share)?,
        })
    }
}

/// Sets areas[i] to the area that the shapes of pairs[i] share. This builds no polygons, and is far
/// quicker than `boxpairs_shapes_overlaps`. Any two ids may be given. Of the options, threads,
/// progress and the memory limit apply. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_areas(
    shapes: *const boxpairs_shapes,
    pairs: *const boxpairs_pair,
    count: usize,
    options: *const boxpairs_options,
    areas: *mut f64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            let shapes = shapes_of(shapes)?;
            let pairs = array(pairs.cast(), count, "pairs")?;
            let areas = buffer(areas, count, "areas")?;
            with_options(host, options, |options| {
                shapes.areas_into(pairs, options, areas)
            })?;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Like `boxpairs_shapes_areas`, with two more measures. Any of the three arrays may be NULL.
///
/// - widths[i] is twice the area over the perimeter, for the widest connected piece of the overlap.
///   That of a sliver is its mean width.
/// - shares[i] is the area over that of the smaller shape, from 0 to 1.
///
/// All three are 0 unless the shapes' polygons overlap. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_measures(
    shapes: *const boxpairs_shapes,
    pairs: *const boxpairs_pair,
    count: usize,
    options: *const boxpairs_options,
    areas: *mut f64,
    widths: *mut f64,
    shares: *mut f64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            let shapes = shapes_of(shapes)?;
            let pairs = array(pairs.cast(), count, "pairs")?;
            let optional =
                |out: *mut f64, name| buffer(out, if out.is_null() { 0 } else { count }, name);
            let areas = optional(areas, "areas")?;
            let widths = optional(widths, "widths")?;
            let shares = optional(shares, "shares")?;
            let all = with_options(host, options, |options| shapes.measures(pairs, options))?;
            let fill = |out: &mut [f64], measure: fn(&Measures) -> f64| {
                out.iter_mut()
                    .zip(&all)
                    .for_each(|(out, found)| *out = measure(found));
            };
            fill(areas, |found| found.area);
            fill(widths, |found| found.width);
            fill(shares, |found| found.share);
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Like `boxpairs_shapes_measures`, and also builds the intersection of each pair's shapes. If
/// touching counts, that is all of it. Otherwise it is the part of the highest dimension. It is
/// little-endian WKB in two dimensions, and is empty only for shapes that do not meet. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_overlaps(
    shapes: *const boxpairs_shapes,
    pairs: *const boxpairs_pair,
    count: usize,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_overlaps,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let shapes = shapes_of(shapes)?;
            let pairs = array(pairs.cast(), count, "pairs")?;
            let overlaps = with_options(host, options, |options| shapes.overlaps(pairs, options))?;
            Ok(boxpairs_overlaps::of(&overlaps)?)
        })
    }
}

/// One array of the overlaps, or null if they are null.
unsafe fn column_of<T>(
    overlaps: *const boxpairs_overlaps,
    column: fn(&boxpairs_overlaps) -> &[T],
) -> *const T {
    // SAFETY: the caller passes live overlaps.
    let overlaps = unsafe { borrow(overlaps, "overlaps") };
    overlaps.map_or(std::ptr::null(), |overlaps| column(overlaps).as_ptr())
}

/// Returns the WKB of all the overlaps, end to end. This array and those of the next four functions
/// are valid until the overlaps are freed. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_wkb(overlaps: *const boxpairs_overlaps) -> *const u8 {
    // SAFETY: the calling rules.
    unsafe { column_of(overlaps, |overlaps| &overlaps.wkb) }
}

/// Returns where each overlap's WKB starts, and then where the last one ends. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_offsets(
    overlaps: *const boxpairs_overlaps,
) -> *const usize {
    // SAFETY: the calling rules.
    unsafe { column_of(overlaps, |overlaps| &overlaps.offsets) }
}

/// Returns the area of each overlap. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_areas(overlaps: *const boxpairs_overlaps) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { column_of(overlaps, |overlaps| &overlaps.areas) }
}

/// Returns the width of each overlap, as `boxpairs_shapes_measures` defines it. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_widths(
    overlaps: *const boxpairs_overlaps,
) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { column_of(overlaps, |overlaps| &overlaps.widths) }
}

/// Returns each overlap's share of the smaller shape. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_shares(
    overlaps: *const boxpairs_overlaps,
) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { column_of(overlaps, |overlaps| &overlaps.shares) }
}

/// Frees overlaps. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_free(overlaps: *mut boxpairs_overlaps) {
    // SAFETY: the calling rules.
    unsafe { free_handle(overlaps) }
}
