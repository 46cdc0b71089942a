//! GeoJSON objects, with their members in any order.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Unexpected, Visitor};
use serde_json::value::{RawValue, Value};

use super::coordinates::{Coordinates, Node, TYPES, too_deep};
use super::{NameMatch, Reader, Wanted};
use crate::console::excerpt;
use crate::input::{Crs, MAX_NESTING, foreign};

/// The start of a collection in WKB, up to the count of its members.
const COLLECTION: [u8; 5] = [1, 7, 0, 0, 0];

/// A value at the top of the file: an object, or an array of objects.
pub struct Records<'r, 'a>(pub &'r mut Reader<'a>);

pub struct Object<'r, 'a>(pub &'r mut Reader<'a>, pub Place);

/// An array of objects.
struct Objects<'r, 'a>(&'r mut Reader<'a>, Place);

struct Properties<'r, 'a>(&'r mut Reader<'a>);

/// Lets each visitor be its own seed, for a value of any type.
macro_rules! seeds {
    ($($visitor:ident),*) => {$(
        impl<'de> DeserializeSeed<'de> for $visitor<'_, '_> {
            type Value = ();

            fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
                json.deserialize_any(self)
            }
        }
    )*};
}
seeds!(Records, Object, Objects, Properties);

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// A collection, or a row.
    Top,
    /// A member of `features`: a row.
    Feature,
    /// A cell of a table: a row, which the table ends.
    Cell,
    /// Part of a row, this many levels down.
    Geometry(usize),
}

impl Place {
    fn below(self) -> Self {
        match self {
            Self::Geometry(level) => Self::Geometry(level + 1),
            _ => Self::Geometry(1),
        }
    }
}

/// The one member that gives an object its content.
enum Content {
    Features,
    /// `geometry` or `geometries`, which have been added to the row.
    Geometries,
    Coordinates(Node),
}

/// What has been seen of an object's members.
#[derive(Default)]
struct Seen {
    kind: Option<String>,
    content: Option<Content>,
    has_members: bool,
    is_esri: bool,
}

/// Reads a name into a buffer as bytes. That spares an allocation, and tolerates a stray byte.
struct Key<'k>(&'k mut Vec<u8>);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_bytes(self)
    }
}

macro_rules! expecting {
    ($what:literal) => {
        type Value = ();

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str($what)
        }
    };
}

impl Visitor<'_> for Key<'_> {
    expecting!("a name");

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<(), E> {
        self.0.clear();
        self.0.extend_from_slice(bytes.trim_ascii());
        Ok(())
    }
}

impl<'de> Visitor<'de> for Records<'_, '_> {
    expecting!("a GeoJSON object");

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<(), A::Error> {
        Object(self.0, Place::Top).visit_map(members)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        Objects(self.0, Place::Top).visit_seq(items)
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        Object(self.0, Place::Top).visit_unit()
    }
}

impl<'de> Visitor<'de> for Objects<'_, '_> {
    expecting!("an array of GeoJSON objects");

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self(reader, place) = self;
        if !matches!(place, Place::Geometry(_)) {
            while items.next_element_seed(Object(reader, place))?.is_some() {}
            return Ok(());
        }
        reader.row.wkb.extend(COLLECTION);
        let count_at = reader.row.wkb.len();
        reader.row.wkb.extend([0; 4]);
        let mut count = 0;
        let mut end = reader.row.wkb.len();
        while items.next_element_seed(Object(reader, place))?.is_some() {
            // A null member adds no bytes.
            count += u32::from(reader.row.wkb.len() > end);
            end = reader.row.wkb.len();
        }
        reader.row.wkb[count_at..][..4].copy_from_slice(&count.to_le_bytes());
        Ok(())
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        Ok(())
    }
}

impl<'de> Visitor<'de> for Object<'_, '_> {
    expecting!("a GeoJSON object");

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        if matches!(self.1, Place::Geometry(_)) {
            return Ok(());
        }
        self.0.start_row();
        self.0.end_row().map_err(E::custom)
    }

    /// A missing geometry, as pandas writes it.
    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        if text == "NaN" {
            self.visit_unit()
        } else {
            Err(E::invalid_type(Unexpected::Str(text), &self))
        }
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
        if self.is_row() {
            self.0.start_row();
        } else if self.1 == Place::Geometry(MAX_NESTING + 1) {
            return Err(too_deep());
        }
        let mut key = Vec::new();
        let mut seen = Seen::default();
        while members.next_key_seed(Key(&mut key))?.is_some() {
            key.make_ascii_lowercase();
            seen.has_members = true;
            if let Some(content) = self.read_member(&key, &mut members, &mut seen)?
                && seen.content.replace(content).is_some()
            {
                let key = excerpt(&key);
                let fault = format!("{key} gives the object a second geometry or list");
                return Err(Error::custom(fault));
            }
        }
        if matches!(seen.content, Some(Content::Features)) {
            return Ok(());
        }
        self.finish(seen)?;
        if self.is_row() && self.1 != Place::Cell {
            self.0.end_row().map_err(Error::custom)?;
        }
        Ok(())
    }
}

impl Object<'_, '_> {
    fn is_row(&self) -> bool {
        !matches!(self.1, Place::Geometry(_))
    }

