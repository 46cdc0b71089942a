//! A geometry in a cell of text: WKT, or else WKB in hexadecimal.

use std::borrow::Cow;

use boxpairs_geometry::Parts;
use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

use super::{Layer, MAX_NESTING, hex};
use crate::console::excerpt;
use crate::plane::{self, Members};

const KINDS: [&str; 7] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

/// The number of the "SRID=4326;" that PostGIS puts first, and the rest.
fn split_srid(cell: &[u8]) -> (Option<i32>, &[u8]) {
    let has_srid = cell
        .get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case(b"SRID="));
    let Some(end) = has_srid.then(|| memchr::memchr(b';', cell)).flatten() else {
        return (None, cell);
    };
    (
        String::from_utf8_lossy(&cell[5..end]).trim().parse().ok(),
        cell[end + 1..].trim_ascii_start(),
    )
}

/// Whether a cell looks like a whole geometry. A long one may have been cut short with the head of the file.
pub fn is_wkt(cell: &str) -> bool {
    let (_, body) = split_srid(cell.as_bytes());
    let start = String::from_utf8_lossy(&body[..body.len().min(40)]).to_ascii_uppercase();
    let is_balanced = || cell.len() > 1 << 16 || check_brackets(cell).is_ok();
    KINDS
        .iter()
        .filter_map(|kind| start.strip_prefix(kind))
        .any(|rest| {
            let rest = rest.trim_start_matches([' ', 'Z', 'M']);
            let has_numbers =
                rest.contains(|letter: char| letter.is_ascii_digit()) || start.len() == 40;
            rest == "EMPTY" || (rest.starts_with('(') && has_numbers && is_balanced())
        })
}

/// Adds the row of a cell that is not null. `place` words where it is in the file.
pub fn push(layer: &mut Layer, cell: &[u8], place: impl Fn() -> String) -> Result<(), String> {
    let (srid, body) = split_srid(cell);
    if let Some(srid) = srid {
        layer
            .declare_srid(srid)
            .map_err(|cause| format!("{}: {cause}", place()))?;
    }
    let fault = |form, cause| {
        format!(
            "{}: {} is not {form} that can be read: {cause}",
            place(),
            excerpt(cell)
        )
    };
    if hex::is_meant(body) {
        return match hex::decode(body) {
            Ok(shape) => layer.push_wkb(&shape, &place),
            Err(cause) => layer.push_invalid(fault("WKB", cause)),
        };
    }
    match parse(body) {
        Ok((parts, members)) => layer.push_parts(&parts, members),
        Err(cause) => layer.push_invalid(fault("WKT", cause)),
    }
}

fn parse(cell: &[u8]) -> Result<(Parts, Members), String> {
    let text = std::str::from_utf8(cell).map_err(|_| "it is not ASCII")?;
    check_brackets(text)?;
    if is_point_of_nans(text) {
        return Ok(Default::default());
    }
    let geometry: Wkt<f64> =
        with_dimension_tags(text)
            .parse()
            .map_err(|cause: &str| match cause {
                "Invalid type encountered" => {
                    "only points, lines, polygons and their collections are known".into()
                }
                _ => cause.to_lowercase().trim_end_matches('.').to_owned(),
            })?;
    let mut parts = Parts::default();
    gather(&geometry, &mut parts);
    if plane::points(&parts).flatten().any(|value| value.is_nan()) {
        return Err("a coordinate is NaN".into());
    }
    Ok((
        parts,
        if matches!(geometry, Wkt::GeometryCollection(_)) {
            Members::Geometries
        } else {
            Members::Parts
        },
    ))
}

/// WKB has no other way to write an empty point, and some programs carry that over to WKT.
fn is_point_of_nans(text: &str) -> bool {
    let Some((kind, inside)) = text.split_once('(') else {
        return false;
    };
    let mut values = inside.trim_end_matches(')').split_ascii_whitespace();
    let mut is_nan = || {
        values
            .next()
            .is_some_and(|value| value.trim_start_matches('-').eq_ignore_ascii_case("nan"))
    };
    kind.get(..5)
        .is_some_and(|kind| kind.eq_ignore_ascii_case("POINT"))
        && is_nan()
        && is_nan()
}

/// The parser recurses without a limit, and ignores whatever follows the geometry.
fn check_brackets(text: &str) -> Result<(), String> {
    let mut depth = 0;
    for at in memchr::memchr2_iter(b'(', b')', text.as_bytes()) {
        depth += if text.as_bytes()[at] == b'(' { 1 } else { -1 };
        if depth > MAX_NESTING as isize {
            return Err(format!("it is nested more than {MAX_NESTING} levels deep"));
        }
        if depth <= 0 && at + 1 < text.len() {
            return Err("there is text after its last bracket".into());
        }
    }
    let head = text.split('(').next().unwrap_or(text).to_ascii_uppercase();
    if depth != 0 {
        Err("its brackets do not match".into())
    } else if head
        .find("EMPTY")
        .is_some_and(|at| at + "EMPTY".len() < text.len())
    {
        Err("there is text after EMPTY".into())
    } else {
        Ok(())
    }
}

/// PostGIS and GDAL write "POINT (1 2 3)", where the parser wants "POINT Z (1 2 3)".
fn with_dimension_tags(text: &str) -> Cow<'_, str> {
    let first_point = text
        .find(|letter: char| letter.is_ascii_digit())
        .and_then(|at| text[at..].split([',', ')']).next());
    let tag = match first_point.map_or(0, |point| point.split_ascii_whitespace().count()) {
        3 => " Z(",
        4 => " ZM(",
        _ => return Cow::Borrowed(text),
    };
    let mut tagged = String::with_capacity(text.len() + 8);
    for piece in text.split_inclusive('(') {
        let word = piece
            .trim_end_matches('(')
            .trim_end()
            .rsplit([' ', ','])
            .next()
            .unwrap_or("");
        match piece.strip_suffix('(') {
            Some(before) if KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(word)) => {
                tagged.extend([before, tag])
            }
            _ => tagged.push_str(piece),
        }
    }
    Cow::Owned(tagged)
}

/// Adds the members that are not empty.
fn gather(geometry: &Wkt<f64>, parts: &mut Parts) {
    let xy = |coord: &Coord<f64>| [coord.x, coord.y];
    let point = |point: &Point<f64>| point.coord().map(xy);
    let line = |line: &LineString<f64>| {
        Some(line.coords().iter().map(xy).collect::<Vec<_>>()).filter(|line| !line.is_empty())
    };
    let polygon = |polygon: &Polygon<f64>| {
        Some(polygon.rings().iter().filter_map(line).collect::<Vec<_>>())
            .filter(|rings| !rings.is_empty())
    };
    match geometry {
        Wkt::Point(one) => parts.points.extend(point(one)),
        Wkt::LineString(one) => parts.lines.extend(line(one)),
        Wkt::Polygon(one) => parts.polygons.extend(polygon(one)),
        Wkt::MultiPoint(multi) => parts.points.extend(multi.points().iter().filter_map(point)),
        Wkt::MultiLineString(multi) => parts
            .lines
            .extend(multi.line_strings().iter().filter_map(line)),
        Wkt::MultiPolygon(multi) => parts
            .polygons
            .extend(multi.polygons().iter().filter_map(polygon)),
        Wkt::GeometryCollection(all) => all
            .geometries()
            .iter()
            .for_each(|member| gather(member, parts)),
    }
}
