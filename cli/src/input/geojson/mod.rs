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

use super::{Field, Incidents, Layer, MAX_RECORD_BYTES, Reading, list};
use crate::plane::{self, Members};
use coordinates::Positions;
use lenient::{Lenient, RECORD_SEPARATOR};
use object::Records;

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
    let record_bytes = Cell::new(0);
    let wanted = |(field, name)| Wanted {
        field,
        name,
        value: None,
        was_found: false,
    };
    let mut reader = Reader {
        layer: reading.new_layer(2, "geojson"),
        reading,
        wanted: reading.source.fields().map(wanted).collect(),
        record_bytes: &record_bytes,
        row: Row::default(),
        property_names: Vec::new(),
        rounding: None,
    };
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
    let (line, column, text) = (error.line(), error.column(), error.to_string());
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
    layer: Layer,
    reading: Reading<'a>,
    wanted: Vec<Wanted<'a>>,
    record_bytes: &'a Cell<usize>,
    row: Row,
    /// Those of the first feature, for the message if a wanted one is not found.
    property_names: Vec<String>,
    rounding: Option<String>,
}

impl Reader<'_> {
    /// A fault in the geometry of one row.
    fn fault<E: serde::de::Error>(&mut self, cause: &str) -> Result<(), E> {
        if !self.reading.dialect.skip_invalid {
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
        let (row, number) = (std::mem::take(&mut self.row), self.layer.rows());
        match (row.fault, row.envelope) {
            (Some(fault), _) => self.layer.push_invalid(fault)?,
            (None, None) => self.layer.push_empty()?,
            (None, Some(bounds @ [west, _, east, _])) => {
                let is_degrees = west >= -180.0 && east <= 180.0 && plane::fits_degrees(bounds);
                if row.has_wrapped_bbox || (row.has_long_edge && is_degrees) {
                    self.layer.crossings.add(|| format!("row {number}"));
                }
                if number == 0 && row.part_count > 1 {
                    self.layer.first_members = if row.is_collection {
                        Members::Geometries
                    } else {
                        Members::Parts
                    };
                }
                let write = if row.is_collection {
                    wkb::write_collection
                } else {
                    wkb::write
                };
                let shape = self.reading.source.keeps_shapes.then(|| write(&row.parts));
                self.layer.push(&bounds, &shape.unwrap_or_default())?;
            }
        }
        for wanted in &mut self.wanted {
            wanted.was_found |= wanted.value.is_some();
            self.layer.push_field(
                wanted.field,
                wanted
                    .value
                    .take()
                    .unwrap_or((NameMatch::Property, String::new()))
                    .1
                    .as_bytes(),
            )?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Layer, String> {
        if let Some(Wanted { field, name, .. }) = self
            .wanted
            .iter()
            .find(|one| !one.was_found && self.layer.rows() > 0)
        {
            let (values, names) = (field.plural(), list(&self.property_names, 12));
            return Err(format!(
                "no feature has a property \"{name}\" to take {values} from. The first one has {names}"
            ));
        }
        // The system may be stated after the features.
        if self
            .layer
            .crs
            .as_ref()
            .is_some_and(|crs| crs.is_geographic() == Some(false))
        {
            self.layer.crossings = Incidents::default();
        }
        self.layer.implies_degrees = true;
        self.layer.remarks.extend(self.rounding);
        Ok(self.layer)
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
            let length = piece.len();
            self.lenient.translate(piece, &mut self.ready);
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
