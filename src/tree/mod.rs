//! The packed 16-wide tree that holds boxes, and the overlaps of pairs.
//!
//! Trees hold 31-bit [codes](codes), not coordinates. A [`Scale`] maps each key to its code,
//! [`order`] sorts the entries into compact cells, and [`packed`] lays the cells out as nodes.

mod box_trees;
mod codes;
mod descent;
mod order;
mod packed;
mod pieces;
mod records;
mod sample;
mod scale;
mod select;

pub(crate) use box_trees::{BoxTree, BoxTrees};
pub(crate) use descent::Descent;
pub(crate) use packed::{MAX_LEVELS, PADDING, Tree, lane_shape, write_bounds};
pub(crate) use records::{Entries, Records};
pub(crate) use scale::Scale;
