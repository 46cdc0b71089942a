//! Where results go, and in what form.

mod pairs;
mod sink;

pub use pairs::{Format, Name, PairWriter, write_csv_name};
pub use sink::Sink;
