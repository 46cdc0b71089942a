//! The columns of a GeoPackage layer.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::{Value, ValueRef};

use super::{Column, Wanted};
use crate::input::open_geopackage;
use crate::output::geopackage::quote;

/// `rows` is the SQL that gives the rows of `table` in the order of the layer.
pub fn read(path: &Path, table: &str, rows: &str, wanted: Wanted) -> Result<Vec<Column>, String> {
    select(&open_geopackage(path)?, table, rows, wanted)
        .map_err(|error| format!("the GeoPackage cannot be read: {error}"))
}

fn select(
    database: &Connection,
    table: &str,
    rows: &str,
    wanted: Wanted,
) -> rusqlite::Result<Vec<Column>> {
    let mut list = database.prepare("SELECT name, type, pk FROM pragma_table_xinfo(?1)")?;
    let described = list.query_map([table], |row| {
        Ok(Column {
            name: row.get(0)?,
            sql_type: row.get(1)?,
            values: Vec::new(),
            is_key: row.get(2)?,
        })
    })?;
    let mut columns = described.collect::<Result<Vec<_>, _>>()?;
    columns.retain(|column| column.is_key || wanted(&column.name));
    if columns.is_empty() {
        return Ok(columns);
    }
    let names: Vec<String> = columns.iter().map(|column| quote(&column.name)).collect();
    let mut query = database.prepare(&format!("SELECT {} {rows}", names.join(", ")))?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        for (at, column) in columns.iter_mut().enumerate() {
            column.values.push(match row.get_ref(at)? {
                ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into()),
                _ => row.get(at)?,
            });
        }
    }
    Ok(columns)
}
