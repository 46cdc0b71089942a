//! Collects boxes one at a time, either from the caller's input or from another index.

use std::ops::Range;

use super::input::Extent;
use super::{Boxes, Entry, Key, Sides, Tally, convert};
use crate::base::{Array, Buf, Fallible, Job, Sets};
use crate::simd::MAX_DIMS;

/// A [`Boxes`] under construction, with the same columns.
pub(crate) struct BoxList<'a> {
    dims: usize,
    sides: &'a Sides,
    grouped: bool,
    keys: Buf<Key>,
    maxima: Buf<Key>,
    groups: Buf<u32>,
}

impl<'a> BoxList<'a> {
    pub fn new(
        job: Job,
        dims: usize,
        sides: &'a Sides,
        grouped: bool,
        capacity: usize,
    ) -> Fallible<Self> {
        let keys = job.with_capacity(capacity * 2 * dims)?;
        let maxima = if sides.hide_maxima() {
            job.with_capacity(capacity * dims)?
        } else {
            Buf::default()
        };
        let groups = if grouped {
            job.with_capacity(capacity)?
        } else {
            Buf::default()
        };
        Ok(Self {
            dims,
            sides,
            grouped,
            keys,
            maxima,
            groups,
        })
    }

    pub fn len(&self) -> usize {
        self.keys.len() / (2 * self.dims)
    }

    #[inline]
    fn push_columns(&mut self, keys: &[Key], maxima: &[Key], group: u32) -> Fallible {
        self.keys.extend_from_slice(keys)?;
        if self.sides.hide_maxima() {
            self.maxima.extend_from_slice(maxima)?;
        }
        if self.grouped {
            self.groups.push(group)?;
        }
        Ok(())
    }

    pub fn push(&mut self, entry: Entry) -> Fallible {
        self.push_columns(entry.keys, entry.maxima, entry.group)
    }

    pub fn push_skipped(&mut self) -> Fallible {
        let nothing = Extent::empty(self.dims).0;
        self.push_columns(&nothing[..2 * self.dims], &nothing[..self.dims], 0)
    }

    /// Adds a caller's box, and returns whether it is valid. An invalid box is added as skipped.
    #[inline]
    pub fn read(&mut self, values: &[f64], group: u32) -> Fallible<bool> {
        let dims = self.dims;
        let mut given = [0; 2 * MAX_DIMS];
        if !convert(values, dims, false, &mut given) {
            self.push_skipped()?;
            return Ok(false);
        }
        let mut keys = given;
        self.sides.apply(&mut keys[..2 * dims]);
        self.push_columns(&keys[..2 * dims], &given[dims..2 * dims], group)?;
        Ok(true)
    }

    /// Adds a run of other boxes, which follow the same rules.
    pub fn copy(&mut self, boxes: &Boxes, ids: Range<usize>) -> Fallible {
        let times = |width: usize| ids.start * width..ids.end * width;
        self.keys
            .extend_from_slice(boxes.keys.range(times(2 * self.dims)))?;
        self.maxima
            .extend_from_slice(boxes.maxima.range(times(self.dims)))?;
        self.groups.extend_from_slice(boxes.groups.range(times(1)))
    }

    /// The boxes from `first_of_b` on are set B. Their extent and skipped counts are left to
    /// [`Boxes::surveyed`].
    pub fn finish(self, first_of_b: Option<usize>) -> Fallible<Boxes> {
        let total = self.len();
        let tally = |count| Tally { count, skipped: 0 };
        Ok(Boxes {
            dims: self.dims,
            open: self.sides.open,
            tallies: Sets {
                a: tally(first_of_b.unwrap_or(total)),
                b: first_of_b.map(|first| tally(total - first)),
            },
            extent: Array::default(),
            keys: Array::new(self.keys)?,
            maxima: Array::new(self.maxima)?,
            groups: Array::new(self.groups)?,
        })
    }
}
