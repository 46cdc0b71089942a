//! True overlaps of shapes.

use libc::c_char;

use super::index::{boxpairs_index, make_index};
use super::options::{self, boxpairs_options, shape_rule_of, with_options};
use super::pair::set_of;
use super::pointers::{array, borrow, buffer, free_handle, guard_status, make, output};
use super::status::{boxpairs_error, boxpairs_status, status_for};
use crate::api::shapes::{Wkb, check_min_width};
use crate::base::{Cause, Sets};
use crate::boxes::check_limits;
use crate::os::Host;
use crate::{Error, ShapeIndex};

/// Shapes, with an index of the pairs that truly overlap. It is immutable. Since 0.2.0.
///
/// The functions that take it exist only in a library built with the `shapes` feature, as the
/// installed one is. The pairs of valid shapes are exact. In the shape of an overlap or of a
/// repair, the points where edges cross are rounded.
pub struct boxpairs_shapes(pub(super) ShapeIndex);

pub(super) unsafe fn shapes_of<'a>(
    shapes: *const boxpairs_shapes,
) -> Result<&'a ShapeIndex, Error> {
    // SAFETY: the caller passes live shapes.
    Ok(&unsafe { borrow(shapes, "shapes") }?.0)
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
    let offsets = if count == 0 {
        &[0]
    } else {
        // SAFETY: the caller passes `count + 1` offsets.
        unsafe { array(offsets, count + 1, names[1]) }?
    };
    if let Some(position) = offsets.windows(2).position(|ends| ends[0] > ends[1]) {
        let name = names[1];
        return Err(Cause::OffsetsFall { name, position }.invalid());
    }
    // SAFETY: the caller passes bytes up to the last offset.
    let bytes = unsafe { array(bytes, offsets[count], names[0]) }?;
    Ok(Packed { bytes, offsets })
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

/// For a build of shapes: sets the minimum width of an overlap of polygons, which must be finite
/// and 0 or more. `boxpairs_shapes_measures` defines the width. With 0 the pairs are exact. A line
/// whose end overshoots another line by less than this does not cross it. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_min_width(
    options: *mut boxpairs_options,
    min_width: f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        options::set(options, |options| {
            check_min_width(min_width)?;
            options.shape_rule = options.shape_rule.min_width(min_width);
            Ok(())
        })
    }
}

/// For a build of shapes: says that x and y are longitude and latitude. Every area is then in
/// square metres and every width in metres, on the WGS 84 ellipsoid. Edges stay straight in
/// degrees, so the same shapes meet. A latitude beyond 90 degrees makes a shape unreadable. Since
/// 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_geographic(
    options: *mut boxpairs_options,
    geographic: bool,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        options::set(options, |options| {
            options.shape_rule = options.shape_rule.geographic(geographic);
            Ok(())
        })
    }
}

/// Indexes the pairs among `count` shapes whose interiors meet. With `touching`, any common point
/// makes a pair. Shape i is the WKB from wkb[offsets[i]] up to wkb[offsets[i + 1]]. An empty byte
/// string means a null shape. The input is copied.
///
/// `min_area` points to the minimum area of an overlap, and 0 makes the pairs exact. If it is NULL
/// and no minimum width is set, overlaps of polygons that rounding could have made are left out.
/// With any minimum above 0, shapes that only touch do not pair.
///
/// Null and empty shapes pair with nothing. An invalid shape is repaired, and listed by
/// `boxpairs_shapes_invalid`. WKB that cannot be read is INVALID_BOX, unless the options skip
/// invalid input; then it is listed too.
///
/// These options also apply: threads, progress, the memory limit, groups, the minimum width,
/// geographic, and the minimum overlap, which here compares areas. The other rules, and a strategy
/// other than AUTO, are INVALID_ARGUMENT. Since 0.2.0.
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

/// Like `boxpairs_shapes_build`, for the pairs with one shape from each set. Since 0.2.0.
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

