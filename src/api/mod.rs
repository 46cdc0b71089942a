//! The Rust API. It checks arguments, and consumes runs into a buffer, a visitor, a cursor or a
//! count.

pub(crate) mod index;
pub(crate) mod join;
pub(crate) mod many;
pub(crate) mod options;
pub(crate) mod query;
pub(crate) mod rules;
#[cfg(feature = "shapes")]
pub(crate) mod shapes;
mod summaries;
mod update;
pub(crate) mod versions;
