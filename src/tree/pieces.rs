//! A piecewise-linear scale, for boxes in clusters so small that equal steps would blur them.
//!
//! A sample is split into clusters that equal steps can each resolve. Half of the codes go to the
//! clusters, by their number of boxes. The other half go to all pieces, by their width, so that a
//! cluster which the sample missed still has codes of its own.

use std::ops::Range;

use super::codes::{BLUR, MAX_FACTOR, TOP, half, is_finite};
use super::sample::Sample;
use crate::base::{Array, Buf, Fallible, Job};
use crate::boxes::{Key, key_of};
use crate::file::stored;
use crate::simd::plain;

/// To outline its clusters, a sample must have this many boxes for each, on average.
const BOXES_PER_CLUSTER: usize = 8;
/// A gap that is wider than this fraction of a run of sides lies between two clusters.
const WIDE_GAP: f64 = 1.0 / 8.0;

plain! {
    /// Equal steps from the code `first` up to the code `last`.
    struct Piece {
        /// The halved value at which the piece starts.
        origin: f64,
        /// Codes for each unit of halved value.
        factor: f64,
        first: i32,
        last: i32,
    }
}

impl Piece {
    #[inline(always)]
    fn code(self, key: Key) -> i32 {
        let code = (half(key) - self.origin) * self.factor + f64::from(self.first);
        // Not `clamp`, which would panic on a forged piece that ends before it starts.
        (code as i32).max(self.first).min(self.last)
    }
}

stored! {
    pub(super) struct Pieces {
        /// The first key of each piece but the first.
        borders: Array<Key>,
        pieces: Array<Piece>,
    }
}

impl Pieces {
    /// Fits pieces to a sample. Returns `None` if it has too many clusters, or no width.
    pub fn fit(job: Job, sample: &Sample) -> Fallible<Option<Self>> {
        let all = sample.lows.iter().chain(sample.highs.iter()).copied();
        let mut sides = job.collect(all.filter(|&key| is_finite(key)))?;
        sides.sort_unstable();
        let Some(clusters) = find_clusters(job, sample, &sides)? else {
            return Ok(None);
        };
        let knots = place_knots(job, &sides, &clusters)?;
        if knots.len() < 2 {
            return Ok(None);
        }

        let width = knots[knots.len() - 1] - knots[0];
        let code_at = |knot: f64| {
            let sides_before = sides.partition_point(|&key| half(key) < knot);
            let by_count = sides_before as f64 / sides.len() as f64;
            let by_width = (knot - knots[0]) / width;
            ((by_count + by_width) * 0.5 * f64::from(TOP)) as i32
        };
        let mut pieces = job.with_capacity(knots.len() - 1)?;
        let mut first = 1;
        for ends in knots.windows(2) {
            job.tick_at(pieces.len())?;
            let last = code_at(ends[1]).clamp(first, TOP);
            let factor = f64::from(last - first + 1) / (ends[1] - ends[0]);
            pieces.push(Piece {
                origin: ends[0],
                factor: factor.min(MAX_FACTOR),
                first,
                last,
            })?;
            first = last;
        }

        let borders = job.collect(pieces[1..].iter().map(|piece| key_of(2.0 * piece.origin)))?;
        Ok(Some(Self {
            borders: Array::new(borders)?,
            pieces: Array::new(pieces)?,
        }))
    }

    /// The position of the piece that holds a key.
    #[inline(always)]
    fn find(&self, key: Key) -> usize {
        self.borders.partition_point(|&border| border <= key)
    }

    #[inline]
    pub fn code(&self, key: Key) -> i32 {
        self.pieces.at(self.find(key)).code(key)
    }

    /// The codes of both sides of a box. Most boxes lie in one piece, and take one search.
    #[inline(never)]
    pub fn codes(&self, low: Key, high: Key) -> (i32, i32) {
        let at = self.find(low);
        let piece = self.pieces.at(at);
        let in_one_piece = low <= high && self.borders.get(at).is_none_or(|&end| high < end);
        let high_code = if in_one_piece {
            piece.code(high)
        } else {
            self.code(high)
        };
        (piece.code(low), high_code)
    }
}

/// Cuts the sorted sides into runs, each of which its part of the codes can resolve. Returns `None`
/// if that takes more runs than the sample can outline.
fn find_clusters(job: Job, sample: &Sample, sides: &[Key]) -> Fallible<Option<Buf<Range<usize>>>> {
    if sides.is_empty() {
        return Ok(None);
    }
    let mut clusters = job.buf();
    let mut pending = job.buf();
    pending.push(0..sides.len())?;
    while let Some(run) = pending.pop() {
        job.tick()?;
        let least = sides[run.start];
        let most = sides[run.end - 1];
        let width = half(most) - half(least);
        // Clusters get half of all codes, and a cluster's margins take half of its own.
        let codes = f64::from(TOP / 4) * run.len() as f64 / sides.len() as f64;
        let step = width / codes;
        let blurred = |one, next| half(next) - half(one) <= f64::from(BLUR) * step;
        if !sample.blurs(least..=most, Sample::STRICT, blurred) {
            clusters.push(run)?;
            continue;
        }
        if clusters.len() + pending.len() >= sample.lows.len() / BOXES_PER_CLUSTER {
            return Ok(None);
        }
        let split = choose_split(sides, &run, width);
        // The lower half goes on top, so that the clusters come out in order.
        pending.extend([split..run.end, run.start..split])?;
    }
    Ok(Some(clusters))
}

/// The position at which to split a run of sides that is too wide to resolve.
fn choose_split(sides: &[Key], run: &Range<usize>, width: f64) -> usize {
    let gap_before = |at: usize| half(sides[at]) - half(sides[at - 1]);
    let widest_gap = |places: Range<usize>| {
        places.max_by(|&one, &other| gap_before(one).total_cmp(&gap_before(other)))
    };
    if let Some(at) = widest_gap(run.start + 1..run.end)
        && gap_before(at) > WIDE_GAP * width
    {
        return at;
    }
    // The clusters are many, or the density changes gradually. A split near the middle keeps the
    // number of rounds logarithmic.
    let middle = run.start.midpoint(run.end);
    let central = run.start.midpoint(middle) + 1..middle.midpoint(run.end);
    widest_gap(central).unwrap_or(middle)
}

/// The halved values at which pieces meet, strictly rising: one on each side of each cluster, and
/// one on each side of them all.
fn place_knots(job: Job, sides: &[Key], clusters: &[Range<usize>]) -> Fallible<Buf<f64>> {
    // The margins leave room for boxes a little beyond those of the sample.
    let with_margins = |run: &Range<usize>| {
        let least = half(sides[run.start]);
        let most = half(sides[run.end - 1]);
        let margin = (most - least) / 2.0;
        [least - margin, most + margin]
    };
    // A margin ends at the middle of the gap to the next cluster, if there is one.
    let middle_of_gap_before = |at: usize| {
        (0 < at && at < sides.len()).then(|| half(sides[at - 1]).midpoint(half(sides[at])))
    };
    let inner = clusters.iter().flat_map(|run| {
        let [start, end] = with_margins(run);
        [
            start.max(middle_of_gap_before(run.start).unwrap_or(start)),
            end.min(middle_of_gap_before(run.end).unwrap_or(end)),
        ]
    });
    let [start, end] = with_margins(&(0..sides.len()));
    let knots = [start].into_iter().chain(inner).chain([end]);
    let mut knots = job.collect(knots.map(|knot| knot.clamp(f64::MIN / 2.0, f64::MAX / 2.0)))?;
    knots.dedup();
    Ok(knots)
}