/// Like `boxpairs_update`: makes new shapes in which the ids in `removed` are gone, and shape
/// ids[i] is the ith WKB value. Only the pairs of `ids` are compared, and the two handles share all
/// other shapes. A null or empty shape can be removed like any other. Since 0.2.0.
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
            let shapes = shapes_of(shapes)?;
            let set = set_of(set)?;
            let values = packed((wkb, offsets, count), ["wkb", "offsets"])?;
            let ids = array(ids, count, "ids")?;
            let removed = array(removed, removed_count, "removed")?;
            with_options(host, options, |options| {
                shapes.update_from(set, ids, &values, removed, options)
            })
            .map(boxpairs_shapes)
        })
    }
}

/// Frees shapes. Since 0.2.0.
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
            Ok(boxpairs_shapes(shapes_of(shapes)?.clone()))
        })
    }
}

/// Makes a handle on the index of the pairs, in O(1). Its boxes are the shapes' envelopes. A pair
/// is in a window when the box around its overlap meets the window. Free the handle with
/// `boxpairs_free`, before or after the shapes. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_index(
    shapes: *const boxpairs_shapes,
    out: *mut *mut boxpairs_index,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make_index(out, std::ptr::null_mut(), |_| {
            Ok(shapes_of(shapes)?.index().clone())
        })
    }
}

/// Returns whether the shapes were built as geographic, and so are measured in metres. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_is_geographic(shapes: *const boxpairs_shapes) -> bool {
    // SAFETY: the calling rules.
    unsafe { shapes_of(shapes) }.is_ok_and(ShapeIndex::is_geographic)
}

/// Returns how many shapes of a BOXPAIRS_SET_* are null or empty. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_empty_count(
    shapes: *const boxpairs_shapes,
    set: u32,
) -> usize {
    // SAFETY: the calling rules.
    let shapes = unsafe { shapes_of(shapes) };
    shapes
        .and_then(|shapes| Ok(shapes.empty_count(set_of(set)?)))
        .unwrap_or(0)
}

/// Lists the ids of a set's shapes that were repaired or could not be read, in order. The outputs
/// and the status are as for `boxpairs_query_boxes`. Since 0.2.0.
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
        let total = output(total, "total", 0)?;
        let shapes = shapes_of(shapes)?;
        let ids = buffer(ids, capacity, "ids")?;
        for (id, _) in shapes.invalid(set_of(set)?) {
            if let Some(out) = ids.get_mut(*total) {
                *out = id;
            }
            *total += 1;
        }
        Ok(status_for(*total > capacity))
    })
}

/// Returns why a shape is invalid, such as "a ring crosses itself", or NULL if it is valid. The
/// string is static. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_reason(
    shapes: *const boxpairs_shapes,
    set: u32,
    id: u32,
) -> *const c_char {
    // SAFETY: the calling rules.
    let shapes = unsafe { shapes_of(shapes) };
    let flaw = shapes.and_then(|shapes| Ok(shapes.flaw(set_of(set)?, id)));
    flaw.ok()
        .flatten()
        .map_or(std::ptr::null(), |flaw| flaw.reason.text().as_ptr())
}

/// Writes to xy[0] and xy[1] the place of the flaw that `boxpairs_shapes_reason` names, such as the
/// point where a ring crosses itself. Returns false, and writes nothing, if the shape is valid or
/// unreadable or an argument is wrong. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_flaw_place(
    shapes: *const boxpairs_shapes,
    set: u32,
    id: u32,
    xy: *mut f64,
) -> bool {
    // SAFETY: the calling rules.
    let arguments = unsafe { (shapes_of(shapes), set_of(set), buffer(xy, 2, "xy")) };
    let (Ok(shapes), Ok(set), Ok(xy)) = arguments else {
        return false;
    };
    let place = shapes.flaw_place(set, id);
    place.inspect(|place| xy.copy_from_slice(place)).is_some()
}
