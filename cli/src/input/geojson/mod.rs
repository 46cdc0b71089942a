//! GeoJSON as a stream: only the bounds of the current feature are held, whatever the size of the file.
//!
//! A file is any number of collections, features, geometries or arrays of those, which covers the line-delimited forms.

mod coordinates;
mod object;

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use serde::de::DeserializeSeed;
use serde_json::error::Category;

use super::layer::{Envelope, Incidents, Layer};
use super::{Dialect, MAX_RECORD_BYTES, Source, header};
use object::Records;

/// Starts each record of a GeoJSON text sequence (RFC 8142).
const RECORD_SEPARATOR: u8 = 0x1e;

/// Whether a text starts as JSON does. A title such as "[draft]" above a table does not.
pub fn is_json(head: &[u8]) -> bool {
    let is_content =
        |line: &&[u8]| !line.trim_ascii().is_empty() && !line.starts_with(b"//") && !line.starts_with(b"```");
    let lines = head.split(|&byte| byte == b'\n').filter(is_content);
    let mut bytes = lines.flatten().filter(|&&byte| !byte.is_ascii_whitespace() && byte != RECORD_SEPARATOR);
    matches!(
        (bytes.next(), bytes.next()),
        (Some(b'{'), Some(b'"' | b'\'' | b'}') | None) | (Some(b'['), Some(b'{' | b'[' | b']') | None)
    )
}

pub fn read(text: &mut impl Read, source: &Source, dialect: &Dialect) -> Result<Layer, String> {
    if source.columns.is_some() {
        return Err("this is GeoJSON, which has no columns to choose from".into());
    }
    let record_bytes = Cell::new(0);
    let mut reader = Reader {
        layer: Layer::new(2),
        id: source.id.as_deref(),
        skip_invalid: dialect.skip_invalid,
        record_bytes: &record_bytes,
        row: Row::default(),
        has_id: false,
        property_names: Vec::new(),
        crossings: Incidents::default(),
    };
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(Metered { text, record_bytes: &record_bytes }));
    // `end` peeks: it fails with a syntax error while there is another value to read.
    while let Err(more) = json.end() {
        let result = if more.is_io() { Err(more) } else { Records(&mut reader).deserialize(&mut json) };
        result.map_err(|error| describe(&error, reader.layer.rows()))?;
    }
    reader.finish()
}

fn describe(error: &serde_json::Error, row: usize) -> String {
    let (line, column, text) = (error.line(), error.column(), error.to_string());
    let cause = text.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&text);
    // The parser quotes a misplaced string in full.
    let cause: String = cause.chars().take(300).collect();
    match error.classify() {
        Category::Io => format!("row {row}: {cause}"),
        Category::Eof => format!("line {line}, column {column}: the file ends too early ({cause})"),
        Category::Syntax => {
            let cause = match cause.as_str() {
                "expected value" => "a value should start here. JSON has no comments, code fences, NaN or Infinity",
                "invalid unicode code point" => "the text is not UTF-8. Name the file's encoding with --encoding",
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
    envelope: Envelope,
    fault: Option<String>,
    /// The id, and how well its name matched.
    label: Option<(IdMatch, String)>,
    has_wrapped_bbox: bool,
    has_long_edge: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum IdMatch {
    PropertyInOtherCase,
    FeatureId,
    Property,
}

struct Reader<'a> {
    layer: Layer,
    id: Option<&'a str>,
    skip_invalid: bool,
    record_bytes: &'a Cell<usize>,
    row: Row,
    has_id: bool,
    /// Those of the first feature, for the message if the id is not found.
    property_names: Vec<String>,
    crossings: Incidents,
}

impl Reader<'_> {
    /// A fault in the geometry of one row.
    fn fault<E: serde::de::Error>(&mut self, cause: &str) -> Result<(), E> {
        if !self.skip_invalid {
            return Err(E::custom(format!("{cause}. --skip-invalid skips such rows")));
        }
        self.row.fault.get_or_insert_with(|| format!("row {}: {cause}", self.layer.rows()));
        Ok(())
    }

    fn start_row(&mut self) {
        self.row = Row::default();
        self.record_bytes.set(0);
    }

    fn end_row(&mut self) -> Result<(), String> {
        let (row, number) = (std::mem::take(&mut self.row), self.layer.rows());
        match (row.fault, row.envelope.0) {
            (Some(fault), _) => self.layer.push_invalid(fault)?,
            (None, None) => self.layer.push_empty()?,
            (None, Some(bounds @ [west, south, east, north])) => {
                let is_degrees = west >= -180.0 && east <= 180.0 && south >= -90.0 && north <= 90.0;
                if row.has_wrapped_bbox || (row.has_long_edge && is_degrees) {
                    self.crossings.add(|| format!("row {number}"));
                }
                self.layer.push(&bounds)?;
            }
        }
        self.has_id |= row.label.is_some();
        self.id.map_or(Ok(()), |_| self.layer.push_label(row.label.as_ref().map_or("", |label| &label.1).as_bytes()))
    }

    fn finish(mut self) -> Result<Layer, String> {
        if let Some(id) = self.id.filter(|_| !self.has_id && self.layer.rows() > 0) {
            let names = if self.property_names.is_empty() { "none".into() } else { header::list(&self.property_names) };
            return Err(format!("no feature has a property \"{id}\" to take ids from. The first one has {names}"));
        }
        self.layer.origin.push(("format", "geojson".into()));
        self.layer.remarks.extend(self.crossings.note(|rows| {
            format!(
                "{rows} may cross the antimeridian. Boxes do not wrap: each runs from its least to its greatest \
                 longitude, the long way round"
            )
        }));
        Ok(self.layer)
    }
}

/// Enforces the size limit of a record, and turns record separators into spaces.
struct Metered<'a, R> {
    text: R,
    record_bytes: &'a Cell<usize>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.record_bytes.get() > MAX_RECORD_BYTES {
            return Err(io::Error::other(format!("the feature is longer than {} MiB", MAX_RECORD_BYTES >> 20)));
        }
        let count = self.text.read(buffer)?;
        self.record_bytes.set(self.record_bytes.get() + count);
        let mut rest = &mut buffer[..count];
        while let Some(at) = memchr::memchr(RECORD_SEPARATOR, rest) {
            rest[at] = b' ';
            rest = &mut rest[at..];
        }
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
