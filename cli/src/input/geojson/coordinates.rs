//! The `coordinates` of a geometry. Its `type` may come later, so they wait as a tree of arrays.

use std::fmt;

use boxpairs_columns::{exact, rounding_note};
use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, SeqAccess, Visitor};

use crate::input::MAX_NESTING;
use crate::kinds::{LINE_STRING, POINT, POLYGON};

/// The types that have coordinates, in the order of their WKB codes.
pub const TYPES: &str = "Point LineString Polygon MultiPoint MultiLineString MultiPolygon";
const UNEVEN: &str = "the coordinates are nested unevenly, or lack the nesting of their type";

pub enum Node {
    /// None for null.
    Number(Option<f64>),
    Position([f64; 2]),
    List(Vec<Node>),
    Faulty(&'static str),
}

type Written = Result<(), &'static str>;

impl Node {
    /// Appends the geometry whose WKB code is `kind`, unless it is empty.
    pub fn write(&self, kind: u32, wkb: &mut Vec<u8>) -> Written {
        match self {
            Self::Number(None) => Ok(()),
            // A point at NaN is how some programs write an empty one.
            Self::Position([x, y]) if kind == POINT && (x.is_nan() || y.is_nan()) => Ok(()),
            _ if self.is_empty() => Ok(()),
            _ => self.write_geometry(kind, wkb),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::List(items) if items.iter().all(Self::is_empty))
    }

    fn write_geometry(&self, kind: u32, wkb: &mut Vec<u8>) -> Written {
        wkb.push(1);
        wkb.extend(kind.to_le_bytes());
        match kind {
            POINT => self.write_vertex(wkb),
            LINE_STRING => self.write_list(wkb, Self::write_vertex),
            POLYGON => self.write_list(wkb, |ring, wkb| ring.write_list(wkb, Self::write_vertex)),
            multiple => self.write_list(wkb, |part, wkb| part.write_geometry(multiple - 3, wkb)),
        }
    }

    fn write_list(
        &self,
        wkb: &mut Vec<u8>,
        write: impl Fn(&Self, &mut Vec<u8>) -> Written,
    ) -> Written {
        let mut items = match self {
            Self::List(items) => items.iter().filter(|item| !item.is_empty()),
            Self::Faulty(fault) => return Err(fault),
            _ => return Err(UNEVEN),
        };
        wkb.extend((items.clone().count() as u32).to_le_bytes());
        items.try_for_each(|item| write(item, wkb))
    }

    fn write_vertex(&self, wkb: &mut Vec<u8>) -> Written {
        match self {
            Self::Position(point @ [x, y]) if x.is_finite() && y.is_finite() => {
                wkb.extend_from_slice(point.map(f64::to_le_bytes).as_flattened());
                Ok(())
            }
            Self::Position(_) => Err("a coordinate is NaN or infinite"),
            Self::Faulty(fault) => Err(fault),
            _ => Err(UNEVEN),
        }
    }
}

/// Reads a `Node`.
pub struct Coordinates<'a> {
    /// The arrays around it.
    pub nesting: usize,
    /// The note on the first integer that lost digits.
    pub rounding: &'a mut Option<String>,
}

impl Coordinates<'_> {
    fn integer(self, integer: i128) -> Node {
        let value = integer as f64;
        if exact(integer).is_none() && self.rounding.is_none() {
            *self.rounding = rounding_note(integer.to_string().as_bytes(), value);
        }
        Node::Number(Some(value))
    }
}

impl<'de> DeserializeSeed<'de> for Coordinates<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Node, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Coordinates<'_> {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("coordinates")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Node, E> {
        Ok(Node::Number(Some(value)))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Node, E> {
        Ok(self.integer(value.into()))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Node, E> {
        Ok(self.integer(value.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Node, E> {
        let number = text.trim().parse().map(|value| Node::Number(Some(value)));
        Ok(number.unwrap_or(Node::Faulty("a coordinate is text, not a number")))
    }

    fn visit_unit<E: Error>(self) -> Result<Node, E> {
        Ok(Node::Number(None))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let nesting = self.nesting + 1;
        let rounding = self.rounding;
        if nesting > MAX_NESTING {
            return Err(too_deep());
        }
        // x, y, and the last of any others, which may be null.
        let mut numbers = [None; 3];
        let mut count = 0;
        let mut arrays = Vec::new();
        while let Some(item) = items.next_element_seed(Coordinates { nesting, rounding })? {
            if let Node::Number(value) = item {
                numbers[count.min(2)] = value;
                count += 1;
            } else {
                arrays.push(item);
            }
        }
        Ok(match (&arrays[..], numbers) {
            ([Node::Faulty(fault), ..], _) => Node::Faulty(fault),
            _ if count == 0 => Node::List(arrays),
            ([], [Some(x), Some(y), _]) => Node::Position([x, y]),
            ([], _) => Node::Faulty("a position lacks its x or y"),
            _ => Node::Faulty(UNEVEN),
        })
    }
}

pub fn too_deep<E: Error>() -> E {
    E::custom(format!(
        "the geometry is nested more than {MAX_NESTING} levels deep"
    ))
}
