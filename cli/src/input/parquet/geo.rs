//! The geometry columns that a file declares, in GeoParquet's metadata or by Parquet's own types.

use boxpairs_geometry::{Parts, Point, wkb};
use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::SchemaDescriptor;

use super::column::{Cell, Column, damaged};
use crate::console::excerpt;
use crate::input::{Crs, Layer, geojson};
use crate::plane;

/// How GeoArrow's lists of coordinates make a geometry.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// 0 for points, 1 for lines and 2 for polygons.
    dimension: i16,
    /// One more than that for a geometry of several parts.
    lists: i16,
}

impl Nesting {
    fn named(encoding: &str) -> Option<Self> {
        let single = encoding.trim_start_matches("multi");
        let mut kinds = ["point", "linestring", "polygon"].into_iter();
        let dimension = kinds.position(|kind| kind == single)? as i16;
        let lists = dimension + i16::from(single != encoding);
        Some(Self { dimension, lists })
    }
}

pub struct Geometry {
    pub name: String,
    /// The leaf of the WKB, or of x.
    pub column: usize,
    /// The leaf of y, unless it is WKB. An unknown encoding is an error only if the column is used.
    pub coordinates: Result<Option<(usize, Nesting)>, String>,
    pub crs: Option<Crs>,
    /// Whether the file leaves out the system, which the format takes to mean WGS 84.
    pub implies_degrees: bool,
    pub is_primary: bool,
    pub is_spherical: bool,
}

/// An entry of the file's metadata.
pub fn value_of<'a>(metadata: &'a FileMetaData, key: &str) -> Option<&'a str> {
    let mut entries = metadata.key_value_metadata()?.iter();
    entries.find(|entry| entry.key == key)?.value.as_deref()
}

pub fn geometries(metadata: &FileMetaData) -> Result<Vec<Geometry>, String> {
    let schema = metadata.schema_descr();
    if let Some(text) = value_of(metadata, "geo") {
        return described(schema, text);
    }
    let mut geometries = Vec::new();
    for (column, leaf) in schema.columns().iter().enumerate() {
        let (stated, is_spherical) = match leaf.logical_type_ref() {
            Some(LogicalType::Geometry(kind)) => (&kind.crs, false),
            Some(LogicalType::Geography(kind)) => (&kind.crs, true),
            _ => continue,
        };
        let stated = stated.as_deref().unwrap_or_default();
        let key = stated.strip_prefix("projjson:");
        let definition = key.and_then(|key| value_of(metadata, key));
        geometries.push(Geometry {
            name: leaf.path().string(),
            column,
            coordinates: Ok(None),
            crs: Crs::parse(definition.unwrap_or(stated)),
            implies_degrees: stated.is_empty(),
            is_primary: true,
            is_spherical,
        });
    }
    Ok(geometries)
}

fn described(schema: &SchemaDescriptor, text: &str) -> Result<Vec<Geometry>, String> {
    let fault = |cause: &str| format!("the GeoParquet metadata is damaged: {cause}");
    let geo = geojson::parse(text).map_err(|error| fault(&error.to_string()))?;
    let listed = geo["columns"].as_object();
    let paths = || schema.columns().iter().map(|leaf| leaf.path().parts());
    let mut geometries = Vec::new();
    for (name, facts) in listed.ok_or_else(|| fault("it lists no columns"))? {
        // A program that drops a column often leaves the metadata as it was.
        let Some(first) = paths().position(|path| path[0] == *name) else {
            continue;
        };
        let leaf = |axis| paths().position(|path| path[0] == *name && path[path.len() - 1] == axis);
        let encoding = facts["encoding"].as_str().unwrap_or("WKB").to_lowercase();
        let (column, coordinates) = match (Nesting::named(&encoding), leaf("x"), leaf("y")) {
            _ if encoding == "wkb" => (first, Ok(None)),
            (Some(nesting), Some(x), Some(y))
                if schema.column(x).max_rep_level() == nesting.lists =>
            {
                (x, Ok(Some((y, nesting))))
            }
            _ => {
                let name = excerpt(name);
                let fault = format!("{name} is in no encoding of GeoParquet 1.1. Save it as WKB");
                (first, Err(fault))
            }
        };
        let edges = facts["edges"].as_str().unwrap_or("planar");
        geometries.push(Geometry {
            name: name.clone(),
            column,
            coordinates,
            // Null says that the system is unknown.
            crs: facts.get("crs").and_then(Crs::from_json),
            implies_degrees: facts.get("crs").is_none(),
            is_primary: geo["primary_column"] == **name,
            is_spherical: edges != "planar",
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
            let point = [cells.0, cells.1].map(|cell| cell.number().unwrap_or(f64::NAN));
            add_vertex(&mut parts, nesting, shared, point);
            shared = nesting.lists;
        }
        if repeat(at + 1) > 0 {
            continue;
        }
        let parts = std::mem::take(&mut parts);
        let row = layer.rows();
        if plane::points(&parts).flatten().all(|at| at.is_finite()) {
            layer.push_wkb(&wkb::write(&parts), || format!("row {row}"))?;
        } else {
            layer.push_invalid(format!("row {row}: a coordinate is NaN or infinite"))?;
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
