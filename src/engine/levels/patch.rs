//! The boxes of a tier, before any tree is built over them.

use crate::base::{Array, Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Boxes, Entry, Key, Slot};
use crate::engine::candidates::Finder;
use crate::engine::frozen::Frozen;
use crate::file::stored;

stored! {
    /// The boxes that some edits gave. A box that they removed is here as a skipped box.
    pub(super) struct Patch {
        /// In rising order. A box's position here is its internal id in `boxes`.
        pub slots: Array<Slot>,
        pub boxes: Boxes,
        /// The positions of the hubs, in rising order.
        pub hubs: Array<u32>,
    }
}

impl Patch {
    pub fn empty(job: Job, frozen: &Frozen) -> Fallible<Self> {
        let boxes = frozen.rules.box_list(job, frozen.boxes.dims, 0)?;
        Ok(Self {
            slots: Array::default(),
            boxes: boxes.finish(None)?,
            hubs: Array::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    pub fn slot(&self, position: u32) -> Slot {
        self.slots.at(position as usize)
    }

    #[inline(always)]
    pub fn entry(&self, position: u32) -> Entry<'_> {
        self.boxes.entry(position)
    }

    pub fn position(&self, slot: Slot) -> Option<u32> {
        let position = self.slots.binary_search(&slot).ok()?;
        Some(position as u32)
    }

    pub fn is_hub(&self, position: u32) -> bool {
        self.hubs.binary_search(&position).is_ok()
    }

    fn can_pair_in(&self, set: usize, position: u32) -> bool {
        self.slot(position).set() == set && self.entry(position).can_pair()
    }

    /// For each set, the `wanted` positions of its boxes that can meet something.
    pub fn members(
        &self,
        job: Job,
        sets: usize,
        wanted: impl Fn(u32) -> bool,
    ) -> Fallible<Sets<Buf<u32>>> {
        Sets::try_from_fn(sets, |set| {
            let mut members = job.with_capacity(self.len())?;
            for position in 0..self.len() as u32 {
                if self.can_pair_in(set, position) && wanted(position) {
                    members.push(position)?;
                }
            }
            Ok(members)
        })
    }

    pub fn build_finder(&self, job: Job, frozen: &Frozen) -> Fallible<Finder> {
        let members = self.members(job, frozen.boxes.set_count(), |_| true)?;
        Finder::build(job, &self.boxes, members.members(), &frozen.rules)
    }

    /// Adds the positions of a set's boxes that meet a window, by looking at every box.
    pub fn scan(
        &self,
        context: &Context,
        set: usize,
        window: &[Key],
        found: &mut Buf<u32>,
    ) -> Fallible {
        context.count(self.len());
        self.boxes.keys().each_meeting(window, |position| {
            // A skipped box meets no window, but an open box without extent can.
            if self.can_pair_in(set, position as u32) {
                found.push(position as u32)?;
            }
            Ok(())
        })
    }

    /// Whether a patch from a file could lie on these boxes, as far as lengths show.
    pub fn agrees_with(&self, frozen: &Frozen) -> bool {
        frozen.could_hold(&self.boxes) && self.boxes.keys().count() == self.len()
    }

    /// The boxes of both patches. Where both name a slot, this one wins.
    pub fn over(&self, job: Job, frozen: &Frozen, older: &Self) -> Fallible<Self> {
        let most = self.len() + older.len();
        let context = Context::new(job.simd());
        let mut boxes = frozen.rules.box_list(job, frozen.boxes.dims, most)?;
        let mut slots = job.with_capacity(most)?;
        let mut hubs = job.buf();
        let mut old_hubs = older.hubs.iter().map(|&hub| hub as usize).peekable();

        // Each turn copies the older boxes that come before one new box, and then that box.
        let mut from = 0;
        for position in 0..=self.len() {
            job.tick_at(position)?;
            let slot = self.slots.get(position);
            let until = match slot {
                Some(slot) => from + context.gallop(&older.slots[from..], |old| old < slot),
                None => older.len(),
            };
            while let Some(hub) = old_hubs.next_if(|&hub| hub < until) {
                // A hub before `from` was replaced by the last new box.
                if hub >= from {
                    hubs.push((slots.len() + hub - from) as u32)?;
                }
            }
            slots.extend_from_slice(&older.slots[from..until])?;
            boxes.copy(&older.boxes, from..until)?;

            let Some(&slot) = slot else { break };
            if self.is_hub(position as u32) {
                hubs.push(slots.len() as u32)?;
            }
            slots.push(slot)?;
            boxes.push(self.entry(position as u32))?;
            let replaces_one = older.slots.get(until) == Some(&slot);
            from = until + usize::from(replaces_one);
        }
        Ok(Self {
            slots: Array::new(slots)?,
            boxes: boxes.finish(None)?,
            hubs: Array::new(hubs)?,
        })
    }
}
