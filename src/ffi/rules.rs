//! The options that say what counts as a pair.

use libc::c_void;

use super::callbacks::{Callback, boxpairs_filter};
use super::options::{self, Margin, boxpairs_options, set_plain};
use super::pair::set_of;
use super::pointers::array;
use super::status::boxpairs_status;
use crate::api::rules::{check_least_overlap, checked_margin};
use crate::base::{Buf, Cause};
use crate::boxes::check_limits;
use crate::{Boundary, Error, Grouping, Measure};

/// The default boundary: boxes that only touch are a pair.
pub const BOXPAIRS_BOUNDARY_CLOSED: u32 = 0;
/// The interiors of two boxes must overlap, and that open overlap must meet the window. A box with
/// a side of length zero pairs with nothing. The window itself is closed under every boundary.
pub const BOXPAIRS_BOUNDARY_OPEN: u32 = 1;
/// A box includes its minima and excludes its maxima, but a side of length zero includes its one
/// coordinate. So adjacent tiles do not pair, and a point pairs with exactly one tile. Since 0.2.0.
pub const BOXPAIRS_BOUNDARY_HALF_OPEN: u32 = 2;

/// The default grouping: the two boxes of a pair must be in different groups. Since 0.2.0.
pub const BOXPAIRS_GROUPS_DIFFERENT: u32 = 0;
/// The two boxes of a pair must be in the same group. Boxes in different groups are never even
/// compared. Since 0.2.0.
pub const BOXPAIRS_GROUPS_SAME: u32 = 1;

/// Intersection over union: the overlap's volume divided by the union's. Since 0.2.0.
pub const BOXPAIRS_OVERLAP_IOU: u32 = 0;
/// The overlap's volume divided by the smaller box's. Since 0.2.0.
pub const BOXPAIRS_OVERLAP_OF_SMALLER: u32 = 1;

/// Sets the boundary to a BOXPAIRS_BOUNDARY_* value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_boundary(
    options: *mut boxpairs_options,
    boundary: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set_plain(options, |plain| match boundary {
            BOXPAIRS_BOUNDARY_CLOSED => Ok(plain.boundary(Boundary::Closed)),
            BOXPAIRS_BOUNDARY_OPEN => Ok(plain.boundary(Boundary::Open)),
            BOXPAIRS_BOUNDARY_HALF_OPEN => Ok(plain.half_open()),
            _ => Err(Cause::Unknown("boundary").invalid()),
        })
    }
}

unsafe fn read_margin(margin: *const f64, dims: usize) -> Result<Option<Margin>, Error> {
    if margin.is_null() {
        return Ok(None);
    }
    check_limits(dims, 0)?;
    // SAFETY: the caller passes one value for each axis.
    let given = unsafe { array(margin, dims, "margin") }?;
    let values = checked_margin(given, dims)?;
    Ok(Some(Margin { values, dims }))
}

/// Sets a margin, so that boxes also pair when they are near each other. `margin` holds one finite,
/// non-negative distance for each axis. NULL removes the margin.
///
/// Under the CLOSED boundary, two boxes pair if they are at most the margin apart on every axis.
/// Under OPEN they must be less than the margin apart. To be precise, the margin is added without
/// rounding to the maxima of every box and of the window, and the boundary then applies as usual.
/// A margin cannot be combined with a minimum overlap. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_margin(
    options: *mut boxpairs_options,
    margin: *const f64,
    dims: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        options::set(options, |options| {
            options.margin = read_margin(margin, dims as usize)?;
            Ok(())
        })
    }
}

unsafe fn copy_groups(groups: *const u32, count: usize) -> Result<Option<Buf<u32>>, Error> {
    if groups.is_null() {
        return Ok(None);
    }
    check_limits(1, count as u128)?;
    // SAFETY: the caller passes `count` groups.
    let given = unsafe { array(groups, count, "groups") }?;
    let mut copy = Buf::default();
    copy.extend_from_slice(given)?;
    Ok(Some(copy))
}

/// Sets the groups of a BOXPAIRS_SET_*: one number for each box that the build, join or update is
/// given. The numbers are copied, and NULL removes them. The grouping says whether the two boxes of
/// a pair must be in different groups or in the same one. Needs the AUTO strategy. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_groups(
    options: *mut boxpairs_options,
    set: u32,
    groups: *const u32,
    count: usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        options::set(options, |options| {
            let set = set_of(set)?;
            options.groups[set as usize] = copy_groups(groups, count)?;
            Ok(())
        })
    }
}

/// Sets the grouping to a BOXPAIRS_GROUPS_* value. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_grouping(
    options: *mut boxpairs_options,
    grouping: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set_plain(options, |plain| match grouping {
            BOXPAIRS_GROUPS_DIFFERENT => Ok(plain.grouping(Grouping::Different)),
            BOXPAIRS_GROUPS_SAME => Ok(plain.grouping(Grouping::Same)),
            _ => Err(Cause::Unknown("grouping").invalid()),
        })
    }
}

/// Sets a minimum overlap. A pair is kept only if its overlap has a positive volume and its
/// BOXPAIRS_OVERLAP_* measure is at least `least`, which must be above 0 and at most 1. A volume is
/// the product of the side lengths, computed in doubles in the order of the axes. Needs the AUTO
/// strategy. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_min_overlap(
    options: *mut boxpairs_options,
    measure: u32,
    least: f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set_plain(options, |plain| {
            check_least_overlap(least)?;
            match measure {
                BOXPAIRS_OVERLAP_IOU => Ok(plain.min_overlap(Measure::Iou, least)),
                BOXPAIRS_OVERLAP_OF_SMALLER => Ok(plain.min_overlap(Measure::OfSmaller, least)),
                _ => Err(Cause::Unknown("measure").invalid()),
            }
        })
    }
}

/// Sets the filter callback. NULL removes it. The filter is called when a box enters the index, and
/// never by a query. Needs the AUTO strategy. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_filter(
    options: *mut boxpairs_options,
    filter: boxpairs_filter,
    context: *mut c_void,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        options::set(options, |options| {
            options.filter = Callback::new(filter, context);
            Ok(())
        })
    }
}
