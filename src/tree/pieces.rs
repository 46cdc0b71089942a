//! A piecewise-linear scale, for boxes in clusters so small that equal steps would blur them.
//!
//! A sample is split into clusters that equal steps can each resolve. Half of the codes go to the clusters by their
//! number of boxes, and half to all pieces by their width, so that what the sample missed keeps codes of its own.

use std::ops::Range;

use super::scale::{BLUR, MAX_FACTOR, Sample, TOP, is_finite};
use crate::base::{Array, Buf, Fallible, Job};
use crate::boxes::{Key, key_of, value_of};
use crate::file::stored;
use crate::simd::plain;

/// A cluster is outlined by the sample's boxes in it, which takes this many on average.
const BOXES_PER_CLUSTER: usize = 8;
/// A gap of more than this share of a run's width lies between clusters.
const WIDE_GAP: f64 = 1.0 / 8.0;

plain! {
    /// Equal steps from the code `first`, which is at `origin`, up to `last`. Values are halved, as in `Linear`.
    struct Piece {
        origin: f64,
        factor: f64,
        first: i32,
        last: i32,
    }
}

stored! {
    pub(super) struct Pieces {
        /// The first key of each piece but the first.
        borders: Array<Key>,
        pieces: Array<Piece>,
    }
}

impl Piece {
    #[inline(always)]
    fn code(self, key: Key) -> i32 {
        let code = (value_of(key) * 0.5 - self.origin) * self.factor + f64::from(self.first);
        (code as i32).max(self.first).min(self.last)
    }
}

impl Pieces {
    /// Nothing if the sample has too many clusters.
    pub fn fit(job: Job, sample: &Sample) -> Fallible<Option<Self>> {
        let mut sides = job.collect(
            sample
                .lows
                .iter()
                .chain(sample.highs.iter())
                .copied()
                .filter(|&key| is_finite(key)),
        )?;
        sides.sort_unstable();
        let Some(clusters) = find_clusters(job, sample, &sides)? else {
            return Ok(None);
        };
        let knots = place_knots(job, &sides, &clusters)?;
        let (start, end) = (knots[0], knots[knots.len() - 1]);
        let code = |knot: f64| {
            let by_count =
                sides.partition_point(|&key| half(key) < knot) as f64 / sides.len() as f64;
            let by_width = (knot - start) / (end - start);
            ((by_count + by_width) * 0.5 * f64::from(TOP)) as i32
        };
        let mut last = 1;
        let pieces = job.collect(knots.windows(2).map(|ends| {
            let first = last;
            last = code(ends[1]).clamp(first, TOP);
            Piece {
                origin: ends[0],
                factor: (f64::from(last - first + 1) / (ends[1] - ends[0])).min(MAX_FACTOR),
                first,
                last,
            }
        }))?;
        if pieces.is_empty() {
            return Ok(None);
        }
        let borders = job.collect(pieces[1..].iter().map(|piece| key_of(2.0 * piece.origin)))?;
        Ok(Some(Self {
            borders: Array::new(borders)?,
            pieces: Array::new(pieces)?,
        }))
    }

    #[inline]
    pub fn code(&self, key: Key) -> i32 {
        self.pieces
            .at(self.borders.partition_point(|&border| border <= key))
            .code(key)
    }

    #[inline(never)]
    pub fn codes(&self, low: Key, high: Key) -> (i32, i32) {
        let at = self.borders.partition_point(|&border| border <= low);
        let (piece, same) = (
            self.pieces.at(at),
            low <= high && self.borders.get(at).is_none_or(|&end| high < end),
        );
        (
            piece.code(low),
            if same {
                piece.code(high)
            } else {
                self.code(high)
            },
        )
    }
}

fn half(key: Key) -> f64 {
    value_of(key) * 0.5
}

/// Runs of the sorted sides, in order, each of which its share of the codes can resolve.
fn find_clusters(job: Job, sample: &Sample, sides: &[Key]) -> Fallible<Option<Buf<Range<usize>>>> {
    let (mut clusters, mut pending) = (job.buf(), job.buf());
    if sides.is_empty() {
        return Ok(None);
    }
    pending.push(0..sides.len())?;
    while let Some(run) = pending.pop() {
        job.tick()?;
        let (least, most) = (sides[run.start], sides[run.end - 1]);
        // A cluster's margins take half of its codes.
        let width = half(most) - half(least);
        let step = width / (f64::from(TOP / 4) * run.len() as f64 / sides.len() as f64);
        if !sample.blurs(least..=most, Sample::STRICT, |one, next| {
            half(next) - half(one) <= f64::from(BLUR) * step
        }) {
            clusters.push(run)?;
            continue;
        }
        if clusters.len() + pending.len() >= sample.lows.len() / BOXES_PER_CLUSTER {
            return Ok(None);
        }
        // Without a wide gap the clusters are many, or the density changes gradually.
        let gap = |at: usize| half(sides[at]) - half(sides[at - 1]);
        let middle = run.start.midpoint(run.end);
        let widest =
            |places: Range<usize>| places.max_by(|&one, &other| gap(one).total_cmp(&gap(other)));
        let split = widest(run.start + 1..run.end).filter(|&at| gap(at) > WIDE_GAP * width);
        let central = run.start.midpoint(middle) + 1..middle.midpoint(run.end);
        let split = split.or_else(|| widest(central)).unwrap_or(middle);
        pending.extend([split..run.end, run.start..split])?;
    }
    Ok(Some(clusters))
}

/// The halved values, strictly rising, at which pieces meet: around each cluster, and around them all. The margins leave
/// room for boxes a little beyond the sample's.
fn place_knots(job: Job, sides: &[Key], clusters: &[Range<usize>]) -> Fallible<Buf<f64>> {
    let around = |run: &Range<usize>| {
        let (least, most) = (half(sides[run.start]), half(sides[run.end - 1]));
        [least - (most - least) / 2.0, most + (most - least) / 2.0]
    };
    let between =
        |at: usize| Some(half(*sides.get(at.checked_sub(1)?)?).midpoint(half(*sides.get(at)?)));
    let inner = clusters.iter().flat_map(|run| {
        let [start, end] = around(run);
        [
            start.max(between(run.start).unwrap_or(start)),
            end.min(between(run.end).unwrap_or(end)),
        ]
    });
    let [start, end] = around(&(0..sides.len()));
    let knots = [start].into_iter().chain(inner).chain([end]);
    let mut knots = job.collect(knots.map(|knot| knot.clamp(f64::MIN / 2.0, f64::MAX / 2.0)))?;
    knots.dedup();
    Ok(knots)
}
