//! Work on a thread that belongs to the versions which need it.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use triomphe::Arc;

use super::memo::Published;
use crate::base::{Fallible, share};
use crate::os::BackgroundThread;

/// What a thread and its task have in common.
struct Mailbox<T> {
    stop: AtomicBool,
    result: Published<T>,
}

/// A thread and its result. Dropping it asks the thread to stop, and waits until it has.
pub(super) struct Task<T> {
    mailbox: Arc<Mailbox<T>>,
    thread: BackgroundThread,
}

impl<T: Send + Sync + 'static> Task<T> {
    /// `work` must not panic, and is given a way to ask whether it should stop. Returns nothing if
    /// the system gives no thread.
    pub fn start(
        work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> T + Send + 'static,
    ) -> Fallible<Option<Arc<Self>>> {
        let mailbox = share(Mailbox {
            stop: AtomicBool::new(false),
            result: Published::new(),
        })?;
        let theirs = mailbox.clone();
        let thread = BackgroundThread::start(move || {
            let should_stop = || theirs.stop.load(Relaxed);
            theirs.result.set(work(&should_stop));
        });
        thread
            .map(|thread| share(Self { mailbox, thread }))
            .transpose()
    }

    /// Nothing until the work has ended.
    pub fn result(&self) -> Option<&T> {
        self.mailbox.result.get()
    }

    /// Whether a result is still to come. In the child of a `fork`, none is.
    pub fn is_at_work(&self) -> bool {
        self.result().is_none() && self.thread.is_in_this_process()
    }

    /// Whether the process was forked before the result came, and this is the child.
    pub fn is_orphaned(&self) -> bool {
        self.result().is_none() && !self.thread.is_in_this_process()
    }

    /// Whether the result is there and the thread has gone. Asking never waits, and frees the
    /// thread's stack, which older versions might otherwise keep for long.
    pub fn has_ended(&self) -> bool {
        self.result().is_some() && self.thread.try_join()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        // The thread is joined next, as its field is dropped.
        self.mailbox.stop.store(true, Relaxed);
    }
}
