//! One long call: its memory ledger, its threads, and its progress callback.
//!
//! No result may depend on the number of threads, or on the order in which tasks end. No thread
//! outlives the job that started it.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use boxpairs_memory::{Buf, Ledger, share};
use bytemuck::Zeroable;
use triomphe::Arc;

use super::{Error, Failure, Fallible, Progress, Settings, Tuning};
use crate::os::{address_space_has_room, lock, with_helpers};
use crate::simd::Simd;

const REPORT_EVERY: Duration = Duration::from_millis(20);
/// Items between two looks at the clock and the cancel flag.
const TICK_EVERY: usize = 4096;
/// A new thread needs its stack and a malloc arena, and aborts the process if its first small
/// allocations fail.
const THREAD_ADDRESS_SPACE: usize = 136 << 20;
const MAX_THREADS: usize = 256;
/// Below this many items, starting a thread costs more than it saves.
const PARALLEL_FROM: usize = 8192;
/// The most memory that is given back to the system between two ticks.
const RELEASED_PER_TICK: usize = 128 << 20;

/// What all the threads of a job have in common.
struct Shared {
    ledger: Arc<Ledger>,
    /// Whether there is a progress callback.
    watched: bool,
    cancelled: AtomicBool,
    /// The fraction done, as the bits of an `f32`. Those order as the number does, since it is
    /// never negative.
    done: AtomicU32,
    /// Empty until some work could use a second thread, since asking the system reads files.
    cores: OnceLock<usize>,
    tuning: Tuning,
}

struct Reporter<'a> {
    callback: Progress<'a>,
    /// When the callback last returned.
    last: Cell<Instant>,
}

/// A *job* is one long call, such as a build. This is a handle on it for one thread. Only the
/// calling thread's handle has the reporter, so the callback runs on no other thread.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    shared: &'a Shared,
    reporter: Option<&'a Reporter<'a>>,
    /// The most threads that this handle's work may use. 0 means one for each core.
    threads: usize,
    /// The part of the progress bar that this handle's work fills.
    span: (f32, f32),
}

