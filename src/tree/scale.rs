//! The monotone map from keys to the 31-bit codes that trees hold.

use std::ops::RangeInclusive;

use super::pieces::Pieces;
use crate::base::{Array, Buf, Fallible, Job, sort_by_key};
use crate::boxes::{INFINITY, Key, Keys, Members, Window, sortable, value_of};
use crate::file::stored;
use crate::simd::{Kernel, Shape, Steps};

/// Boxes take the codes from 1 to this, which leaves one each way for a window without bounds, and one for padding.
pub(super) const TOP: i32 = i32::MAX - 2;
/// Keeps subnormal numbers within one code of zero, so that it does not matter whether the host flushes them.
pub(super) const MAX_FACTOR: f64 = 1e290;
/// Distinct values are *blurred* if their codes are no further apart than this.
pub(super) const BLUR: i32 = 4;

pub(super) fn is_finite(key: Key) -> bool {
    key.abs() < INFINITY - 1
}

/// The sides of some boxes on one axis, sorted.
pub(super) struct Sample {
    pub lows: Buf<Key>,
    pub highs: Buf<Key>,
}

impl Sample {
    /// One blurred value in this many goes unnoticed in a query.
    pub const STRICT: usize = 256;
    /// One in this many still costs less than searching ranks does.
    const LENIENT: usize = 16;

    /// The boxes in a first sample. One that shows more clusters than it can outline is followed by a closer one.
    const USUAL: usize = 4096;
    const CLOSER: usize = 1 << 18;
    /// A sample takes at most one box in this many, unless that leaves it fewer than `LEAST`.
    const STRIDE: usize = 7;
    const LEAST: usize = 512;
    /// One far value in this many, at either end, does not count towards the range.
    const OUTLIERS: usize = 1024;

    /// About `size` of the members.
    fn draw(job: Job, keys: Keys, members: Members, axis: usize, size: usize) -> Fallible<Self> {
        // The stride is odd, since input often repeats itself in even periods.
        let stride = |count: usize| (count / size).max((count / Self::LEAST).min(Self::STRIDE)) | 1;
        let sorted = |side: usize| {
            let ids = members
                .iter()
                .flat_map(|ids| ids.iter().step_by(stride(ids.len())));
            let mut sorted = job.collect(ids.map(|&id| keys.of(id)[side]))?;
            sorted.sort_unstable();
            job.tick().map(|()| sorted)
        };
        Ok(Self {
            lows: sorted(axis)?,
            highs: sorted(keys.dims + axis)?,
        })
    }

    /// Whether, of the lows or of the highs in a range, more than one in `tolerance` is `blurred` with the next.
    pub fn blurs(
        &self,
        range: RangeInclusive<Key>,
        tolerance: usize,
        blurred: impl Fn(Key, Key) -> bool,
    ) -> bool {
        [&self.lows, &self.highs].into_iter().any(|sides| {
            let sides = &sides[sides.partition_point(|key| key < range.start())..];
            let sides = &sides[..sides.partition_point(|key| key <= range.end())];
            sides
                .windows(2)
                .filter(|two| two[0] != two[1] && blurred(two[0], two[1]))
                .count()
                > sides.len() / tolerance
        })
    }

    fn is_resolved_by(&self, tolerance: usize, code: impl Fn(Key) -> i32) -> bool {
        !self.blurs(Key::MIN..=Key::MAX, tolerance, |one, next| {
            code(next) - code(one) <= BLUR
        })
    }

    fn linear(&self, tolerance: usize) -> Option<Axis> {
        // A few far boxes would squeeze the rest into one code, so the second try leaves out both ends.
        let mut fits = [0, self.lows.len() / Self::OUTLIERS]
            .into_iter()
            .map(|ends| {
                let middle = ends..self.lows.len() - ends;
                Linear::fit(self.lows[middle.clone()].iter().chain(&self.highs[middle]))
            });
        fits.find(|linear| self.is_resolved_by(tolerance, |key| linear.code(key)))
            .map(Axis::Linear)
    }

    fn pieces(&self, job: Job) -> Fallible<Option<Axis>> {
        let pieces = Pieces::fit(job, self)?;
        Ok(pieces
            .filter(|pieces| self.is_resolved_by(Self::LENIENT, |key| pieces.code(key)))
            .map(Axis::Pieces))
    }
}

