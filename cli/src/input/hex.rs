//! WKB written as text: in hexadecimal, or with escapes as DuckDB and Python print bytes.

use boxpairs_geometry::{geopackage, wkb};

/// The digits, without the marks that PostgreSQL, SQL Server and SQLite put around them.
fn digits(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\\', b'\\', b'x', digits @ ..] | [b'\\' | b'0', b'x' | b'X', digits @ ..] => digits,
        [b'x' | b'X', b'\'', digits @ .., b'\''] => digits,
        _ => cell,
    }
}

/// The text of WKB with escapes, without the `b'...'` of Python.
fn escaped(cell: &[u8]) -> Option<&[u8]> {
    let text = match cell {
        [b'b', b'\'', text @ .., b'\''] | [b'b', b'"', text @ .., b'"'] => text,
        _ => cell,
    };
    let mut starts = [r"\x00\", r"\x01\", r"GP\x00"].iter();
    starts
        .any(|start| text.starts_with(start.as_bytes()))
        .then_some(text)
}

/// Whether a cell is meant as WKB and not as WKT, which starts with a word.
pub fn is_meant(cell: &[u8]) -> bool {
    let start = digits(cell).get(..10);
    start.is_some_and(|start| start.iter().all(u8::is_ascii_hexdigit)) || escaped(cell).is_some()
}

/// Whether a cell is a whole geometry. A long one may have been cut with the head of the file.
pub fn is_wkb(cell: &[u8]) -> bool {
    let is_long = cell.len() > 1 << 16
        && matches!(
            digits(cell),
            [b'0', b'0' | b'1', ..] | [b'4', b'7', b'5', b'0', ..]
        );
    let is_sound = |shape: Vec<u8>| shape.is_empty() || wkb::envelope(&shape).is_ok();
    is_meant(cell) && (is_long || decode(cell).is_ok_and(is_sound))
}

/// The WKB, also from inside a GeoPackage's blob.
pub fn decode(cell: &[u8]) -> Result<Vec<u8>, String> {
    let bytes = match (escaped(cell), digits(cell).as_chunks()) {
        (Some(text), _) => unescape(text).ok_or("it has a broken escape")?,
        (None, (pairs, [])) => {
            let bytes: Option<_> = pairs.iter().copied().map(byte).collect();
            bytes.ok_or("it has a letter that is no hexadecimal digit")?
        }
        _ => return Err("it has an odd number of digits".into()),
    };
    if !bytes.starts_with(b"GP") {
        return Ok(bytes);
    }
    let shape = geopackage::read(&bytes).and_then(|blob| blob.wkb());
    shape.map(<[u8]>::to_vec).map_err(|cause| cause.to_string())
}

fn byte([high, low]: [u8; 2]) -> Option<u8> {
    let value = |digit: u8| char::from(digit).to_digit(16);
    Some((value(high)? << 4 | value(low)?) as u8)
}

fn unescape(mut text: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let (next, length) = match *text {
            [] => return Some(bytes),
            [b'\\', b'x', high, low, ..] => (byte([high, low])?, 4),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', sign @ (b'\\' | b'\''), ..] => (sign, 2),
            [b'\\', ..] => return None,
            [plain, ..] => (plain, 1),
        };
        bytes.push(next);
        text = &text[length..];
    }
}

pub fn encode(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}
