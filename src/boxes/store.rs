//! The copy of the input that an index keeps.

use std::ops::Range;

use super::input::{Extent, Survey};
use super::{Bounds, Input, Key, Keys, SKIPPED, Window, check_limits, value_of};
use crate::base::{Array, Buf, Error, Job, Sets};
use crate::file::stored;

stored! {
    #[derive(Clone, Copy)]
    struct Tally {
        count: usize,
        skipped: usize,
    }
}

stored! {
    /// Every box of the input.
    pub(crate) struct Boxes {
        pub dims: usize,
        pub open: bool,
        tallies: Sets<Tally>,
        /// The bounds of the valid boxes, or nothing if there is none.
        extent: Array<Key>,
        keys: Array<Key>,
    }
}

impl Boxes {
    /// Checks and copies the input. Also gives the boxes that can meet something in the window.
    pub fn copy(job: Job, input: &Input, window: &Window) -> Result<(Self, Sets<Buf<u32>>), Error> {
        let (failed, dims) = (|failure| job.error(failure), input.dims);
        let mut keys = job.zeros(input.total().saturating_mul(2 * dims)).map_err(failed)?;
        let Survey { members, skipped, extent: Extent(extent) } = input.survey(job, window, &mut keys)?;
        let tally = |set: usize| Tally { count: input.counts[set], skipped: skipped[set] };
        let tallies = Sets { a: tally(0), b: input.counts.b.map(|_| tally(1)) };
        let extent = job.collect(extent.into_iter().take(if extent[0] == SKIPPED { 0 } else { 2 * dims }));
        let (extent, keys) = (extent.and_then(Array::new).map_err(failed)?, Array::new(keys).map_err(failed)?);
        Ok((Self { dims, open: input.open, tallies, extent, keys }, members))
    }

    /// Whether the fields of a loaded file agree with each other.
    pub fn is_consistent(&self) -> bool {
        let total = self.tallies.iter().map(|tally| tally.count as u128).sum();
        check_limits(self.dims, total).is_ok()
            && self.keys.len() as u128 == total * 2 * self.dims as u128
            && self.tallies.iter().all(|tally| tally.skipped <= tally.count)
            && [0, 2 * self.dims].contains(&self.extent.len())
    }

    #[inline(always)]
    pub fn keys(&self) -> Keys<'_> {
        Keys { all: &self.keys, dims: self.dims }
    }

    pub fn set_count(&self) -> usize {
        self.tallies.count()
    }

    /// What to take from an internal id of set B to get the caller's.
    #[inline]
    pub fn offset(&self) -> u32 {
        if self.tallies.b.is_some() { self.tallies.a.count as u32 } else { 0 }
    }

    pub fn set_of(&self, id: u32) -> usize {
        usize::from(self.tallies.b.is_some() && id >= self.offset())
    }

    /// The internal ids of a set: none if the set does not exist.
    pub fn ids(&self, set: usize) -> Range<u32> {
        let start = if set == 0 { 0 } else { self.offset() };
        start..start + if set < self.set_count() { self.tallies[set].count as u32 } else { 0 }
    }

    pub fn skipped(&self, set: usize) -> usize {
        if set < self.set_count() { self.tallies[set].skipped } else { 0 }
    }

    fn bounds(&self, keys: &[Key]) -> Bounds {
        Bounds::from_fn(self.dims, |at| value_of(keys[at].wrapping_add(Key::from(self.open && at >= self.dims))))
    }

    pub fn extent(&self) -> Option<Bounds> {
        (!self.extent.is_empty()).then(|| self.bounds(&self.extent))
    }

    pub fn get(&self, set: usize, id: u32) -> Option<Bounds> {
        let keys = self.keys().of(self.ids(set).nth(id as usize)?);
        (keys[0] != SKIPPED).then(|| self.bounds(keys))
    }
}
