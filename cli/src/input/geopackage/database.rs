//! Opens a GeoPackage without changing it, with the SQL functions that the standard promises.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use boxpairs_geometry::geopackage::{self, Blob};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags};

use crate::kinds;

pub fn open_geopackage(path: &Path) -> Result<Connection, String> {
    open(path).map_err(|error| format!("cannot open the database: {error}"))
}

fn open(path: &Path) -> Result<Connection, Box<dyn Error>> {
    let mut header = [0; 19];
    let is_whole = File::open(path)?.read_exact(&mut header).is_ok();
    let [.., page_high, page_low, journal] = header;
    // SQLite fills a last page that is cut short with zeros, and says nothing. 65,536 is written 1.
    let page_bytes = u64::from(page_high) << 8 | u64::from(page_low) << 16;
    let length = path.metadata()?.len();
    if is_whole && !length.is_multiple_of(page_bytes) {
        let fault = format!("it is damaged or cut short: {length} bytes make no whole pages");
        return Err(fault.into());
    }
    let path = if cfg!(windows) {
        std::path::absolute(path)?
    } else {
        path.canonicalize()?
    };
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    // Without its write-ahead log nobody has the file open. SQLite would make a log, which fails
    // in a read-only folder and stays behind in any other.
    let database = if journal == 2 && !Path::new(&log).exists() {
        let bytes = path.as_os_str().as_encoded_bytes().iter();
        let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)?
    } else {
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?
    };
    register_functions(&database)?;
    Ok(database)
}

/// The functions that views and the triggers of a spatial index call. Each gives NULL for a value
/// that is no geometry.
pub fn register_functions(database: &Connection) -> rusqlite::Result<()> {
    fn side(blob: Blob, at: usize) -> Option<Value> {
        Some(blob.envelope().ok()??[at].into())
    }
    type Function = fn(Blob) -> Option<Value>;
    let functions: [(&str, Function); 7] = [
        ("ST_MinX", |blob| side(blob, 0)),
        ("ST_MinY", |blob| side(blob, 1)),
        ("ST_MaxX", |blob| side(blob, 2)),
        ("ST_MaxY", |blob| side(blob, 3)),
        ("ST_IsEmpty", |blob| {
            Some(blob.envelope().ok()?.is_none().into())
        }),
        ("ST_SRID", |blob| Some(blob.srs_id.into())),
        ("ST_GeometryType", type_name),
    ];
    let flags = FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, function) in functions {
        database.create_scalar_function(name, 1, flags, move |call: &Context| {
            let blob = call.get_raw(0).as_blob().ok();
            Ok(blob.and_then(|blob| function(geopackage::read(blob).ok()?)))
        })?;
    }
    Ok(())
}

fn type_name(blob: Blob) -> Option<Value> {
    let name = *kinds::TYPE_NAMES.get(kinds::of_wkb(blob.body)? as usize)?;
    Some(name.to_owned().into())
}
