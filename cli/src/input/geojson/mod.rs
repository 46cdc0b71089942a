//! GeoJSON as a stream: only the current feature is held, whatever the size of the file.
//!
//! A file is any number of collections, features, geometries or arrays of those. That covers the
//! forms with one feature to a line.

mod coordinates;
mod lenient;
mod object;

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use serde::de::DeserializeSeed;
use serde_json::error::Category;

use super::{
    Crs, Field, Incidents, Layer, MAX_RECORD_BYTES, Original, Reading, cause, foreign, list,
};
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
    layer.implies_degrees = true;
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
    for (field, name) in reading.source.fields() {
        reader.wanted.push(Wanted {
            field,
            name,
            value: None,
            was_found: false,
        });
    }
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
    let place = format!(" at line {line} column {column}");
    let cause = match text.strip_suffix(&place).unwrap_or(&text) {
        "expected value" => "a value should start here. JSON has no comments or code fences",
        "invalid unicode code point" => "the text is not UTF-8. Name its encoding with --encoding",
        other => other,
    };
    // The parser quotes a misplaced string in full.
    let cause = format!("{cause:.300}");
    match error.classify() {
        Category::Io => format!("row {row}: {cause}"),
        Category::Eof => format!("line {line}, column {column}: the file ends too early ({cause})"),
        Category::Syntax => format!("line {line}, column {column}: invalid JSON: {cause}"),
        Category::Data => format!("line {line}, column {column} (row {row}): {cause}"),
    }
}

/// What is known of the feature being read.
#[derive(Default)]
struct Row {
    /// No bytes for a null geometry.
    wkb: Vec<u8>,
    fault: Option<String>,
    rounding: Option<String>,
    /// Whether it has a geometry in `place`, as JSON-FG puts it.
    has_place: bool,
    has_wrapped_bbox: bool,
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
            let fault = format!("{cause}. --skip-invalid skips such rows");
            return Err(E::custom(fault));
        }
        let fault = format!("row {}: {cause}", self.layer.rows());
        self.row.fault.get_or_insert(fault);
        Ok(())
    }

    fn start_row(&mut self) {
        self.row = Row::default();
        for wanted in &mut self.wanted {
            wanted.value = None;
        }
        self.record_bytes.set(0);
    }

    fn end_row(&mut self) -> Result<(), String> {
        let row = std::mem::take(&mut self.row);
        let number = self.layer.rows();
        let place = || format!("row {number}");
        if row.has_place && row.wkb.is_empty() {
            return Err(foreign::convert("JSON-FG, which needs GDAL 3.8"));
        }
        if row.has_place {
            self.fallbacks.add(place);
            self.layer.declare(Crs::wgs_84())?;
        }
        if let Some(note) = row.rounding {
            self.rounding.get_or_insert(format!("{}: {note}", place()));
        }
        let crossings = self.layer.crossings.count;
        match row.fault {
            Some(fault) => self.layer.push_invalid(fault)?,
            None => self.layer.push_wkb(&row.wkb, place)?,
        }
        if row.has_wrapped_bbox && self.layer.crossings.count == crossings {
            self.layer.crossings.add(place);
        }
        for wanted in &mut self.wanted {
            wanted.was_found |= wanted.value.is_some();
            let value = wanted.value.take().map(|(_, text)| text);
            let value = value.unwrap_or_default();
            self.layer.push_field(wanted.field, value.as_bytes())?;
        }
        Ok(())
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
            let fault = format!("the feature is longer than {} MiB", MAX_RECORD_BYTES >> 20);
            return Err(io::Error::other(fault));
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
