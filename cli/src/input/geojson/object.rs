//! GeoJSON objects, with their members in any order.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Unexpected, Visitor};
use serde_json::value::{RawValue, Value};

use super::coordinates::Coordinates;
use super::{NameMatch, Reader, seed_from_visitor};
use crate::console::excerpt;
use crate::input::{Crs, MAX_NESTING, foreign};

/// Each type of geometry, with the levels of arrays in its coordinates, and its dimension.
const GEOMETRIES: [(&str, usize, usize); 6] = [
    ("Point", 1, 0),
    ("MultiPoint", 2, 0),
    ("LineString", 2, 1),
    ("MultiLineString", 3, 1),
    ("Polygon", 3, 2),
    ("MultiPolygon", 4, 2),
];

/// A value at the top of the file: an object, or an array of objects.
pub struct Records<'r, 'a>(pub &'r mut Reader<'a>);

pub struct Object<'r, 'a>(pub &'r mut Reader<'a>, pub Place);

/// An array of objects.
struct Objects<'r, 'a>(&'r mut Reader<'a>, Place);

struct Properties<'r, 'a>(&'r mut Reader<'a>);

seed_from_visitor!(Records, Object, Objects, Properties);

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
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Features,
    Geometry,
    Geometries,
    /// With their depth.
    Coordinates(Option<usize>),
}

