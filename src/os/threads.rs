//! Helper threads that borrow from their caller.
//!
//! `thread::scope` would do, but it gives the calling thread a handle that a C program's main
//! thread never frees, and valgrind reports that as a leak in every such program.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

const STACK_BYTES: usize = 1 << 20;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How many helpers are still at work.
#[derive(Default)]
pub(crate) struct Running {
    count: Mutex<usize>,
    changed: Condvar,
}

impl Running {
    /// Waits up to `patience` for the helpers to end. Returns true if any is still at work.
    pub fn any_after_waiting(&self, patience: Duration) -> bool {
        let waited = self
            .changed
            .wait_timeout_while(lock(&self.count), patience, |count| *count > 0);
        *waited.unwrap_or_else(PoisonError::into_inner).0 > 0
    }
}

/// Counts a helper as running until it is dropped, however the helper ends.
struct Presence<'a>(&'a Running);

impl<'a> Presence<'a> {
    fn new(running: &'a Running) -> Self {
        *lock(&running.count) += 1;
        Self(running)
    }
}

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        *lock(&self.0.count) -= 1;
        self.0.changed.notify_all();
    }
}

/// Threads that are joined when this is dropped.
struct Helpers(Vec<JoinHandle<()>>);

impl Drop for Helpers {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|helper| drop(helper.join()));
    }
}

/// Runs `help` on up to `count` new threads, as many as will start, and `lead` on this one. Returns
/// when all have ended.
pub(crate) fn with_helpers(count: usize, help: &(dyn Fn() + Sync), lead: impl FnOnce(&Running)) {
    let running = Running::default();
    let mut helpers = Helpers(Vec::with_capacity(count));
    for _ in 0..count {
        let presence = Presence::new(&running);
        let body = move || {
            let _presence = presence;
            help();
        };
        // SAFETY: the thread borrows only `help` and `running`. Both outlive `helpers`, which joins
        // it even on a panic.
        let Ok(helper) = (unsafe { Builder::new().stack_size(STACK_BYTES).spawn_unchecked(body) })
        else {
            break;
        };
        helpers.0.push(helper);
    }
    lead(&running);
    while let Some(helper) = helpers.0.pop() {
        helper
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
}
