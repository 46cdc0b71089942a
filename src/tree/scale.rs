//! The monotone map from keys to the 31-bit codes that trees hold.
//!
//! Each axis gets the cheapest scale that tells a sample's values apart:
//! - *Equal steps* suit most data, even with a few far outliers. A code takes a multiplication.
//! - *Pieces*, each of equal steps, suit small clusters far apart, or a density that falls off
//!   steeply. A code takes a search of about two pieces a cluster.
//! - *Ranks* suit clusters too many and too small to outline from a sample. A code takes a search
//!   of all the keys.

use super::codes::{MAX_FACTOR, TOP, half, is_finite};
use super::pieces::Pieces;
use super::sample::Sample;
use crate::base::{Array, Buf, Fallible, Job, sort_by_key};
use crate::boxes::{INFINITY, Key, Keys, Members, Window, sortable};
use crate::file::stored;
use crate::simd::{Kernel, Shape, Steps};

/// The boxes in a first sample.
const FIRST_SAMPLE: usize = 4096;
/// The boxes in a second sample, which is drawn if the first has more clusters than it can outline.
const CLOSER_SAMPLE: usize = 1 << 18;
/// One value in this many, at each end of a sample, may be left out of the range as an outlier.
const OUTLIERS: usize = 1024;

stored! {
    /// Equal steps over the range of the data.
    struct Linear {
        /// The halved value that gets the code `TOP / 3`.
        origin: f64,
        /// Codes for each unit of halved value.
        factor: f64,
    }
}

impl Linear {
    /// Fits equal steps that blur at most one of the sample's values in `tolerance`, if any do.
    fn fit(sample: &Sample, tolerance: usize) -> Option<Self> {
        let count = sample.lows.len();
        // A few far boxes would squeeze the rest into one code, so a second try leaves them out.
        [0, count / OUTLIERS].into_iter().find_map(|left_out| {
            let lows = &sample.lows[left_out..count - left_out];
            let highs = &sample.highs[left_out..count - left_out];
            let linear = Self::spanning(lows.iter().chain(highs).copied());
            let resolves = sample.is_resolved_by(tolerance, |key| linear.code(key));
            resolves.then_some(linear)
        })
    }

    /// Gives some keys the middle third of the codes, which leaves room for what a sample missed.
    fn spanning(keys: impl Iterator<Item = Key> + Clone) -> Self {
        let finite = keys.filter(|&key| is_finite(key));
        let least = half(finite.clone().min().unwrap_or(0));
        let range = half(finite.max().unwrap_or(0)) - least;
        let factor = if range > 0.0 {
            f64::from(TOP / 3) / range
        } else {
            1.0
        };
        Self {
            origin: least,
            factor: factor.min(MAX_FACTOR),
        }
    }

    #[inline(always)]
    fn code(&self, key: Key) -> i32 {
        let code = (half(key) - self.origin) * self.factor + f64::from(TOP / 3);
        (code as i32).clamp(1, TOP)
    }
}

stored! {
    /// The scale of one axis.
    enum Axis {
        Linear(Linear) = 0,
        /// The distinct keys in order. Lows get even codes and highs odd ones, so a low never ties
        /// with a high.
        Ranked(Array<Key>) = 1,
        Pieces(Pieces) = 2,
    }
}

impl Axis {
    /// The cheapest scale that tells the values apart.
    fn fit(job: Job, keys: Keys, members: Members, axis: usize) -> Fallible<Self> {
        let sample = Sample::draw(job, keys, members, axis, FIRST_SAMPLE)?;
        if let Some(linear) = Linear::fit(&sample, Sample::STRICT) {
            return Ok(Self::Linear(linear));
        }
        if let Some(pieces) = Self::in_pieces(job, &sample)? {
            return Ok(pieces);
        }
        if let Some(linear) = Linear::fit(&sample, Sample::LENIENT) {
            return Ok(Self::Linear(linear));
        }
        if members.total() > Sample::STRIDE * FIRST_SAMPLE {
            let closer = Sample::draw(job, keys, members, axis, CLOSER_SAMPLE)?;
            if let Some(pieces) = Self::in_pieces(job, &closer)? {
                return Ok(pieces);
            }
        }
        Self::ranked(job, keys, members, axis)
    }

    fn in_pieces(job: Job, sample: &Sample) -> Fallible<Option<Self>> {
        let Some(pieces) = Pieces::fit(job, sample)? else {
            return Ok(None);
        };
        let resolves = sample.is_resolved_by(Sample::LENIENT, |key| pieces.code(key));
        Ok(resolves.then_some(Self::Pieces(pieces)))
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
    let below_low = keys.partition_point(|&key| key < low);
    let up_to_high = keys.partition_point(|&key| key <= high);
    ((2 * below_low + 2) as i32, (2 * up_to_high + 1) as i32)
}

stored! {
    /// The map from keys to codes, on every axis.
    pub(crate) struct Scale {
        axes: Buf<Axis>,
    }
}

impl Scale {
    /// Gives each axis equal steps if they tell the boxes apart, else pieces, else ranks.
    pub fn fit(job: Job, keys: Keys, members: Members) -> Fallible<Self> {
        let mut axes = job.with_capacity(keys.dims)?;
        for axis in 0..keys.dims {
            axes.push(Axis::fit(job, keys, members, axis)?)?;
        }
        Ok(Self { axes })
    }

    /// Gives every axis ranks. Among dense boxes, settling ties would cost more than the search.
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
            out[axis] = low;
            out[dims + axis] = high.wrapping_neg();
        }
    }

    /// As `encode`, but with one vector for a planar box whose axes both have equal steps.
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

    /// Fits a scale to rising points on a line, and checks that it keeps their order. Also returns
    /// how many distinct codes they get.
    fn fit(points: impl Iterator<Item = f64>) -> (Axis, usize) {
        let keys: Vec<Key> = points.flat_map(|point| [key_of(point); 2]).collect();
        let ids = Vec::from_iter(0..keys.len() as u32 / 2);
        let keys = Keys {
            all: &keys,
            dims: 1,
        };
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
