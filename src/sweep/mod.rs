//! Joins made on the fly, which store no pair: leaf against leaf of two trees, or in stripes.

mod cut;
mod gathered;
mod handful;
mod join;
mod leaf_search;
mod leaves;
mod plan;
mod rough_sort;
mod rows;
mod scan;
mod shares;
mod source;
mod stripes;

pub(crate) use handful::{HANDFUL, SmallWindow};
pub(crate) use join::{join, join_if_sparse};
pub(crate) use leaf_search::{LeafSearch, TreePair};
pub(crate) use leaves::Sweep;
