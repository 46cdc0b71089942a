//! A thread that outlives the call that starts it, and telling threads and processes apart.
//!
//! After `fork`, the child has a copy of every handle, but only the thread that called it. Waiting
//! for any other would never end. So each handle remembers its process.

use std::process;
use std::sync::Mutex;
use std::thread::{Builder, JoinHandle};

use super::address_space_has_room;

const STACK_BYTES: usize = 1 << 20;
/// A new thread needs its stack and a malloc arena, and aborts the process if it gets neither.
const ADDRESS_SPACE: usize = 136 << 20;

/// A thread of low priority. It is joined when this is dropped, if not before.
pub(crate) struct BackgroundThread {
    process: u32,
    /// Nothing once it is joined.
    handle: Mutex<Option<JoinHandle<()>>>,
}

impl BackgroundThread {
    /// Nothing if the system gives no thread.
    pub fn start(body: impl FnOnce() + Send + 'static) -> Option<Self> {
        if !address_space_has_room(ADDRESS_SPACE) {
            return None;
        }
        let builder = Builder::new().stack_size(STACK_BYTES);
        let spawned = builder.spawn(|| {
            lower_priority();
            body();
        });
        Some(Self {
            process: process::id(),
            handle: Mutex::new(Some(spawned.ok()?)),
        })
    }

    pub fn is_in_this_process(&self) -> bool {
        self.process == process::id()
    }

    /// Joins the thread if that takes no waiting. Returns whether the thread is gone.
    pub fn try_join(&self) -> bool {
        if !self.is_in_this_process() {
            return true;
        }
        let Ok(mut handle) = self.handle.try_lock() else {
            return false;
        };
        *handle = handle.take().and_then(join_if_ended);
        handle.is_none()
    }
}

impl Drop for BackgroundThread {
    fn drop(&mut self) {
        let Some(handle) = self.handle.get_mut().ok().and_then(Option::take) else {
            return;
        };
        if self.is_in_this_process() {
            drop(handle.join());
        } else {
            // Dropping the handle of another process's thread would detach a thread that is not
            // there.
            std::mem::forget(handle);
        }
    }
}

/// Joins a thread that has exited, or else gives its handle back. A thread that has done its work
/// can still wait milliseconds for a core to exit on. Only Linux can tell those two states apart.
#[cfg(target_os = "linux")]
fn join_if_ended(handle: JoinHandle<()>) -> Option<JoinHandle<()>> {
    use std::os::unix::thread::JoinHandleExt;

    let thread = handle.as_pthread_t() as libc::pthread_t;
    // SAFETY: the handle is of a thread that has been neither joined nor detached.
    if unsafe { libc::pthread_tryjoin_np(thread, std::ptr::null_mut()) } != 0 {
        return Some(handle);
    }
    // Dropping the handle would detach the thread that has just been joined.
    let _ = handle.into_pthread_t();
    None
}

#[cfg(not(target_os = "linux"))]
fn join_if_ended(handle: JoinHandle<()>) -> Option<JoinHandle<()>> {
    if !handle.is_finished() {
        return Some(handle);
    }
    drop(handle.join());
    None
}

/// Lets the host's threads go first when cores are short. Only Linux has this for one thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    // SAFETY: it takes no pointer, and a failure only leaves the priority as it was.
    unsafe {
        libc::nice(5);
    }
}

/// Names a thread: its process in the high half, and a number of its own in the low half. It is
/// never 0. Two threads may by chance have the same mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadMark(pub u64);

impl ThreadMark {
    pub fn current() -> Self {
        // `thread::current` would leave a handle that a C program's main thread never frees.
        thread_local!(static PLACE: u8 = const { 0 });
        let address = PLACE.with(|place| std::ptr::from_ref(place).addr());
        Self(u64::from(process::id()) << 32 | u64::from((address >> 6) as u32))
    }

    /// Whether `other` is certainly another thread of the same process.
    pub fn can_wait_for(self, other: Self) -> bool {
        self != other && self.0 >> 32 == other.0 >> 32
    }
}
