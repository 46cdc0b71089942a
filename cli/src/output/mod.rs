//! Where results go, and in what form.

mod format;
mod geojson;
mod geometry;
pub mod geopackage;
mod rows;
mod sink;
mod text;

pub use format::{Format, check_index_name, check_plot_name, ending};
pub use geometry::Geometry;
pub use geopackage::Schema;
pub use rows::{Cell, INTEGER, REAL, Rows, TEXT, id_type};
pub use sink::Sink;
