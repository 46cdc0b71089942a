//! Questions to the system about the address space.

use memmap2::MmapMut;

/// Whether the process may map this many more bytes.
pub(crate) fn address_space_has_room(bytes: usize) -> bool {
    MmapMut::map_anon(bytes).is_ok()
}
