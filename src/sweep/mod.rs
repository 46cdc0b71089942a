//! Joins made on the fly, which store no pair: leaf against leaf of two trees, or in stripes.

mod gathered;
mod join;
mod leaf_search;
mod leaves;
mod scan;
mod stripes;

pub(crate) use join::join;
pub(crate) use leaf_search::{LeafSearch, TreePair};
pub(crate) use leaves::Sweep;
