//! Clocks and memory gauges. The gauges need Linux and glibc.

use std::alloc::{Layout, alloc_zeroed, handle_alloc_error};
use std::fs;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use boxpairs::Pair;

use crate::allocator::with_peak;

/// The most pairs that one answer may have.
pub const MOST_PAIRS: usize = 1 << 28;

/// Room for any answer. Its pages take no memory until they are written.
pub fn pair_buffer() -> Vec<Pair> {
    let layout = Layout::array::<Pair>(MOST_PAIRS).expect("the buffer fits the address space");
    // SAFETY: zeroed memory holds valid pairs, and the layout is that of a vector of this capacity.
    unsafe {
        let pairs = alloc_zeroed(layout);
        if pairs.is_null() {
            handle_alloc_error(layout);
        }
        Vec::from_raw_parts(pairs.cast(), MOST_PAIRS, MOST_PAIRS)
    }
}

static BY_CPU_TIME: AtomicBool = AtomicBool::new(false);

/// From here on, times are those that this process ran for, all its threads together. That is
/// steadier on a busy machine.
pub fn use_cpu_time() {
    BY_CPU_TIME.store(true, Relaxed);
}

/// Seconds since some fixed moment.
pub fn now() -> f64 {
    let clock = if BY_CPU_TIME.load(Relaxed) {
        libc::CLOCK_PROCESS_CPUTIME_ID
    } else {
        libc::CLOCK_MONOTONIC
    };
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the call writes only `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// What `work` returns, and the seconds it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = now();
    let result = std::hint::black_box(work());
    (result, now() - start)
}

/// Other work on the machine only ever adds time, so the fastest sample is the truest.
pub fn fastest(samples: Vec<f64>) -> f64 {
    samples.into_iter().fold(f64::INFINITY, f64::min)
}

/// The fastest sample of each rival, where they take turns for `rounds` rounds. A rival that gives
/// none has none.
pub fn alternate<T, const N: usize>(
    rivals: &[T; N],
    rounds: usize,
    mut sample: impl FnMut(&T) -> Result<Option<f64>>,
) -> Result<[Option<f64>; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (rival, samples) in rivals.iter().zip(&mut samples) {
            samples.extend(sample(rival)?);
        }
    }
    Ok(samples.map(|samples| (!samples.is_empty()).then(|| fastest(samples))))
}

fn heap_bytes() -> usize {
    // SAFETY: the call only reads the allocator's counters.
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

fn resident_peak() -> Result<usize> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .context("no VmHWM in /proc/self/status")?;
    Ok(line.trim_end_matches("kB").trim().parse::<usize>()? * 1024)
}

/// Hands freed memory back to the system, so that every build pays for its own pages, and restarts
/// the peak there.
fn reset_resident_peak() -> Result<usize> {
    // SAFETY: the call touches only memory that is already free.
    unsafe { libc::malloc_trim(0) };
    fs::write("/proc/self/clear_refs", "5").context("cannot reset the peak of resident memory")?;
    resident_peak()
}

/// What one build cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Memory held afterwards.
    pub bytes: usize,
    /// The most that Rust code held from the allocator.
    pub peak: usize,
    /// The most that resident memory grew, which also counts freed blocks that the allocator kept.
    pub resident: usize,
    /// The longest time in seconds without a progress callback, counting from the start and up to
    /// the end.
    pub silence: f64,
}

/// Runs `make`, which is given a callback to report its progress to.
pub fn cost<T>(
    make: impl FnOnce(&(dyn Fn(f64) -> ControlFlow<()> + Sync)) -> T,
) -> Result<(T, Cost)> {
    let (resident, heap) = (reset_resident_peak()?, heap_bytes());
    let calls = Mutex::new((now(), 0.0_f64));
    let tick = || {
        let (last, longest) = &mut *calls.lock().expect("nothing panics under the lock");
        *longest = longest.max(now() - *last);
        *last = now();
        *longest
    };
    let progress = |_| {
        tick();
        ControlFlow::Continue(())
    };
    let ((made, seconds), peak) = with_peak(|| timed(|| make(&progress)));
    let silence = tick();
    let (bytes, resident) = (
        heap_bytes().saturating_sub(heap),
        resident_peak()?.saturating_sub(resident),
    );
    Ok((
        made,
        Cost {
            seconds,
            bytes,
            peak,
            resident,
            silence,
        },
    ))
}
