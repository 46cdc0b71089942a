//! Joins made on the fly, which store no pair.
//!
//! There are three methods. Sparse boxes are dealt into [`stripes`] and swept. Boxes that stripes
//! cannot keep apart are packed into trees, whose [`leaves`] are matched against each other. Boxes
//! that each meet many others go to the [`bitwise`] join. The one-shot [`join`](mod@join) chooses
//! among all three, and the join of an index's [`window`] between the last two.

mod bitwise;
mod crowding;
mod cut;
mod gathered;
mod handful;
mod join;
mod leaf_search;
mod leaves;
mod output;
mod plan;
mod portions;
mod rough_sort;
mod rows;
mod scan;
mod selection;
mod source;
mod stripes;
mod window;

pub(crate) use handful::{HANDFUL, SmallWindow};
pub(crate) use join::{join, join_if_sparse};
pub(crate) use leaf_search::{LeafSearch, TreePair};
pub(crate) use output::Joined;
pub(crate) use window::WindowJoin;
