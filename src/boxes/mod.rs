//! Boxes as the engines see them: integer keys, windows, checked input, and runs of pairs.

mod bounds;
mod input;
mod keys;
mod run;
mod store;

pub use bounds::Bounds;
pub(crate) use input::{Input, check_limits, count_of};
pub use keys::Boundary;
pub(crate) use keys::{
    INFINITY, Key, Keys, Members, SKIPPED, Window, can_pair, convert, diagnose, key_of, meet, sortable, value_of,
};
pub(crate) use run::{Count, Fill, Run, Runs, Sink, Visit, Visitor};
pub(crate) use store::Boxes;
