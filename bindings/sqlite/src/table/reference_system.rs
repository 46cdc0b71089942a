//! Reference systems, compared by what they are: an `srs_id` means something only within its own file.

use std::fmt;

use rusqlite::OptionalExtension;

use super::Checked;
use super::catalog::{column_names, contains};
use super::geometry::Geometry;
use crate::error::Result;
use crate::host::{Host, quote};

/// Settles the reference system of a table, from its metadata or else from its first geometry that has one.
pub struct Systems<'a> {
    host: &'a Host,
    schema: &'a str,
    defined: Option<ReferenceSystem>,
    /// The ids met so far that need no further look: the table's own, and those that stand for no system.
    accepted: Vec<i32>,
}

impl<'a> Systems<'a> {
    pub fn new(host: &'a Host, schema: &'a str, declared: Option<i32>) -> Result<Self> {
        // A temporary view has no metadata beside it.
        let schema = if schema == "temp" { "main" } else { schema };
        let defined = declared.map_or(Ok(None), |srs_id| {
            ReferenceSystem::look_up(host, schema, srs_id)
        })?;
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
        match (
            ReferenceSystem::look_up(self.host, self.schema, srs_id)?,
            &self.defined,
        ) {
            (Some(_), Some(own)) => {
                let expected = own.srs_id;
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

    pub fn defined(&self) -> Option<&ReferenceSystem> {
        self.defined.as_ref()
    }

    pub fn is_of_main(&self) -> bool {
        self.schema == "main"
    }

    /// The id of the table's system, or its own way of saying that it has none.
    pub fn srs_id(&self) -> i32 {
        self.defined
            .as_ref()
            .map(|system| system.srs_id)
            .or(self.accepted.first().copied())
            .unwrap_or(0)
    }
}

pub struct ReferenceSystem {
    srs_id: i32,
    /// Such as `EPSG:4326`.
    code: Option<String>,
    definition: Option<String>,
}

/// The id that GDAL gives to a layer without a system. Another writer may use it for a real one.
const GDAL_UNDEFINED: i32 = 99999;

/// Whether a definition is one of GDAL's stand-ins for none, such as `LOCAL_CS["Undefined SRS", ...]`. They are copied
/// from file to file under any id, and pass through a Shapefile with their spaces changed.
fn is_stand_in(definition: &str) -> bool {
    let name = definition
        .split('"')
        .nth(1)
        .unwrap_or_default()
        .to_ascii_lowercase()
        .replace('_', " ");
    [
        "undefined srs",
        "undefined cartesian srs",
        "undefined geographic srs",
    ]
    .iter()
    .any(|words| name.contains(words))
}

impl ReferenceSystem {
    /// `None` for coordinates in no known system, for which GeoPackage and SpatiaLite both keep 0 and -1.
    fn look_up(host: &Host, schema: &str, srs_id: i32) -> Result<Option<Self>> {
        if srs_id <= 0 {
            return Ok(None);
        }
        let system = Self::describe(host, schema, srs_id)?;
        let is_undefined = system
            .definition
            .as_deref()
            .map_or(srs_id == GDAL_UNDEFINED, is_stand_in);
        Ok((!is_undefined).then_some(system))
    }

    fn describe(host: &Host, schema: &str, srs_id: i32) -> Result<Self> {
        for (table, fields @ [id, authority, number, definition]) in [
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
        ] {
            let columns = column_names(host, schema, table)?;
            if !fields.iter().all(|field| contains(&columns, field)) {
                continue;
            }
            // A GeoPackage has a second column for the systems that only the later form of WKT can express.
            let later = if contains(&columns, "definition_12_063") {
                "definition_12_063"
            } else {
                "NULL"
            };
            let stated = |column| {
                format!("CASE WHEN lower({column}) NOT IN ('', 'undefined') THEN {column} END")
            };
            let sql = format!(
                "SELECT nullif(upper({authority}), 'NONE') || ':' || {number}, ifnull({}, {}) \
                 FROM {}.{table} WHERE {id} = ?1",
                stated(definition),
                stated(later),
                quote(schema)
            );
            let found = host
                .query_row(&sql, [srs_id], |row| Ok((row.get(0)?, row.get(1)?)))
                .optional()?;
            if let Some((code, definition)) = found {
                return Ok(Self {
                    srs_id,
                    code,
                    definition,
                });
            }
        }
        Ok(Self {
            srs_id,
            code: None,
            definition: None,
        })
    }

    pub fn matches(&self, other: &Self) -> bool {
        let same = |a: &Option<String>, b: &Option<String>| Some(a.as_ref()? == b.as_ref()?);
        same(&self.code, &other.code)
            .or(same(&self.definition, &other.definition))
            .unwrap_or(self.srs_id == other.srs_id)
    }
}

impl fmt::Display for ReferenceSystem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.code {
            Some(code) => out.write_str(code),
            None => write!(out, "its file's srs_id {}", self.srs_id),
        }
    }
}
