//! Reads shapes in the plane and compares them exactly. It knows nothing of the index.
//!
//! Everything rests on *contacts*: the places where the edges of two shapes cross or touch, found
//! with exact orientation tests. They say whether the shapes' interiors meet, and where. Only the
//! polygons of an overlap, a repair, a [gap](gaps) or a [mend] need an overlay, which rounds.
//!
//! To read a shape, `area` turns each ring so that the area is on its left, checks the rings, and
//! repairs them if need be. `paths` puts their edges under a tree of boxes. To compare two shapes,
//! `contact` joins their trees, and `compare` walks from contact to contact around the overlap.
//!
//! A [`Shape`] is a view of a flat record that the caller keeps. All other memory is scratch, which
//! the caller lends as [`Work`] and which can fail.

mod area;
#[cfg(test)]
mod cliffs;
mod compare;
mod contact;
pub mod envelope;
mod error;
mod exact;
mod flaw;
pub mod gaps;
pub mod geopackage;
mod measure;
pub mod mend;
mod order;
mod overlay;
mod path_list;
mod paths;
mod points;
mod reader;
mod shape;
mod support;
pub mod wkb;
mod words;
mod work;

pub use boxpairs_memory::{Buf, Failure, Fallible};
pub use compare::{Comparer, Measures, Misfit, Rule, Whole};
pub use error::Error;
pub use flaw::{Flaw, Reason};
pub use measure::{Extent, Ruler, rounding_width};
pub use path_list::{PathList, Role};
pub use reader::Reader;
pub use shape::{ReadError, Shape, ShapeReader};
pub use work::{Caller, Work};

/// `[x, y]`.
pub type Point = [f64; 2];
/// `[xmin, ymin, xmax, ymax]`.
pub type Envelope = [f64; 4];
/// Rings, the shell first.
pub type Polygon = Vec<Vec<Point>>;

/// Any geometry, flattened: collections are opened, curves are short segments, and no member is
/// empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parts {
    /// Its points.
    pub points: Vec<Point>,
    /// Its lines.
    pub lines: Vec<Vec<Point>>,
    /// Its polygons, whose rings end where they start if they are well formed.
    pub polygons: Vec<Polygon>,
}
