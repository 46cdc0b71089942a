//! An allocator that counts bytes and can refuse a chosen allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

/// From this size on, a failed allocation must be an error and not an abort.
pub const LARGE: usize = 4096;

/// Only differences count. It starts high, since a test may free what the harness allocated.
static LIVE: AtomicUsize = AtomicUsize::new(usize::MAX / 2);
static PEAK: AtomicUsize = AtomicUsize::new(0);
/// The number of large allocations before the one to refuse; negative when none is to be.
static UNTIL_REFUSAL: AtomicIsize = AtomicIsize::new(-1);
/// The size from which an allocation counts toward that number.
static LEAST_REFUSED: AtomicUsize = AtomicUsize::new(LARGE);

static ANY_HAS_ALLOCATED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The first thread is the harness's. It allocates while a test runs, which would look like a
    /// leak.
    static IS_HARNESS: bool = !ANY_HAS_ALLOCATED.swap(true, Relaxed);
}

fn is_harness() -> bool {
    IS_HARNESS.with(|&is| is)
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Books a block that grows or shrinks from `old` bytes to `new`.
fn resize(old: usize, new: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if is_harness() {
        return allocate();
    } else if new > old
        && new >= LEAST_REFUSED.load(Relaxed)
        && UNTIL_REFUSAL.fetch_sub(1, Relaxed) == 0
    {
        return std::ptr::null_mut();
    }
    let block = allocate();
    if !block.is_null() {
        let change = new.wrapping_sub(old);
        PEAK.fetch_max(
            LIVE.fetch_add(change, Relaxed).wrapping_add(change),
            Relaxed,
        );
    }
    block
}

// SAFETY: every call is passed on unchanged to the system's allocator, or fails by returning null.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        resize(0, layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        resize(layout.size(), size, || unsafe {
            System.realloc(block, layout, size)
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(if is_harness() { 0 } else { layout.size() }, Relaxed);
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs the calling test in a process of its own, where no other test's allocations are counted or
/// refused.
pub fn alone(test: impl FnOnce()) {
    if std::env::var_os("RUNNING_ALONE").is_some() {
        assert!(!is_harness(), "this thread's allocations are not counted");
        return test();
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([
        "--exact",
        std::thread::current().name().unwrap(),
        "--nocapture",
        "--test-threads=1",
    ]);
    let output = child.env("RUNNING_ALONE", "1").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && printed.contains(" 1 passed"),
        "{}\n{printed}",
        output.status
    );
}

pub fn live_bytes() -> usize {
    LIVE.load(Relaxed)
}

/// Returns the call's result and the most bytes that it held at once.
pub fn with_peak<T>(call: impl FnOnce() -> T) -> (T, usize) {
    let before = live_bytes();
    PEAK.store(before, Relaxed);
    let result = call();
    (result, PEAK.load(Relaxed) - before)
}

/// Refuses the call's large allocation with the given number. Also returns how many it asked for.
pub fn refusing<T>(number: isize, call: impl FnOnce() -> T) -> (T, isize) {
    UNTIL_REFUSAL.store(number, Relaxed);
    let result = call();
    (result, number - UNTIL_REFUSAL.swap(-1, Relaxed))
}

/// As `refusing`, among allocations of every size.
#[cfg(feature = "shapes")]
pub fn refusing_any<T>(number: isize, call: impl FnOnce() -> T) -> (T, isize) {
    LEAST_REFUSED.store(0, Relaxed);
    let outcome = refusing(number, call);
    LEAST_REFUSED.store(LARGE, Relaxed);
    outcome
}
