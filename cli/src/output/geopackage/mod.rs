//! Writes a GeoPackage. SQLite needs a file of its own, so the database is built in a scratch file
//! and copied to the output once it is complete.

mod layer;
mod spatial_index;

use std::fs::File;
use std::io;

use rusqlite::backup::{Backup, StepResult};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, params};
use tempfile::TempPath;

use super::Sink;
use crate::failure::Failure;
use crate::input::Crs;
pub use layer::{LayerWriter, Schema};
pub use spatial_index::SpatialIndex;

/// The `srs_id` that the standard keeps for plane coordinates in no known system.
const UNKNOWN_SRS: i32 = -1;
/// The `srs_id` of a system that has no EPSG code.
const CUSTOM_SRS: i32 = 100_000;
const ALL_PAGES: i32 = -1;

/// A GeoPackage that is being written.
pub struct GeoPackage {
    /// Declared before the file, so that it is closed before the file is removed.
    database: Connection,
    scratch: TempPath,
    /// The reference system of the layers that are added.
    srs_id: i32,
}

impl GeoPackage {
    /// Starts a GeoPackage without layers, which will go to `sink`.
    pub fn new(sink: &Sink, crs: Option<&Crs>) -> Result<Self, Failure> {
        let mut package = Self::blank(sink)?;
        package.begin()?;
        package.database.execute_batch(include_str!("schema.sql"))?;
        if let Some(crs) = crs {
            package.srs_id = add_system(&package.database, crs)?;
        }
        Ok(package)
    }

    /// Starts with all that another GeoPackage holds, as it is at this moment.
    pub fn copy_of(other: &Connection, sink: &Sink) -> Result<Self, Failure> {
        let mut package = Self::blank(sink)?;
        package
            .database
            .execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
        if Backup::new(other, &mut package.database)?.step(ALL_PAGES)? != StepResult::Done {
            return Err(Failure::Run("another program has locked the input".into()));
        }
        package.begin()?;
        Ok(package)
    }

    pub fn database(&self) -> &Connection {
        &self.database
    }

    fn blank(sink: &Sink) -> Result<Self, Failure> {
        sink.check_for_database()?;
        let scratch = sink.scratch_file()?;
        Ok(Self {
            database: Connection::open(&scratch)?,
            scratch,
            srs_id: UNKNOWN_SRS,
        })
    }

    /// A failure discards the scratch file, so it needs no journal. Triggers are off because they
    /// call functions of a GIS, and a user's own triggers could change other columns.
    fn begin(&self) -> rusqlite::Result<()> {
        let triggers = DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER;
        self.database.set_db_config(triggers, false)?;
        self.database.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; BEGIN",
        )
    }

    /// Writes the complete file to `sink`.
    pub fn finish(self, sink: &mut Sink) -> Result<(), Failure> {
        self.database.execute_batch("COMMIT")?;
        self.database.close().map_err(|(_, error)| error)?;
        io::copy(&mut File::open(&self.scratch)?, sink)?;
        Ok(())
    }
}

/// Returns the `srs_id` of the new row. A GIS looks an EPSG code up, so a system that is known by
/// its code alone needs no definition.
fn add_system(database: &Connection, crs: &Crs) -> rusqlite::Result<i32> {
    let code = crs.code().and_then(|code| code.split_once(':'));
    let code = code.and_then(|(authority, number)| Some((authority, number.parse().ok()?)));
    let (authority, number) = code.unwrap_or(("NONE", CUSTOM_SRS));
    let srs_id = if authority == "EPSG" {
        number
    } else {
        CUSTOM_SRS
    };
    let definition = crs.wkt().unwrap_or("undefined");
    database.execute(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?4, ?5, NULL)",
        params![crs.to_string(), srs_id, authority, number, definition],
    )?;
    Ok(srs_id)
}

/// Makes an SQL identifier of a name.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
