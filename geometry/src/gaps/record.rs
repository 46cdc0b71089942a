//! A finished gap, as it is stored.

use super::stretch::{Anchor, EdgeKey};
use crate::exact::are_in_range;
use crate::{Buf, Envelope, Fallible, words};

/// A gap with its shape and measures. It views a record of 64-bit words.
#[derive(Clone, Copy, Debug)]
pub struct GapRecord<'a> {
    /// The lowest anchor of its outer rim.
    pub anchor: Anchor,
    /// The number of stretches in its outer rim.
    pub rim_length: u64,
    /// A box around it. Rounding only ever makes the box larger.
    pub bounds: Envelope,
    /// By the ruler that it was traced with.
    pub area: f64,
    /// Twice its area over its perimeter.
    pub width: f64,
    /// Whether it is nowhere wider than rounding could make it.
    pub is_hairline: bool,
    /// The ids of the shapes that border it, in order.
    pub shapes: &'a [u32],
    /// Its valid polygon.
    pub wkb: &'a [u8],
}

impl<'a> GapRecord<'a> {
    /// Views the words that a [`Tracer`](super::Tracer) wrote. Other words are safe to try.
    pub fn from_record(mut record: &'a [u64]) -> Option<Self> {
        let words = &mut record;
        let [edge, previous, rim_length, is_hairline]: [u64; 4] = words::take_one(words)?;
        let bounds: Envelope = words::take_one(words)?;
        let [area, width]: [f64; 2] = words::take_one(words)?;
        let [shape_count, byte_count]: [u32; 2] = words::take_one(words)?;
        let shapes: &[[u32; 2]] = words::take(words, shape_count.div_ceil(2) as usize)?;
        let is_box = are_in_range(&bounds) && bounds[0] <= bounds[2] && bounds[1] <= bounds[3];
        is_box.then_some(Self {
            anchor: Anchor {
                edge: EdgeKey::from_word(edge),
                previous: EdgeKey::from_word(previous),
            },
            rim_length,
            bounds,
            area,
            width,
            is_hairline: is_hairline != 0,
            shapes: &shapes.as_flattened()[..shape_count as usize],
            wkb: bytemuck::cast_slice(words).get(..byte_count as usize)?,
        })
    }

    pub(super) fn write(&self, record: &mut Buf<u64>) -> Fallible {
        let Anchor { edge, previous } = self.anchor;
        let is_hairline = u64::from(self.is_hairline);
        let head = [
            edge.to_word(),
            previous.to_word(),
            self.rim_length,
            is_hairline,
        ];
        let byte_count =
            u32::try_from(self.wkb.len()).map_err(|_| crate::Failure::TableOverflow)?;
        words::put(record, &head)?;
        words::put(record, &self.bounds)?;
        words::put(record, &[self.area, self.width])?;
        words::put(record, &[self.shapes.len() as u32, byte_count])?;
        put_padded(record, bytemuck::cast_slice(self.shapes))?;
        put_padded(record, self.wkb)
    }

    /// Whether a user could not tell the two apart.
    pub fn looks_like(&self, other: &Self) -> bool {
        self.bounds == other.bounds && self.shapes == other.shapes && self.wkb == other.wkb
    }
}

/// Appends bytes, and zeros up to the end of a word.
fn put_padded(record: &mut Buf<u64>, bytes: &[u8]) -> Fallible {
    let start = record.len();
    record.resize(start + bytes.len().div_ceil(8), 0)?;
    bytemuck::cast_slice_mut(&mut record[start..])[..bytes.len()].copy_from_slice(bytes);
    Ok(())
}
