//! The system's allocator, with a gauge of the most that it has lent.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Smaller blocks are not booked, so that the gauge costs no query any time.
const BOOKED_FROM: usize = 1 << 16;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Gauged;

#[global_allocator]
static ALLOCATOR: Gauged = Gauged;

/// Books a block that goes from `old` bytes to `new`.
fn book(old: usize, new: usize) {
    let [old, new] = [old, new].map(|bytes| if bytes < BOOKED_FROM { 0 } else { bytes });
    if old != new {
        let change = new.wrapping_sub(old);
        PEAK.fetch_max(
            HELD.fetch_add(change, Relaxed).wrapping_add(change),
            Relaxed,
        );
    }
}

// SAFETY: every call, with its caller's promises, goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Gauged {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        book(0, layout.size());
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        book(0, layout.size());
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        book(layout.size(), size);
        // SAFETY: as above.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        book(layout.size(), 0);
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// What `work` returns, and the most bytes that it held at once in large blocks.
pub fn with_peak<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    (work(), PEAK.load(Relaxed) - before)
}
