//! All that differs between systems.

mod files;
#[allow(unsafe_code)]
mod memory;
#[allow(unsafe_code)]
mod threads;

pub(crate) use files::{names_a_device, rename_over};
pub(crate) use memory::{address_space_has_room, machine_memory, prefer_huge_pages};
pub(crate) use threads::{lock, with_helpers};
