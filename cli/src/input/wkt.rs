//! The bounds of a WKT geometry in the plane.

use std::borrow::Cow;

use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

use super::MAX_NESTING;
use super::layer::Envelope;
use crate::console::excerpt;

const KINDS: [&str; 7] =
    ["POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION"];

/// Without the "SRID=4326;" that PostGIS puts first.
fn without_srid(cell: &[u8]) -> &[u8] {
    let has_srid = cell.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"SRID="));
    let end = has_srid.then(|| memchr::memchr(b';', cell)).flatten();
    end.map_or(cell, |end| cell[end + 1..].trim_ascii_start())
}

/// Whether a cell looks like a whole geometry. A long one may have been cut short with the head of the file.
pub fn is_wkt(cell: &str) -> bool {
    let body = without_srid(cell.as_bytes());
    let start = String::from_utf8_lossy(&body[..body.len().min(40)]).to_ascii_uppercase();
    let is_balanced = || cell.len() > 1 << 16 || check_brackets(cell).is_ok();
    KINDS.iter().filter_map(|kind| start.strip_prefix(kind)).any(|rest| {
        let rest = rest.trim_start_matches([' ', 'Z', 'M']);
        let has_numbers = rest.contains(|letter: char| letter.is_ascii_digit()) || start.len() == 40;
        rest == "EMPTY" || (rest.starts_with('(') && has_numbers && is_balanced())
    })
}

/// None for an empty geometry.
pub fn envelope(cell: &[u8]) -> Result<Option<[f64; 4]>, String> {
    let fault = |cause: &str| format!("{} is not WKT that can be read: {cause}", excerpt(cell));
    if cell.len() >= 18 && cell.iter().all(u8::is_ascii_hexdigit) {
        return Err(fault("it looks like WKB, so export it again with ST_AsText"));
    }
    let text = std::str::from_utf8(without_srid(cell)).map_err(|_| fault("it is not ASCII"))?;
    check_brackets(text).map_err(|cause| fault(&cause))?;
    let geometry: Wkt<f64> = with_dimension_tags(text).parse().map_err(|cause: &str| match cause {
        "Invalid type encountered" => fault("only points, lines, polygons and their collections are known"),
        _ => fault(cause.to_lowercase().trim_end_matches('.')),
    })?;
    let mut bounds = Bounds::default();
    bounds.geometry(&geometry);
    if bounds.has_nan { Err(fault("a coordinate is NaN")) } else { Ok(bounds.envelope.0) }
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
    } else if head.find("EMPTY").is_some_and(|at| at + "EMPTY".len() < text.len()) {
        Err("there is text after EMPTY".into())
    } else {
        Ok(())
    }
}

/// PostGIS and GDAL write "POINT (1 2 3)", where the parser wants "POINT Z (1 2 3)".
fn with_dimension_tags(text: &str) -> Cow<'_, str> {
    let first_point =
        text.find(|letter: char| letter.is_ascii_digit()).and_then(|at| text[at..].split([',', ')']).next());
    let tag = match first_point.map_or(0, |point| point.split_ascii_whitespace().count()) {
        3 => " Z(",
        4 => " ZM(",
        _ => return Cow::Borrowed(text),
    };
    let mut tagged = String::with_capacity(text.len() + 8);
    for piece in text.split_inclusive('(') {
        let word = piece.trim_end_matches('(').trim_end().rsplit([' ', ',']).next().unwrap_or("");
        match piece.strip_suffix('(') {
            Some(before) if KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(word)) => tagged.extend([before, tag]),
            _ => tagged.push_str(piece),
        }
    }
    Cow::Owned(tagged)
}

#[derive(Default)]
struct Bounds {
    envelope: Envelope,
    has_nan: bool,
}

impl Bounds {
    fn geometry(&mut self, geometry: &Wkt<f64>) {
        match geometry {
            Wkt::Point(point) => self.point(point),
            Wkt::LineString(line) => self.line(line),
            Wkt::Polygon(polygon) => self.polygon(polygon),
            Wkt::MultiPoint(multi) => multi.points().iter().for_each(|point| self.point(point)),
            Wkt::MultiLineString(multi) => multi.line_strings().iter().for_each(|line| self.line(line)),
            Wkt::MultiPolygon(multi) => multi.polygons().iter().for_each(|polygon| self.polygon(polygon)),
            Wkt::GeometryCollection(parts) => parts.geometries().iter().for_each(|part| self.geometry(part)),
        }
    }

    fn polygon(&mut self, polygon: &Polygon<f64>) {
        polygon.rings().iter().for_each(|ring| self.line(ring));
    }

    fn line(&mut self, line: &LineString<f64>) {
        line.coords().iter().for_each(|coord| self.coord(coord));
    }

    fn point(&mut self, point: &Point<f64>) {
        point.coord().into_iter().for_each(|coord| self.coord(coord));
    }

    fn coord(&mut self, coord: &Coord<f64>) {
        self.has_nan |= coord.x.is_nan() || coord.y.is_nan();
        self.envelope.add(coord.x, coord.y);
    }
}
