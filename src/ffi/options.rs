//! Options.

use std::ops::ControlFlow;

use libc::{c_int, c_void};

use super::pointers::{borrow, borrow_mut, free_handle, guard_status, into_handle};
use super::rules::OwnedRules;
use super::status::{BOXPAIRS_OK, boxpairs_status};
use crate::base::Cause;
use crate::{Boundary, Error, MAX_DIMS, Options, Strategy};

/// The default: store the pairs of boxes that meet few others, and keep a structure for the rest. Fastest on real data.
pub const BOXPAIRS_STRATEGY_AUTO: u32 = 0;
/// The paper's bounds on every input, and on ordinary windows the speed of AUTO, whose table stands in front.
pub const BOXPAIRS_STRATEGY_GUARANTEED: u32 = 1;
/// The paper's structures alone. All strategies give the same pairs. Since 0.2.0.
pub const BOXPAIRS_STRATEGY_PAPER: u32 = 2;

/// The default: touching counts.
pub const BOXPAIRS_BOUNDARY_CLOSED: u32 = 0;
/// The interiors must overlap, and that open overlap must meet the window, which is itself always closed. A box with a
/// zero extent pairs with nothing.
pub const BOXPAIRS_BOUNDARY_OPEN: u32 = 1;
/// A box holds its minima and not its maxima, and a zero extent is that one coordinate. So tiles do not pair, and a
/// point pairs with exactly one of them. The window is closed. Since 0.2.0.
pub const BOXPAIRS_BOUNDARY_HALF_OPEN: u32 = 2;

/// Is told the rough fraction done, from 0 to 1: at the start, about every 20 ms, and at the end. Non-zero cancels.
pub type boxpairs_progress =
    Option<unsafe extern "C" fn(fraction: f64, context: *mut c_void) -> c_int>;

/// Settings for a build, a join, an update or a call with many windows. They are only read, and only during the call.
pub struct boxpairs_options {
    options: Options<'static>,
    pub(super) rules: OwnedRules,
    progress: boxpairs_progress,
    /// The context, as a number: it is only handed back, and on the calling thread.
    context: usize,
}

/// Calls `body` with the options behind a pointer that may be null.
pub(super) unsafe fn with_options<R>(
    options: *const boxpairs_options,
    body: impl FnOnce(&Options) -> Result<R, Error>,
) -> Result<R, Error> {
    if options.is_null() {
        return body(&Options::new());
    }
    // SAFETY: the caller passes live options.
    let &boxpairs_options {
        options,
        ref rules,
        progress,
        context,
    } = unsafe { borrow(options, "options") }?;
    let report = progress.map(|progress| {
        // SAFETY: the caller vouches for the callback and its context.
        move |fraction| {
            flow_of(unsafe { progress(fraction, std::ptr::with_exposed_provenance_mut(context)) })
        }
    });
    let options = report
        .as_ref()
        .map_or(options, |report| options.progress(report));
    // SAFETY: the caller vouches for the filter and its context.
    unsafe { rules.lend(options, body) }
}

/// What a callback's return value asks for.
pub(super) fn flow_of(returned: c_int) -> ControlFlow<()> {
    if returned == 0 {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(())
    }
}

/// Changes the options, unless `change` refuses the value.
pub(super) unsafe fn set(
    options: *mut boxpairs_options,
    change: impl FnOnce(Options<'static>) -> Option<Options<'static>>,
) -> boxpairs_status {
    guard_status(|| {
        // SAFETY: the caller passes live options.
        let options = &mut unsafe { borrow_mut(options, "options") }?.options;
        *options = change(*options).ok_or_else(|| Cause::Unknown("the value").invalid())?;
        Ok(BOXPAIRS_OK)
    })
}

/// Options with every default, or NULL if memory is short.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_options_new() -> *mut boxpairs_options {
    into_handle(boxpairs_options {
        options: Options::new(),
        rules: OwnedRules::default(),
        progress: None,
        context: 0,
    })
    .unwrap_or(std::ptr::null_mut())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_free(options: *mut boxpairs_options) {
    // SAFETY: the calling rules.
    unsafe { free_handle(options) }
}

/// Sets a BOXPAIRS_STRATEGY_* value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_strategy(
    options: *mut boxpairs_options,
    strategy: u32,
) -> boxpairs_status {
    let strategy = match strategy {
        BOXPAIRS_STRATEGY_AUTO => Some(Strategy::Auto),
        BOXPAIRS_STRATEGY_GUARANTEED => Some(Strategy::Guaranteed),
        BOXPAIRS_STRATEGY_PAPER => Some(Strategy::Paper),
        _ => None,
    };
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.strategy(strategy?))) }
}

/// Sets a BOXPAIRS_BOUNDARY_* value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_boundary(
    options: *mut boxpairs_options,
    boundary: u32,
) -> boxpairs_status {
    let change = |options: Options<'static>| match boundary {
        BOXPAIRS_BOUNDARY_CLOSED => Some(options.boundary(Boundary::Closed)),
        BOXPAIRS_BOUNDARY_OPEN => Some(options.boundary(Boundary::Open)),
        BOXPAIRS_BOUNDARY_HALF_OPEN => Some(options.half_open()),
        _ => None,
    };
    // SAFETY: the calling rules.
    unsafe { set(options, change) }
}

/// Sets the most threads to use, the calling one included. The default, 0, is one for each core. A thread that cannot
/// start leaves its work to the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_threads(
    options: *mut boxpairs_options,
    threads: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.threads(threads as usize))) }
}

/// Sets the trade-off of GUARANTEED and PAPER above two dimensions: memory grows as n^(1 + delta (dims - 2)) and query
/// time as n^(1 - delta). It must be at least 1 / dims, the default, and below 1; one dimension counts as two. A value
/// that no dims allows is refused here, and any other that is out of range by the build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_delta(
    options: *mut boxpairs_options,
    delta: f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set(options, |options| {
            Some(options.delta(delta)).filter(|options| options.delta_for(MAX_DIMS).is_ok())
        })
    }
}

/// Sets the most bytes that a build, join or update may hold at its peak, aside from the caller's input and the index
/// being updated. The default, 0, is three quarters of the machine's memory, or of the container's limit if that is
/// lower. Before it gives TOO_LARGE, AUTO without groups, a least overlap or a filter falls back to a smaller and
/// slower index, whose guarantee is SWEEP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_memory_limit(
    options: *mut boxpairs_options,
    bytes: u64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.memory_limit(bytes))) }
}

/// Leaves out boxes with a NaN or a minimum above its maximum, where the default is to fail. The other ids stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_skip_invalid(
    options: *mut boxpairs_options,
    skip: bool,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.skip_invalid(skip))) }
}

/// Sets the progress callback, or with NULL clears it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_progress(
    options: *mut boxpairs_options,
    progress: boxpairs_progress,
    context: *mut c_void,
) -> boxpairs_status {
    guard_status(|| {
        // SAFETY: the calling rules.
        let options = unsafe { borrow_mut(options, "options") }?;
        (options.progress, options.context) = (progress, context.expose_provenance());
        Ok(BOXPAIRS_OK)
    })
}
