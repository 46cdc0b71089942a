//! GeoJSON as a stream: only the current feature is held, whatever the size of the file.
//!
//! A file is any number of collections, features, geometries or arrays of those, which covers the line-delimited forms.

mod coordinates;
mod lenient;
mod object;

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use boxpairs_geometry::{Envelope, Parts, wkb};
use serde::de::DeserializeSeed;
use serde_json::error::Category;

use super::{
    Crs, Field, Incidents, Layer, MAX_RECORD_BYTES, Original, Reading, cause, foreign, list,
};
use crate::plane::{self, Members};
use coordinates::Positions;
use lenient::{Lenient, RECORD_SEPARATOR};
use object::{Object, Place, Records};

/// Whether a text starts as JSON does. A title such as "[draft]" above a table does not.
pub fn is_json(head: &[u8]) -> bool {
    let is_content = |line: &&[u8]| {
        !line.trim_ascii().is_empty() && !line.starts_with(b"//") && !line.starts_with(b"```")
    };
    let lines = head.split(|&byte| byte == b'\n').filter(is_content);
    let mut bytes = lines
        .flatten()
        .filter(|&&byte| !byte.is_ascii_whitespace() && byte != RECORD_SEPARATOR);
    matches!(
        (bytes.next(), bytes.next()),
        (Some(b'{'), Some(b'"' | b'\'' | b'}') | None)
            | (Some(b'['), Some(b'{' | b'[' | b']') | None)
    )
}

pub(super) fn read(reading: Reading, text: &mut impl BufRead) -> Result<Layer, String> {
    reading.source.refuse_columns("GeoJSON")?;
    let mut layer = Layer::for_reading(reading, 2, "geojson");
    if !reading.source.keeps_original {
        read_features(reading, text, &mut layer)?;
        return Ok(layer);
    }
    let mut whole = Vec::new();
    text.read_to_end(&mut whole).map_err(cause)?;
    read_features(reading, &whole[..], &mut layer)?;
    layer.keep(|| Original::GeoJson { text: whole });
    Ok(layer)
}

/// Adds the row of a table whose cell holds a geometry or a feature. `word` words a fault.
pub fn push_cell(
    layer: &mut Layer,
    cell: &[u8],
    word: impl Fn(String) -> String,
) -> Result<(), String> {
    let text = lenient::to_strict(cell);
    let mut json = serde_json::Deserializer::from_slice(&text);
    let record_bytes = Cell::new(0);
    let mut reader = Reader::new(layer, &record_bytes);
    let parsed = Object(&mut reader, Place::Cell).deserialize(&mut json);
    let broken = parsed.and_then(|()| json.end()).err().map(cause);
    reader.row.fault = reader.row.fault.take().or(broken).map(word);
    reader.end_row()
}

/// Any JSON in which `NaN` and `Infinity` may stand bare.
pub fn parse(text: &str) -> serde_json::Result<serde_json::Value> {
    serde_json::from_slice(&lenient::to_strict(text.as_bytes()))
}

fn read_features(reading: Reading, text: impl BufRead, layer: &mut Layer) -> Result<(), String> {
    let record_bytes = Cell::new(0);
    let mut reader = Reader::new(layer, &record_bytes);
    reader.stops_at_fault = !reading.dialect.skip_invalid;
    reader
        .wanted
        .extend(reading.source.fields().map(|(field, name)| Wanted {
            field,
            name,
            value: None,
            was_found: false,
        }));
    let metered = Metered {
        text,
        record_bytes: &record_bytes,
        lenient: Lenient::default(),
        ready: Vec::new(),
        taken: 0,
    };
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(metered));
    // `end` peeks: it fails with a syntax error while there is another value to read.
    while let Err(more) = json.end() {
        let result = if more.is_io() {
            Err(more)
        } else {
            Records(&mut reader).deserialize(&mut json)
        };
        result.map_err(|error| describe(&error, reader.layer.rows()))?;
    }
    reader.finish()
}

fn describe(error: &serde_json::Error, row: usize) -> String {
    let line = error.line();
    let column = error.column();
    let text = error.to_string();
    let cause = text
        .strip_suffix(&format!(" at line {line} column {column}"))
        .unwrap_or(&text);
    // The parser quotes a misplaced string in full.
    let cause: String = cause.chars().take(300).collect();
    match error.classify() {
        Category::Io => format!("row {row}: {cause}"),
        Category::Eof => format!("line {line}, column {column}: the file ends too early ({cause})"),
        Category::Syntax => {
            let cause = match cause.as_str() {
                "expected value" => {
                    "a value should start here. JSON has no comments or code fences"
                }
                "invalid unicode code point" => {
                    "the text is not UTF-8. Name the file's encoding with --encoding"
                }
                other => other,
            };
            format!("line {line}, column {column}: invalid JSON: {cause}")
        }
        Category::Data => format!("line {line}, column {column} (row {row}): {cause}"),
    }
}

/// What is known of the feature being read.
#[derive(Default)]
struct Row {
    envelope: Option<Envelope>,
    /// Those of the geometry being read, which become `parts` once its type is known.
    positions: Positions,
    /// Empty unless shapes are kept.
    parts: Parts,
    part_count: usize,
    is_collection: bool,
    fault: Option<String>,
    /// Whether it has a geometry in `place`, as JSON-FG puts it.
    has_place: bool,
    has_wrapped_bbox: bool,
    has_long_edge: bool,
}

/// A property that gives ids or groups.
struct Wanted<'a> {
    field: Field,
    name: &'a str,
    /// That of the feature being read, and how well its name matched.
    value: Option<(NameMatch, String)>,
    was_found: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum NameMatch {
    PropertyInOtherCase,
    FeatureId,
    Property,
}

