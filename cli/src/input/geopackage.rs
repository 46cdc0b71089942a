//! A layer of a GeoPackage, in the order of its feature ids.

use std::fmt::Write as _;
use std::path::Path;

use boxpairs_geometry::geopackage;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension};

use super::{Crs, Layer, Reading, columns, foreign};

/// Where SQLite's header has the size of a page, its way of journalling, which is 2 for a write-ahead log, and its application id.
const PAGE_BYTES_AT: usize = 16;
const JOURNAL_AT: usize = 18;
const APPLICATION_AT: usize = 68;

enum Fault {
    Sqlite(rusqlite::Error),
    Other(String),
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Other(cause)
    }
}

/// `start` holds the first bytes of the file.
pub fn read(reading: Reading, path: &Path, start: &[u8]) -> Result<Layer, String> {
    reading.source.refuse_columns("a GeoPackage")?;
    check_length(path, start)?;
    let database =
        open(path, start).map_err(|error| format!("cannot open the database: {error}"))?;
    let is_marked = start.get(APPLICATION_AT..APPLICATION_AT + 2) == Some(b"GP");
    if !is_marked && database.prepare("SELECT 1 FROM gpkg_contents").is_err() {
        return Err(format!(
            "this is an SQLite database but no GeoPackage. Query it in place with the boxpairs SQLite extension, or \
             convert it with {}",
            foreign::CONVERSION
        ));
    }
    read_layer(reading, &database).map_err(|fault| match fault {
        Fault::Sqlite(error) => match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                format!("the GeoPackage is damaged or cut short: {error}")
            }
            _ => format!("the GeoPackage cannot be read: {error}"),
        },
        Fault::Other(cause) => cause,
    })
}

/// SQLite fills a last page that is cut short with zeros, and says nothing.
fn check_length(path: &Path, start: &[u8]) -> Result<(), String> {
    let Some(&[high, low]) = start.get(PAGE_BYTES_AT..PAGE_BYTES_AT + 2) else {
        return Ok(());
    };
    // 65,536 is written as 1.
    let page_bytes = u64::from(high) << 8 | u64::from(low) << 16;
    let length = path.metadata().map_err(|error| error.to_string())?.len();
    if length.is_multiple_of(page_bytes) {
        return Ok(());
    }
    Err(format!(
        "the database is damaged or cut short: its {length} bytes are no whole number of pages"
    ))
}

fn open(path: &Path, start: &[u8]) -> Result<Connection, Box<dyn std::error::Error>> {
    let path = if cfg!(windows) {
        std::path::absolute(path)?
    } else {
        path.canonicalize()?
    };
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    // Without a log nobody has the file open. SQLite would make one, which fails in a read-only folder and stays behind.
    if start.get(JOURNAL_AT) != Some(&2) || Path::new(&log).exists() {
        return Ok(Connection::open_with_flags(
            path,
            OpenFlags::SQLITE_OPEN_READ_ONLY,
        )?);
    }
    let mut uri = String::from("file:");
    path.as_os_str()
        .as_encoded_bytes()
        .iter()
        .try_for_each(|byte| write!(uri, "%{byte:02x}"))?;
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Ok(Connection::open_with_flags(uri + "?immutable=1", flags)?)
}

