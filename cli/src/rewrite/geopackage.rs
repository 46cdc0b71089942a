//! Copies a GeoPackage whole, and replaces geometries in one of its tables.

use std::path::Path;

use boxpairs_geometry::geopackage as blob;
use rusqlite::{Connection, params};

use super::edit::Edit;
use crate::console::counted;
use crate::failure::Failure;
use crate::input::open_geopackage;
use crate::kinds::{self, TYPE_NAMES};
use crate::output::Sink;
use crate::output::geopackage::{GeoPackage, SpatialIndex, quote};

/// A table of features.
pub struct Table<'a> {
    pub name: &'a str,
    pub geometry: &'a str,
    /// The SQL that gives its rows in the order of the layer.
    pub rows: &'a str,
}

/// A layer can also be a view, whose rows cannot be updated.
pub fn is_table(path: &Path, name: &str) -> bool {
    open_geopackage(path).is_ok_and(|database| database.table_exists(None, name) == Ok(true))
}

pub fn write(edit: &Edit, path: &Path, table: &Table, sink: &mut Sink) -> Result<(), Failure> {
    let input = open_geopackage(path).map_err(|cause| edit.fault(cause))?;
    let package = GeoPackage::copy_of(&input, sink)?;
    if !edit.changes.is_empty() {
        replace_geometries(edit, package.database(), table)?;
        package.set_extent(table.name, edit.extent())?;
        widen_type(edit, package.database(), table)?;
    }
    package.finish(sink)
}

fn replace_geometries(edit: &Edit, database: &Connection, table: &Table) -> Result<(), Failure> {
    let name = quote(table.name);
    let geometry = quote(table.geometry);
    let mut list = database.prepare(&format!("SELECT _rowid_ {}", table.rows))?;
    let fids = list
        .query_map([], |row| row.get(0))?
        .collect::<Result<Vec<i64>, _>>()?;
    edit.confirm(fids.len() == edit.layer.rows())?;

    let index = SpatialIndex::find(database, table.name, table.geometry)?;
    let select = format!("SELECT {geometry} FROM {name} WHERE _rowid_ = ?1");
    let update = format!("UPDATE {name} SET {geometry} = ?2 WHERE _rowid_ = ?1");
    let mut select = database.prepare(&select)?;
    let mut update = database.prepare(&update)?;
    for (&row, change) in &edit.changes {
        let fid = fids[row];
        let old: Vec<u8> = select.query_row([fid], |row| row.get(0))?;
        let old = blob::read(&old)?;
        edit.confirm(edit.layer.shape(row) == Some(old.body))?;
        update.execute(params![fid, blob::write(old.srs_id, &change.to_wkb())?])?;
        if let Some(index) = &index {
            index.put(database, fid, change.envelope)?;
        }
    }
    Ok(())
}

/// A layer of single polygons cannot hold a shape that now has several parts. Declaring it a layer
/// of any geometry keeps the file valid, and the other rows as they are.
fn widen_type(edit: &Edit, database: &Connection, table: &Table) -> rusqlite::Result<()> {
    let declared: String = database.query_row(
        "SELECT upper(geometry_type_name) FROM gpkg_geometry_columns WHERE table_name = ?1",
        [table.name],
        |row| row.get(0),
    )?;
    let is_single = [kinds::POLYGON, kinds::CURVE_POLYGON].map(|kind| TYPE_NAMES[kind as usize]);
    let multipart = edit
        .changes
        .values()
        .filter(|change| change.polygons.len() > 1)
        .count();
    if multipart == 0 || !is_single.contains(&declared.as_str()) {
        return Ok(());
    }
    database.execute(
        "UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY' WHERE table_name = ?1",
        [table.name],
    )?;
    // SQLite has no statement that changes a column's type. Both types are stored alike, so it is
    // safe to change the table's definition as text.
    let its_row = "WHERE type = 'table' AND name = ?1 COLLATE NOCASE";
    let select = format!("SELECT sql FROM sqlite_master {its_row}");
    let mut definition: String = database.query_row(&select, [table.name], |row| row.get(0))?;
    if let Some(at) = find_type(&definition, table.geometry, &declared) {
        definition.replace_range(at..at + declared.len(), "GEOMETRY");
        database.execute_batch("PRAGMA writable_schema = ON")?;
        let update = format!("UPDATE sqlite_master SET sql = ?2 {its_row}");
        database.execute(&update, [table.name, &definition])?;
    }
    let shapes = counted(multipart as u64, "shape now has", "shapes now have");
    edit.console.note(&format!(
        "{shapes} several parts, so the layer's geometry type is GEOMETRY in place of {declared}"
    ));
    Ok(())
}

/// Where a column's type is in a `CREATE TABLE` statement.
fn find_type(definition: &str, column: &str, sql_type: &str) -> Option<usize> {
    let definition = definition.to_ascii_uppercase();
    let is_quote_or_space = |letter: char| letter.is_whitespace() || "\"'`[]".contains(letter);
    let follows_column = |&at: &usize| {
        let before = definition[..at].trim_end_matches(is_quote_or_space);
        let before = before.strip_suffix(&column.to_ascii_uppercase());
        before.is_some_and(|before| {
            before
                .trim_end_matches(is_quote_or_space)
                .ends_with(['(', ','])
        })
    };
    definition
        .match_indices(sql_type)
        .map(|(at, _)| at)
        .find(follows_column)
}