/// Reads a name into a buffer as bytes, which spares an allocation and tolerates a stray byte in an unused name.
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
        while items.next_element_seed(Object(self.0, self.1))?.is_some() {}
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

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let Self(reader, place) = self;
        let is_row = !matches!(place, Place::Geometry(_));
        if is_row {
            reader.start_row();
        } else if place == Place::Geometry(MAX_NESTING + 1) {
            return Err(Error::custom(format!(
                "the geometry is nested more than {MAX_NESTING} levels deep"
            )));
        }
        let mut key = Vec::new();
        let mut kind = None;
        let mut content = None;
        let mut is_bare = true;
        let mut is_esri = false;
        let had_long_edge = reader.row.has_long_edge;
        while members.next_key_seed(Key(&mut key))?.is_some() {
            key.make_ascii_lowercase();
            is_bare = false;
            let mut found = None;
            match &key[..] {
                b"type" => kind = Some(members.next_value::<String>()?),
                b"features" if place == Place::Top => {
                    members.next_value_seed(Objects(reader, Place::Feature))?;
                    found = Some(Content::Features);
                }
                b"geometry" if is_row => {
                    members.next_value_seed(Object(reader, place.below()))?;
                    found = Some(Content::Geometry);
                }
                b"geometries" => {
                    members.next_value_seed(Objects(reader, place.below()))?;
                    found = Some(Content::Geometries);
                }
                b"coordinates" => {
                    let all = members.next_value_seed(Coordinates { reader, nesting: 0 })?;
                    found = Some(Content::Coordinates(all.depth()));
                }
                b"place" if is_row => {
                    let text = members.next_value::<Box<RawValue>>()?;
                    let place: Value = serde_json::from_str(text.get()).unwrap_or_default();
                    reader.row.has_place = place["type"].is_string();
                }
                b"bbox" => {
                    reader.row.has_wrapped_bbox |=
                        is_wrapped(&members.next_value::<Box<RawValue>>()?)
                }
                b"properties" if is_row && !reader.wanted.is_empty() => {
                    members.next_value_seed(Properties(reader))?
                }
                b"id" if is_row => {
                    let quality = |name: &str| {
                        name.eq_ignore_ascii_case("id")
                            .then_some(NameMatch::FeatureId)
                    };
                    offer_value(reader, quality, &mut members)?;
                }
                b"crs" => {
                    let json = serde_json::from_str(members.next_value::<Box<RawValue>>()?.get())
                        .unwrap_or_default();
                    Crs::from_json(&json)
                        .map_or(Ok(()), |crs| reader.layer.declare(crs))
                        .map_err(Error::custom)?;
                }
                other => {
                    is_esri |= !is_row && matches!(other, b"rings" | b"paths" | b"points" | b"x");
                    members.next_value::<IgnoredAny>()?;
                }
            }
            if found.is_some() && std::mem::replace(&mut content, found).is_some() {
                return Err(Error::custom(format!(
                    "{} gives the object a second geometry or list",
                    excerpt(&key)
                )));
            }
        }
        let kind = kind.as_deref().map(str::trim);
        let is = |name: &str| kind.is_some_and(|kind| kind.eq_ignore_ascii_case(name));
        if is("MultiPoint") {
            // Points have no edges between them.
            reader.row.has_long_edge = had_long_edge;
        }
        let geometry = GEOMETRIES.iter().find(|(name, ..)| is(name));
        let positions = std::mem::take(&mut reader.row.positions);
        if let Some(&(name, _, dimension)) = geometry {
            reader.row.part_count += if name.starts_with("Multi") {
                positions.outer_count
            } else {
                1
            };
            reader.layer.has_polygons |= dimension == 2 && positions.outer_count > 0;
            positions.add_to(&mut reader.row.parts, dimension);
        }
        reader.row.is_collection |= content == Some(Content::Geometries);
        match (content, geometry.map(|&(_, depth, _)| depth)) {
            (Some(Content::Features), _) => return Ok(()),
            (Some(Content::Geometry | Content::Geometries), _) => {}
            (Some(Content::Coordinates(found)), Some(depth))
                if found.is_none_or(|found| found == depth) => {}
            (Some(Content::Coordinates(_)), Some(_)) => {
                reader.fault("the coordinates do not have the nesting of their type")?
            }
            (None, Some(_)) => reader.fault("the geometry has no coordinates")?,
            (None, None) if if is_row { is("Feature") } else { is_bare } => {}
            _ if is("Topology") => return Err(Error::custom(foreign::convert("TopoJSON"))),
            _ => match kind.map(excerpt) {
                Some(kind) if !is_row => {
                    reader.fault(&format!("{kind} is not a type of GeoJSON geometry"))?
                }
                Some(kind) => {
                    let fault = format!("an object of type {kind} has no features or geometry");
                    return Err(Error::custom(fault));
                }
                None if is_esri => return Err(Error::custom(foreign::convert("Esri JSON"))),
                None => {
                    let format = "JSON with an object that has no GeoJSON \"type\"";
                    return Err(Error::custom(foreign::unknown(format)));
                }
            },
        }
        if is_row && place != Place::Cell {
            reader.end_row().map_err(Error::custom)
        } else {
            Ok(())
        }
    }
}

/// Whether a `bbox` has its west above its east, which is how GeoJSON marks a crossing of the antimeridian.
fn is_wrapped(bbox: &RawValue) -> bool {
    serde_json::from_str::<Vec<f64>>(bbox.get())
        .is_ok_and(|bbox| bbox.len() >= 4 && bbox[0] > bbox[bbox.len() / 2])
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
                reader
                    .property_names
                    .push(String::from_utf8_lossy(&key).into_owned());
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

/// Gives the next value to each wanted field whose name it matches best so far. A number keeps the digits it was
/// written with.
fn offer_value<'de, A: MapAccess<'de>>(
    reader: &mut Reader,
    quality: impl Fn(&str) -> Option<NameMatch>,
    members: &mut A,
) -> Result<(), A::Error> {
    if reader
        .wanted
        .iter()
        .all(|wanted| quality(wanted.name).is_none())
    {
        return members.next_value::<IgnoredAny>().map(drop);
    }
    let value = match members.next_value::<Box<RawValue>>()?.get() {
        "null" => String::new(),
        text if text.starts_with('"') => serde_json::from_str(text).map_err(|_| {
            Error::custom(format!(
                "the value {} has a broken \\u escape",
                excerpt(text)
            ))
        })?,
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
