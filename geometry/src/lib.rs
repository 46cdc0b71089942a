//! Reads shapes in the plane and compares them exactly. It knows nothing of the index.
//!
//! Everything rests on *contacts*: the places where the edges of two shapes cross or touch, found with exact
//! orientation tests. A shape's contacts with itself say whether it is valid. Its contacts with another say whether
//! their interiors meet, and where. Only the polygons of an overlap or a repair need an overlay, which is `i_overlay`'s.

mod area;
mod compare;
mod contact;
mod envelope;
mod error;
mod exact;
pub mod geopackage;
mod paths;
mod reader;
mod shape;
pub mod wkb;
mod work;

pub use boxpairs_memory::{Buf, Failure, Fallible};
pub use compare::{Comparer, Rule};
pub use error::Error;
pub use reader::Reader;
pub use shape::Shape;
pub use work::{Caller, Work};

/// Why a shape is invalid, in a form that C can be given too.
pub type Flaw = &'static std::ffi::CStr;
/// `[x, y]`.
pub type Point = [f64; 2];
/// `[xmin, ymin, xmax, ymax]`.
pub type Envelope = [f64; 4];
/// Rings, the shell first.
pub type Polygon = Vec<Vec<Point>>;

/// Any geometry, flattened: collections are opened, curves are short segments, and no member is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parts {
    /// Its points.
    pub points: Vec<Point>,
    /// Its lines.
    pub lines: Vec<Vec<Point>>,
    /// Its polygons, whose rings end where they start if they are well formed.
    pub polygons: Vec<Polygon>,
}
