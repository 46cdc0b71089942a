//! Chooses a join's stripes from a sample: which axis to cut and where, and which to sweep along.
//!
//! A sweep compares each box with all in its stripe that start before it ends. Thinner stripes mean
//! fewer comparisons, but more boxes that cross a border and are copied. The sample prices a few
//! choices by sweeping them in miniature.

use super::cut::Cut;
use super::source::Source;
use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Key, Keys, meet, value_of};
use crate::simd::BUNDLE;

/// Up to this many boxes, planning costs more than the worst single stripe does.
const UNPLANNED: usize = 600;
/// Rough nanoseconds to sort one box into one stripe, and to compare a box with a bundle of others
/// on one axis.
const COPY_COST: f64 = 24.0;
const COMPARE_COST: f64 = 2.5;
/// A stripe of more boxes than this leaves the cache, and each of them then costs twice as much to
/// sort.
const CACHED_STRIPE: f64 = 32_768.0;
/// So near the least that a box can cost that no other choice is worth trying.
const GOOD_ENOUGH: f64 = 1.6 * COPY_COST;
/// The choices of stripes, from thick to thin. A stripe starts at least the first figure times √n
/// boxes, and at least the second for each box that crosses its end.
const THICKNESSES: [(f64, f64); 3] = [(2.0, 3.0), (0.5, 1.5), (0.125, 0.5)];
/// Small inputs count as having this √n, since a stripe has a fixed cost too.
const MIN_ROOT: f64 = 100.0;
/// The most boxes of the sample of which every two are compared, to estimate the number of pairs.
const MOST_PAIRED: usize = 512;
/// A stripe is sorted in one piece, on one thread, so it may hold no more boxes than this.
pub(super) const MAX_STRIPE: usize = 1 << 19;

pub(super) struct Plan {
    pub cut: Cut,
    /// The axis to sweep along.
    pub along: usize,
}

/// What another method would take, in rough nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct Rival {
    pub per_box: f64,
    pub per_pair: f64,
}

impl Plan {
    /// The best stripes, unless one of the rivals would be faster.
    pub fn choose(job: Job, source: &Source, rivals: &[Rival]) -> Fallible<Option<Self>> {
        let total = source.total() as f64;
        if source.total() <= UNPLANNED {
            return Ok(Some(Self {
                cut: Cut::new(job, 0, &[])?,
                along: 0,
            }));
        }
        let sample = Sample::draw(job, source)?;
        let mut axes = job.with_capacity(source.dims)?;
        for axis in 0..source.dims {
            axes.push(Sides::of(job, sample.keys(), axis)?)?;
        }
        axes.sort_unstable_by_key(|sides| (sides.overlaps, sides.axis));
        let clearest = &axes[0];
        let next = axes.get(1).unwrap_or(&axes[0]);
        let mut best = None;
        let mut least = f64::INFINITY;
        for (load, per_crossing) in THICKNESSES {
            // The last choice is for boxes in a row, which only one axis tells apart.
            for (across, along) in [(next, clearest), (clearest, next), (clearest, clearest)] {
                if least > GOOD_ENOUGH * total {
                    job.tick()?;
                    let sampled_load = load * total.sqrt().max(MIN_ROOT) / sample.ratio;
                    let cut = across.cut(job, sampled_load, per_crossing)?;
                    let cost = sample.cost(job, &cut, along)?;
                    if cost < least {
                        let along = along.axis;
                        best = Some(Self { cut, along });
                        least = cost;
                    }
                }
            }
        }
        let mut pairs = None;
        let is_faster = |rival: &Rival| {
            let left_for_pairs = least - rival.per_box * total;
            // Estimating the pairs takes time, and most inputs do without.
            if left_for_pairs <= 0.0 || rival.per_pair == 0.0 {
                return left_for_pairs > 0.0;
            }
            let pairs = *pairs.get_or_insert_with(|| sample.pairs());
            left_for_pairs > rival.per_pair * pairs
        };
        let is_beaten = rivals.iter().any(is_faster);
        Ok(best.filter(|_| !is_beaten))
    }
}

/// The sample has this many times √n boxes, which is enough to see each compared with a few others.
const SAMPLE_ROOTS: usize = 4;

/// Some of the boxes, spread evenly over the input.
struct Sample {
    keys: Buf<Key>,
    dims: usize,
    /// With two sets, how many are of set A. They come first.
    of_a: Option<usize>,
    /// How many boxes each stands for.
    ratio: f64,
}

