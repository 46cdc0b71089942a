//! Questions about the boxes of a version, whichever tier they live in.

use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Entry, Extent, Slot, Window};
use crate::engine::Version;
use crate::engine::candidates::Probe;

impl Version {
    /// The box of an id below its set's count, unless it is skipped.
    pub fn entry(&self, set: usize, id: u32) -> Option<Entry<'_>> {
        let stack = self.stack();
        let home = stack.locate(Slot::new(set, id))?;
        Some(stack.entry(home)).filter(Entry::is_valid)
    }

    /// The ids of a set's boxes that meet the window.
    pub fn search(&self, context: &Context, set: usize, window: &Window) -> Fallible<Buf<u32>> {
        let stack = self.stack();
        let probe = Probe::for_all(set, window);
        let mut ids = Buf::default();
        if self.edits.is_some() {
            stack.each_meeting(context, probe, stack.top(), &mut Buf::default(), |home| {
                ids.push(home.slot.id())
            })?;
            return Ok(ids);
        }
        stack.search(context, 0, probe, &mut ids)?;
        let first = self.frozen.boxes.ids(set).start;
        for id in ids.iter_mut() {
            *id = id.wrapping_sub(first);
        }
        Ok(ids)
    }

    /// The partners of an id below its set's count.
    pub fn partners(&self, context: &Context, set: usize, id: u32) -> Fallible<Buf<u32>> {
        let stack = self.stack();
        let mut ids = Buf::default();
        if let Some(home) = stack.locate(Slot::new(set, id)) {
            stack.each_partner(context, home, &mut Buf::default(), |partner, _| {
                ids.push(partner.id())
            })?;
        }
        Ok(ids)
    }

    /// The bounds of the valid boxes. If a box that reached them has gone, this looks at every box.
    pub fn extent(&self) -> Extent {
        if let Some(extent) = self.known_extent() {
            return extent;
        }
        let stack = self.stack();
        let mut extent = Extent::empty(stack.dims());
        for tier in 0..=stack.top() {
            let survivors = stack.survivors(tier);
            for home in stack.homes(tier).filter(|home| survivors.has(home.slot)) {
                extent.cover_given(stack.entry(home));
            }
        }
        extent
    }

    pub(super) fn known_extent(&self) -> Option<Extent> {
        match &self.edits {
            Some(edits) => edits.extent,
            None => Some(self.frozen.boxes.extent()),
        }
    }
}
