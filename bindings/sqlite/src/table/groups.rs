//! The values of a column of groups, as the numbers that the library takes.

use std::collections::HashMap;
use std::io::Write;

use rusqlite::types::ValueRef;

use crate::error::Result;

#[derive(Default)]
pub struct Groups {
    numbers: HashMap<Vec<u8>, u32>,
    spelling: Vec<u8>,
}

impl Groups {
    /// The number of NULL, and of the empty text that the shell's `.import` makes of a missing field.
    pub const MISSING: u32 = u32::MAX;

    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// Values are compared by their spelling, so that an imported '7' is the 7 or 7.0 of another table.
    pub fn number(&mut self, value: ValueRef<'_>) -> Result<u32> {
        /// No text starts with this byte.
        const BLOB: u8 = 0xFF;

        self.spelling.clear();
        self.spelling
            .try_reserve(value.as_bytes().map_or(0, |bytes| bytes.len() + 1))?;
        match value {
            ValueRef::Null | ValueRef::Text([]) => return Ok(Self::MISSING),
            ValueRef::Integer(integer) => write!(self.spelling, "{integer}"),
            ValueRef::Real(real) if real.fract() == 0.0 => {
                write!(self.spelling, "{:.0}", real + 0.0)
            }
            ValueRef::Real(real) => write!(self.spelling, "{real}"),
            ValueRef::Text(text) => self.spelling.write_all(text),
            ValueRef::Blob(blob) => self
                .spelling
                .write_all(&[BLOB])
                .and(self.spelling.write_all(blob)),
        }
        .expect("a vector takes any bytes");
        if let Some(&number) = self.numbers.get(&self.spelling) {
            return Ok(number);
        }
        let number = self.numbers.len() as u32;
        self.numbers.try_reserve(1)?;
        self.numbers
            .insert(std::mem::take(&mut self.spelling), number);
        Ok(number)
    }
}
