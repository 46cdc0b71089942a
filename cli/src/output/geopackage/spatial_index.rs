//! The R-tree that a GeoPackage keeps beside a layer, so that a GIS draws a view without a scan.

use boxpairs_geometry::Envelope;
use rusqlite::{Connection, Result, params};

use super::quote;

/// The spatial index of one layer.
pub struct SpatialIndex {
    /// The name of its virtual table.
    name: String,
}

impl SpatialIndex {
    fn named(table: &str, geometry: &str) -> Self {
        Self {
            name: format!("rtree_{table}_{geometry}"),
        }
    }

    /// Returns the index of a layer, if the layer has one.
    pub fn find(database: &Connection, table: &str, geometry: &str) -> Result<Option<Self>> {
        let index = Self::named(table, geometry);
        let exists = database.table_exists(None, index.name.as_str())?;
        Ok(exists.then_some(index))
    }

    /// Creates an empty index, with the triggers by which other programs keep it current. The
    /// triggers call functions that only a GIS has, so they must be switched off here.
    pub fn create(database: &Connection, table: &str, key: &str, geometry: &str) -> Result<Self> {
        let index = Self::named(table, geometry);
        database.execute(
            "INSERT INTO gpkg_extensions VALUES (?1, ?2, 'gpkg_rtree_index',
                'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')",
            [table, geometry],
        )?;
        let [rtree, table, key, shape] = [&index.name, table, key, geometry].map(quote);
        database.execute_batch(&format!(
            "CREATE VIRTUAL TABLE {rtree} USING rtree(id, minx, maxx, miny, maxy)"
        ))?;

        let filled = format!("(NEW.{shape} NOTNULL AND NOT ST_IsEmpty(NEW.{shape}))");
        let empty = format!("(NEW.{shape} ISNULL OR ST_IsEmpty(NEW.{shape}))");
        let reshaped = format!("UPDATE OF {shape} ON {table} WHEN OLD.{key} = NEW.{key}");
        let renumbered = format!("UPDATE ON {table} WHEN OLD.{key} != NEW.{key}");
        let add = format!(
            "INSERT OR REPLACE INTO {rtree} VALUES (NEW.{key}, ST_MinX(NEW.{shape}), \
             ST_MaxX(NEW.{shape}), ST_MinY(NEW.{shape}), ST_MaxY(NEW.{shape}));"
        );
        let remove = format!("DELETE FROM {rtree} WHERE id = OLD.{key};");
        let remove_both = format!("DELETE FROM {rtree} WHERE id IN (OLD.{key}, NEW.{key});");
        let triggers = [
            (
                "insert",
                format!("INSERT ON {table} WHEN {filled} BEGIN {add}"),
            ),
            ("update1", format!("{reshaped} AND {filled} BEGIN {add}")),
            ("update2", format!("{reshaped} AND {empty} BEGIN {remove}")),
            (
                "update3",
                format!("{renumbered} AND {filled} BEGIN {remove} {add}"),
            ),
            (
                "update4",
                format!("{renumbered} AND {empty} BEGIN {remove_both}"),
            ),
            (
                "delete",
                format!("DELETE ON {table} WHEN OLD.{shape} NOTNULL BEGIN {remove}"),
            ),
        ];
        for (suffix, rule) in triggers {
            let name = quote(&format!("{}_{suffix}", index.name));
            database.execute_batch(&format!("CREATE TRIGGER {name} AFTER {rule} END"))?;
        }
        Ok(index)
    }

    /// Sets the box of a feature.
    pub fn put(&self, database: &Connection, fid: i64, envelope: Envelope) -> Result<()> {
        let [left, bottom, right, top] = envelope;
        let rtree = quote(&self.name);
        let sql = format!("INSERT OR REPLACE INTO {rtree} VALUES (?1, ?2, ?3, ?4, ?5)");
        let mut insert = database.prepare_cached(&sql)?;
        insert.execute(params![fid, left, right, bottom, top])?;
        Ok(())
    }
}
