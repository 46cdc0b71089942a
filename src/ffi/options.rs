//! Options.

use std::ops::ControlFlow;

use libc::{c_int, c_void};

use super::pointers::{borrow, borrow_mut, free_handle, guard_status, into_handle};
use super::status::{BOXPAIRS_OK, boxpairs_status};
use crate::base::Cause;
use crate::{Boundary, Error, MAX_DIMS, Options, Strategy};

/// The default: store the pairs of boxes that meet few others, and keep a structure for the rest. Fastest on real data.
pub const BOXPAIRS_STRATEGY_AUTO: u32 = 0;
/// The paper's structures alone, which hold their bounds on every input. The pairs are the same.
pub const BOXPAIRS_STRATEGY_GUARANTEED: u32 = 1;

/// The default: touching counts.
pub const BOXPAIRS_BOUNDARY_CLOSED: u32 = 0;
/// The interiors must overlap, and that open overlap must meet the window, which is itself always closed. A box with a
/// zero extent pairs with nothing.
pub const BOXPAIRS_BOUNDARY_OPEN: u32 = 1;

/// Is told the rough fraction done, from 0 to 1: at the start, about every 20 ms, and at the end. Non-zero cancels.
pub type boxpairs_progress = Option<unsafe extern "C" fn(fraction: f64, context: *mut c_void) -> c_int>;

/// Settings for a build, a join or a call with many windows. They are only read, and only during the call.
pub struct boxpairs_options {
    options: Options<'static>,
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
    let boxpairs_options { options, progress, context } = *unsafe { borrow(options, "options") }?;
    let Some(progress) = progress else { return body(&options) };
    // SAFETY: the caller vouches for the callback and its context.
    let report = |fraction| flow_of(unsafe { progress(fraction, std::ptr::with_exposed_provenance_mut(context)) });
    body(&options.progress(&report))
}

/// What a callback's return value asks for.
pub(super) fn flow_of(returned: c_int) -> ControlFlow<()> {
    if returned == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// Changes the options, unless `change` refuses the value.
unsafe fn set(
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
    into_handle(boxpairs_options { options: Options::new(), progress: None, context: 0 })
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
    let boundary = match boundary {
        BOXPAIRS_BOUNDARY_CLOSED => Some(Boundary::Closed),
        BOXPAIRS_BOUNDARY_OPEN => Some(Boundary::Open),
        _ => None,
    };
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.boundary(boundary?))) }
}

/// Sets the most threads to use, the calling one included. The default, 0, is one for each core. A thread that cannot
/// start leaves its work to the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_threads(options: *mut boxpairs_options, threads: u32) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.threads(threads as usize))) }
}

/// Sets the trade-off of GUARANTEED above two dimensions: memory grows as n^(1 + delta (dims - 2)) and query time as
/// n^(1 - delta). It must be at least 1 / dims, the default, and below 1; one dimension counts as two. A value that no
/// dims allows is refused here, and any other that is out of range by the build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_delta(options: *mut boxpairs_options, delta: f64) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set(options, |options| Some(options.delta(delta)).filter(|options| options.delta_for(MAX_DIMS).is_ok())) }
}

/// Sets the most bytes that a build or join may hold at its peak, the caller's input aside. The default, 0, is three
/// quarters of the machine's memory, or of the container's limit if that is lower. Before it gives TOO_LARGE, AUTO
/// falls back to a smaller and slower index, whose guarantee is SWEEP.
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
