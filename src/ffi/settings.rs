//! The options that say how a call does its work. None changes which valid boxes pair.

use libc::c_void;

use super::callbacks::{Callback, boxpairs_progress};
use super::options::{boxpairs_options, set, set_plain};
use super::status::boxpairs_status;
use crate::base::Cause;
use crate::{Error, MAX_DIMS, Strategy};

/// The default strategy, and the fastest on real data. It stores the pairs of boxes that meet few
/// others in a table, and keeps a search structure for the rest. All strategies give the same
/// pairs.
pub const BOXPAIRS_STRATEGY_AUTO: u32 = 0;
/// Keeps the worst-case bounds of the paper's structures on every input. AUTO's table stands in
/// front of them, so ordinary windows are as fast as under AUTO.
pub const BOXPAIRS_STRATEGY_GUARANTEED: u32 = 1;
/// Uses the paper's structures alone. Since 0.2.0.
pub const BOXPAIRS_STRATEGY_PAPER: u32 = 2;

fn strategy_of(strategy: u32) -> Result<Strategy, Error> {
    match strategy {
        BOXPAIRS_STRATEGY_AUTO => Ok(Strategy::Auto),
        BOXPAIRS_STRATEGY_GUARANTEED => Ok(Strategy::Guaranteed),
        BOXPAIRS_STRATEGY_PAPER => Ok(Strategy::Paper),
        _ => Err(Cause::Unknown("strategy").invalid()),
    }
}

/// Sets the strategy to a BOXPAIRS_STRATEGY_* value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_strategy(
    options: *mut boxpairs_options,
    strategy: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set_plain(options, |plain| Ok(plain.strategy(strategy_of(strategy)?))) }
}

/// Sets the maximum number of threads, including the calling thread. The default, 0, means one for
/// each core. If a thread cannot be started, the others do its work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_threads(
    options: *mut boxpairs_options,
    threads: u32,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set_plain(options, |plain| Ok(plain.threads(threads as usize))) }
}

/// Sets how GUARANTEED and PAPER trade memory for query time in more than two dimensions. Memory
/// grows as n^(1 + delta (dims - 2)), and query time as n^(1 - delta).
///
/// Delta must be at least 1 / dims, which is the default, and less than 1. One dimension counts as
/// two. This call refuses a value that suits no number of dimensions, and a build refuses one that
/// does not suit its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_delta(
    options: *mut boxpairs_options,
    delta: f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set_plain(options, |plain| {
            let changed = plain.delta(delta);
            changed.delta_for(MAX_DIMS)?;
            Ok(changed)
        })
    }
}

/// Limits the peak memory of a call, in bytes. The caller's input and an existing index do not
/// count. The default, 0, means three quarters of the machine's memory, or of the container's limit
/// if that is lower.
///
/// A call that would exceed the limit fails with TOO_LARGE. Before it fails, an AUTO build tries a
/// smaller and slower index, whose guarantee is SWEEP. It cannot do so with groups, a minimum
/// overlap or a filter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_memory_limit(
    options: *mut boxpairs_options,
    bytes: u64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set_plain(options, |plain| Ok(plain.memory_limit(bytes))) }
}

/// Sets whether to skip invalid boxes, which have a NaN or a minimum above their maximum. By
/// default such a box fails the call. A skipped box keeps its id and pairs with nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_skip_invalid(
    options: *mut boxpairs_options,
    skip: bool,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe { set_plain(options, |plain| Ok(plain.skip_invalid(skip))) }
}

/// Sets the progress callback. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_set_progress(
    options: *mut boxpairs_options,
    progress: boxpairs_progress,
    context: *mut c_void,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    unsafe {
        set(options, |options| {
            options.progress = Callback::new(progress, context);
            Ok(())
        })
    }
}
