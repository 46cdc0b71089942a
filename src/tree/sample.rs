//! A sample of the boxes' sides on one axis, by which a scale is fitted and then judged.

use std::ops::RangeInclusive;

use super::codes::BLUR;
use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Key, Keys, Members};

/// The minima and the maxima of some boxes on one axis, each sorted on its own.
pub(super) struct Sample {
    pub lows: Buf<Key>,
    pub highs: Buf<Key>,
}

impl Sample {
    /// One blurred value in this many goes unnoticed in a query.
    pub const STRICT: usize = 256;
    /// One blurred value in this many still costs less than searching ranks does.
    pub const LENIENT: usize = 16;

    /// A sample takes at most one box in this many, unless that leaves it fewer than `LEAST`.
    pub const STRIDE: usize = 7;
    const LEAST: usize = 512;

    /// Takes about `size` of the members of each set, at even steps.
    pub fn draw(
        job: Job,
        keys: Keys,
        members: Members,
        axis: usize,
        size: usize,
    ) -> Fallible<Self> {
        let stride = |count: usize| {
            let shortest = (count / Self::LEAST).min(Self::STRIDE);
            // The stride is odd, since input often repeats itself in even periods.
            (count / size).max(shortest) | 1
        };
        let sorted = |side: usize| -> Fallible<Buf<Key>> {
            let ids = members
                .iter()
                .flat_map(|ids| ids.iter().step_by(stride(ids.len())));
            let mut sides = job.collect(ids.map(|&id| keys.of(id)[side]))?;
            sides.sort_unstable();
            job.tick()?;
            Ok(sides)
        };
        Ok(Self {
            lows: sorted(axis)?,
            highs: sorted(keys.dims + axis)?,
        })
    }

    /// Whether more than one in `tolerance` of the lows in a range, or of the highs, is `blurred`
    /// with the next distinct value.
    pub fn blurs(
        &self,
        range: RangeInclusive<Key>,
        tolerance: usize,
        blurred: impl Fn(Key, Key) -> bool,
    ) -> bool {
        [&self.lows, &self.highs].into_iter().any(|sides| {
            let start = sides.partition_point(|key| key < range.start());
            let end = sides.partition_point(|key| key <= range.end());
            let neighbours = sides[start..end].windows(2);
            let blurs = neighbours.filter(|two| two[0] != two[1] && blurred(two[0], two[1]));
            blurs.count() > (end - start) / tolerance
        })
    }

    /// Whether a scale tells the sample's values apart, except for one in `tolerance`.
    pub fn is_resolved_by(&self, tolerance: usize, code: impl Fn(Key) -> i32) -> bool {
        let blurred = |one, next| code(next) - code(one) <= BLUR;
        !self.blurs(Key::MIN..=Key::MAX, tolerance, blurred)
    }
}
