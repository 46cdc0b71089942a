//! The copy of the input that an index keeps.

use std::io;
use std::ops::Range;

use super::input::Extent;
use super::{
    Bounds, INFINITY, Input, Key, Keys, SKIPPED, Slot, Window, can_pair, check_limits, value_of,
};
use crate::base::{Array, Buf, Error, Fallible, Job, Sets};
use crate::file::{Reader, Stored, Writer, stored};
use crate::simd::MAX_DIMS;

stored! {
    /// How many ids a set has, and how many of those have no valid box.
    #[derive(Clone, Copy, Default)]
    pub(crate) struct Tally {
        pub count: usize,
        pub skipped: usize,
    }
}

/// One box, with all that is kept of it.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub keys: &'a [Key],
    /// The maxima as they were given. Empty if they follow from the keys.
    pub(super) maxima: &'a [Key],
    pub group: u32,
    open: bool,
}

impl Entry<'_> {
    pub fn is_valid(&self) -> bool {
        self.keys[0] != SKIPPED
    }

    /// The key of one coordinate as the caller gave it. The minima come first, then the maxima.
    #[inline]
    pub fn given(&self, at: usize) -> Key {
        match at.checked_sub(self.keys.len() / 2) {
            None => self.keys[at],
            Some(axis) => self
                .maxima
                .get(axis)
                .copied()
                .unwrap_or(self.keys[at].wrapping_add(self.open.into())),
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::from_fn(self.keys.len() / 2, |at| value_of(self.given(at)))
    }

    /// Whether it can meet anything. Keys that no double has, as in a forged file, cannot.
    pub fn can_pair(&self) -> bool {
        can_pair(self.keys)
            && self
                .keys
                .iter()
                .all(|key| (-INFINITY..=INFINITY).contains(key))
    }

    /// The box as a window, to search for its partners.
    #[inline]
    pub fn window(&self) -> Window {
        let mut window = Window([0; 2 * MAX_DIMS]);
        window.0[..self.keys.len()].copy_from_slice(self.keys);
        window
    }
}

/// Boxes by *internal id*: set A's ids, and after them set B's.
pub(crate) struct Boxes {
    pub dims: usize,
    pub open: bool,
    pub tallies: Sets<Tally>,
    /// The bounds of the valid boxes, with the maxima one key lower if `open`. Empty if no box is
    /// valid.
    pub(super) extent: Array<Key>,
    pub(super) keys: Array<Key>,
    /// The maxima as they were given. Empty if they follow from the keys.
    pub(super) maxima: Array<Key>,
    /// Empty unless the index has groups.
    pub(super) groups: Array<u32>,
}

impl Boxes {
    /// Checks and copies the input. Also gives the boxes that can meet something in the window.
    pub fn copy(job: Job, input: &Input, window: &Window) -> Result<(Self, Sets<Buf<u32>>), Error> {
        let dims = input.dims;
        let mut keys = job.zeros(input.total().saturating_mul(2 * dims))?;
        let survey = input.survey(job, window, &mut keys)?;
        let tally = |set: usize| Tally {
            count: input.counts[set],
            skipped: survey.skipped[set],
        };
        let boxes = Self {
            dims,
            open: input.open,
            tallies: Sets {
                a: tally(0),
                b: input.counts.b.map(|_| tally(1)),
            },
            extent: survey.extent.stored(job, dims)?,
            keys: Array::new(keys)?,
            maxima: Array::default(),
            groups: Array::default(),
        };
        Ok((boxes, survey.members))
    }

    /// Finds the extent and the skipped counts. Also gives the boxes that can meet something.
    pub fn surveyed(mut self, job: Job) -> Fallible<(Self, Sets<Buf<u32>>)> {
        let mut extent = Extent::empty(self.dims);
        let mut skipped = [0; 2];
        let members = Sets::try_from_fn(self.set_count(), |set| {
            let mut members = job.with_capacity(self.ids(set).len())?;
            for id in self.ids(set) {
                job.tick_at(id as usize)?;
                let entry = self.entry(id);
                extent.cover_given(entry);
                skipped[set] += usize::from(!entry.is_valid());
                if entry.can_pair() {
                    members.push(id)?;
                }
            }
            Ok(members)
        })?;
        for high in &mut extent.0[self.dims..2 * self.dims] {
            *high = high.wrapping_sub(self.open.into());
        }
        self.extent = extent.stored(job, self.dims)?;
        for (tally, skipped) in self.tallies.iter_mut().zip(skipped) {
            tally.skipped = skipped;
        }
        Ok((self, members))
    }

