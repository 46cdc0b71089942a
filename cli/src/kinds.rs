//! The types of geometry, by their codes in WKB.

pub const POINT: u32 = 1;
pub const LINE_STRING: u32 = 2;
pub const POLYGON: u32 = 3;
pub const MULTI_POINT: u32 = 4;
pub const MULTI_LINE_STRING: u32 = 5;
pub const MULTI_POLYGON: u32 = 6;
pub const COLLECTION: u32 = 7;
pub const CIRCULAR_STRING: u32 = 8;
pub const CURVE_POLYGON: u32 = 10;
pub const MULTI_SURFACE: u32 = 12;
pub const POLYHEDRAL_SURFACE: u32 = 15;
pub const TIN: u32 = 16;
pub const TRIANGLE: u32 = 17;

/// The name of each type, by its code, as WKT and GeoPackage spell it.
pub const TYPE_NAMES: [&str; 18] = [
    "GEOMETRY",
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
    "CIRCULARSTRING",
    "COMPOUNDCURVE",
    "CURVEPOLYGON",
    "MULTICURVE",
    "MULTISURFACE",
    "CURVE",
    "SURFACE",
    "POLYHEDRALSURFACE",
    "TIN",
    "TRIANGLE",
];

/// The type of ISO or extended WKB, without its axes and flags.
pub fn of_wkb(shape: &[u8]) -> Option<u32> {
    let (&order, rest) = shape.split_first()?;
    let bytes = *rest.first_chunk()?;
    let code = if order == 0 {
        u32::from_be_bytes(bytes)
    } else {
        u32::from_le_bytes(bytes)
    };
    Some((code & 0xffff) % 1000)
}
