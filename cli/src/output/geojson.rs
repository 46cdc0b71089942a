//! Geometries as GeoJSON.

use std::io::{self, Write};

use boxpairs_geometry::Parts;

use crate::plane;

/// The simplest type that holds the parts. It is null if there are none, or if they are infinite, as JSON cannot be.
pub fn write_geometry(out: &mut impl Write, mut parts: Parts) -> io::Result<()> {
    if plane::part_count(&parts) == 0
        || !plane::points(&parts)
            .flatten()
            .all(|value| value.is_finite())
    {
        return out.write_all(b"null");
    }
    // RFC 7946 has shells run counter-clockwise, and holes the other way.
    for (at, ring) in parts
        .polygons
        .iter_mut()
        .flat_map(|rings| rings.iter_mut().enumerate())
    {
        if (plane::signed_area(ring) < 0.0) == (at == 0) {
            ring.reverse();
        }
    }
    let kinds = [
        member("Polygon", &parts.polygons)?,
        member("LineString", &parts.lines)?,
        member("Point", &parts.points)?,
    ];
    match &kinds.into_iter().flatten().collect::<Vec<_>>()[..] {
        [only] => out.write_all(only.as_bytes()),
        several => write!(
            out,
            r#"{{"type":"GeometryCollection","geometries":[{}]}}"#,
            several.join(",")
        ),
    }
}

fn member<T: serde::Serialize>(kind: &str, parts: &[T]) -> io::Result<Option<String>> {
    let (multi, coordinates) = match parts {
        [] => return Ok(None),
        [only] => ("", serde_json::to_string(only)?),
        several => ("Multi", serde_json::to_string(several)?),
    };
    Ok(Some(format!(
        r#"{{"type":"{multi}{kind}","coordinates":{coordinates}}}"#
    )))
}
