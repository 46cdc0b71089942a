//! Many windows in one call, spread over threads. Counting first lets each thread write straight to
//! its own place.

use crate::base::{Context, Fallible, Job};
use crate::boxes::{Window, count_of};
use crate::engine::Walk;
use crate::{Error, Index, Options, Pair};

/// What a window weighs when deciding whether to start threads, in boxes of a build.
const WINDOW_WEIGHT: usize = 256;
/// The most pairs that are written in one step.
const PAIRS_PER_STEP: usize = 1 << 18;
/// A task ticks once it has found this many pairs since it last did.
const PAIRS_PER_TICK: u64 = 4096;
/// For progress, about how far a call has come once the pairs are counted.
const COUNTED: f32 = 0.4;

/// The pairs of many windows, grouped by window.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Batch {
    /// Window `i` has `pairs[offsets[i]..offsets[i + 1]]`, in the order that a query of it alone
    /// gives.
    pub pairs: Vec<Pair>,
    /// One more than there are windows.
    pub offsets: Vec<u64>,
}

/// Windows that have been checked.
#[derive(Clone, Copy)]
pub(crate) struct Windows<'a> {
    index: &'a Index,
    values: &'a [f64],
    pub count: usize,
}

impl<'a> Windows<'a> {
    /// Runs `body` as a call over these windows.
    pub fn run<R>(
        index: &'a Index,
        values: &'a [f64],
        options: &Options,
        body: impl FnOnce(Job, Self) -> Fallible<R>,
    ) -> Result<R, Error> {
        let windows = Self {
            index,
            values,
            count: count_of(values, index.dims(), "the list of windows")?,
        };
        for at in 0..windows.count {
            windows.get(at)?;
        }
        let size = windows.count.saturating_mul(WINDOW_WEIGHT);
        Job::run(&options.settings, size, |job| Ok(body(job, windows)?))
    }

    #[inline(always)]
    fn get(&self, at: usize) -> Result<Window, Error> {
        let width = 2 * self.index.dims();
        self.index
            .window(Some(&self.values[at * width..][..width]), Some(at))
    }

    fn per_task(&self) -> usize {
        (self.count / 256).clamp(1, 256)
    }

    pub fn count_into(&self, job: Job, counts: &mut [u64]) -> Fallible {
        let tasks = counts.chunks_mut(self.per_task()).enumerate();
        job.each(tasks, |(task, counts), job| {
            let context = Context::new(self.index.simd);
            let mut ticker = Ticker::default();
            for (at, count) in (task * self.per_task()..).zip(counts) {
                *count = match self.get(at) {
                    Ok(window) => self.index.count_in(&context, &window)?,
                    // `run` found it valid, so the caller has changed it during the call.
                    Err(_) => 0,
                };
                ticker.add(job, *count)?;
            }
            Ok(())
        })
    }

    /// Sets `offsets`, which has one more entry than there are windows.
    pub fn find_offsets(&self, job: Job, offsets: &mut [u64]) -> Fallible {
        offsets[0] = 0;
        self.count_into(job.stage(0.0, COUNTED), &mut offsets[1..])?;
        for at in 1..offsets.len() {
            offsets[at] = offsets[at].saturating_add(offsets[at - 1]);
        }
        Ok(())
    }

    /// Writes the pairs of the leading windows that fit whole.
    pub fn write(&self, job: Job, offsets: &[u64], mut pairs: &mut [Pair]) -> Fallible {
        let fitting = offsets.partition_point(|&offset| offset <= pairs.len() as u64) - 1;
        let tasks = (0..fitting).step_by(self.per_task()).map(|first| {
            let end = fitting.min(first + self.per_task());
            let len = (offsets[end] - offsets[first]) as usize;
            (first..end, pairs.split_off_mut(..len).unwrap_or_default())
        });
        job.stage(COUNTED, 1.0)
            .each(tasks, |(windows, pairs), job| {
                let base = offsets[windows.start];
                let mut ticker = Ticker::default();
                for at in windows {
                    let Ok(window) = self.get(at) else { continue };
                    let start = (offsets[at] - base) as usize;
                    let end = (offsets[at + 1] - base) as usize;
                    let mut walk = Walk::new();
                    for part in pairs[start..end].chunks_mut(PAIRS_PER_STEP) {
                        let filled = self.index.fill(&window, &mut walk, part)?;
                        ticker.add(job, filled.written as u64)?;
                    }
                }
                Ok(())
            })
    }
}

/// Ticks a job by the pairs found, since reading the clock would slow a small window.
#[derive(Default)]
struct Ticker {
    pairs_since_tick: u64,
}

impl Ticker {
    #[inline]
    fn add(&mut self, job: Job, pairs: u64) -> Fallible {
        self.pairs_since_tick += pairs;
        if self.pairs_since_tick <= PAIRS_PER_TICK {
            return Ok(());
        }
        self.pairs_since_tick = 0;
        job.tick()
    }
}

/// `windows` holds `2 * dims` numbers for each window. Of the options, the threads, the progress
/// callback and the memory limit apply. An invalid window is an error that names it, and then
/// nothing is searched.
impl Index {
    /// How many pairs each window has.
    pub fn count_many(&self, windows: &[f64], options: &Options) -> Result<Vec<u64>, Error> {
        Windows::run(self, windows, options, |job, windows| {
            let mut counts = job.zeros(windows.count)?;
            windows.count_into(job, &mut counts)?;
            Ok(counts.into_vec())
        })
    }

    /// The pairs of each window.
    ///
    /// ```
    /// use boxpairs::{Index, Options, Pair};
    ///
    /// let index = Index::build(&[0.0, 2.0, 1.0, 6.0, 5.0, 7.0], 1, &Options::new())?;
    /// let batch = index.query_many(&[5.0, 9.0, 3.0, 4.0, 0.0, 1.0], &Options::new())?;
    /// assert_eq!(batch.offsets, [0, 1, 1, 2]);
    /// assert_eq!(batch.pairs, [Pair { first: 1, second: 2 }, Pair { first: 0, second: 1 }]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    pub fn query_many(&self, windows: &[f64], options: &Options) -> Result<Batch, Error> {
        Windows::run(self, windows, options, |job, windows| {
            let mut offsets = job.zeros(windows.count + 1)?;
            windows.find_offsets(job, &mut offsets)?;
            let mut pairs =
                job.zeros(usize::try_from(offsets[windows.count]).unwrap_or(usize::MAX))?;
            windows.write(job, &offsets, &mut pairs)?;
            Ok(Batch {
                pairs: pairs.into_vec(),
                offsets: offsets.into_vec(),
            })
        })
    }
}
