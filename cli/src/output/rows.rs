//! Rows of results, as CSV, as TSV, or as the features of GeoJSON or of a GeoPackage.

use std::io::{self, Write};

use rusqlite::types::ValueRef;
use serde_json::{Value, json};

use super::geojson::write_geometry;
use super::geopackage::{GeoPackage, LayerWriter, Schema};
use super::text::write_text;
use super::{Format, Geometry, Sink};
use crate::failure::Failure;
use crate::input::Crs;

/// The SQL types that columns of results have in a GeoPackage.
pub const INTEGER: &str = "INTEGER";
pub const REAL: &str = "REAL";
pub const TEXT: &str = "TEXT";

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Null,
    Whole(u64),
    Real(f64),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    /// What the output calls a box or a window.
    pub fn name(row: u32, label: Option<&'a str>) -> Self {
        label.map_or(Self::Whole(row.into()), Self::Text)
    }

    pub fn to_json(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Whole(number) => json!(number),
            Self::Real(number) => json!(number),
            Self::Text(text) => json!(text),
        }
    }

    pub fn to_sql(self) -> ValueRef<'a> {
        match self {
            Self::Null => ValueRef::Null,
            Self::Whole(number) => ValueRef::Integer(number.cast_signed()),
            Self::Real(number) => ValueRef::Real(number),
            Self::Text(text) => ValueRef::Text(text.as_bytes()),
        }
    }
}

/// The SQL type for a column of ids. It is an integer if that changes no id, so that the column
/// can be joined to the feature ids of the input.
pub fn id_type<'a>(mut labels: impl Iterator<Item = &'a str>) -> &'static str {
    let is_integer = |label: &str| label.parse().is_ok_and(|id: i64| id.to_string() == label);
    if labels.all(is_integer) {
        INTEGER
    } else {
        TEXT
    }
}

/// A table of results that is being written. It is complete once `end` has been called.
pub struct Rows<'a> {
    sink: &'a mut Sink,
    encoding: Encoding,
}

enum Encoding {
    Delimited(u8),
    GeoJson(Features),
    GeoPackage(Box<(GeoPackage, LayerWriter)>),
}

impl<'a> Rows<'a> {
    pub fn begin(
        sink: &'a mut Sink,
        format: Format,
        schema: &Schema,
        crs: Option<&Crs>,
    ) -> Result<Self, Failure> {
        let names: Vec<String> = schema
            .columns
            .iter()
            .map(|column| column.0.into())
            .collect();
        let encoding = match format {
            Format::Csv => {
                writeln!(sink, "{}", names.join(","))?;
                Encoding::Delimited(b',')
            }
            Format::Tsv => {
                writeln!(sink, "{}", names.join("\t"))?;
                Encoding::Delimited(b'\t')
            }
            Format::GeoJson => Encoding::GeoJson(Features::begin(sink, names, crs)?),
            Format::GeoPackage => {
                let package = GeoPackage::new(sink, crs)?;
                let layer = LayerWriter::create(&package, schema)?;
                Encoding::GeoPackage(Box::new((package, layer)))
            }
        };
        Ok(Self { sink, encoding })
    }

    /// Gives each feature of GeoJSON an `id` member. GDAL would otherwise take a column of integers
    /// called `id` for the feature ids, and refuse the file if a value occurs twice.
    pub fn number_features(&mut self) {
        if let Encoding::GeoJson(features) = &mut self.encoding {
            features.are_numbered = true;
        }
    }

    /// CSV and TSV do not ask for the geometry.
    #[inline]
    pub fn write(
        &mut self,
        cells: &[Cell],
        geometry: impl FnOnce() -> Geometry,
    ) -> Result<(), Failure> {
        match &mut self.encoding {
            Encoding::Delimited(delimiter) => write_line(self.sink, cells, *delimiter)?,
            Encoding::GeoJson(features) => features.write(self.sink, cells, geometry())?,
            Encoding::GeoPackage(writers) => {
                let (package, layer) = &mut **writers;
                let shape = geometry().well_formed().map(|shape| shape.to_wkb());
                let values = cells.iter().map(|cell| cell.to_sql());
                layer.add(package, None, &shape.unwrap_or_default(), values)?;
            }
        }
        Ok(())
    }

    pub fn end(self) -> Result<(), Failure> {
        match self.encoding {
            Encoding::Delimited(_) => Ok(()),
            Encoding::GeoJson(_) => Ok(self.sink.write_all(b"\n]}\n")?),
            Encoding::GeoPackage(writers) => {
                let (package, layer) = *writers;
                layer.finish(&package)?;
                package.finish(self.sink)
            }
        }
    }
}

#[inline]
fn write_line(sink: &mut Sink, cells: &[Cell], delimiter: u8) -> io::Result<()> {
    for (at, &cell) in cells.iter().enumerate() {
        match cell {
            Cell::Null => {}
            Cell::Whole(number) => sink.write_all(itoa::Buffer::new().format(number).as_bytes())?,
            Cell::Real(number) => write!(sink, "{number:?}")?,
            Cell::Text(text) => write_text(sink, text, delimiter, at == 0)?,
        }
        let is_last = at + 1 == cells.len();
        sink.write_all(&[if is_last { b'\n' } else { delimiter }])?;
    }
    Ok(())
}

/// The features of a GeoJSON collection.
struct Features {
    properties: Vec<String>,
    written: u64,
    are_numbered: bool,
}

impl Features {
    fn begin(sink: &mut Sink, properties: Vec<String>, crs: Option<&Crs>) -> io::Result<Self> {
        sink.write_all(br#"{"type":"FeatureCollection","#)?;
        if let Some(name) = crs.and_then(Crs::geojson_name) {
            let name = json!(name);
            write!(
                sink,
                r#""crs":{{"type":"name","properties":{{"name":{name}}}}},"#
            )?;
        }
        sink.write_all(br#""features":["#)?;
        Ok(Self {
            properties,
            written: 0,
            are_numbered: false,
        })
    }

    fn write(&mut self, sink: &mut Sink, cells: &[Cell], geometry: Geometry) -> io::Result<()> {
        let comma = |is_first: bool| if is_first { "" } else { "," };
        writeln!(sink, "{}", comma(self.written == 0))?;
        sink.write_all(br#"{"type":"Feature","#)?;
        if self.are_numbered {
            write!(sink, r#""id":{},"#, self.written)?;
        }
        self.written += 1;
        sink.write_all(br#""properties":{"#)?;
        for (at, (name, cell)) in self.properties.iter().zip(cells).enumerate() {
            let value = cell.to_json();
            write!(sink, r#"{}"{name}":{value}"#, comma(at == 0))?;
        }
        sink.write_all(br#"},"geometry":"#)?;
        write_geometry(sink, geometry)?;
        sink.write_all(b"}")
    }
}
