//! The rules by which the command and the SQLite extension read a table: which columns hold its
//! boxes, which labels are one group, which numbers are exact, and which reference systems are one.
//!
//! docs/columns.md states the rules. Python has its own copy of them, and all three are tested with
//! tests/columns/cases.json.

#![forbid(unsafe_code)]

mod boxes;
mod crs;
mod groups;
mod numbers;

pub use boxes::{
    Anchor, Axis, Boxes, Found, Match, Span, Unclear, chosen, find, find_ends, is_geometry_name,
    match_axes, simplify,
};
pub use crs::{Crs, crosses_antimeridian, fits_degrees};
pub use groups::{Groups, ZeroFraction};
pub use numbers::{exact, rounding_note};