struct Reader<'a> {
    layer: &'a mut Layer,
    /// Stopping at once lets the error name the line and column.
    stops_at_fault: bool,
    wanted: Vec<Wanted<'a>>,
    record_bytes: &'a Cell<usize>,
    row: Row,
    /// Those of the first feature, for the message if a wanted one is not found.
    property_names: Vec<String>,
    rounding: Option<String>,
    /// The rows of JSON-FG that were read from their copy in WGS 84.
    fallbacks: Incidents,
}

impl<'a> Reader<'a> {
    fn new(layer: &'a mut Layer, record_bytes: &'a Cell<usize>) -> Self {
        Self {
            layer,
            stops_at_fault: false,
            wanted: Vec::new(),
            record_bytes,
            row: Row::default(),
            property_names: Vec::new(),
            rounding: None,
            fallbacks: Incidents::default(),
        }
    }

    /// A fault in the geometry of one row.
    fn fault<E: serde::de::Error>(&mut self, cause: &str) -> Result<(), E> {
        if self.stops_at_fault {
            return Err(E::custom(format!(
                "{cause}. --skip-invalid skips such rows"
            )));
        }
        self.row
            .fault
            .get_or_insert_with(|| format!("row {}: {cause}", self.layer.rows()));
        Ok(())
    }

    fn start_row(&mut self) {
        self.row = Row::default();
        self.wanted
            .iter_mut()
            .for_each(|wanted| wanted.value = None);
        self.record_bytes.set(0);
    }

    fn end_row(&mut self) -> Result<(), String> {
        let row = std::mem::take(&mut self.row);
        match (&row.fault, row.envelope) {
            (Some(fault), _) => self.layer.push_invalid(fault.clone())?,
            (None, None) if row.has_place => {
                return Err(foreign::convert(
                    "JSON-FG, which GDAL reads from version 3.8",
                ));
            }
            (None, None) => self.layer.push_empty()?,
            (None, Some(envelope)) => self.push_geometry(&row, envelope)?,
        }
        for wanted in &mut self.wanted {
            wanted.was_found |= wanted.value.is_some();
            let value = wanted
                .value
                .take()
                .map_or_else(String::new, |(_, text)| text);
            self.layer.push_field(wanted.field, value.as_bytes())?;
        }
        Ok(())
    }

    fn push_geometry(&mut self, row: &Row, envelope: Envelope) -> Result<(), String> {
        let number = self.layer.rows();
        let [west, _, east, _] = envelope;
        let is_degrees = west >= -180.0 && east <= 180.0 && plane::may_be_degrees(&envelope);
        if row.has_wrapped_bbox || (row.has_long_edge && is_degrees) {
            self.layer.crossings.add(|| format!("row {number}"));
        }
        if row.has_place {
            self.fallbacks.add(|| format!("row {number}"));
            self.layer.declare(Crs::wgs_84())?;
        }
        if number == 0 && row.part_count > 1 {
            self.layer.first_members = if row.is_collection {
                Members::Geometries
            } else {
                Members::Parts
            };
        }
        let shape = match row.is_collection {
            _ if !self.layer.keeps_shapes => Vec::new(),
            true => wkb::write_collection(&row.parts),
            false => wkb::write(&row.parts),
        };
        self.layer.push_shape(envelope, &shape)
    }

    fn finish(self) -> Result<(), String> {
        let layer = self.layer;
        let missing = self.wanted.iter().find(|wanted| !wanted.was_found);
        if let Some(Wanted { field, name, .. }) = missing.filter(|_| layer.rows() > 0) {
            return Err(format!(
                "no feature has a property \"{name}\" to take {} from. The first one has {}",
                field.plural(),
                list(&self.property_names, 12)
            ));
        }
        // The system may be stated after the features.
        if layer.crs.as_ref().and_then(Crs::is_geographic) == Some(false) {
            layer.crossings = Incidents::default();
        }
        layer.implies_degrees = true;
        layer.remarks.extend(self.rounding);
        layer.remarks.extend(self.fallbacks.note(|rows| {
            format!(
                "this is JSON-FG, whose own coordinates need the ogr2ogr of GDAL 3.8. Their copy \
                 in WGS 84 was read for {rows}"
            )
        }));
        Ok(())
    }
}

/// The text as strict JSON, with the size limit of a record enforced.
struct Metered<'a, R> {
    text: R,
    record_bytes: &'a Cell<usize>,
    lenient: Lenient,
    ready: Vec<u8>,
    taken: usize,
}

impl<R: BufRead> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.record_bytes.get() > MAX_RECORD_BYTES {
            return Err(io::Error::other(format!(
                "the feature is longer than {} MiB",
                MAX_RECORD_BYTES >> 20
            )));
        }
        while self.taken == self.ready.len() {
            self.ready.clear();
            self.taken = 0;
            let piece = self.text.fill_buf()?;
            let length = piece.len().min(1 << 20);
            self.lenient.translate(&piece[..length], &mut self.ready);
            self.text.consume(length);
            if length == 0 {
                break;
            }
        }
        let count = (&self.ready[self.taken..]).read(buffer)?;
        self.taken += count;
        self.record_bytes.set(self.record_bytes.get() + count);
        Ok(count)
    }
}

/// Lets a visitor be its own seed, for a value of any type.
macro_rules! seed_from_visitor {
    ($($visitor:ident),*) => {$(
        impl<'de> serde::de::DeserializeSeed<'de> for $visitor<'_, '_> {
            type Value = <Self as serde::de::Visitor<'de>>::Value;

            fn deserialize<D: serde::Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
                json.deserialize_any(self)
            }
        }
    )*};
}
use seed_from_visitor;
