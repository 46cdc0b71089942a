//! The `coordinates` of a geometry. Its `type` may come later, so the depth is measured here and checked afterwards.

use std::fmt;

use boxpairs_columns::exact;
use boxpairs_geometry::{Parts, Point};
use serde::de::{Error, SeqAccess, Visitor};

use super::{Reader, seed_from_visitor};
use crate::input::{MAX_NESTING, rounding_note};
use crate::plane::{is_long_edge, widen};

/// The positions of one geometry, gathered level by level: each array that ends takes all that wait at the level below.
#[derive(Default)]
pub struct Positions {
    /// Empty unless shapes are kept.
    waiting: Parts,
    polygons: Vec<Vec<Vec<Point>>>,
    /// The items of the outermost array.
    pub outer_count: usize,
}

impl Positions {
    fn end_array(&mut self, levels: usize) {
        let Parts { points, lines, .. } = &mut self.waiting;
        match levels {
            1 if !points.is_empty() => lines.push(std::mem::take(points)),
            2 if !lines.is_empty() => self.polygons.push(std::mem::take(lines)),
            _ => {}
        }
    }

    /// Adds them as points, lines or polygons: dimension 0, 1 or 2.
    pub fn add_to(self, parts: &mut Parts, dimension: usize) {
        if dimension == 2 {
            return parts.polygons.extend(self.polygons);
        }
        let Parts { points, lines, .. } = self.waiting;
        let paths = lines.into_iter().chain(self.polygons.into_iter().flatten());
        match dimension {
            0 => parts
                .points
                .extend(points.into_iter().chain(paths.flatten())),
            _ => parts.lines.extend(paths),
        }
    }
}

pub struct Coordinates<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub nesting: usize,
}

seed_from_visitor!(Coordinates);

pub enum Part {
    /// None for null.
    Number(Option<f64>),
    /// With its longitude.
    Position(f64),
    /// Positions inside this many levels of arrays.
    Nested(usize),
    Empty,
}

impl Part {
    /// Levels of arrays, the position's own included. None if there is no position.
    pub fn depth(&self) -> Option<usize> {
        match self {
            Self::Number(_) => Some(0),
            Self::Position(_) => Some(1),
            Self::Nested(levels) => Some(levels + 1),
            Self::Empty => None,
        }
    }
}

impl Coordinates<'_, '_> {
    fn integer(self, integer: i128) -> Part {
        let value = integer as f64;
        if exact(integer).is_none() && self.reader.rounding.is_none() {
            let row = self.reader.layer.rows();
            let note = rounding_note(integer.to_string().as_bytes(), value);
            self.reader.rounding = note.map(|note| format!("row {row}: {note}"));
        }
        Part::Number(Some(value))
    }
}

impl<'de> Visitor<'de> for Coordinates<'_, '_> {
    type Value = Part;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("coordinates")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Part, E> {
        Ok(Part::Number(Some(value)))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Part, E> {
        Ok(self.integer(value.into()))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Part, E> {
        Ok(self.integer(value.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Part, E> {
        match text.trim().parse::<f64>() {
            Ok(value) => Ok(Part::Number(Some(value))),
            _ => skip(self.reader, "a coordinate is text, not a number"),
        }
    }

    fn visit_unit<E: Error>(self) -> Result<Part, E> {
        // Null is a fault as x or y only: a null height does no harm.
        Ok(if self.nesting == 0 {
            Part::Empty
        } else {
            Part::Number(None)
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Part, A::Error> {
        let reader = self.reader;
        let nesting = self.nesting + 1;
        if nesting > MAX_NESTING {
            return Err(Error::custom(format!(
                "the coordinates are nested more than {MAX_NESTING} levels deep"
            )));
        }
        let mut position = [None; 2];
        let mut numbers = 0;
        let mut depth = None;
        let mut last_longitude = None;
        while let Some(part) = items.next_element_seed(Coordinates { reader, nesting })? {
            reader.row.positions.outer_count += usize::from(nesting == 1 && part.depth().is_some());
            if part
                .depth()
                .is_some_and(|found| *depth.get_or_insert(found) != found)
            {
                reader.fault("the coordinates are nested unevenly")?;
            }
            match part {
                Part::Number(value) => {
                    if let Some(slot) = position.get_mut(numbers) {
                        *slot = value;
                    }
                    numbers += 1;
                }
                Part::Position(x) => {
                    reader.row.has_long_edge |= last_longitude
                        .replace(x)
                        .is_some_and(|last| is_long_edge(last, x));
                }
                Part::Nested(_) | Part::Empty => {}
            }
        }
        match (depth, position) {
            (None, _) => Ok(Part::Empty),
            (Some(0), [Some(x), Some(y)]) if x.is_finite() && y.is_finite() => {
                reader.row.envelope = widen(reader.row.envelope, &[x, y]);
                if reader.layer.keeps_shapes {
                    reader.row.positions.waiting.points.push([x, y]);
                }
                Ok(Part::Position(x))
            }
            // That is how an empty point is written.
            (Some(0), [Some(x), Some(y)]) if nesting == 1 && (x.is_nan() || y.is_nan()) => {
                Ok(Part::Empty)
            }
            (Some(0), [Some(_), Some(_)]) => skip(reader, "a coordinate is NaN or infinite"),
            (Some(0), _) => skip(reader, "a position lacks its x or y"),
            (Some(levels), _) => {
                reader.row.positions.end_array(levels);
                Ok(Part::Nested(levels))
            }
        }
    }
}

fn skip<E: Error>(reader: &mut Reader, fault: &str) -> Result<Part, E> {
    reader.fault(fault).map(|()| Part::Empty)
}