impl Sample {
    fn draw(job: Job, source: &Source) -> Fallible<Self> {
        let stride = source.total().isqrt() / SAMPLE_ROOTS;
        let dims = source.dims;
        let mut keys = job.zeros(2 * dims * (source.total() / stride + 2))?;
        let mut drawn = [0; 2];
        for (at, (set, positions)) in source.runs(stride).enumerate() {
            // A place within each run that follows no pattern which the input might have too.
            let place =
                ((at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize % positions.len();
            let sheet = source.sets[set];
            let words = sheet.words(sheet.id(positions.start + place), dims);
            if sheet.standing(words, source.form).can_pair {
                source.form.write_keys(
                    words,
                    &mut keys[2 * dims * (drawn[0] + drawn[1])..][..2 * dims],
                );
                drawn[set] += 1;
            }
        }
        keys.truncate(2 * dims * (drawn[0] + drawn[1]));
        Ok(Self {
            keys,
            dims,
            of_a: source.sets.b.map(|_| drawn[0]),
            ratio: stride as f64,
        })
    }

    fn keys(&self) -> Keys<'_> {
        Keys {
            all: &self.keys,
            dims: self.dims,
        }
    }

    /// A box's set, and the set of its partners.
    fn sets_of(&self, at: u32) -> [usize; 2] {
        match self.of_a {
            None => [0, 0],
            Some(of_a) if (at as usize) < of_a => [0, 1],
            Some(_) => [1, 0],
        }
    }

    /// The time that all the boxes would take in these stripes.
    fn cost(&self, job: Job, cut: &Cut, along: &Sides) -> Fallible<f64> {
        let stripes = job.collect(self.keys.chunks_exact(2 * self.dims).map(|keys| {
            cut.stripe(value_of(keys[cut.axis]))
                ..cut.stripe(value_of(keys[self.dims + cut.axis])) + 1
        }))?;
        // By stripe and set, the boxes that have started and not ended.
        let mut open = job.zeros::<[u32; 2]>(cut.stripes)?;
        let mut loads = job.zeros::<u32>(cut.stripes)?;
        let mut ended = 0;
        let mut compared = 0;
        for &(low, at) in along.lows.iter() {
            while let Some(&(_, at)) = along.highs.get(ended).filter(|high| high.0 < low) {
                let [own, _] = self.sets_of(at);
                for open in &mut open[stripes[at as usize].clone()] {
                    open[own] -= 1;
                }
                ended += 1;
            }
            let [own, opposite] = self.sets_of(at);
            for stripe in stripes[at as usize].clone() {
                compared += u64::from(open[stripe][opposite]);
                open[stripe][own] += 1;
                loads[stripe] += 1;
            }
        }
        let sorting = loads
            .iter()
            .map(|&load| match f64::from(load) * self.ratio {
                boxes if boxes <= CACHED_STRIPE => COPY_COST * boxes,
                boxes if boxes <= MAX_STRIPE as f64 => 2.0 * COPY_COST * boxes,
                _ => f64::INFINITY,
            });
        let bundles = compared as f64 * self.ratio * self.ratio / BUNDLE as f64;
        Ok(sorting.sum::<f64>() + COMPARE_COST * self.dims as f64 * bundles)
    }

    /// About how many pairs all the boxes have.
    fn pairs(&self) -> f64 {
        let keys = self.keys();
        let stride = keys.count().div_ceil(MOST_PAIRED).max(1);
        let before = |end: u32| (0..end).step_by(stride);
        let pair = |one, other| {
            self.sets_of(one)[1] == self.sets_of(other)[0]
                && meet(keys.of(one), keys.of(other), self.dims)
        };
        let pairs = before(keys.count() as u32)
            .map(|one| before(one).filter(|&other| pair(one, other)).count());
        pairs.sum::<usize>() as f64 * (self.ratio * stride as f64).powi(2)
    }
}

/// The sample's sides on one axis, sorted, each with its box.
struct Sides {
    axis: usize,
    lows: Buf<(Key, u32)>,
    highs: Buf<(Key, u32)>,
    /// The pairs of the sample that meet on this axis.
    overlaps: u64,
}

impl Sides {
    fn of(job: Job, keys: Keys, axis: usize) -> Fallible<Self> {
        let sorted = |side: usize| {
            let mut sides =
                job.collect((0..keys.count() as u32).map(|at| (keys.of(at)[side], at)))?;
            sides.sort_unstable_by_key(|side| side.0);
            Ok(sides)
        };
        let sides = Self {
            axis,
            lows: sorted(axis)?,
            highs: sorted(keys.dims + axis)?,
            overlaps: 0,
        };
        Ok(Self {
            overlaps: sides.crossings().map(|crossing| crossing as u64).sum(),
            ..sides
        })
    }

    /// For each low, how many earlier boxes reach it.
    fn crossings(&self) -> impl Iterator<Item = usize> {
        let mut ended = 0;
        self.lows.iter().enumerate().map(move |(started, low)| {
            ended += self.highs[ended..]
                .iter()
                .take_while(|high| high.0 < low.0)
                .count();
            started - ended
        })
    }

    /// Stripes in each of which at least `load` boxes of the sample start, and at least
    /// `per_crossing` for each that crosses its end.
    fn cut(&self, job: Job, load: f64, per_crossing: f64) -> Fallible<Cut> {
        let mut borders = job.buf();
        let mut first = 0;
        for (at, crossing) in self.crossings().enumerate().skip(1) {
            if (at - first) as f64 >= load.max(per_crossing * crossing as f64)
                && self.lows[at - 1].0 < self.lows[at].0
            {
                borders.push(value_of(self.lows[at].0))?;
                first = at;
            }
        }
        Cut::new(job, self.axis, &borders)
    }
}
