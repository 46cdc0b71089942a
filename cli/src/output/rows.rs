//! Rows of results, as CSV, TSV or the features of GeoJSON.

use std::io::{self, Write};

use boxpairs_geometry::Parts;
use serde_json::json;

use super::geojson::write_geometry;
use super::{Format, Sink};
use crate::input::Crs;

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Whole(u64),
    Real(f64),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    /// What the output calls a box or a window.
    pub fn name(row: u32, label: Option<&'a str>) -> Self {
        label.map_or(Self::Whole(row.into()), Self::Text)
    }
}

pub struct Rows<'a> {
    sink: &'a mut Sink,
    format: Format,
    columns: Vec<&'static str>,
    is_first: bool,
}

impl<'a> Rows<'a> {
    pub fn begin(
        sink: &'a mut Sink,
        format: Format,
        columns: Vec<&'static str>,
        crs: Option<&Crs>,
    ) -> io::Result<Self> {
        match format {
            Format::Csv => writeln!(sink, "{}", columns.join(","))?,
            Format::Tsv => writeln!(sink, "{}", columns.join("\t"))?,
            Format::GeoJson => {
                sink.write_all(br#"{"type":"FeatureCollection","#)?;
                if let Some(name) = crs.and_then(Crs::geojson_name) {
                    write!(
                        sink,
                        r#""crs":{{"type":"name","properties":{{"name":{}}}}},"#,
                        json!(name)
                    )?;
                }
                sink.write_all(br#""features":["#)?;
            }
        }
        Ok(Self {
            sink,
            format,
            columns,
            is_first: true,
        })
    }

    /// Only GeoJSON asks for the geometry.
    #[inline]
    pub fn write(&mut self, cells: &[Cell], geometry: impl FnOnce() -> Parts) -> io::Result<()> {
        let delimiter = match self.format {
            Format::Csv => b',',
            Format::Tsv => b'\t',
            Format::GeoJson => return self.write_feature(cells, geometry()),
        };
        for (at, &cell) in cells.iter().enumerate() {
            match cell {
                Cell::Whole(number) => self
                    .sink
                    .write_all(itoa::Buffer::new().format(number).as_bytes())?,
                Cell::Real(number) => write!(self.sink, "{number:?}")?,
                Cell::Text(text) => write_text(self.sink, text, delimiter)?,
            }
            self.sink.write_all(&[if at + 1 < cells.len() {
                delimiter
            } else {
                b'\n'
            }])?;
        }
        Ok(())
    }

    pub fn end(self) -> io::Result<()> {
        if self.format == Format::GeoJson {
            self.sink.write_all(b"\n]}\n")
        } else {
            Ok(())
        }
    }

    fn write_feature(&mut self, cells: &[Cell], geometry: Parts) -> io::Result<()> {
        let sink = &mut *self.sink;
        sink.write_all(if std::mem::take(&mut self.is_first) {
            b"\n"
        } else {
            b",\n"
        })?;
        sink.write_all(br#"{"type":"Feature","properties":{"#)?;
        for (at, (name, cell)) in self.columns.iter().zip(cells).enumerate() {
            let value = match *cell {
                Cell::Whole(number) => json!(number),
                Cell::Real(number) => json!(number),
                Cell::Text(text) => json!(text),
            };
            write!(sink, r#"{}"{name}":{value}"#, if at > 0 { "," } else { "" })?;
        }
        sink.write_all(br#"},"geometry":"#)?;
        write_geometry(sink, geometry)?;
        sink.write_all(b"}")
    }
}

fn write_text(sink: &mut Sink, text: &str, delimiter: u8) -> io::Result<()> {
    let guard = if is_formula(text) { "'" } else { "" };
    // Spreadsheets in other locales split CSV at semicolons and tabs.
    if text.contains(['\t', '"', '\r', '\n']) || delimiter == b',' && text.contains([',', ';']) {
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