fn quote(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// A table or a view of features.
struct Table {
    name: String,
    geometry: String,
    srs_id: i64,
}

fn tables(database: &Connection) -> Result<Vec<Table>, Fault> {
    let has_features = database
        .prepare("SELECT 1 FROM pragma_table_info('gpkg_geometry_columns')")?
        .exists([])?;
    let mut tables = Vec::new();
    if has_features {
        let mut list = database
            .prepare("SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns")?;
        let rows = list.query_map([], |row| {
            Ok(Table {
                name: row.get(0)?,
                geometry: row.get(1)?,
                srs_id: row.get(2)?,
            })
        });
        tables = rows?.collect::<Result<_, _>>()?;
    }
    if tables.is_empty() {
        Err(Fault::Other(
            "the GeoPackage has no layer of features".into(),
        ))
    } else {
        Ok(tables)
    }
}

fn reference_system(database: &Connection, srs_id: i64) -> Result<Option<Crs>, Fault> {
    // The standard keeps 0 and -1 for coordinates in no known system.
    if srs_id <= 0 {
        return Ok(None);
    }
    let mut query = database.prepare("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?1")?;
    let found = query.query_row([srs_id], |row| {
        let text = |column: &str| {
            row.get_ref(column)
                .map(|value| String::from_utf8_lossy(&to_text(value)).into_owned())
        };
        // An extension holds the systems that WKT 1 cannot describe.
        let described = ["definition", "definition_12_063"]
            .iter()
            .find_map(|name| Crs::parse(&text(name).ok()?));
        let (authority, code) = (
            text("organization")?.to_uppercase(),
            text("organization_coordsys_id")?,
        );
        Ok(match authority.as_str() {
            "" | "NONE" | "GDAL" => described,
            _ => Some(described.unwrap_or_default().with_code(&authority, &code)),
        })
    });
    let missing = || {
        format!("the GeoPackage is damaged: it lacks the layer's reference system, srs_id {srs_id}")
    };
    Ok(found.optional()?.ok_or_else(missing)?)
}

fn read_layer(reading: Reading, database: &Connection) -> Result<Layer, Fault> {
    // One snapshot, however another program edits the file meanwhile.
    database.execute_batch("PRAGMA cell_size_check = ON; BEGIN")?;
    let tables = tables(database)?;
    let names: Vec<String> = tables.iter().map(|table| table.name.clone()).collect();
    let table = &tables[reading.source.choose_layer(&names)?];
    let mut layer = reading.new_layer(2, "geopackage");
    layer
        .origin
        .push(("layer", table.name.escape_debug().to_string()));
    layer.crs = reference_system(database, table.srs_id)?;

    let mut list = database.prepare("SELECT name, pk FROM pragma_table_xinfo(?1)")?;
    let described = list.query_map([&table.name], |row| {
        Ok((row.get::<_, String>(0)?, row.get::<_, bool>(1)?))
    })?;
    let (names, are_keys): (Vec<String>, Vec<bool>) = described.collect::<Result<_, _>>()?;
    if names.is_empty() {
        return Err(format!(
            "the GeoPackage lists the layer \"{}\" and has no such table",
            table.name
        )
        .into());
    }
    let fields = columns::find_fields(reading.source, &names)?;
    let wanted: String = fields
        .iter()
        .map(|&(_, column)| format!(", {}", quote(&names[column])))
        .collect();
    let key = are_keys.iter().position(|&is_key| is_key);
    let order = key.map_or_else(String::new, |key| {
        format!("ORDER BY {}", quote(&names[key]))
    });
    let (geometry, name) = (quote(&table.geometry), quote(&table.name));
    let mut query = database.prepare(&format!("SELECT {geometry}{wanted} FROM {name} {order}"))?;
    let mut rows = query.query([])?;
    let mut bytes_read = 0;
    while let Some(row) = rows.next()? {
        let (number, value) = (layer.rows(), row.get_ref(0)?);
        let place = || format!("row {number}");
        match value
            .as_blob()
            .map(|blob| geopackage::read(blob).and_then(|blob| blob.wkb()))
        {
            _ if value == ValueRef::Null => layer.push_empty()?,
            Ok(Ok(shape)) => {
                layer.push_wkb(shape, place)?;
                bytes_read += shape.len() as u64;
                reading.progress.bytes(bytes_read);
            }
            Ok(Err(cause)) => {
                layer.push_invalid(format!("{}: the geometry cannot be read: {cause}", place()))?
            }
            Err(_) => layer.push_invalid(format!("{}: the geometry is not a blob", place()))?,
        }
        for (at, &(field, _)) in fields.iter().enumerate() {
            layer
                .push_field(field, &to_text(row.get_ref(at + 1)?))
                .map_err(|cause| format!("{}: {cause}", place()))?;
        }
    }
    Ok(layer)
}

fn to_text(value: ValueRef) -> Vec<u8> {
    match value {
        ValueRef::Null => Vec::new(),
        ValueRef::Integer(number) => number.to_string().into(),
        ValueRef::Real(number) => number.to_string().into(),
        ValueRef::Text(text) => text.into(),
        ValueRef::Blob(bytes) => super::hex::encode(bytes).into(),
    }
}
