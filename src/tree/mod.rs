//! The packed 16-wide tree that holds boxes, and the overlaps of pairs.
//!
//! Trees hold 31-bit codes, not coordinates. The code of a coordinate never falls as the coordinate rises, so a strict
//! inequality between codes holds between the coordinates too, and only a tie needs the exact keys.

mod box_trees;
mod order;
mod packed;
mod pieces;
mod scale;
mod select;

pub(crate) use box_trees::{BoxTree, BoxTrees};
pub(crate) use order::{Entries, Records};
pub(crate) use packed::{Descent, MAX_LEVELS, PADDING, Tree, lane_shape, write_bounds};
pub(crate) use scale::Scale;
