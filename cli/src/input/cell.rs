//! A geometry in a cell of text: WKT, WKB in hexadecimal or with escapes, GeoJSON, or a `BOX`.

use super::{Layer, geojson, hex, wkt};
use crate::console::excerpt;

/// A cell longer than this may have been cut short with the head of the file.
const LONG_BYTES: usize = 1 << 16;

/// Adds the row of a cell that is not null. `place` words where it is in the file.
pub fn push(layer: &mut Layer, cell: &[u8], place: impl Fn() -> String) -> Result<(), String> {
    let (srid, body) = split_srid(cell);
    if let Some(srid) = srid {
        let declared = layer.declare_srid(srid);
        declared.map_err(|cause| format!("{}: {cause}", place()))?;
    }
    let fault = |form: &str, cause: String| {
        let cell = excerpt(cell);
        format!(
            "{}: {cell} is not {form} that can be read: {cause}",
            place()
        )
    };
    if body.starts_with(b"{") {
        return geojson::push_cell(layer, body, |cause| fault("GeoJSON", cause));
    }
    if let Some(bounds) = box_bounds(body) {
        return layer.push_box(&bounds);
    }
    let (form, shape) = if hex::is_meant(body) {
        ("WKB", hex::decode(body))
    } else {
        ("WKT", wkt::to_wkb(body))
    };
    match shape {
        Ok(shape) => layer.push_wkb(&shape, &place),
        Err(cause) => layer.push_invalid(fault(form, cause)),
    }
}

/// Whether a cell looks like a whole geometry in WKT, and not like words or a piece of one.
pub fn is_wkt(cell: &str) -> bool {
    let (_, body) = split_srid(cell.as_bytes());
    if !wkt::starts_geometry(body) {
        return false;
    }
    let mut depth = 0;
    let mut brackets = memchr::memchr2_iter(b'(', b')', body);
    let end = brackets.find(|&at| {
        depth += if body[at] == b'(' { 1 } else { -1 };
        depth == 0
    });
    let has_numbers = body.iter().any(u8::is_ascii_digit) || body.len() >= 40;
    match end {
        Some(end) => end + 1 == body.len() && has_numbers,
        None => depth == 0 || body.len() > LONG_BYTES,
    }
}

/// Whether a cell looks like a GeoJSON geometry or a `BOX`.
pub fn is_other_form(cell: &str) -> bool {
    let is_json = cell.starts_with('{') && (cell.ends_with('}') || cell.len() > LONG_BYTES);
    is_json && cell.contains("\"coordinates\"") || box_bounds(cell.as_bytes()).is_some()
}

/// The number of the "SRID=4326;" that PostGIS puts first, and the rest.
fn split_srid(cell: &[u8]) -> (Option<i32>, &[u8]) {
    let has_srid = cell.len() > 5 && cell[..5].eq_ignore_ascii_case(b"SRID=");
    let Some(end) = has_srid.then(|| memchr::memchr(b';', cell)).flatten() else {
        return (None, cell);
    };
    let srid = String::from_utf8_lossy(&cell[5..end]).trim().parse().ok();
    (srid, cell[end + 1..].trim_ascii_start())
}

/// From "BOX(0 0,1 1)" or "BOX3D(0 0 0,1 1 1)", as PostGIS and DuckDB print an extent.
fn box_bounds(cell: &[u8]) -> Option<[f64; 4]> {
    cell.get(..3)
        .filter(|start| start.eq_ignore_ascii_case(b"BOX"))?;
    let (_, corners) = str::from_utf8(cell).ok()?.split_once('(')?;
    let (low, high) = corners.strip_suffix(')')?.split_once(',')?;
    let corner = |text: &str| {
        let numbers = text.split_whitespace().map(|word| word.parse().ok());
        match numbers.collect::<Option<Vec<f64>>>()?[..] {
            [x, y] | [x, y, _] => Some([x, y]),
            _ => None,
        }
    };
    let [left, bottom] = corner(low)?;
    let [right, top] = corner(high)?;
    (left <= right && bottom <= top).then_some([left, bottom, right, top])
}
