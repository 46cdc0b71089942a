//! Index axis-parallel boxes, then report every pair whose overlap meets a query window, in time
//! that depends on the answer and not on how many boxes the window touches.
//!
//! ```
//! use boxpairs::{Index, Options, Pair};
//!
//! let boxes = [
//!     0.0, 0.0, 3.0, 3.0, // each box is its minima, then its maxima
//!     2.0, 2.0, 5.0, 5.0,
//!     4.0, 4.0, 7.0, 7.0,
//! ];
//! let index = Index::build(&boxes, 2, &Options::new())?;
//!
//! assert_eq!(index.query(Some(&[4.5, 4.5, 9.0, 9.0]))?, [Pair { first: 1, second: 2 }]);
//! assert_eq!(index.count(None)?, 2);
//! # Ok::<(), boxpairs::Error>(())
//! ```
//!
//! [`Options`] has the rules that say what counts as a pair, and [`Index::update`] makes edits.
//!
//! # Conventions
//!
//! - A box is `2 * dims` numbers: all minima, then all maxima. A window is the same, and `None`
//!   means everywhere. Infinite coordinates are fine. A box's id is its position in the input,
//!   which is copied.
//! - Each pair comes once, with `first < second`. With two sets, `first` is an id in set A and
//!   `second` one in set B.
//! - The order of the pairs is unspecified but repeatable, whatever the thread count or CPU, and
//!   after saving. Only [background merges](Options::background_merge) make it vary.
//! - Results are exact: no coordinate is rounded.

// A folder uses only those after it: ffi, api, engine, paper, table, sweep, tree, boxes, file,
// base, and simd or os.
#![deny(missing_docs)]

#[cfg(target_endian = "big")]
compile_error!(
    "boxpairs maps little-endian files in place and supports only little-endian targets"
);

mod api;
mod base;
mod boxes;
mod engine;
#[cfg(feature = "capi")]
#[allow(unsafe_code)]
mod ffi;
mod file;
mod os;
mod paper;
mod simd;
mod sweep;
mod table;
mod tree;

pub use api::index::Index;
pub use api::join::{join, join_between};
pub use api::many::Batch;
pub use api::options::Options;
pub use api::query::{Cursor, Filled};
#[cfg(feature = "shapes")]
pub use api::shapes::{
    FaultKind, Gap, GapChanges, Measures, Mend, Mended, Overlap, ShapeIndex, ShapeRule, Unmended,
};
pub use api::versions::Changes;
pub use base::{Detail, Error, Fault, MAX_BOXES, Set};
pub use boxes::{Boundary, Bounds};
pub use engine::{Candidates, Grouping, Guarantee, Measure, Strategy};
pub use simd::{MAX_DIMS, Pair};

/// Hooks for this project's tests and benchmarks. They may change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::base::Tuning;
    pub use crate::engine::Parts;
}

/// Runs the manual's Rust snippets.
#[cfg(doctest)]
#[doc = concat!(include_str!("../docs/rules.md"), include_str!("../docs/edits.md"))]
struct Manual;
