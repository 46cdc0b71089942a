//! The three kinds of callback, and how the library calls them.

use std::ops::ControlFlow;

use libc::{c_int, c_void};

use super::pair::boxpairs_pair;
use super::status::{BOXPAIRS_OK, BOXPAIRS_STOPPED, boxpairs_status};
use crate::base::Cause;
use crate::os::Host;
use crate::{Candidates, Error, Pair};

/// A callback that receives a batch of one or more pairs. The array is valid only until the
/// callback returns. Return 0 to continue, or non-zero to stop the call.
pub type boxpairs_visitor = Option<
    unsafe extern "C" fn(pairs: *const boxpairs_pair, count: usize, context: *mut c_void) -> c_int,
>;

/// A progress callback. It receives an estimate of the fraction done, from 0 to 1. It is called at
/// the start, about every 20 ms, and at the end. Return non-zero to cancel the call.
pub type boxpairs_progress =
    Option<unsafe extern "C" fn(fraction: f64, context: *mut c_void) -> c_int>;

/// A filter callback. It receives `count` candidate pairs, which have passed the other rules, and
/// sees each pair once. Every `keep[i]` starts as true: set it to false to drop pair i. Return
/// non-zero to cancel the call.
///
/// `places` holds the overlap of each pair, as 2 * dims doubles, or is NULL if there is a margin.
/// The filter may shrink a place. A window then reports that pair only if it also meets the place,
/// taken as a closed box. If a kept pair's place is not a valid box, or does not meet the overlap,
/// the call fails with INVALID_ARGUMENT. Since 0.2.0.
pub type boxpairs_filter = Option<
    unsafe extern "C" fn(
        pairs: *const boxpairs_pair,
        count: usize,
        keep: *mut bool,
        places: *mut f64,
        context: *mut c_void,
    ) -> c_int,
>;

/// A host's function, which may be null, and the context that it is called with.
#[derive(Clone, Copy, Default)]
pub(super) struct Callback<F> {
    function: F,
    /// The pointer as a number, so that a callback is `Sync`. It is only handed back to the host,
    /// and only on the calling thread.
    context: usize,
}

impl<F> Callback<F> {
    pub fn new(function: F, context: *mut c_void) -> Self {
        Self {
            function,
            context: context.expose_provenance(),
        }
    }

    /// Has `call` call the function with its context, and says whether the host wants to go on.
    fn run(&self, host: Host, call: impl FnOnce(*mut c_void) -> c_int) -> ControlFlow<()> {
        let context = std::ptr::with_exposed_provenance_mut(self.context);
        match host.call_back(|| call(context)) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

impl Callback<boxpairs_visitor> {
    /// The visitor as a closure, or `None` if it is null.
    pub unsafe fn closure(self, host: Host) -> Option<impl FnMut(&[Pair]) -> ControlFlow<()>> {
        let visitor = self.function?;
        Some(move |pairs: &[Pair]| {
            // SAFETY: the caller vouches for the function and its context.
            self.run(host, |context| unsafe {
                visitor(pairs.as_ptr().cast(), pairs.len(), context)
            })
        })
    }

    /// Runs a call that needs a visitor, and returns STOPPED if the visitor stopped it.
    pub unsafe fn lend(
        self,
        host: Host,
        call: impl FnOnce(crate::boxes::Visitor) -> Result<ControlFlow<()>, Error>,
    ) -> Result<boxpairs_status, Error> {
        // SAFETY: the caller vouches for the function and its context.
        let visitor = unsafe { self.closure(host) };
        let mut visitor = visitor.ok_or_else(|| Cause::Null("visitor").invalid())?;
        match call(&mut visitor)? {
            ControlFlow::Continue(()) => Ok(BOXPAIRS_OK),
            ControlFlow::Break(()) => Ok(BOXPAIRS_STOPPED),
        }
    }
}

impl Callback<boxpairs_progress> {
    /// The progress callback as a closure, or `None` if it is null.
    pub unsafe fn closure(self, host: Host) -> Option<impl Fn(f64) -> ControlFlow<()> + Sync> {
        let progress = self.function?;
        // SAFETY: the caller vouches for the function and its context.
        Some(move |fraction| self.run(host, |context| unsafe { progress(fraction, context) }))
    }
}

impl Callback<boxpairs_filter> {
    /// The filter as a closure, or `None` if it is null.
    pub unsafe fn closure(
        self,
        host: Host,
    ) -> Option<impl Fn(Candidates) -> ControlFlow<()> + Sync> {
        let filter = self.function?;
        Some(move |candidates: Candidates| {
            let pairs = candidates.pairs;
            let keep = candidates.keep.as_mut_ptr();
            let places = match candidates.places {
                Some(places) => places.as_mut_ptr(),
                None => std::ptr::null_mut(),
            };
            // SAFETY: the caller vouches for the function and its context.
            let flow = self.run(host, |context| unsafe {
                filter(pairs.as_ptr().cast(), pairs.len(), keep, places, context)
            });
            // Another language may write any non-zero byte for true, but Rust allows only 1.
            // SAFETY: `keep` has a byte for each pair.
            let bytes = unsafe { std::slice::from_raw_parts_mut(keep.cast::<u8>(), pairs.len()) };
            for byte in bytes {
                *byte = u8::from(*byte != 0);
            }
            flow
        })
    }
}
