//! Numbers from a blob in either byte order, never past its end.

use crate::{Error, Point};

/// A place in a blob. Every method fails with [`Error::CutShort`] at its end.
pub struct Reader<'a> {
    rest: &'a [u8],
    little_endian: bool,
}

impl<'a> Reader<'a> {
    /// Starts in little-endian order.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            little_endian: true,
        }
    }

    /// Sets the byte order.
    #[must_use]
    pub fn little_endian(self, little_endian: bool) -> Self {
        Self {
            little_endian,
            ..self
        }
    }

    /// The bytes not yet read.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Passes over `count` bytes.
    #[inline]
    pub fn skip(&mut self, count: usize) -> Result<(), Error> {
        self.rest = self.rest.get(count..).ok_or(Error::CutShort)?;
        Ok(())
    }

    /// The next byte.
    #[inline]
    pub fn byte(&mut self) -> Result<u8, Error> {
        self.take().map(u8::from_le_bytes)
    }

    /// The next 32-bit number.
    #[inline]
    pub fn u32(&mut self) -> Result<u32, Error> {
        self.take().map(u32::from_le_bytes)
    }

    /// The next two doubles.
    #[inline]
    pub fn two_f64(&mut self) -> Result<[f64; 2], Error> {
        Ok([
            f64::from_le_bytes(self.take()?),
            f64::from_le_bytes(self.take()?),
        ])
    }

    /// The next `count` points, each followed by `extra` bytes that are passed over.
    #[inline]
    pub(crate) fn points(
        &mut self,
        count: usize,
        extra: usize,
    ) -> Result<impl ExactSizeIterator<Item = Point> + Clone + use<'a>, Error> {
        let bytes = self.rest;
        let little_endian = self.little_endian;
        self.skip(count.saturating_mul(16 + extra))?;
        let number = move |bytes| {
            if little_endian {
                f64::from_le_bytes(bytes)
            } else {
                f64::from_be_bytes(bytes)
            }
        };
        Ok(bytes[..count * (16 + extra)]
            .chunks_exact(16 + extra)
            .map(move |point| {
                let numbers = point.as_chunks().0;
                [number(numbers[0]), number(numbers[1])]
            }))
    }

    /// The next number's bytes, least significant first.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or(Error::CutShort)?;
        self.rest = rest;
        if !self.little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }
}
