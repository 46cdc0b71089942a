//! A result that the first caller works out, and the others share.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::sleep;
use std::time::Duration;

use crate::base::{Error, Job};
use crate::os::ThreadMark;

/// How often a caller that waits for another looks for the result.
const LOOK_EVERY: Duration = Duration::from_micros(200);
const NOBODY: u64 = 0;

/// A value that one thread sets, and others look for without waiting.
pub(super) struct Published<T> {
    /// Repeats what `value` knows. ThreadSanitizer cannot see the standard library's own flag, and
    /// would take every look for a race.
    is_set: AtomicBool,
    value: OnceLock<T>,
}

impl<T> Published<T> {
    pub fn new() -> Self {
        Self {
            is_set: AtomicBool::new(false),
            value: OnceLock::new(),
        }
    }

    pub fn get(&self) -> Option<&T> {
        self.is_set.load(Acquire).then(|| self.value.get())?
    }

    /// Only the first value is kept.
    pub fn set(&self, value: T) {
        let _ = self.value.set(value);
        self.is_set.store(true, Release);
    }
}

/// It has no lock. A lock could not report progress, and would never open for a progress callback
/// that asks for the same result, or in the child of a `fork`.
pub(super) struct Memo<T> {
    value: Published<T>,
    /// The mark of the thread that is working the value out, or `NOBODY`.
    worker: AtomicU64,
}

/// Gives up the right to set a memo's value when it is dropped, even by a panic.
struct Claim<'a>(&'a AtomicU64);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.store(NOBODY, Release);
    }
}

impl<T: Clone> Memo<T> {
    pub fn new() -> Self {
        Self {
            value: Published::new(),
            worker: AtomicU64::new(NOBODY),
        }
    }

    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    /// The value, which `make` works out unless another call has. A failure is not remembered.
    pub fn get_or_make(
        &self,
        job: Job,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            if let Some(value) = self.get() {
                return Ok(value.clone());
            }
            let me = ThreadMark::current();
            match self.worker.compare_exchange(NOBODY, me.0, Acquire, Acquire) {
                Ok(_) => break,
                Err(worker) if me.can_wait_for(ThreadMark(worker)) => {
                    job.tick()?;
                    sleep(LOOK_EVERY);
                }
                Err(_) => return make(),
            }
        }
        let _claim = Claim(&self.worker);
        // Another worker may have finished since the last look.
        if let Some(value) = self.get() {
            return Ok(value.clone());
        }
        let value = make()?;
        self.value.set(value.clone());
        Ok(value)
    }
}
