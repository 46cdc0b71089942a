//! What a tier has lost to newer ones.
//!
//! Queries need to know which boxes are lost, so a tier has a bitmap of them. Versions share it, so
//! marking more boxes means copying it. In a large index that would cost more than the edits do.
//! There the marks gather in a small set first, until they are enough to pay for a copy.

use std::io;

use triomphe::Arc;

use super::buffer::Buffer;
use super::survivors::{SlotSet, Survivors, bit_of};
use crate::base::{Array, Error, Fallible, Job, Sets, share};
use crate::boxes::{Slot, Tally};
use crate::file::{Reader, Stored, Writer};

/// A tier is *worn*, and is built again, once it has lost one in this many of its boxes or pairs.
/// That keeps its memory, and the work of a full window, within a third more than is needed.
const WORN_AT_ONE_IN: u64 = 4;
/// The most words of a bitmap that are copied for each new mark.
const WORDS_PER_MARK: usize = 256;

/// Numbers of lost boxes and pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Lost {
    pub boxes: u64,
    pub pairs: u64,
}

impl Lost {
    pub const BOX: Self = Self { boxes: 1, pairs: 0 };
    pub const PAIR: Self = Self { boxes: 0, pairs: 1 };

    /// It saturates, since a forged file may hold any numbers.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self {
            boxes: self.boxes.saturating_add(other.boxes),
            pairs: self.pairs.saturating_add(other.pairs),
        }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self {
            boxes: self.boxes - earlier.boxes,
            pairs: self.pairs - earlier.pairs,
        }
    }
}

#[derive(Clone)]
pub(super) struct Losses {
    /// A bit for each box of the index, set if a newer level names it. The bit may be missing if
    /// the box is in `recent`, or if this tier has neither that box nor a pair of it.
    bitmap: Option<Arc<Array<u64>>>,
    /// The marks that are not yet in the bitmap.
    recent: Option<Arc<SlotSet>>,
    /// Whether the tier has lost anything to the buffer, whose slots are not marked.
    lost_to_buffer: bool,
    pub lost: Lost,
    /// The tier had at least this many pairs when it was built.
    pub pairs_at_least: u64,
}

impl Losses {
    pub const NONE: Self = Self {
        bitmap: None,
        recent: None,
        lost_to_buffer: false,
        lost: Lost { boxes: 0, pairs: 0 },
        pairs_at_least: 0,
    };

    /// Counts what an edit takes. The edit's slots must go into the buffer, or be marked.
    #[inline]
    pub fn add(&mut self, lost: Lost) {
        self.lost = self.lost.plus(lost);
        self.lost_to_buffer = true;
    }

    /// Whether a tier of `boxes` has lost too many of them. Up to `slack` more do not count.
    pub fn lost_many_boxes(&self, boxes: usize, slack: usize) -> bool {
        self.lost.boxes > slack as u64 + boxes as u64 / WORN_AT_ONE_IN
    }

    /// Whether the tier has lost too many pairs, both for its `size` and for as many pairs as it is
    /// known to have had.
    pub fn lost_many_pairs(&self, size: usize, slack: usize) -> bool {
        self.pairs_to_be_unworn(slack) > self.pairs_at_least.max(size as u64)
    }

    /// The fewest pairs that the tier must have had, for these losses not to wear it out.
    pub fn pairs_to_be_unworn(&self, slack: usize) -> u64 {
        let lost = self.lost.pairs.saturating_sub(slack as u64);
        lost.saturating_mul(WORN_AT_ONE_IN)
    }

    /// Marks the sorted slots of the level that takes the buffer's place.
    pub fn mark_buffer(&mut self, job: Job, slots: &[Slot], tallies: Sets<Tally>) -> Fallible {
        if std::mem::take(&mut self.lost_to_buffer) {
            self.mark(job, slots, tallies)?;
        }
        Ok(())
    }

    /// Marks sorted slots as lost. `tallies` must count them.
    pub fn mark(&mut self, job: Job, slots: &[Slot], tallies: Sets<Tally>) -> Fallible {
        let sets = tallies.count();
        let ids = tallies.iter().map(|tally| tally.count).max().unwrap_or(0);
        let old_bitmap = self.bitmap();
        // The last word stays clear, so that a vector kernel may read it for any id beyond.
        let words = old_bitmap.len().max((ids * sets).div_ceil(64) + 1);
        let recent = self.recent.as_deref().map_or(&[][..], SlotSet::slots);

        let most_recent = job.tuning().most_recent_marks;
        if recent.len() + slots.len() <= most_recent.unwrap_or(words / WORDS_PER_MARK) {
            self.recent = Some(share(SlotSet::union(job, recent, slots)?)?);
            return Ok(());
        }

        let mut bitmap = job.with_capacity(words)?;
        bitmap.extend_from_slice(old_bitmap)?;
        bitmap.resize(words, 0)?;
        for &slot in recent.iter().chain(slots) {
            let bit = bit_of(slot, sets);
            if let Some(word) = bitmap.get_mut(bit / 64) {
                *word |= 1 << (bit % 64);
            }
        }
        self.bitmap = Some(share(Array::new(bitmap)?)?);
        self.recent = None;
        Ok(())
    }

    #[inline(always)]
    fn bitmap(&self) -> &[u64] {
        self.bitmap.as_deref().map_or(&[], |bitmap| bitmap)
    }

    /// `buffer` may be left out if it took nothing that will be asked about.
    #[inline(always)]
    pub fn survivors<'a>(&'a self, buffer: Option<&'a Buffer>, sets: usize) -> Survivors<'a> {
        Survivors {
            bitmap: self.bitmap(),
            recent: self.recent.as_deref(),
            buffer: buffer.filter(|_| self.lost_to_buffer),
            sets,
        }
    }
}

impl Stored for Losses {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.bitmap.save(writer)?;
        self.lost_to_buffer.save(writer)?;
        self.lost.boxes.save(writer)?;
        self.lost.pairs.save(writer)?;
        self.pairs_at_least.save(writer)?;
        self.recent.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Self {
            bitmap: Stored::load(reader)?,
            lost_to_buffer: Stored::load(reader)?,
            lost: Lost {
                boxes: Stored::load(reader)?,
                pairs: Stored::load(reader)?,
            },
            pairs_at_least: Stored::load(reader)?,
            recent: reader.since(3)?,
        })
    }
}