    fn read_member<'de, A: MapAccess<'de>>(
        &mut self,
        key: &[u8],
        members: &mut A,
        seen: &mut Seen,
    ) -> Result<Option<Content>, A::Error> {
        let is_row = self.is_row();
        let Self(reader, place) = self;
        // Unlike a `Value`, raw text may be nested to any depth.
        let value = |members: &mut A| {
            let text = members.next_value::<Box<RawValue>>()?;
            Ok(serde_json::from_str::<Value>(text.get()).unwrap_or_default())
        };
        match key {
            b"features" if *place == Place::Top => {
                members.next_value_seed(Objects(reader, Place::Feature))?;
                return Ok(Some(Content::Features));
            }
            b"geometry" if is_row => {
                members.next_value_seed(Object(reader, place.below()))?;
                return Ok(Some(Content::Geometries));
            }
            b"geometries" => {
                members.next_value_seed(Objects(reader, place.below()))?;
                return Ok(Some(Content::Geometries));
            }
            b"coordinates" => {
                let coordinates = Coordinates {
                    nesting: 0,
                    rounding: &mut reader.row.rounding,
                };
                return Ok(Some(Content::Coordinates(
                    members.next_value_seed(coordinates)?,
                )));
            }
            b"type" => seen.kind = Some(members.next_value()?),
            b"place" if is_row => reader.row.has_place = value(members)?["type"].is_string(),
            b"bbox" => reader.row.has_wrapped_bbox |= is_wrapped(&value(members)?),
            b"crs" => {
                if let Some(crs) = Crs::from_json(&value(members)?) {
                    reader.layer.declare(crs).map_err(Error::custom)?;
                }
            }
            b"properties" if is_row && !reader.wanted.is_empty() => {
                members.next_value_seed(Properties(reader))?
            }
            b"id" if is_row => {
                let is_id = |name: &str| name.eq_ignore_ascii_case("id");
                let quality = |name: &str| is_id(name).then_some(NameMatch::FeatureId);
                offer_value(reader, quality, members)?;
            }
            _ => {
                seen.is_esri |= !is_row && matches!(key, b"rings" | b"paths" | b"points" | b"x");
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(None)
    }

    /// Adds the object's coordinates to the row, or says why it is not a feature or a geometry.
    fn finish<E: Error>(&mut self, seen: Seen) -> Result<(), E> {
        let is_row = self.is_row();
        let reader = &mut *self.0;
        let kind = seen.kind.as_deref().map(str::trim);
        let is = |name: &str| kind.is_some_and(|kind| kind.eq_ignore_ascii_case(name));
        let code = TYPES.split(' ').position(is).map(|at| at as u32 + 1);
        let refusal = match (seen.content, code, kind) {
            (Some(Content::Features | Content::Geometries), ..) => return Ok(()),
            (Some(Content::Coordinates(all)), Some(code), _) => {
                let written = all.write(code, &mut reader.row.wkb);
                return written.or_else(|fault| reader.fault(fault));
            }
            (None, Some(_), _) => return reader.fault("the geometry has no coordinates"),
            (None, ..) if is_row && is("Feature") || !is_row && !seen.has_members => return Ok(()),
            _ if is("Topology") => foreign::convert("TopoJSON"),
            (.., Some(kind)) if !is_row => {
                let kind = excerpt(kind);
                return reader.fault(&format!("{kind} is not a type of GeoJSON geometry"));
            }
            (.., Some(kind)) => format!("the {} has no features or geometry", excerpt(kind)),
            _ if seen.is_esri => foreign::convert("Esri JSON"),
            _ => foreign::unknown("JSON with an object that has no GeoJSON \"type\""),
        };
        Err(E::custom(refusal))
    }
}

/// Whether a `bbox` has its west above its east, which marks a crossing of the antimeridian.
fn is_wrapped(bbox: &Value) -> bool {
    let sides = bbox.as_array().map_or(&[][..], Vec::as_slice);
    let side = |at: usize| sides[at].as_f64().unwrap_or(f64::NAN);
    sides.len() >= 4 && side(0) > side(sides.len() / 2)
}

impl<'de> Visitor<'de> for Properties<'_, '_> {
    expecting!("an object of properties");

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        Ok(())
    }

    /// PHP writes an empty object as an empty array.
    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        IgnoredAny.visit_seq(items).map(|_| ())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let reader = self.0;
        let mut key = Vec::new();
        while members.next_key_seed(Key(&mut key))?.is_some() {
            if reader.property_names.len() <= 12 && reader.layer.rows() == 0 {
                let name = String::from_utf8_lossy(&key);
                reader.property_names.push(name.into());
            }
            let quality = |name: &str| match name.as_bytes() {
                name if key == name => Some(NameMatch::Property),
                name => key
                    .eq_ignore_ascii_case(name)
                    .then_some(NameMatch::PropertyInOtherCase),
            };
            offer_value(reader, quality, &mut members)?;
        }
        Ok(())
    }
}

/// Gives the next value to each wanted field whose name it matches best so far. A number keeps the
/// digits that it was written with.
fn offer_value<'de, A: MapAccess<'de>>(
    reader: &mut Reader,
    quality: impl Fn(&str) -> Option<NameMatch>,
    members: &mut A,
) -> Result<(), A::Error> {
    let is_match = |wanted: &Wanted| quality(wanted.name).is_some();
    if !reader.wanted.iter().any(is_match) {
        return members.next_value::<IgnoredAny>().map(drop);
    }
    let broken = |text| Error::custom(format!("the value {} has a broken escape", excerpt(text)));
    let raw = members.next_value::<Box<RawValue>>()?;
    let value = match raw.get() {
        "null" => String::new(),
        text if text.starts_with('"') => serde_json::from_str(text).map_err(|_| broken(text))?,
        text => text.to_owned(),
    };
    for wanted in &mut reader.wanted {
        let offered = quality(wanted.name);
        let best = wanted.value.as_ref().map(|(best, _)| *best);
        if let Some(offered) = offered.filter(|_| offered > best) {
            wanted.value = Some((offered, value.clone()));
        }
    }
    Ok(())
}
