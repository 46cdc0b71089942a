//! Where results go, and in what form.

mod format;
mod geojson;
mod rows;
mod sink;

pub use format::{Format, check_index_name, check_plot_name, ending};
pub use rows::{Cell, Rows};
pub use sink::Sink;
