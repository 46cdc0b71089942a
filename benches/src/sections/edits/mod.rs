//! Edits: single moves against Boost's R*-tree, what merges cost, and frames of many moves.

#[cfg(feature = "peers")]
pub mod against_boost;
pub mod frames;
pub mod merges;
mod moves;
