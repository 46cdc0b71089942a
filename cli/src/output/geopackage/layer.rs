//! Adds a layer of features to a GeoPackage.

use boxpairs_geometry::{Envelope, geopackage, wkb};
use rusqlite::types::{ToSql, ToSqlOutput, ValueRef};
use rusqlite::{params, params_from_iter};

use super::{GeoPackage, SpatialIndex, quote};
use crate::failure::Failure;
use crate::plane;

/// What a layer is called, and what it holds.
pub struct Schema<'a> {
    pub name: &'a str,
    /// The name and the SQL type of each column, apart from the feature id and the geometry.
    pub columns: Vec<(&'a str, &'a str)>,
    /// Such as `MULTIPOLYGON`. `GEOMETRY` allows any type.
    pub geometry_type: &'a str,
    /// Whether geometries have heights, and whether measures: 0 for none, 1 for all, 2 for some.
    pub axes: [u8; 2],
}

impl<'a> Schema<'a> {
    /// A layer in two dimensions.
    pub fn flat(name: &'a str, geometry_type: &'a str, columns: Vec<(&'a str, &'a str)>) -> Self {
        Self {
            name,
            columns,
            geometry_type,
            axes: [0, 0],
        }
    }

    /// Returns `usual`, with underscores added until no column has that name.
    fn free_name(&self, usual: &str) -> String {
        let mut name = usual.to_owned();
        while self
            .columns
            .iter()
            .any(|column| column.0.eq_ignore_ascii_case(&name))
        {
            name.push('_');
        }
        name
    }
}

/// A layer that is being filled. It is complete once `finish` has recorded its extent.
pub struct LayerWriter {
    name: String,
    /// The statement that adds a feature: its id, its geometry, and then its columns.
    insert: String,
    index: SpatialIndex,
    extent: Option<Envelope>,
}

impl LayerWriter {
    pub fn create(package: &GeoPackage, schema: &Schema) -> Result<Self, Failure> {
        let database = &package.database;
        let key = schema.free_name("fid");
        let geometry = schema.free_name("geom");
        let table = quote(schema.name);
        let mut columns = vec![
            format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quote(&key)),
            format!("{} {}", quote(&geometry), schema.geometry_type),
        ];
        for (name, kind) in &schema.columns {
            columns.push(format!("{} {kind}", quote(name)));
        }
        database.execute_batch(&format!("CREATE TABLE {table} ({})", columns.join(", ")))?;
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
             VALUES (?1, 'features', ?1, ?2)",
            params![schema.name, package.srs_id],
        )?;
        let [z, m] = schema.axes;
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            params![
                schema.name,
                geometry,
                schema.geometry_type,
                package.srs_id,
                z,
                m
            ],
        )?;
        let places = vec!["?"; columns.len()].join(", ");
        Ok(Self {
            name: schema.name.to_owned(),
            insert: format!("INSERT INTO {table} VALUES ({places})"),
            index: SpatialIndex::create(database, schema.name, &key, &geometry)?,
            extent: None,
        })
    }

    /// Declares a type of geometry that GeoPackage has only as an extension, such as a curve.
    pub fn allow_type(&self, package: &GeoPackage, name: &str) -> Result<(), Failure> {
        package.database.execute(
            "INSERT INTO gpkg_extensions SELECT table_name, column_name, 'gpkg_geom_' || ?2,
                'http://www.geopackage.org/spec120/#extension_geometry_types', 'read-write'
             FROM gpkg_geometry_columns WHERE table_name = ?1",
            [&self.name, name],
        )?;
        Ok(())
    }

    /// Adds a feature. Without a `fid` it gets the next one. An empty `shape` is a null geometry.
    pub fn add<'v>(
        &mut self,
        package: &GeoPackage,
        fid: Option<i64>,
        shape: &[u8],
        values: impl Iterator<Item = ValueRef<'v>>,
    ) -> Result<(), Failure> {
        let database = &package.database;
        let mut blob = None;
        let mut envelope = None;
        if !shape.is_empty() {
            blob = Some(geopackage::write(package.srs_id, shape)?);
            envelope = wkb::envelope(shape)?;
        }
        let mut row = vec![fid.to_sql()?, blob.to_sql()?];
        for value in values {
            row.push(ToSqlOutput::Borrowed(value));
        }
        let mut insert = database.prepare_cached(&self.insert)?;
        let fid = insert.insert(params_from_iter(row))?;
        if let Some(envelope) = envelope {
            self.index.put(database, fid, envelope)?;
            self.extent = plane::join(self.extent, envelope);
        }
        Ok(())
    }

    pub fn finish(self, package: &GeoPackage) -> Result<(), Failure> {
        Ok(package.set_extent(&self.name, self.extent)?)
    }
}

impl GeoPackage {
    /// Records the bounds of a layer, and that it has changed now.
    pub fn set_extent(&self, table: &str, extent: Option<Envelope>) -> rusqlite::Result<()> {
        let [left, bottom, right, top] = extent.map_or([None; 4], |extent| extent.map(Some));
        self.database.execute(
            "UPDATE gpkg_contents SET min_x = ?2, min_y = ?3, max_x = ?4, max_y = ?5,
                last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')
             WHERE table_name = ?1 COLLATE NOCASE",
            params![table, left, bottom, right, top],
        )?;
        Ok(())
    }
}
