//! Reads shapes in the plane. It knows nothing of the index.

mod envelope;
mod error;
pub mod geopackage;
mod reader;
pub mod wkb;

pub use error::Error;
pub use reader::Reader;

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
