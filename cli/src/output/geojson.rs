//! Geometries as GeoJSON.

use std::io::{self, Write};
use std::ops::ControlFlow;

use boxpairs::Options;
use boxpairs_geometry::Polygon;
use serde::Serialize;

use super::Geometry;
use crate::plane;

/// Writes the simplest type that holds the geometry. An empty one is null, and so is an infinite
/// one, which JSON cannot hold.
pub fn write_geometry(out: &mut impl Write, geometry: Geometry) -> io::Result<()> {
    let Some(geometry) = geometry.well_formed() else {
        return out.write_all(b"null");
    };
    let Geometry {
        parts,
        is_collection,
    } = geometry;
    let mut members = Vec::new();
    if is_collection && may_meet(&parts.polygons) {
        for polygon in &parts.polygons {
            members.push(object("Polygon", polygon)?);
        }
    } else {
        members.extend(joined("Polygon", &parts.polygons)?);
    }
    members.extend(joined("LineString", &parts.lines)?);
    members.extend(joined("Point", &parts.points)?);
    match &members[..] {
        [only] if !is_collection => out.write_all(only.as_bytes()),
        _ => write!(
            out,
            r#"{{"type":"GeometryCollection","geometries":[{}]}}"#,
            members.join(",")
        ),
    }
}

/// Whether the boxes of two polygons meet. Such polygons could make an invalid MultiPolygon.
fn may_meet(polygons: &[Polygon]) -> bool {
    let envelope = |rings: &Polygon| rings.iter().flatten().fold(None, plane::widen);
    let boxes: Vec<f64> = polygons.iter().filter_map(envelope).flatten().collect();
    let stop = |_: &_| ControlFlow::Break(());
    let search = boxpairs::join(&boxes, 2, None, &Options::new(), stop);
    !search.is_ok_and(|flow| flow.is_continue())
}

/// The parts of one kind as one object, if there are any.
fn joined<T: Serialize>(kind: &str, parts: &[T]) -> io::Result<Option<String>> {
    match parts {
        [] => Ok(None),
        [only] => object(kind, only).map(Some),
        several => object(&format!("Multi{kind}"), several).map(Some),
    }
}

fn object(kind: &str, coordinates: impl Serialize) -> io::Result<String> {
    let coordinates = serde_json::to_string(&coordinates)?;
    Ok(format!(
        r#"{{"type":"{kind}","coordinates":{coordinates}}}"#
    ))
}
