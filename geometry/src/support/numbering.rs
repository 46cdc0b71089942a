//! Numbers for distinct keys, in the order that they are first seen.

use boxpairs_memory::{Buf, Failure, Fallible};

use crate::{Point, Work};

const EMPTY: u32 = u32::MAX;
/// Twice a number must fit in 32 bits, since an edge has two halves.
const MAX_KEYS: usize = 1 << 30;

pub trait Key: Copy + PartialEq {
    /// A hash whose high bits are well mixed.
    fn hash(self) -> u64;
}

fn mix(word: u64) -> u64 {
    (word ^ (word >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Key for Point {
    #[inline]
    fn hash(self) -> u64 {
        mix(mix(self[0].to_bits()) ^ self[1].to_bits())
    }
}

impl Key for [u32; 2] {
    #[inline]
    fn hash(self) -> u64 {
        mix(u64::from(self[0]) << 32 | u64::from(self[1]))
    }
}

/// A hash table with open addressing, never more than half full.
pub struct Numbering<K> {
    /// The key of each number.
    pub keys: Buf<K>,
    /// Numbers, at the places that their keys hash to. The length is a power of two.
    table: Buf<u32>,
}

impl<K: Key> Numbering<K> {
    /// An empty numbering with room for `expected` keys.
    pub fn new(work: Work, expected: usize) -> Fallible<Self> {
        let size = (2 * expected + 8).next_power_of_two();
        Ok(Self {
            keys: work.with_capacity(expected + 4)?,
            table: work.filled(size, EMPTY)?,
        })
    }

    /// The key's number, which is new if the key is.
    #[inline]
    pub fn number(&mut self, key: K) -> Fallible<u32> {
        match self.table[self.place(key)] {
            EMPTY => self.renumber(key),
            number => Ok(number),
        }
    }

    /// Gives the key a new number, even if it has one. The old number keeps its key.
    #[inline]
    pub fn renumber(&mut self, key: K) -> Fallible<u32> {
        if 2 * self.keys.len() >= self.table.len() {
            self.grow()?;
        }
        let number = self.keys.len() as u32;
        self.keys.push(key)?;
        let place = self.place(key);
        self.table[place] = number;
        Ok(number)
    }

    /// The place of the key in the table, or the empty place where it belongs.
    #[inline]
    fn place(&self, key: K) -> usize {
        let bits = self.table.len().trailing_zeros();
        let mut place = (key.hash() >> (64 - bits)) as usize;
        loop {
            let number = self.table[place];
            if number == EMPTY || self.keys[number as usize] == key {
                return place;
            }
            place = (place + 1) & (self.table.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) -> Fallible {
        if self.keys.len() >= MAX_KEYS {
            return Err(Failure::OutOfMemory);
        }
        let size = 2 * self.table.len();
        self.table.resize(size, EMPTY)?;
        self.table.fill(EMPTY);
        for number in 0..self.keys.len() {
            let place = self.place(self.keys[number]);
            self.table[place] = number as u32;
        }
        Ok(())
    }
}
