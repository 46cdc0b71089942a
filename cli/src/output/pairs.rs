//! Pairs as CSV or GeoJSON.

use std::io::{self, Write};
use std::path::Path;

use boxpairs::{Pair, Set};
use serde_json::json;

use super::Sink;
use crate::data::Data;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Csv,
    GeoJson,
}

impl Format {
    /// The format that a file's name promises.
    pub fn of(path: Option<&Path>) -> Self {
        match path.and_then(Path::extension) {
            Some(end) if end.eq_ignore_ascii_case("geojson") || end.eq_ignore_ascii_case("json") => Self::GeoJson,
            _ => Self::Csv,
        }
    }
}

/// What the output calls a box or a window.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    Row(u32),
    Label(&'a str),
}

impl<'a> Name<'a> {
    pub fn new(row: u32, label: Option<&'a str>) -> Self {
        label.map_or(Self::Row(row), Self::Label)
    }
}

pub struct PairWriter<'a> {
    sink: &'a mut Sink,
    data: &'a Data,
    format: Format,
    is_first: bool,
}

impl<'a> PairWriter<'a> {
    pub fn begin(sink: &'a mut Sink, data: &'a Data, format: Format, many_windows: bool) -> io::Result<Self> {
        sink.write_all(match (format, many_windows) {
            (Format::Csv, false) => b"first,second\n",
            (Format::Csv, true) => b"window,first,second\n",
            (Format::GeoJson, _) => br#"{"type":"FeatureCollection","features":["#,
        })?;
        Ok(Self { sink, data, format, is_first: true })
    }

    pub fn write(&mut self, window: Option<Name>, pairs: &[Pair]) -> io::Result<()> {
        let (data, second_set) = (self.data, self.data.second_set());
        for &pair in pairs {
            let first = Name::new(pair.first, data.label(Set::A, pair.first));
            let second = Name::new(pair.second, data.label(second_set, pair.second));
            match self.format {
                Format::Csv => self.write_row(window, first, second)?,
                Format::GeoJson => self.write_feature(window, first, second, data.overlap(pair))?,
            }
        }
        Ok(())
    }

    pub fn end(self) -> io::Result<()> {
        if self.format == Format::GeoJson { self.sink.write_all(b"\n]}\n") } else { Ok(()) }
    }

    fn write_row(&mut self, window: Option<Name>, first: Name, second: Name) -> io::Result<()> {
        if let Some(window) = window {
            write_csv_name(self.sink, window)?;
            self.sink.write_all(b",")?;
        }
        write_csv_name(self.sink, first)?;
        self.sink.write_all(b",")?;
        write_csv_name(self.sink, second)?;
        self.sink.write_all(b"\n")
    }

    fn write_feature(
        &mut self,
        window: Option<Name>,
        first: Name,
        second: Name,
        overlap: Option<[f64; 4]>,
    ) -> io::Result<()> {
        let sink = &mut *self.sink;
        sink.write_all(if std::mem::take(&mut self.is_first) { b"\n" } else { b",\n" })?;
        sink.write_all(br#"{"type":"Feature","properties":{"#)?;
        let json = |name| match name {
            Name::Row(row) => json!(row),
            Name::Label(text) => json!(text),
        };
        if let Some(window) = window {
            write!(sink, r#""window":{},"#, json(window))?;
        }
        write!(sink, r#""first":{},"second":{}}},"geometry":"#, json(first), json(second))?;
        write_geometry(sink, overlap)?;
        sink.write_all(b"}")
    }
}

/// A flat overlap is a line or a point, as a polygon without area is invalid. JSON has no infinity.
fn write_geometry(sink: &mut Sink, overlap: Option<[f64; 4]>) -> io::Result<()> {
    let Some([left, bottom, right, top]) = overlap.filter(|bounds| bounds.iter().all(|value| value.is_finite())) else {
        return sink.write_all(b"null");
    };
    let ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]];
    let (kind, coordinates) = match (left == right, bottom == top) {
        (true, true) => ("Point", serde_json::to_string(&ring[0])?),
        (false, false) => ("Polygon", serde_json::to_string(&[ring])?),
        _ => ("LineString", serde_json::to_string(&[ring[0], ring[2]])?),
    };
    write!(sink, r#"{{"type":"{kind}","coordinates":{coordinates}}}"#)
}

pub fn write_csv_name(sink: &mut Sink, name: Name) -> io::Result<()> {
    let text = match name {
        Name::Row(row) => return sink.write_all(itoa::Buffer::new().format(row).as_bytes()),
        Name::Label(text) => text,
    };
    let guard = if is_formula(text) { "'" } else { "" };
    // Spreadsheets in other locales split at semicolons and tabs.
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        write!(sink, "\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        sink.write_all(guard.as_bytes())?;
        sink.write_all(text.as_bytes())
    }
}

/// Whether a spreadsheet would evaluate the text. A signed number evaluates to itself, so it stays as it is.
fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite)
}
