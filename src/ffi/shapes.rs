//! True overlaps of shapes.

use libc::c_char;

use super::index::{boxpairs_index, make_index};
use super::options::{boxpairs_options, shape_rule_of, with_options};
use super::pair::{boxpairs_pair, set_of};
use super::pointers::{array, borrow, buffer, free_handle, guard, guard_status, make, output};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status, status_for};
use crate::api::shapes::Wkb;
use crate::base::{Cause, Sets};
use crate::boxes::check_limits;
use crate::os::Host;
use crate::{Error, ShapeIndex};

/// Shapes in the plane, with an index of the pairs that truly overlap. It is immutable.
///
/// The boxpairs_shapes_* and boxpairs_overlaps_* functions are since 0.2.0, and only in a library built with the `shapes`
/// feature, as the installed one is. They cannot keep these promises:
/// - If the system refuses memory they may abort. A memory limit below what it will give guards against that, though it
///   counts neither the scratch space of one repair or overlay, nor a boxpairs_overlaps.
/// - Should their polygon overlay panic, Rust prints a message to standard error. The call goes on and returns.
/// - Progress is not reported within the work on one shape or one pair.
/// - The pairs of valid shapes are exact, but the points where edges cross are rounded, in an overlap and in a repair.
pub struct boxpairs_shapes(pub(super) ShapeIndex);

/// The overlaps of some pairs of shapes. Since 0.2.0.
pub struct boxpairs_overlaps {
    wkb: Vec<u8>,
    offsets: Vec<usize>,
    areas: Vec<f64>,
}

/// Values that lie end to end.
struct Packed<'a> {
    bytes: &'a [u8],
    offsets: &'a [usize],
}

impl Wkb for Packed<'_> {
    fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    fn get(&self, position: usize) -> &[u8] {
        &self.bytes[self.offsets[position]..self.offsets[position + 1]]
    }
}

unsafe fn packed<'a>(
    (bytes, offsets, count): (*const u8, *const usize, usize),
    names: [&'static str; 2],
) -> Result<Packed<'a>, Error> {
    check_limits(2, count as u128)?;
    // SAFETY: the caller passes `count + 1` offsets.
    let offsets = if count == 0 {
        &[0]
    } else {
        unsafe { array(offsets, count + 1, names[1]) }?
    };
    if let Some(position) = offsets.windows(2).position(|ends| ends[0] > ends[1]) {
        return Err(Cause::OffsetsFall {
            name: names[1],
            position,
        }
        .invalid());
    }
    // SAFETY: the caller passes bytes up to the last offset.
    Ok(Packed {
        bytes: unsafe { array(bytes, offsets[count], names[0]) }?,
        offsets,
    })
}

unsafe fn build(
    host: Host,
    sets: Sets<&dyn Wkb>,
    (touching, min_area): (bool, *const f64),
    options: *const boxpairs_options,
) -> Result<boxpairs_shapes, Error> {
    // SAFETY: the caller passes a number or null, and live options or null.
    unsafe {
        let rule = shape_rule_of(options)?.touching(touching);
        let rule = if min_area.is_null() {
            rule
        } else {
            rule.min_area(*borrow(min_area, "min_area")?)
        };
        with_options(host, options, |options| {
            ShapeIndex::build_sets(sets, rule, options)
        })
        .map(boxpairs_shapes)
    }
}

/// Indexes the pairs among `count` shapes whose interiors meet, or with `touching` that meet at all. Shape i is the WKB
/// from wkb[offsets[i]] to before wkb[offsets[i + 1]], and is null if that is no bytes. The input is copied.
///
/// `*min_area` is the least area of an overlap, and 0 makes the pairs exact. With NULL, an overlap of polygons that is no
/// wider than rounding could make it does not count.
///
/// Null and empty shapes pair with nothing. An invalid one is repaired and listed. WKB that cannot be read is
/// INVALID_BOX, or with skipping set is listed too. Threads, progress, the memory limit and groups apply. The other
/// rules, and a strategy other than AUTO, are INVALID_ARGUMENT. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_build(
    wkb: *const u8,
    offsets: *const usize,
    count: usize,
    touching: bool,
    min_area: *const f64,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let values = packed((wkb, offsets, count), ["wkb", "offsets"])?;
            build(
                host,
                Sets {
                    a: &values,
                    b: None,
                },
                (touching, min_area),
                options,
            )
        })
    }
}

/// As `boxpairs_shapes_build`, for the pairs with one shape from each set. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_build_between(
    a: *const u8,
    a_offsets: *const usize,
    a_count: usize,
    b: *const u8,
    b_offsets: *const usize,
    b_count: usize,
    touching: bool,
    min_area: *const f64,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let a = packed((a, a_offsets, a_count), ["a", "a_offsets"])?;
            let b = packed((b, b_offsets, b_count), ["b", "b_offsets"])?;
            build(
                host,
                Sets { a: &a, b: Some(&b) },
                (touching, min_area),
                options,
            )
        })
    }
}

/// As `boxpairs_update`: `removed` are taken out, and shape ids[i] becomes value i. Only the pairs of `ids` are compared,
/// and the two handles share all the other shapes. A null or empty shape can be removed like any other. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_update(
    shapes: *const boxpairs_shapes,
    set: u32,
    ids: *const u32,
    wkb: *const u8,
    offsets: *const usize,
    count: usize,
    removed: *const u32,
    removed_count: usize,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_shapes,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let (shapes, set) = (&borrow(shapes, "shapes")?.0, set_of(set)?);
            let values = packed((wkb, offsets, count), ["wkb", "offsets"])?;
            let (ids, removed) = (
                array(ids, count, "ids")?,
                array(removed, removed_count, "removed")?,
            );
            with_options(host, options, |options| {
                shapes.update_from(set, ids, &values, removed, options)
            })
            .map(boxpairs_shapes)
        })
    }
}

