//! All that differs between systems.

mod files;
mod memory;
#[allow(unsafe_code)]
mod threads;

pub(crate) use files::{names_a_device, rename_over};
pub(crate) use memory::address_space_has_room;
pub(crate) use threads::{lock, with_helpers};
