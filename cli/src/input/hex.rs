//! WKB written in hexadecimal, as databases export it.

use boxpairs_geometry::{geopackage, wkb};

/// The digits, without the marks that PostgreSQL, SQL Server and SQLite put around them.
fn digits(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\\', b'\\', b'x', digits @ ..] | [b'\\' | b'0', b'x' | b'X', digits @ ..] => digits,
        [b'x' | b'X', b'\'', digits @ .., b'\''] => digits,
        _ => cell,
    }
}

/// Whether a cell is meant as hexadecimal and not as WKT, which starts with a word.
pub fn is_meant(cell: &[u8]) -> bool {
    digits(cell)
        .get(..10)
        .is_some_and(|start| start.iter().all(u8::is_ascii_hexdigit))
}

/// Whether a cell is a whole geometry. A long one may have been cut short with the head of the file.
pub fn is_wkb(cell: &[u8]) -> bool {
    let is_long = || {
        cell.len() > 1 << 16
            && [&b"00"[..], b"01", b"4750"]
                .iter()
                .any(|start| digits(cell).starts_with(start))
    };
    is_meant(cell)
        && (is_long()
            || decode(cell).is_ok_and(|shape| shape.is_empty() || wkb::envelope(&shape).is_ok()))
}

/// The WKB, also from inside a GeoPackage's blob.
pub fn decode(cell: &[u8]) -> Result<Vec<u8>, String> {
    let (pairs, []) = digits(cell).as_chunks::<2>() else {
        return Err("it has an odd number of digits".into());
    };
    let value = |digit: u8| char::from(digit).to_digit(16);
    let bytes: Option<Vec<u8>> = pairs
        .iter()
        .map(|&[high, low]| Some((value(high)? << 4 | value(low)?) as u8))
        .collect();
    let bytes = bytes.ok_or("it has a letter that is no hexadecimal digit")?;
    if !bytes.starts_with(b"GP") {
        return Ok(bytes);
    }
    geopackage::read(&bytes)
        .and_then(|blob| blob.wkb())
        .map(<[u8]>::to_vec)
        .map_err(|cause| cause.to_string())
}

pub fn encode(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}