/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_free(shapes: *mut boxpairs_shapes) {
    // SAFETY: the calling rules.
    unsafe { free_handle(shapes) }
}

/// Makes a second handle on the same shapes, in O(1). The two are freed separately, in either
/// order. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_clone(
    shapes: *const boxpairs_shapes,
    out: *mut *mut boxpairs_shapes,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, std::ptr::null_mut(), |_| {
            Ok(boxpairs_shapes(borrow(shapes, "shapes")?.0.clone()))
        })
    }
}

/// Gives a handle on the index of the pairs, in O(1). Its boxes are the shapes' envelopes, and a pair is in a window
/// when the box around its overlap meets the window. Free it with `boxpairs_free`, before or after the shapes.
/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_index(
    shapes: *const boxpairs_shapes,
    out: *mut *mut boxpairs_index,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, std::ptr::null_mut(), |_| {
            Ok(borrow(shapes, "shapes")?.0.index().clone())
        })
    }
}

/// Sets areas[i] to the area that the shapes of pairs[i] share. This builds no polygons, and is far quicker than
/// `boxpairs_shapes_overlaps`. Any two ids may be given. Of the options, threads and progress apply. Since 0.2.0.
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
            let (shapes, pairs) = (
                &borrow(shapes, "shapes")?.0,
                array(pairs.cast(), count, "pairs")?,
            );
            let areas = buffer(areas, count, "areas")?;
            with_options(host, options, |options| {
                shapes.areas_into(pairs, options, areas)
            })
            .map(|()| BOXPAIRS_OK)
        })
    }
}

/// As `boxpairs_shapes_areas`, and also builds what each pair's shapes share: all of it if touching counts, and else its
/// highest dimension. That is little-endian WKB in two dimensions, and is empty only for shapes that do not meet.
/// Since 0.2.0.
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
            let (shapes, pairs) = (
                &borrow(shapes, "shapes")?.0,
                array(pairs.cast(), count, "pairs")?,
            );
            let mut all = boxpairs_overlaps {
                wkb: Vec::new(),
                offsets: vec![0],
                areas: Vec::new(),
            };
            for overlap in with_options(host, options, |options| shapes.overlaps(pairs, options))? {
                all.wkb.extend(overlap.wkb);
                all.offsets.push(all.wkb.len());
                all.areas.push(overlap.area);
            }
            Ok(all)
        })
    }
}

/// The WKB of all the overlaps, end to end. This and the next two arrays last until the overlaps are freed.
/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_wkb(overlaps: *const boxpairs_overlaps) -> *const u8 {
    // SAFETY: the calling rules.
    unsafe { borrow(overlaps, "overlaps") }
        .map_or(std::ptr::null(), |overlaps| overlaps.wkb.as_ptr())
}

/// Where each overlap's WKB starts, and then where the last one ends. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_offsets(
    overlaps: *const boxpairs_overlaps,
) -> *const usize {
    // SAFETY: the calling rules.
    unsafe { borrow(overlaps, "overlaps") }
        .map_or(std::ptr::null(), |overlaps| overlaps.offsets.as_ptr())
}

/// The area of each overlap. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_areas(overlaps: *const boxpairs_overlaps) -> *const f64 {
    // SAFETY: the calling rules.
    unsafe { borrow(overlaps, "overlaps") }
        .map_or(std::ptr::null(), |overlaps| overlaps.areas.as_ptr())
}

/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_overlaps_free(overlaps: *mut boxpairs_overlaps) {
    // SAFETY: the calling rules.
    unsafe { free_handle(overlaps) }
}

/// How many shapes of a BOXPAIRS_SET_* are null or empty. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_empty_count(
    shapes: *const boxpairs_shapes,
    set: u32,
) -> usize {
    // SAFETY: the calling rules.
    let shapes = unsafe { borrow(shapes, "shapes") };
    shapes
        .and_then(|shapes| Ok(shapes.0.empty_count(set_of(set)?)))
        .unwrap_or(0)
}

/// Lists the shapes of a set that were repaired or could not be read, in order. Results as for `boxpairs_query_boxes`.
/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_invalid(
    shapes: *const boxpairs_shapes,
    set: u32,
    ids: *mut u32,
    capacity: usize,
    total: *mut usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (total, shapes) = (output(total, "total", 0)?, &borrow(shapes, "shapes")?.0);
        let (ids, mut invalid) = (buffer(ids, capacity, "ids")?, shapes.invalid(set_of(set)?));
        *total = ids
            .iter_mut()
            .zip(&mut invalid)
            .map(|(out, (id, _))| *out = id)
            .count()
            + invalid.count();
        Ok(status_for(*total > capacity))
    })
}

/// Why a shape is invalid, such as "a ring crosses itself", or NULL if it is not. The string is static. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_reason(
    shapes: *const boxpairs_shapes,
    set: u32,
    id: u32,
) -> *const c_char {
    // SAFETY: the calling rules.
    let shapes = unsafe { borrow(shapes, "shapes") };
    let flaw = shapes.and_then(|shapes| Ok(shapes.0.flaw(set_of(set)?, id)));
    flaw.ok()
        .flatten()
        .map_or(std::ptr::null(), |flaw| flaw.reason.text().as_ptr())
}
