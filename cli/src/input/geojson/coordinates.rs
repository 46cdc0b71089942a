//! The `coordinates` of a geometry. Its `type` may come later, so the depth is measured here and checked afterwards.

use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};

use super::{Reader, seed_from_visitor};
use crate::input::MAX_NESTING;

pub struct Coordinates<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub nesting: usize,
}

seed_from_visitor!(Coordinates);

pub enum Part {
    Number(f64),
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

/// Whether an edge is shorter across the antimeridian. One from -180 to 180 is the rim of a map, as under Antarctica.
fn is_long_edge(from: f64, to: f64) -> bool {
    (from - to).abs() > 180.0 && (from.abs() < 179.999 || to.abs() < 179.999)
}

impl<'de> Visitor<'de> for Coordinates<'_, '_> {
    type Value = Part;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("coordinates")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Part, E> {
        Ok(Part::Number(value))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Part, E> {
        Ok(Part::Number(value as f64))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Part, E> {
        Ok(Part::Number(value as f64))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Part, E> {
        match text.trim().parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Part::Number(value)),
            _ => self.reader.fault("a coordinate is text, not a number").map(|()| Part::Empty),
        }
    }

    fn visit_unit<E: Error>(self) -> Result<Part, E> {
        // NaN is a fault as x or y only: a null height does no harm.
        Ok(if self.nesting == 0 { Part::Empty } else { Part::Number(f64::NAN) })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Part, A::Error> {
        let (reader, nesting) = (self.reader, self.nesting + 1);
        if nesting > MAX_NESTING {
            return Err(Error::custom(format!("the coordinates are nested more than {MAX_NESTING} levels deep")));
        }
        let (mut position, mut numbers) = ([f64::NAN; 2], 0);
        let (mut depth, mut last_longitude) = (None, None);
        while let Some(part) = items.next_element_seed(Coordinates { reader, nesting })? {
            if part.depth().is_some_and(|found| *depth.get_or_insert(found) != found) {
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
                    reader.row.has_long_edge |= last_longitude.replace(x).is_some_and(|last| is_long_edge(last, x));
                }
                Part::Nested(_) | Part::Empty => {}
            }
        }
        match (depth, position) {
            (None, _) => Ok(Part::Empty),
            (Some(0), [x, y]) if x.is_nan() || y.is_nan() => {
                reader.fault("a position lacks its x or y").map(|()| Part::Empty)
            }
            (Some(0), [x, y]) => {
                reader.row.envelope.add(x, y);
                Ok(Part::Position(x))
            }
            (Some(levels), _) => Ok(Part::Nested(levels)),
        }
    }
}
