//! A name for a box that does not shift when a set grows, as an internal id would.

use crate::base::{Buf, Fallible};
use crate::simd::{Pair, plain};

plain! {
    /// A box's *slot*: the caller's id, doubled, plus the number of its set.
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    pub(crate) struct Slot {
        pub number: u32,
    }
}

impl Slot {
    #[inline(always)]
    pub fn new(set: usize, id: u32) -> Self {
        Self {
            number: id << 1 | set as u32,
        }
    }

    /// The slots of a pair's boxes, in an index of `sets` sets.
    #[inline(always)]
    pub fn of(pair: Pair, sets: usize) -> [Self; 2] {
        [Self::new(0, pair.first), Self::new(sets - 1, pair.second)]
    }

    #[inline(always)]
    pub fn id(self) -> u32 {
        self.number >> 1
    }

    #[inline(always)]
    pub fn set(self) -> usize {
        self.number as usize & 1
    }

    /// The pair of two boxes, as the caller sees it.
    #[inline(always)]
    pub fn pair_with(self, other: Self) -> Pair {
        // The set, and then the id, decides which comes first.
        let [one, other] = [self, other].map(|slot| slot.number.rotate_right(1));
        Pair {
            first: one.min(other) & !(1 << 31),
            second: one.max(other) & !(1 << 31),
        }
    }
}

/// A sparse bitmap of the hashes of some sorted slots. It rejects nearly every other slot without
/// a search.
pub(crate) struct SlotFilter {
    bits: Buf<u64>,
    /// How far a hash is shifted down to give the position of its bit.
    shift: u32,
}

impl SlotFilter {
    /// So few slots need no bitmap.
    const FEW: usize = 1;

    pub fn new(sorted: &[Slot], mut bits: Buf<u64>) -> Fallible<Self> {
        if sorted.len() <= Self::FEW {
            return Ok(Self { bits, shift: 0 });
        }
        // A word for each slot lets one in 64 of the others through to the search.
        let words = sorted.len().next_power_of_two().clamp(8, 1 << 26);
        bits.resize(words, 0)?;
        let mut filter = Self {
            bits,
            shift: u32::BITS - 6 - words.ilog2(),
        };
        for &slot in sorted {
            let bit = filter.bit(slot);
            filter.bits[bit / 64] |= 1 << (bit % 64);
        }
        Ok(filter)
    }

    #[inline(always)]
    fn bit(&self, slot: Slot) -> usize {
        (slot.number.wrapping_mul(0x9E37_79B1) >> self.shift) as usize
    }

    /// Whether `sorted`, from which the filter was made, holds a slot.
    #[inline(always)]
    pub fn finds(&self, sorted: &[Slot], slot: Slot) -> bool {
        let bit = self.bit(slot);
        match self.bits.get(bit / 64) {
            Some(word) => word >> (bit % 64) & 1 == 1 && sorted.binary_search(&slot).is_ok(),
            None => sorted.first() == Some(&slot),
        }
    }
}
