//! The monotone map from keys to the 31-bit codes that trees hold.

use crate::base::{Array, Buf, Fallible, Job, sort_by_key};
use crate::boxes::{INFINITY, Key, Keys, Members, Window, sortable, value_of};
use crate::file::stored;
use crate::simd::Shape;

/// Boxes take the codes from 1 to this, which leaves one each way for a window without bounds, and one for padding.
const TOP: i32 = i32::MAX - 2;
const SAMPLE: usize = 4096;

stored! {
    /// Equal steps over the range of the data. Values are halved first, so that no difference overflows.
    pub(crate) struct Linear {
        origin: f64,
        factor: f64,
    }
}

impl Linear {
    /// Fits the middle third of the codes to a sample, which leaves room for what the sample missed.
    pub fn fit<'a>(sample: impl Iterator<Item = &'a Key> + Clone) -> Self {
        let finite = sample.copied().filter(|key| key.abs() < INFINITY - 1);
        let half = |key: Option<Key>| value_of(key.unwrap_or(0)) * 0.5;
        let least = half(finite.clone().min());
        let range = half(finite.max()) - least;
        Self { origin: least, factor: if range > 0.0 { (f64::from(TOP / 3) / range).min(1e290) } else { 1.0 } }
    }

    #[inline(always)]
    pub fn code(&self, key: Key) -> i32 {
        self.code_of(value_of(key))
    }

    #[inline(always)]
    pub fn code_of(&self, value: f64) -> i32 {
        let code = (value * 0.5 - self.origin) * self.factor + f64::from(TOP / 3);
        (code as i32).clamp(1, TOP)
    }

    /// Whether more than a few distinct values of a sorted sample get all but the same code.
    fn blurs(&self, sample: &[Key]) -> bool {
        let blurred = |two: &&[Key]| two[0] != two[1] && self.code(two[1]) - self.code(two[0]) <= 4;
        sample.windows(2).filter(blurred).count() > sample.len() / 256
    }
}

stored! {
    enum Axis {
        Linear(Linear) = 0,
        /// The distinct keys in order. Lows get even codes and highs odd ones, so nothing ever ties.
        Ranked(Array<Key>) = 1,
    }
}

impl Axis {
    fn ranked(job: Job, keys: Keys, members: Members, axis: usize) -> Fallible<Self> {
        let mut all = job.with_capacity(2 * members.total())?;
        for (step, id) in members.ids().enumerate() {
            job.tick_at(step)?;
            all.extend([keys.of(id)[axis], keys.of(id)[keys.dims + axis]])?;
        }
        sort_by_key(job, &mut all, |&key| sortable(key))?;
        all.dedup();
        Array::new(all).map(Self::Ranked)
    }

    #[inline(always)]
    fn codes(&self, low: Key, high: Key) -> (i32, i32) {
        match self {
            Self::Linear(linear) => (linear.code(low), linear.code(high)),
            Self::Ranked(keys) => ranks(keys, low, high),
        }
    }
}

#[inline(never)]
fn ranks(keys: &[Key], low: Key, high: Key) -> (i32, i32) {
    let (below, through) = (keys.partition_point(|&key| key < low), keys.partition_point(|&key| key <= high));
    ((2 * below + 2) as i32, (2 * through + 1) as i32)
}

stored! {
    pub(crate) struct Scale {
        axes: Buf<Axis>,
    }
}

impl Scale {
    /// A linear scale on each axis where that tells the boxes apart, and ranks where it does not.
    pub fn fit(job: Job, keys: Keys, members: Members) -> Fallible<Self> {
        let stride = |count: usize| (count / SAMPLE).max((count / 512).min(7)) | 1;
        let sample = job.collect(members.iter().flat_map(|ids| ids.iter().copied().step_by(stride(ids.len()))))?;
        let mut axes = job.with_capacity(keys.dims)?;
        for axis in 0..keys.dims {
            let sorted = |at: usize| {
                let mut sorted = job.collect(sample.iter().map(|&id| keys.of(id)[at]))?;
                sorted.sort_unstable();
                Ok(sorted)
            };
            let (lows, highs) = (sorted(axis)?, sorted(keys.dims + axis)?);
            // A few far boxes would squeeze the rest into one code, so the second try leaves out both ends.
            let mut fits = [0, sample.len() / 1024].into_iter().map(|ends| {
                let middle = ends..sample.len() - ends;
                Linear::fit(lows[middle.clone()].iter().chain(&highs[middle]))
            });
            axes.push(match fits.find(|linear| !linear.blurs(&lows) && !linear.blurs(&highs)) {
                Some(linear) => Axis::Linear(linear),
                None => Axis::ranked(job, keys, members, axis)?,
            })?;
        }
        Ok(Self { axes })
    }

    /// Ranks on every axis: for dense boxes, where checking ties would cost more than finding the pairs.
    pub fn exact(job: Job, keys: Keys, members: Members) -> Fallible<Self> {
        Ok(Self { axes: job.map(keys.dims, |axis, job| Axis::ranked(job, keys, members, axis))? })
    }

    /// Writes the lows and negated highs of a box to the front of `out`.
    #[inline(always)]
    pub fn encode(&self, keys: &[Key], dims: usize, out: &mut [i32]) {
        for (axis, scale) in (0..dims).zip(self.axes.iter()) {
            let (low, high) = scale.codes(keys[axis], keys[dims + axis]);
            (out[axis], out[dims + axis]) = (low, high.wrapping_neg());
        }
    }

    /// The shape of a window. An infinite side lies beyond every box, so that nothing ties with it.
    #[inline(always)]
    pub fn window(&self, window: &Window, dims: usize) -> Shape {
        let mut shape = Shape::default();
        self.encode(&window.0, dims, &mut shape);
        for axis in 0..dims {
            if window.0[axis] <= -INFINITY {
                shape[axis] = 0;
            }
            if window.0[dims + axis] >= INFINITY {
                shape[dims + axis] = -(TOP + 1);
            }
        }
        shape
    }
}
