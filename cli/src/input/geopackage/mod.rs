//! A layer of a GeoPackage, in the order of its feature ids.

mod database;

use std::error::Error;
use std::ops::Range;
use std::path::Path;

use boxpairs_geometry::geopackage;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Row};

use super::{Crs, Held, Layer, Original, Reading, columns, hex};
pub use database::open_geopackage;

/// An error of SQLite, or a message of ours.
type Fault = Box<dyn Error>;

/// Where SQLite's header has the id of the application.
const APPLICATION: Range<usize> = 68..70;

/// What an SQLite database is.
pub enum Kind {
    GeoPackage,
    SpatiaLite,
    Other,
}

/// `start` holds the first bytes of the file.
pub fn kind(path: &Path, start: &[u8]) -> Result<Kind, String> {
    if start.get(APPLICATION) == Some(b"GP") {
        return Ok(Kind::GeoPackage);
    }
    let database = open_geopackage(path)?;
    let has = |table| has_table(&database, table) == Ok(true);
    Ok(match [has("gpkg_contents"), has("geometry_columns")] {
        [true, _] => Kind::GeoPackage,
        [false, true] => Kind::SpatiaLite,
        [false, false] => Kind::Other,
    })
}

pub fn read(reading: Reading, file: Held) -> Result<Layer, String> {
    reading.source.refuse_columns("a GeoPackage")?;
    let database = open_geopackage(file.path())?;
    read_layer(reading, &database, file).map_err(|fault| {
        let code = fault.downcast_ref().map(rusqlite::Error::sqlite_error_code);
        match code {
            Some(Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase)) => {
                format!("the GeoPackage is damaged or cut short: {fault}")
            }
            Some(_) => format!("the GeoPackage cannot be read: {fault}"),
            None => fault.to_string(),
        }
    })
}

fn read_layer(reading: Reading, database: &Connection, file: Held) -> Result<Layer, Fault> {
    // One snapshot, however another program edits the file meanwhile.
    database.execute_batch("PRAGMA cell_size_check = ON; BEGIN")?;
    let (table, geometry, srs_id) = choose_table(reading, database)?;
    let mut layer = Layer::for_reading(reading, 2, "geopackage");
    let title = table.escape_debug().to_string();
    layer.origin.push(("layer", title));
    layer.crs = reference_system(database, srs_id)?;

    let (names, key) = columns_and_key(database, &table)?;
    let fields = columns::find_fields(reading.source, &names)?;
    let mut selected = quote(&geometry);
    for &(_, column) in &fields {
        selected += &format!(", {}", quote(&names[column]));
    }
    let order = key.map_or_else(String::new, |key| format!("ORDER BY {}", quote(&key)));
    let rows = format!("FROM {} {order}", quote(&table));
    let mut query = database.prepare(&format!("SELECT {selected} {rows}"))?;
    let mut found = query.query([])?;
    let mut bytes_read = 0;
    while let Some(row) = found.next()? {
        let number = layer.rows();
        let value = row.get_ref(0)?;
        push_geometry(&mut layer, value)?;
        bytes_read += value.as_blob().map_or(0, <[u8]>::len) as u64;
        reading.progress.bytes(bytes_read);
        for (at, &(field, _)) in fields.iter().enumerate() {
            let pushed = layer.push_field(field, &to_text(row.get_ref(at + 1)?));
            pushed.map_err(|cause| format!("row {number}: {cause}"))?;
        }
    }
    layer.keep(|| Original::GeoPackage {
        file,
        table,
        geometry,
        rows,
    });
    Ok(layer)
}

fn push_geometry(layer: &mut Layer, value: ValueRef) -> Result<(), String> {
    let row = layer.rows();
    let shape = match value {
        ValueRef::Null => return layer.push_empty(),
        ValueRef::Blob(blob) => geopackage::read(blob).and_then(|blob| blob.wkb()),
        _ => return layer.push_invalid(format!("row {row}: the geometry is not a blob")),
    };
    match shape {
        Ok(shape) => layer.push_wkb(shape, || format!("row {row}")),
        Err(cause) => {
            layer.push_invalid(format!("row {row}: the geometry cannot be read: {cause}"))
        }
    }
}

/// The name, geometry column and `srs_id` of the wanted table or view of features.
fn choose_table(reading: Reading, database: &Connection) -> Result<(String, String, i64), Fault> {
    let mut tables: Vec<(String, String, i64)> = Vec::new();
    if has_table(database, "gpkg_geometry_columns")? {
        let sql = "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns";
        for table in database.prepare(sql)?.query_map([], |row| row.try_into())? {
            tables.push(table?);
        }
    }
    if tables.is_empty() {
        return Err("there is no layer of features".into());
    }
    let names: Vec<String> = tables.iter().map(|(name, ..)| name.clone()).collect();
    Ok(tables.swap_remove(reading.choose_layer(&names)?))
}

/// The names of a table's columns, and the name of the one that holds the feature ids. A view has
/// no primary key, so that is its `fid`, or else its first column of integers.
fn columns_and_key(db: &Connection, table: &str) -> Result<(Vec<String>, Option<String>), Fault> {
    let mut names = db.prepare("SELECT name FROM pragma_table_xinfo(?1)")?;
    let names = names.query_map([table], |row| row.get(0))?;
    let names: Vec<String> = names.collect::<Result<_, _>>()?;
    if names.is_empty() {
        let fault = format!("the GeoPackage lists the layer \"{table}\" and has no such table");
        return Err(fault.into());
    }
    let key = "SELECT name FROM (SELECT *, lower(name) IN ('fid', 'ogc_fid') AS is_fid
                                 FROM pragma_table_xinfo(?1))
               WHERE pk OR (is_fid OR upper(type) IN ('INTEGER', 'INT')) AND ?1 COLLATE NOCASE IN
                   (SELECT name FROM sqlite_master WHERE type = 'view')
               ORDER BY is_fid DESC, cid";
    let key = db.query_row(key, [table], |row| row.get(0)).optional()?;
    Ok((names, key))
}

fn reference_system(database: &Connection, srs_id: i64) -> Result<Option<Crs>, Fault> {
    // The standard keeps 0 and -1 for coordinates in no known system.
    if srs_id <= 0 {
        return Ok(None);
    }
    let describe = |row: &Row| {
        let text = |column: &str| {
            let value = row.get_ref(column).map_or_else(|_| Vec::new(), to_text);
            String::from_utf8_lossy(&value).into_owned()
        };
        // An extension holds the systems that WKT 1 cannot describe.
        let definitions = [&*text("definition"), &*text("definition_12_063")];
        let code = text("organization_coordsys_id");
        Ok(Crs::from_row(&text("organization"), &code, &definitions))
    };
    let sql = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?1";
    let found = database.query_row(sql, [srs_id], describe).optional()?;
    Ok(found.ok_or_else(|| {
        format!("the GeoPackage is damaged: it lacks the layer's reference system, srs_id {srs_id}")
    })?)
}

fn has_table(database: &Connection, name: &str) -> rusqlite::Result<bool> {
    let mut columns = database.prepare("SELECT 1 FROM pragma_table_info(?1)")?;
    columns.exists([name])
}

fn quote(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

fn to_text(value: ValueRef) -> Vec<u8> {
    match value {
        ValueRef::Null => Vec::new(),
        ValueRef::Integer(number) => number.to_string().into(),
        ValueRef::Real(number) => number.to_string().into(),
        ValueRef::Text(text) => text.into(),
        ValueRef::Blob(bytes) => hex::encode(bytes).into(),
    }
}