impl Job<'_> {
    /// Runs `body` as a call over about `size` items.
    pub fn run<R>(
        settings: &Settings,
        size: usize,
        body: impl FnOnce(Job) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let shared = Shared {
            ledger: share(Ledger::new(settings.memory_limit))?,
            watched: settings.progress.is_some(),
            cancelled: AtomicBool::new(false),
            done: AtomicU32::new(0),
            cores: OnceLock::new(),
            tuning: settings.tuning,
        };
        let reporter = settings.progress.map(|callback| Reporter {
            callback,
            last: Cell::new(Instant::now()),
        });
        let report = |done| match settings.progress {
            Some(callback) if callback(done).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        };
        report(0.0)?;
        let job = Job {
            shared: &shared,
            reporter: reporter.as_ref(),
            threads: settings.threads.min(MAX_THREADS),
            span: (0.0, 1.0),
        };
        let name_limit = |error: Error| error.with_limit(|| shared.ledger.limit());
        let result = body(job.sized(size)).map_err(name_limit)?;
        report(1.0)?;
        Ok(result)
    }

    pub fn tuning(&self) -> Tuning {
        self.shared.tuning
    }

    pub fn simd(&self) -> Simd {
        Simd::detect(self.shared.tuning.portable)
    }

    pub fn threads(&self) -> usize {
        if self.threads > 0 {
            return self.threads;
        }
        *self.shared.cores.get_or_init(|| {
            // Asking for the number of cores allocates, which could abort.
            if !address_space_has_room(THREAD_ADDRESS_SPACE) {
                return 1;
            }
            thread::available_parallelism()
                .map_or(1, usize::from)
                .min(MAX_THREADS)
        })
    }

    pub fn memory_limit(&self) -> u64 {
        self.shared.ledger.limit()
    }

    pub fn has_room_for(&self, bytes: u64) -> bool {
        self.shared.ledger.has_room_for(bytes)
    }

    pub fn memory_held(&self) -> u64 {
        self.shared.ledger.held()
    }

    /// Counts memory that no `Buf` holds against the limit, for the rest of the call.
    #[cfg(feature = "shapes")]
    pub fn charge(&self, bytes: usize) -> Fallible {
        self.shared.ledger.charge(bytes as u64)
    }

    /// The handle that the geometry crate takes.
    #[cfg(feature = "shapes")]
    pub fn work(&self) -> boxpairs_geometry::Work<'_> {
        boxpairs_geometry::Work::new(self)
    }

    pub fn buf<T>(&self) -> Buf<T> {
        Buf::charged_to(&self.shared.ledger)
    }

    pub fn with_capacity<T>(&self, capacity: usize) -> Fallible<Buf<T>> {
        let mut buf = self.buf();
        buf.grow_to(capacity)?;
        Ok(buf)
    }

    pub fn zeros<T: Zeroable>(&self, len: usize) -> Fallible<Buf<T>> {
        self.buf().into_zeros(len)
    }

    pub fn filled<T: Copy>(&self, len: usize, value: T) -> Fallible<Buf<T>> {
        let mut buf = self.with_capacity(len)?;
        while buf.len() < len {
            self.tick()?;
            buf.resize(len.min(buf.len() + 16 * TICK_EVERY), value)?;
        }
        Ok(buf)
    }

    /// A copy for the caller to keep. It stays counted until the call ends.
    #[cfg(feature = "shapes")]
    pub fn vec_of<T: Copy>(&self, items: &[T]) -> Fallible<Vec<T>> {
        self.charge(size_of_val(items))?;
        let mut copy = Buf::default();
        copy.grow_to(items.len())?;
        copy.extend_from_slice(items)?;
        Ok(copy.into_vec())
    }

    pub fn collect<T>(&self, items: impl IntoIterator<Item = T>) -> Fallible<Buf<T>> {
        let items = items.into_iter();
        let mut buf = self.with_capacity(items.size_hint().0)?;
        for item in items {
            self.tick_at(buf.len())?;
            buf.push(item)?;
        }
        Ok(buf)
    }

    /// Shortens a buffer. The system takes a while to free gigabytes, so this frees all but the
    /// last of the spare room in steps.
    pub fn truncate<T>(&self, buf: &mut Buf<T>, len: usize) -> Fallible {
        let step = RELEASED_PER_TICK / size_of::<T>().max(1);
        while buf.len() > len + step {
            buf.truncate(buf.len() - step);
            buf.shrink()?;
            self.tick()?;
        }
        buf.truncate(len);
        Ok(())
    }

    /// Reports progress if it is time to, and fails once the call is cancelled.
    pub fn tick(&self) -> Fallible {
        let cancelled = &self.shared.cancelled;
        if let Some(reporter) = self.reporter
            && reporter.last.get().elapsed() >= REPORT_EVERY
            && !cancelled.load(Relaxed)
        {
            let done = f32::from_bits(self.shared.done.load(Relaxed));
            if (reporter.callback)(done.into()).is_break() {
                cancelled.store(true, Relaxed);
            }
            reporter.last.set(Instant::now());
        }
        if cancelled.load(Relaxed) {
            Err(Failure::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Ticks now and then, in a loop that counts its steps.
    #[inline]
    pub fn tick_at(&self, step: usize) -> Fallible {
        if step % TICK_EVERY == TICK_EVERY - 1 {
            self.tick()
        } else {
            Ok(())
        }
    }

    /// Where on the whole progress bar a fraction of this handle's work lies.
    fn place(&self, fraction: f32) -> f32 {
        (self.span.0 + (self.span.1 - self.span.0) * fraction).min(1.0)
    }

    /// Records that this fraction of the handle's work is done.
    pub fn reach(&self, fraction: f32) {
        if self.shared.watched {
            self.shared
                .done
                .fetch_max(self.place(fraction).to_bits(), Relaxed);
        }
    }

    /// Starts the stage that takes this handle's work from one fraction to another.
    pub fn stage(&self, from: f32, to: f32) -> Self {
        self.reach(from);
        Self {
            span: (self.place(from), self.place(to)),
            ..*self
        }
    }

    /// Starts one of `count` stages that take equally long.
    pub fn equal_stage(&self, stage: usize, count: usize) -> Self {
        self.stage(
            stage as f32 / count as f32,
            (stage + 1) as f32 / count as f32,
        )
    }

    /// The same handle, for work that does not move the progress bar.
    fn unmetered(&self) -> Self {
        Self {
            span: (self.span.0, self.span.0),
            ..*self
        }
    }

    /// The same handle, without threads if `size` items are too few to need them.
    pub fn sized(&self, size: usize) -> Self {
        let alone = size < PARALLEL_FROM && !self.tuning().always_threads;
        Self {
            threads: if alone { 1 } else { self.threads },
            ..*self
        }
    }

    /// Runs `task` on every item, in any order, and gives the first failure.
    pub fn each<T>(
        &self,
        items: impl ExactSizeIterator<Item = T> + Send,
        task: impl Fn(T, Job) -> Fallible + Sync,
    ) -> Fallible {
        let count = items.len();
        if count <= 1 || self.threads() == 1 {
            let job = self.unmetered();
            for (at, item) in items.enumerate() {
                job.tick()?;
                task(item, job)?;
                self.reach((at + 1) as f32 / count as f32);
            }
            return Ok(());
        }
        let span = self.span;
        // The items that no thread has taken, and the first failure.
        let queue = Mutex::new((items, Ok(())));
        let finished = AtomicUsize::new(0);
        self.fan_out(self.threads().min(count), &|job| {
            loop {
                let next = match &mut *lock(&queue) {
                    (items, Ok(())) => items.next(),
                    _ => None,
                };
                let Some(item) = next else { break };
                if let Err(failure) = job.tick().and_then(|()| task(item, job)) {
                    let outcome = &mut lock(&queue).1;
                    *outcome = outcome.and(Err(failure));
                }
                let done = finished.fetch_add(1, Relaxed) + 1;
                Job { span, ..job }.reach(done as f32 / count as f32);
            }
        });
        lock(&queue).1
    }

    /// The results of `task` for each of `0..count`.
    pub fn map<R: Send>(
        &self,
        count: usize,
        task: impl Fn(usize, Job) -> Fallible<R> + Sync,
    ) -> Fallible<Buf<R>> {
        let mut slots = self.collect((0..count).map(|_| None))?;
        self.each(slots.iter_mut().enumerate(), |(at, slot), job| {
            *slot = Some(task(at, job)?);
            Ok(())
        })?;
        let mut results = self.with_capacity(count)?;
        results.push_all(slots.drain().flatten())?;
        Ok(results)
    }

    /// Runs two tasks of about the same length: side by side if there are threads for that, else in
    /// turn.
    pub fn both<A: Send, B: Send>(
        &self,
        one: impl Fn(Job) -> A + Sync,
        other: impl Fn(Job) -> B + Sync,
    ) -> Fallible<(A, B)> {
        if self.threads() == 1 {
            return Ok((one(self.stage(0.0, 0.5)), other(self.stage(0.5, 1.0))));
        }
        let span = self.span;
        let mut first = None;
        let mut second = None;
        let mut run_one = |job: Job| first = Some(one(job));
        let mut run_other = |job: Job| second = Some(other(job));
        let tasks: [&mut (dyn FnMut(Job) + Send); 2] = [&mut run_one, &mut run_other];
        self.stage(0.0, 0.0).each(tasks.into_iter(), |task, job| {
            task(Job { span, ..job });
            Ok(())
        })?;
        Ok(first.zip(second).expect("both tasks have run"))
    }

    /// Runs `work` here and on up to `workers - 1` new threads. If a thread cannot start, the
    /// others do its work.
    fn fan_out(&self, mut workers: usize, work: &(dyn Fn(Job) + Sync)) {
        while workers > 1
            && !address_space_has_room((workers - 1).saturating_mul(THREAD_ADDRESS_SPACE))
        {
            workers /= 2;
        }
        // Nested work divides the threads among the workers.
        let own = Job {
            threads: self.threads() / workers.max(1),
            ..self.unmetered()
        };
        if workers <= 1 {
            return work(own);
        }
        let Job {
            shared,
            threads,
            span,
            ..
        } = own;
        let help = || {
            work(Job {
                shared,
                reporter: None,
                threads,
                span,
            })
        };
        with_helpers(workers - 1, &help, |helpers| {
            work(own);
            // A cancel reaches the helpers through the flag, so it is they who report it.
            while self.reporter.is_some() && helpers.any_after_waiting(REPORT_EVERY / 4) {
                let _ = self.tick();
            }
        });
    }
}

#[cfg(feature = "shapes")]
impl boxpairs_geometry::Caller for Job<'_> {
    fn ledger(&self) -> &Arc<Ledger> {
        &self.shared.ledger
    }

    fn tick(&self) -> Fallible {
        Job::tick(self)
    }
}