    /// Whether the fields of a loaded file agree with each other.
    fn is_consistent(&self) -> bool {
        let total = self.tallies.iter().map(|tally| tally.count as u128).sum();
        check_limits(self.dims, total).is_ok()
            && self.keys.len() as u128 == total * 2 * self.dims as u128
            && self
                .tallies
                .iter()
                .all(|tally| tally.skipped <= tally.count)
            && [0, 2 * self.dims].contains(&self.extent.len())
    }

    /// Whether each of the two optional columns is complete if it is expected, and empty if not.
    pub fn has_columns(&self, maxima: bool, groups: bool) -> bool {
        let count = self.keys().count();
        self.maxima.len() == usize::from(maxima) * count * self.dims
            && self.groups.len() == usize::from(groups) * count
    }

    #[inline(always)]
    pub fn keys(&self) -> Keys<'_> {
        Keys {
            all: &self.keys,
            dims: self.dims,
        }
    }

    #[inline(always)]
    pub fn entry(&self, id: u32) -> Entry<'_> {
        let first = (id as usize).wrapping_mul(self.dims);
        let maxima = self.maxima.range(first..first.wrapping_add(self.dims));
        Entry {
            keys: self.keys().of(id),
            maxima,
            group: self.groups.at(id as usize),
            open: self.open,
        }
    }

    pub fn set_count(&self) -> usize {
        self.tallies.count()
    }

    /// What to subtract from an internal id of set B to get the caller's id.
    #[inline]
    pub fn offset(&self) -> u32 {
        if self.tallies.b.is_some() {
            self.tallies.a.count as u32
        } else {
            0
        }
    }

    pub fn slot(&self, id: u32) -> Slot {
        let set = self.set_of(id);
        Slot::new(set, id - set as u32 * self.offset())
    }

    pub fn set_of(&self, id: u32) -> usize {
        usize::from(self.tallies.b.is_some() && id >= self.offset())
    }

    /// The internal ids of a set: none if the set does not exist.
    pub fn ids(&self, set: usize) -> Range<u32> {
        let start = if set == 0 { 0 } else { self.offset() };
        let count = if set < self.set_count() {
            self.tallies[set].count
        } else {
            0
        };
        start..start + count as u32
    }

    /// The bounds of the valid boxes as they were given.
    pub fn extent(&self) -> Extent {
        let mut extent = Extent::empty(self.dims);
        if !self.extent.is_empty() {
            extent.cover_given(Entry {
                keys: &self.extent,
                maxima: &[],
                group: 0,
                open: self.open,
            });
        }
        extent
    }
}

impl Extent {
    #[inline]
    pub fn cover_given(&mut self, entry: Entry) {
        let dims = entry.keys.len() / 2;
        if !entry.is_valid() {
            return;
        }
        for axis in 0..dims {
            self.0[axis] = self.0[axis].min(entry.given(axis));
            self.0[dims + axis] = self.0[dims + axis].max(entry.given(dims + axis));
        }
    }

    /// Whether a box touches a side of the extent, which might then shrink without that box.
    pub fn is_reached_by(&self, entry: Entry) -> bool {
        entry.is_valid() && (0..entry.keys.len()).any(|at| entry.given(at) == self.0[at])
    }

    /// Its keys, or none if it covers nothing.
    pub fn stored(&self, job: Job, dims: usize) -> Fallible<Array<Key>> {
        let len = if self.0[0] == SKIPPED { 0 } else { 2 * dims };
        Array::new(job.collect(self.0.into_iter().take(len))?)
    }

    pub fn bounds(&self, dims: usize) -> Option<Bounds> {
        (self.0[0] != SKIPPED).then(|| Bounds::from_fn(dims, |at| value_of(self.0[at])))
    }
}

impl Stored for Extent {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.0.iter().try_for_each(|&key| writer.word(key as u64))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let mut extent = Self([0; 2 * MAX_DIMS]);
        for key in &mut extent.0 {
            *key = u64::load(reader)? as Key;
        }
        Ok(extent)
    }
}

impl Stored for Boxes {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.dims.save(writer)?;
        self.open.save(writer)?;
        self.tallies.save(writer)?;
        self.extent.save(writer)?;
        self.keys.save(writer)?;
        self.maxima.save(writer)?;
        self.groups.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let boxes = Self {
            dims: Stored::load(reader)?,
            open: Stored::load(reader)?,
            tallies: Stored::load(reader)?,
            extent: Stored::load(reader)?,
            keys: Stored::load(reader)?,
            maxima: reader.since(2)?,
            groups: reader.since(2)?,
        };
        if boxes.is_consistent() {
            Ok(boxes)
        } else {
            crate::file::damaged("its counts do not agree with its boxes")
        }
    }
}
