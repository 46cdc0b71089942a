//! How much memory one structure holds that another does not.
//!
//! Versions share their parts through `Arc`s alone. So the parts of one are walked as if to save
//! them, and every `Arc` that the other also holds is passed by.

use std::io;

use super::{Stored, Writer};
use crate::base::Buf;

/// Collects the addresses of a structure's shared parts.
struct Addresses(Buf<usize>);

impl Writer for Addresses {
    fn word(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn array(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn enters(&mut self, address: usize) -> bool {
        // If memory is short, the part is only counted as not shared.
        self.0.push(address).is_ok()
    }

    fn wants_unsaved_parts(&self) -> bool {
        true
    }
}

/// Adds up memory, and counts no shared part twice.
struct Unshared {
    /// The sorted addresses of the parts that are the other structure's, or already counted.
    known: Buf<usize>,
    bytes: usize,
}

impl Writer for Unshared {
    fn word(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn array(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes += bytes.len();
        Ok(())
    }

    fn overhead(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    fn enters(&mut self, address: usize) -> bool {
        let Err(position) = self.known.binary_search(&address) else {
            return false;
        };
        // If memory is short, the part may be counted again.
        let _ = self.known.insert(position, address);
        true
    }

    fn wants_unsaved_parts(&self) -> bool {
        true
    }
}

/// The bytes of `structure` that `other` does not hold too.
pub(crate) fn memory_beyond<T: Stored>(structure: &T, other: &T) -> usize {
    // Neither writer can fail.
    let mut addresses = Addresses(Buf::default());
    let _ = other.save(&mut addresses);
    let mut known = addresses.0;
    known.sort_unstable();

    let mut unshared = Unshared { known, bytes: 0 };
    let _ = structure.save(&mut unshared);
    unshared.bytes
}

/// Adds up memory as it comes.
#[cfg(feature = "shapes")]
struct Total(usize);

#[cfg(feature = "shapes")]
impl Writer for Total {
    fn word(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn array(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0 += bytes.len();
        Ok(())
    }

    fn overhead(&mut self, bytes: usize) {
        self.0 += bytes;
    }

    fn wants_unsaved_parts(&self) -> bool {
        true
    }
}

/// The bytes of a structure, with the parts that are in no file.
#[cfg(feature = "shapes")]
pub(crate) fn memory_of(structure: &impl Stored) -> usize {
    let mut total = Total(size_of_val(structure));
    // Adding up cannot fail.
    let _ = structure.save(&mut total);
    total.0
}
