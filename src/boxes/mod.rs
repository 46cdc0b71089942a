//! Boxes as the engines see them: integer keys, windows, checked input, and runs of pairs.

mod bounds;
mod input;
mod keys;
mod list;
mod pair_buffer;
mod run;
mod sides;
mod slot;
mod store;

pub use bounds::Bounds;
pub(crate) use input::{Extent, Input, check_limits, count_of};
pub use keys::Boundary;
pub(crate) use keys::{
    INFINITY, Key, Keys, Members, SKIPPED, Window, can_pair, convert, diagnose, key_of, meet,
    sortable, value_of,
};
pub(crate) use list::BoxList;
pub(crate) use pair_buffer::PairBuffer;
pub(crate) use run::{Among, Count, Fill, Run, Runs, Sink, Visit, Visitor};
pub(crate) use sides::Sides;
pub(crate) use slot::{Slot, SlotFilter};
pub(crate) use store::{Boxes, Entry, Tally};