stored! {
    /// Equal steps over the range of the data. Values are halved first, so that no difference overflows.
    struct Linear {
        origin: f64,
        factor: f64,
    }
}

impl Linear {
    /// Fits the middle third of the codes to a sample, which leaves room for what the sample missed.
    fn fit<'a>(sample: impl Iterator<Item = &'a Key> + Clone) -> Self {
        let finite = sample.copied().filter(|&key| is_finite(key));
        let half = |key: Option<Key>| value_of(key.unwrap_or(0)) * 0.5;
        let least = half(finite.clone().min());
        let range = half(finite.max()) - least;
        Self {
            origin: least,
            factor: if range > 0.0 {
                (f64::from(TOP / 3) / range).min(MAX_FACTOR)
            } else {
                1.0
            },
        }
    }

    #[inline(always)]
    fn code(&self, key: Key) -> i32 {
        let code = (value_of(key) * 0.5 - self.origin) * self.factor + f64::from(TOP / 3);
        (code as i32).clamp(1, TOP)
    }
}

stored! {
    enum Axis {
        Linear(Linear) = 0,
        /// The distinct keys in order. Lows get even codes and highs odd ones, so nothing ever ties.
        Ranked(Array<Key>) = 1,
        Pieces(Pieces) = 2,
    }
}

impl Axis {
    /// The cheapest scale that tells the values apart.
    fn fit(job: Job, keys: Keys, members: Members, axis: usize) -> Fallible<Self> {
        let sample = Sample::draw(job, keys, members, axis, Sample::USUAL)?;
        if let Some(linear) = sample.linear(Sample::STRICT) {
            return Ok(linear);
        }
        let mut fitted = sample
            .pieces(job)?
            .or_else(|| sample.linear(Sample::LENIENT));
        if fitted.is_none() && members.total() > Sample::STRIDE * Sample::USUAL {
            fitted = Sample::draw(job, keys, members, axis, Sample::CLOSER)?.pieces(job)?;
        }
        fitted.map_or_else(|| Self::ranked(job, keys, members, axis), Ok)
    }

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
            Self::Pieces(pieces) => pieces.codes(low, high),
        }
    }
}

#[inline(never)]
fn ranks(keys: &[Key], low: Key, high: Key) -> (i32, i32) {
    let (below, through) = (
        keys.partition_point(|&key| key < low),
        keys.partition_point(|&key| key <= high),
    );
    ((2 * below + 2) as i32, (2 * through + 1) as i32)
}

stored! {
    pub(crate) struct Scale {
        axes: Buf<Axis>,
    }
}

impl Scale {
    /// On each axis, equal steps where they tell the boxes apart, else pieces of equal steps, else ranks.
    pub fn fit(job: Job, keys: Keys, members: Members) -> Fallible<Self> {
        let mut axes = job.with_capacity(keys.dims)?;
        for axis in 0..keys.dims {
            axes.push(Axis::fit(job, keys, members, axis)?)?;
        }
        Ok(Self { axes })
    }

    /// Ranks on every axis: for dense boxes, where checking ties would cost more than finding the pairs.
    pub fn exact(job: Job, keys: Keys, members: Members) -> Fallible<Self> {
        Ok(Self {
            axes: job.map(keys.dims, |axis, job| {
                Axis::ranked(job, keys, members, axis)
            })?,
        })
    }

    /// Whether the codes of a low and a high always compare as their keys do, and never tie.
    pub fn is_exact(&self) -> bool {
        self.axes.iter().all(|axis| matches!(axis, Axis::Ranked(_)))
    }

    /// Writes the lows and negated highs of a box to the front of `out`.
    #[inline(always)]
    pub fn encode(&self, keys: &[Key], dims: usize, out: &mut [i32]) {
        for (axis, scale) in (0..dims).zip(self.axes.iter()) {
            let (low, high) = scale.codes(keys[axis], keys[dims + axis]);
            (out[axis], out[dims + axis]) = (low, high.wrapping_neg());
        }
    }

