//! Looks up what an `srs_id` stands for. It means something only within its own file.

use boxpairs_columns::Crs;
use rusqlite::OptionalExtension;

use super::catalog::{column_names, contains};
use super::geometry::Geometry;
use crate::error::{Checked, Result};
use crate::host::{Host, quote};

/// The id that GDAL gives to a layer without a system. Another writer may use it for a real one.
const GDAL_UNDEFINED: i32 = 99999;
/// GeoPackage's and SpatiaLite's table of systems, with the columns for a system's id, authority,
/// code and definition.
const TABLES: [(&str, [&str; 4]); 2] = [
    (
        "gpkg_spatial_ref_sys",
        [
            "srs_id",
            "organization",
            "organization_coordsys_id",
            "definition",
        ],
    ),
    (
        "spatial_ref_sys",
        ["srid", "auth_name", "auth_srid", "srtext"],
    ),
];
/// A GeoPackage's column for the systems that only WKT 2 can express.
const WKT_2: &str = "definition_12_063";

/// Settles the reference system of a table, from its metadata or else from its first geometry that
/// has one.
pub struct Systems<'a> {
    host: &'a Host,
    schema: &'a str,
    /// The system, with its id.
    defined: Option<(i32, Crs)>,
    /// The ids met so far that need no further look: the table's own, and those that stand for no
    /// system.
    accepted: Vec<i32>,
}

impl<'a> Systems<'a> {
    pub fn new(host: &'a Host, schema: &'a str, declared: Option<i32>) -> Result<Self> {
        // A temporary view has no metadata beside it.
        let schema = if schema == "temp" { "main" } else { schema };
        let defined = declared.map_or(Ok(None), |srs_id| look_up(host, schema, srs_id))?;
        Ok(Self {
            host,
            schema,
            defined,
            accepted: declared.into_iter().collect(),
        })
    }

    /// Checks that a geometry is in the table's system, or in none.
    pub fn admit(&mut self, geometry: &Geometry<'_>) -> Result<Checked<()>> {
        let srs_id = geometry.srs_id();
        // An empty geometry is nowhere, and a damaged one is reported when it is measured.
        if self.accepts(srs_id) || !matches!(geometry.envelope(), Ok(Some(_))) {
            return Ok(Ok(()));
        }
        match (look_up(self.host, self.schema, srs_id)?, &self.defined) {
            (Some(_), Some((expected, _))) => {
                return Ok(Err(format!(
                    "the geometry's reference system is {srs_id}, but the table's is {expected}"
                )));
            }
            (found @ Some(_), None) => self.defined = found,
            (None, _) => {}
        }
        self.accepted.push(srs_id);
        Ok(Ok(()))
    }

    pub fn accepts(&self, srs_id: i32) -> bool {
        self.accepted.contains(&srs_id)
    }

    pub fn crs(&self) -> Option<&Crs> {
        self.defined.as_ref().map(|(_, crs)| crs)
    }

    pub fn is_of_main(&self) -> bool {
        self.schema == "main"
    }

    /// The id of the table's system, or its own way of saying that it has none.
    pub fn srs_id(&self) -> i32 {
        let defined = self.defined.as_ref().map(|&(srs_id, _)| srs_id);
        defined.or(self.accepted.first().copied()).unwrap_or(0)
    }
}

/// `None` for coordinates in no known system, for which GeoPackage and SpatiaLite keep 0 and -1.
fn look_up(host: &Host, schema: &str, srs_id: i32) -> Result<Option<(i32, Crs)>> {
    if srs_id <= 0 {
        return Ok(None);
    }
    let crs = match listed(host, schema, srs_id)? {
        Some([authority, code, wkt_1, wkt_2]) => {
            Crs::from_row(&authority, &code, &[&wkt_1, &wkt_2])
        }
        // Extended WKB states an EPSG code, and needs no table.
        None => Crs::from_srid(srs_id.into()),
    };
    let is_defined = |crs: &Crs| srs_id != GDAL_UNDEFINED || !crs.definition().is_empty();
    Ok(crs.filter(is_defined).map(|crs| (srs_id, crs)))
}

/// The authority, the code and the two definitions that the database has for an id.
fn listed(host: &Host, schema: &str, srs_id: i32) -> Result<Option<[String; 4]>> {
    for (table, fields @ [id, authority, code, wkt_1]) in TABLES {
        let columns = column_names(host, schema, table)?;
        if !fields.iter().all(|field| contains(&columns, field)) {
            continue;
        }
        let wkt_2 = if contains(&columns, WKT_2) {
            WKT_2
        } else {
            "NULL"
        };
        let texts =
            [authority, code, wkt_1, wkt_2].map(|field| format!("ifnull({field}, '') || ''"));
        let sql = format!(
            "SELECT {} FROM {}.{table} WHERE {id} = ?1",
            texts.join(", "),
            quote(schema)
        );
        let read =
            |row: &rusqlite::Row<'_>| Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?]);
        if let Some(found) = host.query_row(&sql, [srs_id], read).optional()? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
