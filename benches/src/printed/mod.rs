//! The planar structure as Oh and Ahn print it, and the seed-then-sweep method that it improves on.
//!
//! The paper sorts the pairs in a window Q into five configurations. C5, where the overlap and Q
//! cross, is the one that the library handles differently, and [`segment_tree`] follows the paper
//! on it step by step. C1 to C4 follow the paper's case analysis, but a packed R-tree stands in for
//! its textbook parts (PtEnc, EPtEnc, RecEnc, RecInt and the walk along a stretch).

mod hive;
mod persistent;
mod ranks;
mod seeds;
mod segment_tree;
mod stretches;
mod structure;

pub use seeds::SeedThenSweep;
pub use structure::Printed;
