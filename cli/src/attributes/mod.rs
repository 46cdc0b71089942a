//! The columns of a layer with their types, from a file of any format.
//!
//! `check` names features by them, and `mend` ranks features by one or copies them all into a
//! GeoPackage. So their types are those of a GeoPackage.

pub mod document;
mod geojson;
mod geopackage;
pub mod parquet;
mod text;

use rusqlite::types::Value;

use crate::input::Original;
pub use text::starts_with_date;

pub struct Column {
    pub name: String,
    /// Such as `INTEGER` or `DATE`.
    pub sql_type: String,
    /// One for each row of the layer.
    pub values: Vec<Value>,
    /// Whether it holds the ids that the file itself gives its features.
    pub is_key: bool,
}

impl Column {
    fn new(name: &str, sql_type: &str, values: Vec<Value>) -> Self {
        Self {
            name: name.into(),
            sql_type: sql_type.into(),
            values,
            is_key: false,
        }
    }

    /// A value as a message or a CSV file shows it. Null and binary values are empty.
    pub fn text(&self, row: usize) -> String {
        match &self.values[row] {
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Text(text) => text.clone(),
            Value::Null | Value::Blob(_) => String::new(),
        }
    }
}

/// Says by its name whether a column is to be read.
pub type Wanted<'a> = &'a dyn Fn(&str) -> bool;

/// Reads the wanted columns and any key, in the order of the file. The geometry is not among them.
pub fn read(original: &Original, wanted: Wanted) -> Result<Vec<Column>, String> {
    match original {
        Original::GeoPackage {
            file,
            table,
            geometry,
            rows,
        } => geopackage::read(file.path(), table, rows, &|name| {
            !name.eq_ignore_ascii_case(geometry) && wanted(name)
        }),
        Original::Parquet {
            files,
            paths,
            geometry,
        } => parquet::read(files, paths, geometry.as_deref(), wanted),
        Original::GeoJson { text } => geojson::read(text, wanted),
        Original::Shapefile { columns, .. } => {
            let columns = columns.iter().filter(|column| wanted(&column.name));
            Ok(columns.map(text::typed).collect())
        }
        Original::Table { columns, geometry } => {
            let others = (0..columns.len()).filter(|&at| Some(at) != *geometry);
            let others = others.map(|at| &columns[at]);
            Ok(others
                .filter(|column| wanted(&column.name))
                .map(text::typed)
                .collect())
        }
    }
}
