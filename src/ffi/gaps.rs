//! The gaps between polygons.

use boxpairs_geometry::gaps::GapRecord;

use super::options::{boxpairs_options, set, with_options};
use super::pointers::{self, borrow, free_handle, guard, into_handle, make, output, start_of};
use super::shapes::boxpairs_shapes;
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::{Fallible, Job};

/// A gap: a bounded, connected piece of the plane that no polygon covers. Its pointers are valid
/// until the `boxpairs_gaps` that holds it is freed. Since 0.3.0.
#[repr(C)]
pub struct boxpairs_gap {
    /// Names the gap to `boxpairs_shapes_mend_chosen`. An update keeps the id of an unchanged gap,
    /// and may give the id of an ended gap to a new one.
    pub id: u32,
    pub area: f64,
    /// Twice the area divided by the perimeter. For a sliver, that is its mean width.
    pub width: f64,
    /// The bounding box: xmin, ymin, xmax, ymax.
    pub bounds: [f64; 4],
    /// The gap as a polygon, in little-endian WKB of `wkb_size` bytes.
    pub wkb: *const u8,
    pub wkb_size: usize,
    /// The ids of the `shape_count` shapes that have an edge along the gap, in order.
    pub shapes: *const u32,
    pub shape_count: usize,
}

/// A list of gaps. It does not depend on the shapes that it came from. Since 0.3.0.
pub struct boxpairs_gaps {
    items: Vec<boxpairs_gap>,
    /// The items point into these two arrays. The gaps' values lie end to end in the items' order,
    /// and the Python package relies on that.
    _wkb: Vec<u8>,
    _shapes: Vec<u32>,
}

impl boxpairs_gaps {
    fn new(job: Job, gaps: &[(u32, GapRecord)]) -> Fallible<Self> {
        let mut wkb = job.with_capacity(gaps.iter().map(|(_, gap)| gap.wkb.len()).sum())?;
        let mut shapes = job.with_capacity(gaps.iter().map(|(_, gap)| gap.shapes.len()).sum())?;
        for (step, (_, gap)) in gaps.iter().enumerate() {
            job.tick_at(step)?;
            wkb.extend_from_slice(gap.wkb)?;
            shapes.extend_from_slice(gap.shapes)?;
        }
        let wkb = wkb.into_vec();
        let shapes = shapes.into_vec();

        let mut items = job.with_capacity(gaps.len())?;
        let mut later_wkb = &wkb[..];
        let mut later_shapes = &shapes[..];
        for &(id, gap) in gaps {
            items.push(boxpairs_gap {
                id,
                area: gap.area,
                width: gap.width,
                bounds: gap.bounds,
                wkb: later_wkb.as_ptr(),
                wkb_size: gap.wkb.len(),
                shapes: later_shapes.as_ptr(),
                shape_count: gap.shapes.len(),
            })?;
            later_wkb = &later_wkb[gap.wkb.len()..];
            later_shapes = &later_shapes[gap.shapes.len()..];
        }
        Ok(Self {
            items: items.into_vec(),
            _wkb: wkb,
            _shapes: shapes,
        })
    }
}

/// Sets whether a build of shapes also finds the gaps between its polygons. Updates then keep the
/// gaps current. The default is false.
///
/// Shapes that touch at a point close a gap, and a polygon's empty hole is a gap. Lines and points
/// play no part. The minimum area and width apply to gaps as they do to overlaps. Gaps need one set
/// of shapes, without groups or `touching`. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_gaps(
    options: *mut boxpairs_options,
    gaps: bool,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set(options, |options| {
            options.shape_rule = options.shape_rule.gaps(gaps);
            Ok(())
        })
    }
}

/// Returns true if the shapes were built with gaps. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_has_gaps(shapes: *const boxpairs_shapes) -> bool {
    // SAFETY: the calling rules.
    unsafe { borrow(shapes, "shapes") }.is_ok_and(|shapes| shapes.0.has_gaps())
}

/// Counts the gaps whose bounding box meets the window. If the shapes were built without gaps, this
/// and the other calls for gaps fail with INVALID_ARGUMENT. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_gap_count(
    shapes: *const boxpairs_shapes,
    window: *const f64,
    count: *mut u64,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |_| {
            let count = output(count, "count", 0)?;
            let shapes = &borrow(shapes, "shapes")?.0;
            *count = shapes.gap_count(pointers::window(window, 2)?)?;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Lists the gaps whose bounding box meets the window. Free the list with `boxpairs_gaps_free`.
/// Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_gaps(
    shapes: *const boxpairs_shapes,
    window: *const f64,
    options: *const boxpairs_options,
    out: *mut *mut boxpairs_gaps,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        make(out, error, |host| {
            let shapes = &borrow(shapes, "shapes")?.0;
            let window = pointers::window(window, 2)?;
            with_options(host, options, |options| {
                shapes.list_gaps(window, options, boxpairs_gaps::new)
            })
        })
    }
}

/// Like `boxpairs_changes`, for gaps. `*begun` lists the gaps in the window that only `after` has,
/// and `*ended` those that only `before` has. A gap whose shape changed is in both. Free both lists
/// with `boxpairs_gaps_free`. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_shapes_gap_changes(
    before: *const boxpairs_shapes,
    after: *const boxpairs_shapes,
    window: *const f64,
    options: *const boxpairs_options,
    begun: *mut *mut boxpairs_gaps,
    ended: *mut *mut boxpairs_gaps,
    error: *mut boxpairs_error,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        guard(error, |host| {
            // Both outputs are cleared before either can be refused.
            let begun = output(begun, "begun", std::ptr::null_mut());
            let ended = output(ended, "ended", std::ptr::null_mut())?;
            let begun = begun?;
            let before = &borrow(before, "before")?.0;
            let after = &borrow(after, "after")?.0;
            let window = pointers::window(window, 2)?;
            let [begun_list, ended_list] = with_options(host, options, |options| {
                before.list_gap_changes(after, window, options, boxpairs_gaps::new)
            })?;

            let begun_handle = into_handle(begun_list)?;
            *ended = into_handle(ended_list).inspect_err(|_| free_handle(begun_handle))?;
            *begun = begun_handle;
            Ok(BOXPAIRS_OK)
        })
    }
}

/// Returns the number of gaps in a list. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_gaps_count(gaps: *const boxpairs_gaps) -> usize {
    // SAFETY: the calling rules.
    unsafe { borrow(gaps, "gaps") }.map_or(0, |gaps| gaps.items.len())
}

/// Returns a list's gaps as an array, which is valid until the list is freed. It is NULL if
/// the list is empty. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_gaps_items(gaps: *const boxpairs_gaps) -> *const boxpairs_gap {
    // SAFETY: the calling rules.
    unsafe { borrow(gaps, "gaps") }.map_or(std::ptr::null(), |gaps| start_of(&gaps.items))
}

/// Frees a list of gaps. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_gaps_free(gaps: *mut boxpairs_gaps) {
    // SAFETY: the calling rules.
    unsafe { free_handle(gaps) }
}
