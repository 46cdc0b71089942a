//! Finds one table and reads its rows.
//!
//! `catalog` knows what tables and columns there are, and `layout` which columns hold the boxes or
//! shapes. A `Source` is a table found with both, and a `Layer` is one pass over its rows.

mod box_columns;
mod catalog;
mod geometry;
mod groups;
mod layer;
mod layout;
mod reading;
mod reference_system;
mod row;
mod source;
mod spatialite;

pub use geometry::Format;
pub use groups::Groups;
pub use layer::Layer;
pub use reading::{Reading, Wanted};
pub use row::{Contents, Mark};
pub use source::Source;
