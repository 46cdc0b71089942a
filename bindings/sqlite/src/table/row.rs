//! One row of a table, and the rows that are collected for the library.

use std::borrow::Cow;

use boxpairs_columns::{crosses_antimeridian, fits_degrees};
use boxpairs_geometry::{Envelope, wkb};

use super::geometry::{Geometry, Holds};
use super::groups::Groups;
use super::reading::Wanted;
use super::source::Source;
use crate::error::{Checked, Result, row_fault};
use crate::number::check_order;

/// Enough of a row to tell whether it has changed.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub id: i64,
    pub(super) group: u32,
    /// In halves, since a `u128` would pad the struct.
    pub(super) hash: [u64; 2],
}

pub struct Row<'a, 'r> {
    pub mark: Mark,
    pub(super) source: &'a Source,
    pub(super) content: Content<'r>,
}

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Nothing,
    Box([f64; 4]),
    Blob(&'a [u8], Holds),
}

/// The rows that go to the library: their boxes or their shapes, and their groups if there are any.
#[derive(Default)]
pub struct Contents {
    boxes: Vec<[f64; 4]>,
    wkb: Vec<u8>,
    wkb_ends: Vec<usize>,
    pub groups: Vec<u32>,
    /// Whether some coordinate is too large to be in degrees.
    pub(super) exceeds_degrees: bool,
    /// The id of the first row that crosses the antimeridian, if its coordinates are degrees.
    pub(super) crossing: Option<i64>,
}

impl Contents {
    pub fn boxes(&self) -> &[f64] {
        self.boxes.as_flattened()
    }

    pub fn shapes(&self) -> Result<Vec<&[u8]>> {
        let mut shapes = Vec::new();
        shapes.try_reserve_exact(self.wkb_ends.len())?;
        let mut start = 0;
        for &end in &self.wkb_ends {
            shapes.push(&self.wkb[start..end]);
            start = end;
        }
        Ok(shapes)
    }
}

fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Result<()> {
    list.try_reserve(items.len())?;
    list.extend_from_slice(items);
    Ok(())
}

impl<'r> Content<'r> {
    /// The box, and the WKB if shapes are wanted.
    fn read(self, wanted: Wanted) -> Checked<(Option<Envelope>, Cow<'r, [u8]>)> {
        let sides = match (self, wanted) {
            (Self::Nothing, _) => None,
            (Self::Box(sides), _) => Some(sides),
            (Self::Blob(blob, holds), Wanted::Boxes) => Geometry::open(blob, holds)?.envelope()?,
            (Self::Blob(blob, holds), Wanted::Shapes) => {
                return Geometry::open(blob, holds)?.shape();
            }
        };
        Ok((sides, Cow::default()))
    }

    fn crosses_antimeridian(self) -> bool {
        let Ok((_, bytes)) = self.read(Wanted::Shapes) else {
            return false;
        };
        let parts = wkb::read(&bytes).unwrap_or_default();
        let mut paths = parts.lines.iter().chain(parts.polygons.iter().flatten());
        paths.any(|path| crosses_antimeridian(path))
    }
}

impl Row<'_, '_> {
    /// Checks the row and adds it, unless it has no box. Returns whether it has one.
    #[inline(never)]
    pub fn add_to(self, contents: &mut Contents) -> Result<bool> {
        let fault = |fault: String| row_fault(&self.source.name, self.mark.id, &fault);
        let (Some(sides), wkb) = self.content.read(self.source.wanted).map_err(fault)? else {
            return Ok(false);
        };
        let [west, _, east, _] = check_order(sides).map_err(fault)?;
        contents.exceeds_degrees |= !fits_degrees(sides);
        let may_cross = east - west > 180.0 && !contents.exceeds_degrees;
        if may_cross && contents.crossing.is_none() && self.content.crosses_antimeridian() {
            contents.crossing = Some(self.mark.id);
        }
        if let Some(column) = &self.source.group_column {
            if self.mark.group == Groups::MISSING {
                return Err(fault(format!(
                    "its group, {column}, is NULL or empty; give it a value or leave the \
                     row out, with a view"
                )));
            }
            append(&mut contents.groups, &[self.mark.group])?;
        }
        match self.source.wanted {
            Wanted::Boxes => append(&mut contents.boxes, &[sides])?,
            Wanted::Shapes => {
                append(&mut contents.wkb, &wkb)?;
                append(&mut contents.wkb_ends, &[contents.wkb.len()])?;
            }
        }
        Ok(true)
    }
}
