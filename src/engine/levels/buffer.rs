//! The top tier, which is so small that a query scans it and an update copies it.

use std::io;

use super::draft::Draft;
use super::patch::Patch;
use crate::base::{Array, Buf, Context, Error, Fallible};
use crate::boxes::{Key, Keys, Slot, SlotFilter};
use crate::file::{Reader, Stored, Writer};

pub(super) struct Buffer {
    pub draft: Draft,
    /// The keys of the boxes that the tiers below have lost to the buffer. A window that meets none
    /// of these has lost nothing to it.
    pub former: Array<Key>,
    /// Over the draft's slots.
    filter: SlotFilter,
}

impl Buffer {
    /// `room` is an empty buffer for the filter.
    pub fn new(draft: Draft, former: Array<Key>, room: Buf<u64>) -> Fallible<Self> {
        Ok(Self {
            filter: SlotFilter::new(&draft.patch.slots, room)?,
            draft,
            former,
        })
    }

    pub fn patch(&self) -> &Patch {
        &self.draft.patch
    }

    #[inline(always)]
    pub fn has(&self, slot: Slot) -> bool {
        self.filter.finds(&self.draft.patch.slots, slot)
    }

    /// Whether it has replaced a box of a lower tier that met the window.
    pub fn took_from(&self, context: &Context, window: &[Key]) -> bool {
        let former = Keys {
            all: &self.former,
            dims: self.draft.patch.boxes.dims,
        };
        context.count(former.count());
        let stop_at_the_first = |_| Err(());
        former.each_meeting(window, stop_at_the_first).is_err()
    }
}

impl Stored for Buffer {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.draft.save(writer)?;
        self.former.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let draft = Draft::load(reader)?;
        let former = Array::load(reader)?;
        Ok(Self::new(draft, former, Buf::default())?)
    }
}
