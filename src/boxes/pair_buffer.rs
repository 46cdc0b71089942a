//! A list of pairs that vector code can write to.

use std::ops::{Deref, DerefMut};

use crate::base::{Buf, Fallible};
use crate::simd::Pair;

/// A list of pairs with initialised room after its end. Clearing it keeps that room, so a join that
/// fills it again and again does not first have to zero it each time.
#[derive(Default)]
pub(crate) struct PairBuffer {
    /// The pairs, and then the room.
    items: Buf<Pair>,
    len: usize,
}

impl PairBuffer {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn extend_from_slice(&mut self, pairs: &[Pair]) -> Fallible {
        self.items.truncate(self.len);
        self.items.extend_from_slice(pairs)?;
        self.len += pairs.len();
        Ok(())
    }

    /// Adds `count` pairs for the caller to write, and gives them with `spare` more entries after
    /// them, which may be overwritten too.
    #[inline(always)]
    pub fn append(&mut self, count: usize, spare: usize) -> Fallible<&mut [Pair]> {
        let start = self.len;
        let end = start + count + spare;
        if self.items.len() < end {
            self.items.resize(end, Pair::default())?;
        }
        self.len += count;
        Ok(&mut self.items[start..end])
    }
}

impl From<Buf<Pair>> for PairBuffer {
    fn from(items: Buf<Pair>) -> Self {
        let len = items.len();
        Self { items, len }
    }
}

impl Deref for PairBuffer {
    type Target = [Pair];

    #[inline(always)]
    fn deref(&self) -> &[Pair] {
        &self.items[..self.len]
    }
}

impl DerefMut for PairBuffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Pair] {
        &mut self.items[..self.len]
    }
}
