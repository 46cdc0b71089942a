//! Spells SQL values as the labels of groups.

use std::io::Write;

use boxpairs_columns::ZeroFraction;
use rusqlite::types::ValueRef;

use crate::error::Result;

pub struct Groups {
    pub labels: boxpairs_columns::Groups,
    /// Room for one value's spelling.
    spelling: Vec<u8>,
}

impl Default for Groups {
    fn default() -> Self {
        Self {
            labels: boxpairs_columns::Groups::new(ZeroFraction::Significant),
            spelling: Vec::new(),
        }
    }
}

impl Groups {
    /// The number of NULL, and of the empty text that the shell's `.import` makes of a missing
    /// field.
    pub const MISSING: u32 = u32::MAX;

    /// Values are compared by their spelling, so that an imported '7' is the 7 or 7.0 of another
    /// table.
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
        Ok(self.labels.number(&self.spelling)?)
    }
}
