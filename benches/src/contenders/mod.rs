//! The ways of answering a window that the library is raced against.

pub mod baseline;
#[cfg(feature = "peers")]
pub mod broad_phase;
mod contender;
pub mod filter;
#[cfg(feature = "peers")]
pub mod native;
pub mod stored;
pub mod sweep;
pub mod trees;

pub use contender::Contender;
