//! Saved indexes, through the public API.

mod damage;
mod forgery;
mod histories;
mod kinds;
mod round_trip;
#[cfg(target_os = "linux")]
mod saving;
#[cfg(feature = "shapes")]
mod shape_forgery;
#[cfg(feature = "shapes")]
mod shape_kinds;
#[cfg(feature = "shapes")]
mod shapes;
