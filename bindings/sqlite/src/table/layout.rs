//! Which columns of a table hold its boxes or shapes.

use boxpairs_columns::{Match, match_axes};

use super::box_columns::{BoxColumns, named_columns, plain_columns, rtree_columns};
use super::catalog::{Kind, Table, column_names, contains};
use super::geometry::Holds;
use super::reading::{Reading, Wanted};
use crate::error::{Checked, Error, Result};
use crate::host::{Host, quote};

/// Names of a geometry column that no metadata table lists.
const GEOMETRY_NAMES: [&str; 3] = ["geom", "geometry", "the_geom"];

pub enum Layout {
    Geometry(GeometryColumn),
    Columns(BoxColumns),
}

pub struct GeometryColumn {
    pub name: String,
    /// The database whose metadata explains an `srs_id`.
    pub schema: String,
    pub srs_id: Option<i32>,
    pub holds: Holds,
}

impl Layout {
    /// `column` is the geometry column that the user named, if any.
    pub fn find(
        table: &Table<'_>,
        column: Option<&str>,
        &Reading { wanted, anchor, .. }: &Reading,
    ) -> Result<Self> {
        let Table {
            host,
            schema,
            name,
            columns,
            ..
        } = table;
        if let Some(column) = column {
            let position = columns
                .iter()
                .position(|own| own.eq_ignore_ascii_case(column));
            let position = position
                .ok_or_else(|| Error::new(format!("no such table or column: {name}.{column}")))?;
            return geometry_at(table, position).map(Self::Geometry);
        }
        if let Some(column) = only_one(table, registered(host, schema, name)?)? {
            return Ok(Self::Geometry(column));
        }
        if wanted == Wanted::Boxes {
            if table.kind == Kind::RTree {
                return rtree_columns(table).map(Self::Columns);
            }
            if let Some(columns) = plain_columns(table) {
                return Ok(Self::Columns(columns));
            }
        }
        if let Some(position) = GEOMETRY_NAMES.iter().find_map(|name| table.position(name)) {
            return geometry_at(table, position).map(Self::Geometry);
        }
        if table.kind == Kind::View {
            let inherited =
                (0..columns.len()).filter_map(|position| inherited(table, position).transpose());
            if let Some(column) = only_one(table, inherited.collect::<Result<_>>()?)? {
                return Ok(Self::Geometry(column));
            }
        }
        let found = if wanted == Wanted::Boxes {
            named_columns(table, anchor)?
        } else {
            None
        };
        found.map(Self::Columns).ok_or_else(|| {
            let lacking = match wanted {
                Wanted::Boxes => "neither a geometry column nor the columns xmin, ymin, xmax, ymax",
                Wanted::Shapes => "no geometry column, which can be named as in 'table.column'",
            };
            Error::new(format!(
                "'{name}' has {lacking}; it has {}",
                columns.join(", ")
            ))
        })
    }

    /// The columns to read.
    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Geometry(column) => vec![&column.name],
            Self::Columns(columns) => columns.names(),
        }
    }

    fn axis_names(&self) -> Vec<String> {
        match self {
            Self::Geometry(_) => vec![String::new(); 2],
            Self::Columns(columns) => columns
                .boxes
                .axes
                .iter()
                .map(|axis| axis.name.clone())
                .collect(),
        }
    }
}

/// Puts the second table's axes in the order of the first's. Fails with the name of an axis that
/// cannot be placed.
pub fn align_axes(first: &Layout, second: &mut Layout) -> Checked<()> {
    let matched = match_axes(&first.axis_names(), &second.axis_names());
    let Layout::Columns(BoxColumns { boxes, .. }) = second else {
        return Ok(());
    };
    match matched {
        Match::Conflict(axis) => return Err(axis),
        Match::ByName(order) if order == [1, 0] => boxes.axes.reverse(),
        Match::ByName(_) => {}
        Match::ByPosition { is_guess } => boxes.is_guess |= is_guess,
    }
    Ok(())
}

fn only_one(table: &Table<'_>, mut found: Vec<GeometryColumn>) -> Result<Option<GeometryColumn>> {
    if let [GeometryColumn { name: column, .. }, _, ..] = &found[..] {
        let table = &table.name;
        return Err(Error::new(format!(
            "'{table}' has several geometry columns; name one, as in '{table}.{column}'"
        )));
    }
    Ok(found.pop())
}

fn geometry_at(table: &Table<'_>, position: usize) -> Result<GeometryColumn> {
    let name = &table.columns[position];
    if let Some(column) = registered_as(table.host, &table.schema, &table.name, name)? {
        return Ok(column);
    }
    let unlisted = || GeometryColumn {
        name: name.clone(),
        schema: table.schema.clone(),
        srs_id: None,
        holds: Holds::Any,
    };
    Ok(inherited(table, position)?.unwrap_or_else(unlisted))
}

/// A view's column that shows a registered geometry has that one's reference system, which plain
/// WKB does not carry.
fn inherited(table: &Table<'_>, position: usize) -> Result<Option<GeometryColumn>> {
    let name = &table.columns[position];
    let select = table
        .host
        .statement(&format!("SELECT {} FROM {}", quote(name), table.path()))?;
    let Some(origin) = select.origin(0) else {
        return Ok(None);
    };
    let found = registered_as(table.host, &origin.schema, &origin.table, &origin.column)?;
    // The other branches of a union may hold another kind of blob.
    Ok(found.map(|column| GeometryColumn {
        name: name.clone(),
        holds: Holds::Inherited,
        ..column
    }))
}

fn registered_as(
    host: &Host,
    schema: &str,
    table: &str,
    name: &str,
) -> Result<Option<GeometryColumn>> {
    Ok(registered(host, schema, table)?
        .into_iter()
        .find(|column| column.name.eq_ignore_ascii_case(name)))
}

/// What the GeoPackage's or SpatiaLite's metadata says of a table.
fn registered(host: &Host, schema: &str, name: &str) -> Result<Vec<GeometryColumn>> {
    const METADATA: [[&str; 4]; 2] = [
        [
            "gpkg_geometry_columns",
            "table_name",
            "column_name",
            "srs_id",
        ],
        [
            "geometry_columns",
            "f_table_name",
            "f_geometry_column",
            "srid",
        ],
    ];
    for [metadata, table, column, srs_id] in METADATA {
        let fields = column_names(host, schema, metadata)?;
        if ![table, column, srs_id]
            .iter()
            .all(|field| contains(&fields, field))
        {
            continue;
        }
        let is_wkb = if contains(&fields, "geometry_format") {
            "upper(geometry_format) IS 'WKB'"
        } else {
            "0"
        };
        let sql = format!(
            "SELECT {column}, {srs_id}, {is_wkb} FROM {}.{metadata} \
             WHERE {table} = ?1 COLLATE NOCASE",
            quote(schema)
        );
        let found = (host.prepare(&sql)?)
            .query_map([name], |row| {
                let holds = if row.get(2)? {
                    Holds::Wkb
                } else {
                    Holds::Headed
                };
                Ok(GeometryColumn {
                    name: row.get(0)?,
                    schema: schema.into(),
                    srs_id: row.get(1)?,
                    holds,
                })
            })?
            .collect::<rusqlite::Result<Vec<_>>>()?;
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}