    /// The same, in one vector where it can be.
    #[inline(always)]
    pub fn encode_with<K: Kernel>(&self, kernel: K, keys: &[Key], dims: usize, out: &mut [i32]) {
        let (2, [Axis::Linear(x), Axis::Linear(y)]) = (dims, &self.axes[..]) else {
            return self.encode(keys, dims, out);
        };
        let steps = Steps {
            origins: [x.origin, y.origin],
            factors: [x.factor, y.factor],
            first: TOP / 3,
            last: TOP,
        };
        out[..4].copy_from_slice(&kernel.encode([keys[0], keys[1], keys[2], keys[3]], &steps));
    }

    /// The shape of a window.
    #[inline(always)]
    pub fn window(&self, window: &Window, dims: usize) -> Shape {
        let mut shape = Shape::default();
        self.encode(&window.0, dims, &mut shape);
        with_infinite_sides(shape, window, dims)
    }

    #[inline(always)]
    pub fn window_with<K: Kernel>(&self, kernel: K, window: &Window, dims: usize) -> Shape {
        let mut shape = Shape::default();
        self.encode_with(kernel, &window.0, dims, &mut shape);
        with_infinite_sides(shape, window, dims)
    }
}

/// Puts a window's infinite sides beyond every box, so that nothing ties with them.
#[inline(always)]
fn with_infinite_sides(mut shape: Shape, window: &Window, dims: usize) -> Shape {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Sets, Settings};
    use crate::boxes::key_of;

    /// Fits a scale to rising points on a line, checks that it keeps their order, and says how many codes they get.
    fn fit(points: impl Iterator<Item = f64>) -> (Axis, usize) {
        let keys: Vec<Key> = points.flat_map(|point| [key_of(point); 2]).collect();
        let (keys, ids) = (
            Keys {
                all: &keys,
                dims: 1,
            },
            Vec::from_iter(0..keys.len() as u32 / 2),
        );
        let fit = |job: Job| Ok(Scale::fit(job, keys, Sets { a: &ids, b: None }).unwrap());
        let axis = Job::run(&Settings::default(), 0, fit)
            .unwrap()
            .axes
            .pop()
            .unwrap();
        let all = [-INFINITY]
            .into_iter()
            .chain(keys.all.iter().copied())
            .chain([INFINITY]);
        let mut codes: Vec<i32> = all.map(|key| axis.codes(key, key).0).collect();
        assert!(codes.is_sorted() && codes[0] >= 1 && codes[codes.len() - 1] <= TOP);
        codes.dedup();
        (axis, codes.len() - 2)
    }

    fn town(place: f64, width: f64, houses: u32) -> impl Iterator<Item = f64> {
        (0..houses).map(move |house| place + width * f64::from(house) / f64::from(houses))
    }

    #[test]
    fn even_values_get_equal_steps_whatever_one_far_value_does() {
        assert!(matches!(
            fit(town(0.0, 1.0, 10_000)),
            (Axis::Linear(_), 10_000)
        ));
        assert!(matches!(
            fit(town(0.0, 1.0, 9_996).chain([1e12])),
            (Axis::Linear(_), 9_996)
        ));
    }

    #[test]
    fn small_towns_get_pieces_and_so_does_a_hamlet_that_the_sample_missed() {
        let points = town(-150.0, 1e-6, 5_000)
            .chain(town(0.0, 1e-3, 3))
            .chain(town(140.0, 1e-7, 5_000));
        assert!(matches!(fit(points), (Axis::Pieces(_), 10_003)));
    }

    #[test]
    fn a_density_that_falls_off_exponentially_gets_pieces() {
        assert!(matches!(
            fit(town(0.0, 30.0, 10_000).map(f64::exp)),
            (Axis::Pieces(_), 10_000)
        ));
    }

    #[test]
    fn a_closer_sample_outlines_a_thousand_villages() {
        let points = (1..=1000).flat_map(|place| town(f64::from(place), 1e-8, 100));
        assert!(matches!(fit(points), (Axis::Pieces(_), 100_000)));
    }

    #[test]
    fn too_many_clusters_get_ranks() {
        let points = (1..=400).flat_map(|place| town(f64::from(place), 1e-10, 25));
        assert!(matches!(fit(points), (Axis::Ranked(_), 9_999..)));
    }
}
