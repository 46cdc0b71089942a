//! The options that say what counts as a pair.

use libc::{c_int, c_void};

use super::options::{boxpairs_options, flow_of, set};
use super::pointers::{array, borrow_mut, guard_status};
use super::query::{boxpairs_pair, set_of};
use super::status::{BOXPAIRS_OK, boxpairs_status};
use crate::api::rules::{check_least_overlap, checked_margin};
use crate::base::Buf;
use crate::boxes::check_limits;
use crate::{Candidates, Error, Grouping, MAX_DIMS, Measure, Options};

/// The default: the groups of a pair's two boxes must differ. Since 0.2.0.
pub const BOXPAIRS_GROUPS_DIFFERENT: u32 = 0;
/// They must be the same. Boxes of different groups are then never compared. Since 0.2.0.
pub const BOXPAIRS_GROUPS_SAME: u32 = 1;

/// The volume of the overlap over that of the union. Since 0.2.0.
pub const BOXPAIRS_OVERLAP_IOU: u32 = 0;
/// The volume of the overlap over that of the smaller box. Since 0.2.0.
pub const BOXPAIRS_OVERLAP_OF_SMALLER: u32 = 1;

/// Is given batches of the pairs that pass the other rules, each pair once, with `keep` all true, and clears it for
/// those to leave out. Non-zero cancels. `places` holds each pair's overlap as 2 * dims doubles, which the filter may
/// shrink: a kept pair is reported where it would be without the filter and its place, taken as closed, meets the
/// window. A kept place that is no box, or misses the overlap, is INVALID_ARGUMENT. With a margin, `places` is NULL.
/// Since 0.2.0.
pub type boxpairs_filter = Option<
    unsafe extern "C" fn(
        pairs: *const boxpairs_pair,
        count: usize,
        keep: *mut bool,
        places: *mut f64,
        context: *mut c_void,
    ) -> c_int,
>;

/// The rules that `Options` only borrows.
#[derive(Default)]
pub(super) struct OwnedRules {
    /// The values, and how many they are.
    margin: Option<([f64; MAX_DIMS], usize)>,
    groups: [Option<Buf<u32>>; 2],
    filter: boxpairs_filter,
    /// The context, as a number: it is only handed back, and on the calling thread.
    context: usize,
}

impl OwnedRules {
    /// Calls `body` with these rules added to the options.
    pub unsafe fn lend<R>(&self, options: Options, body: impl FnOnce(&Options) -> R) -> R {
        let context = self.context;
        let ask = self.filter.map(|filter| {
            move |Candidates {
                      pairs,
                      keep,
                      places,
                  }: Candidates| {
                let places = places.map_or(std::ptr::null_mut(), <[f64]>::as_mut_ptr);
                let (keep, context) = (
                    keep.as_mut_ptr(),
                    std::ptr::with_exposed_provenance_mut(context),
                );
                // SAFETY: the caller vouches for the filter and its context, and the two pair types are laid out alike.
                let returned =
                    unsafe { filter(pairs.as_ptr().cast(), pairs.len(), keep, places, context) };
                // SAFETY: there is a byte for each pair. Another language may have written any that is not 0 for true.
                let bytes =
                    unsafe { std::slice::from_raw_parts_mut(keep.cast::<u8>(), pairs.len()) };
                bytes
                    .iter_mut()
                    .for_each(|byte| *byte = u8::from(*byte != 0));
                flow_of(returned)
            }
        });
        let mut options: Options = options;
        options.rules.margin = self.margin.as_ref().map(|(values, dims)| &values[..*dims]);
        options.rules.groups = self.groups.each_ref().map(|groups| groups.as_deref());
        body(&ask.as_ref().map_or(options, |ask| options.filter(ask)))
    }
}

unsafe fn change(
    options: *mut boxpairs_options,
    change: impl FnOnce(&mut OwnedRules) -> Result<(), Error>,
) -> boxpairs_status {
    // SAFETY: the caller passes live options.
    guard_status(|| {
        change(&mut unsafe { borrow_mut(options, "options") }?.rules).map(|()| BOXPAIRS_OK)
    })
}

/// Sets one finite value of 0 or more for each axis, or with NULL clears them. The margin is added without rounding to
/// every maximum, the window's too. The boundary then applies as usual: CLOSED means a gap of at most the margin, and
/// OPEN less than it. It cannot be combined with a least overlap. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_margin(
    options: *mut boxpairs_options,
    margin: *const f64,
    dims: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        change(options, |rules| {
            let dims = dims as usize;
            let read = || {
                check_limits(dims, 0)
                    .and_then(|()| checked_margin(array(margin, dims, "margin")?, dims))
            };
            rules.margin = if margin.is_null() {
                None
            } else {
                Some((read()?, dims))
            };
            Ok(())
        })
    }
}

/// Sets one number for each box that the call is given for a BOXPAIRS_SET_*, or with NULL clears them. They are copied.
/// A pair's two must compare as the grouping says. Needs AUTO. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_groups(
    options: *mut boxpairs_options,
    set: u32,
    groups: *const u32,
    count: usize,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        change(options, |rules| {
            let (set, mut copy) = (set_of(set)? as usize, Buf::default());
            if !groups.is_null() {
                check_limits(1, count as u128)?;
                copy.extend_from_slice(array(groups, count, "groups")?)?;
            }
            rules.groups[set] = (!groups.is_null()).then_some(copy);
            Ok(())
        })
    }
}

/// Sets a BOXPAIRS_GROUPS_* value. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_grouping(
    options: *mut boxpairs_options,
    grouping: u32,
) -> boxpairs_status {
    let grouping = match grouping {
        BOXPAIRS_GROUPS_DIFFERENT => Some(Grouping::Different),
        BOXPAIRS_GROUPS_SAME => Some(Grouping::Same),
        _ => None,
    };
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.grouping(grouping?))) }
}

/// Keeps a pair only if its overlap has a volume above 0, and a BOXPAIRS_OVERLAP_* measure of at least `least`. That
/// must be above 0 and at most 1. Volumes are products of extents, in doubles, in the order of the axes. Needs AUTO.
/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_min_overlap(
    options: *mut boxpairs_options,
    measure: u32,
    least: f64,
) -> boxpairs_status {
    let measure = match measure {
        BOXPAIRS_OVERLAP_IOU => Some(Measure::Iou),
        BOXPAIRS_OVERLAP_OF_SMALLER => Some(Measure::OfSmaller),
        _ => None,
    };
    // SAFETY: the calling rules.
    unsafe {
        set(options, |options| {
            check_least_overlap(least)
                .ok()
                .and(Some(options.min_overlap(measure?, least)))
        })
    }
}

/// Sets the filter, or with NULL clears it. It is asked as a box enters the index, and never by a query. Needs AUTO.
/// Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_filter(
    options: *mut boxpairs_options,
    filter: boxpairs_filter,
    context: *mut c_void,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        change(options, |rules| {
            (rules.filter, rules.context) = (filter, context.expose_provenance());
            Ok(())
        })
    }
}
