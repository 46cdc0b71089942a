//! All that differs between systems.

#[allow(unsafe_code)]
mod background;
mod files;
#[cfg(feature = "capi")]
#[allow(unsafe_code)]
mod floats;
mod memory;
#[allow(unsafe_code)]
mod threads;

pub(crate) use background::{BackgroundThread, ThreadMark};
pub(crate) use files::{names_a_device, rename_over};
#[cfg(feature = "capi")]
pub(crate) use floats::Host;
pub(crate) use memory::address_space_has_room;
pub(crate) use threads::{lock, with_helpers};
