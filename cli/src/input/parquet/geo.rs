//! The geometry columns that a Parquet file declares: in GeoParquet's `geo` metadata, or by Parquet's own types.

use boxpairs_geometry::{Parts, Point};
use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::SchemaDescriptor;
use serde_json::Value;

use super::column::{Cell, Column, damaged};
use crate::console::excerpt;
use crate::input::{Crs, Layer};
use crate::plane::{self, Members};

/// How GeoArrow's lists of coordinates make a geometry.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// 0 for points, 1 for lines and 2 for polygons.
    dimension: i16,
    /// One more than that for a geometry of several parts.
    lists: i16,
}

pub struct Geometry {
    pub name: String,
    /// The leaf of the WKB, or of x.
    pub column: usize,
    /// The leaf of y, unless it is WKB. An unknown encoding is an error only if the column is used.
    pub coordinates: Result<Option<(usize, Nesting)>, String>,
    pub crs: Option<Crs>,
    pub is_primary: bool,
    pub is_spherical: bool,
}

pub fn geometries(metadata: &FileMetaData) -> Result<Vec<Geometry>, String> {
    let value_of = |key: &str| {
        metadata
            .key_value_metadata()?
            .iter()
            .find(|pair| pair.key == key)?
            .value
            .as_deref()
    };
    let schema = metadata.schema_descr();
    if let Some(text) = value_of("geo") {
        return described(schema, text);
    }
    let typed = schema
        .columns()
        .iter()
        .enumerate()
        .filter_map(|(column, leaf)| {
            let (crs, is_spherical) = match leaf.logical_type_ref()? {
                LogicalType::Geometry(kind) => (&kind.crs, false),
                LogicalType::Geography(kind) => (&kind.crs, true),
                _ => return None,
            };
            let crs = match crs.as_deref().filter(|text| !text.is_empty()) {
                Some(text) => Crs::parse(
                    text.strip_prefix("projjson:")
                        .and_then(value_of)
                        .unwrap_or(text),
                ),
                None => Some(Crs::wgs_84()),
            };
            let name = leaf.path().string();
            Some(Geometry {
                name,
                column,
                coordinates: Ok(None),
                crs,
                is_primary: true,
                is_spherical,
            })
        });
    Ok(typed.collect())
}

fn described(schema: &SchemaDescriptor, text: &str) -> Result<Vec<Geometry>, String> {
    let fault = |cause: &str| format!("the GeoParquet metadata is damaged: {cause}");
    let geo: Value = serde_json::from_str(text).map_err(|error| fault(&error.to_string()))?;
    let leaf = |name: &str, last: &str| {
        let is_wanted = |path: &[String]| path[0] == name && path[path.len() - 1] == last;
        schema
            .columns()
            .iter()
            .position(|leaf| is_wanted(leaf.path().parts()))
    };
    let mut geometries = Vec::new();
    for (name, facts) in geo["columns"]
        .as_object()
        .ok_or_else(|| fault("it lists no columns"))?
    {
        // A program that drops a column often leaves the metadata as it was.
        let Some(first) = schema
            .columns()
            .iter()
            .position(|leaf| leaf.path().parts()[0] == *name)
        else {
            continue;
        };
        let encoding = facts["encoding"]
            .as_str()
            .unwrap_or("WKB")
            .to_ascii_lowercase();
        let single = encoding.trim_start_matches("multi");
        let dimension = (0..)
            .zip(["point", "linestring", "polygon"])
            .find(|(_, kind)| *kind == single);
        let nesting = dimension.map(|(dimension, _)| Nesting {
            dimension,
            lists: dimension + i16::from(single != encoding),
        });
        let (column, coordinates) = match (nesting, leaf(name, "x"), leaf(name, "y")) {
            _ if encoding == "wkb" => (first, Ok(None)),
            (Some(nesting), Some(x), Some(y))
                if schema.column(x).max_rep_level() == nesting.lists =>
            {
                (x, Ok(Some((y, nesting))))
            }
            _ => (
                first,
                Err(format!(
                    "the column {} is not in an encoding of GeoParquet 1.1. Save it as WKB",
                    excerpt(name)
                )),
            ),
        };
        geometries.push(Geometry {
            name: name.clone(),
            column,
            coordinates,
            // Left out, it is longitude and latitude. Null says that it is unknown.
            crs: facts
                .get("crs")
                .map_or_else(|| Some(Crs::wgs_84()), Crs::from_json),
            is_primary: geo["primary_column"] == **name,
            is_spherical: facts["edges"]
                .as_str()
                .is_some_and(|edges| edges != "planar"),
        });
    }
    Ok(geometries)
}

/// Adds the current rows of a geometry's two columns.
pub fn push_rows(
    layer: &mut Layer,
    nesting: Nesting,
    x: &Column,
    y: &Column,
) -> Result<(), String> {
    if x.cells.len() != y.cells.len() {
        return Err(damaged("its x and y differ in number"));
    }
    let repeat = |at: usize| x.repeats.get(at).copied().unwrap_or(0);
    let mut parts = Parts::default();
    // The fewest lists that any cell since the last vertex has shared with the cell before it.
    let mut shared = 0;
    for (at, cells) in x.cells.iter().zip(&y.cells).enumerate() {
        shared = shared.min(repeat(at));
        // An empty point is written as NaN.
        let is_empty = matches!(cells.0, Cell::Null) || nesting.dimension == 0 && cells.0.is_null();
        if !is_empty {
            add_vertex(
                &mut parts,
                nesting,
                shared,
                [cells.0, cells.1].map(|cell| cell.number().unwrap_or(f64::NAN)),
            );
            shared = nesting.lists;
        }
        if repeat(at + 1) > 0 {
            continue;
        }
        let parts = std::mem::take(&mut parts);
        if plane::points(&parts)
            .flatten()
            .all(|value| value.is_finite())
        {
            layer.push_parts(&parts, Members::Parts)?;
        } else {
            layer.push_invalid(format!(
                "row {}: a coordinate is NaN or infinite",
                layer.rows()
            ))?;
        }
    }
    Ok(())
}

fn add_vertex(parts: &mut Parts, Nesting { dimension, lists }: Nesting, shared: i16, point: Point) {
    if dimension == 0 {
        return parts.points.push(point);
    }
    if dimension == 2 && shared < lists - 1 {
        parts.polygons.push(Vec::new());
    }
    let paths = parts.polygons.last_mut().unwrap_or(&mut parts.lines);
    match paths.last_mut() {
        Some(path) if shared == lists => path.push(point),
        _ => paths.push(vec![point]),
    }
}
