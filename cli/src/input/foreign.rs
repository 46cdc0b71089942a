//! Formats that are recognised and not read, and the way out of each.

use memchr::memmem;

use super::text;

const FORMATS: &str = "the command reads CSV, GeoJSON, GeoPackage, Shapefile and Parquet";
/// A GeoPackage takes any reference system, so nothing is reprojected, as it would be on the way to GeoJSONSeq.
pub const CONVERSION: &str = "`ogr2ogr -f GPKG out.gpkg FILE`, which keeps the coordinates";
pub const WORKBOOK: &str = "this is a workbook or another office document. Save the sheet as CSV";

/// Only for a format that GDAL opens.
pub fn convert(format: &str) -> String {
    format!("this is {format}, and {FORMATS}. Convert it with {CONVERSION}")
}

pub fn unknown(format: &str) -> String {
    format!("this is {format}, and {FORMATS}")
}

/// For a file that is known by its first bytes.
pub fn advice(start: &[u8]) -> Option<String> {
    let unpack = |tool: &str| {
        format!("this is compressed. Unpack it on the way: `{tool} -dc FILE | boxpairs query -`")
    };
    Some(match start {
        [b'f', b'g', b'b', 0..=9, ..] => convert("FlatGeobuf"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => WORKBOOK.into(),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => unpack("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => unpack("zstd"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => unpack("bzip2"),
        _ if start.get(257..262) == Some(b"ustar") && start.contains(&0) => {
            "this is a tar archive. Unpack it first".into()
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            "this is UTF-32 text. Save it as UTF-8".into()
        }
        // A version of dBASE, and a date.
        [3, _, 1..=12, 1..=31, ..] => {
            "this is a .dbf table, as of a Shapefile. Name the .shp file".into()
        }
        _ if text::is_binary(start) => unknown("a binary file"),
        _ => return None,
    })
}

/// For decoded text that is not JSON.
pub fn text_advice(head: &[u8]) -> Option<String> {
    let head = head.trim_ascii_start();
    if head.starts_with(b"PROJCS[") || head.starts_with(b"GEOGCS[") {
        return Some("this is a reference system, as of a Shapefile. Name the .shp file".into());
    }
    let marks = [
        ("<kml", "KML"),
        ("<gpx", "GPX"),
        ("opengis.net/gml", "GML"),
        ("<osm", "OpenStreetMap XML"),
    ];
    let format = || {
        marks
            .iter()
            .find(|(mark, _)| memmem::find(head, mark.as_bytes()).is_some())
    };
    head.starts_with(b"<")
        .then(|| format().map_or_else(|| unknown("XML or HTML"), |(_, format)| convert(format)))
}
