//! Formats that the command recognises and has no reader for.

use super::text;

const FORMATS: &str = "the command reads CSV, GeoJSON, GeoPackage, Shapefile, Parquet, FlatGeobuf \
                       and the usual formats of GIS";
/// A GeoPackage takes any reference system, so nothing is reprojected on the way.
pub const CONVERSION: &str = "`ogr2ogr -f GPKG out.gpkg FILE`, which keeps the coordinates";
pub const WORKBOOK: &str = "this is a workbook or another office document. Save the sheet as CSV";

/// A format that GDAL reads.
#[derive(PartialEq)]
pub struct Format {
    pub name: &'static str,
    /// GDAL's drivers for it, the better one first, with commas between.
    pub drivers: &'static str,
    /// The ending without which GDAL does not open it. Empty if any will do.
    pub ending: &'static str,
}

const fn format(name: &'static str, drivers: &'static str, ending: &'static str) -> Format {
    Format {
        name,
        drivers,
        ending,
    }
}

pub const GEODATABASE: Format = format("a file geodatabase", "OpenFileGDB", "");
pub const SPATIALITE: Format = format("SpatiaLite", "SQLite", "");
pub const JSON_FG: Format = format("JSON-FG", "JSONFG", "");
pub const GML: Format = format("GML", "GML", "");
pub const KMZ: Format = format("KMZ", "LIBKML", "kmz");
const KML: Format = format("KML", "LIBKML,KML", "kml");
const GPX: Format = format("GPX", "GPX", "");
const OSM: Format = format("OpenStreetMap data", "OSM", "");
const TAB: Format = format("MapInfo TAB", "MapInfo File", "tab");
const MIF: Format = format("MapInfo MIF", "MapInfo File", "mif");
const DXF: Format = format("DXF", "DXF", "dxf");
const TOPOJSON: Format = format("TopoJSON", "TopoJSON", "");
const ESRI_JSON: Format = format("Esri JSON", "ESRIJSON", "");
const FEATHER: Format = format("Feather (Arrow)", "Arrow", "");

/// The format of a file that starts with these bytes, if it is one of those above.
pub fn recognise(start: &[u8]) -> Option<&'static Format> {
    let text = decoded(start).to_ascii_lowercase();
    let has = |mark: &str| text.contains(mark);
    let words: Vec<&str> = text.split_ascii_whitespace().take(200).collect();
    let is_xml = text.starts_with('<');
    let is_json = text.starts_with('{');
    let is_other_json = is_json && !has("\"feature\"") && !has("\"featurecollection\"");
    Some(match words[..] {
        _ if is_xml && has("<kml") => &KML,
        _ if is_xml && has("<gpx") => &GPX,
        _ if is_xml && has("opengis.net/gml") => &GML,
        _ if is_xml && has("<osm") || start.get(4..15) == Some(b"\n\tOSMHeader") => &OSM,
        _ if is_json && has("\"coordrefsys\"") && has("\"place\"") => &JSON_FG,
        _ if is_other_json && (has("\"topology\"") || has("\"arcs\"")) => &TOPOJSON,
        _ if is_other_json && has("\"esrigeometry") => &ESRI_JSON,
        ["!table", ..] => &TAB,
        ["version", ..] if words.contains(&"columns") && has("\ndata") => &MIF,
        ["0" | "999", ..] if words.windows(3).any(|three| three == ["0", "section", "2"]) => &DXF,
        ["autocad", "binary", "dxf", ..] => &DXF,
        _ if start.starts_with(b"ARROW1\0\0") => &FEATHER,
        _ => return None,
    })
}

/// The error for a format that GDAL reads, where the command cannot have it converted.
pub fn convert(format: &str) -> String {
    format!("this is {format}. Convert it with {CONVERSION}")
}

pub fn unknown(format: &str) -> String {
    format!("this is {format}, and {FORMATS}")
}

/// Fails, with the way out if there is one, for a file that is neither a table nor JSON.
pub fn refuse_unknown(start: &[u8]) -> Result<(), String> {
    let start = &start[..start.len().min(512)];
    let text = decoded(start);
    let unpack = |tool: &str| {
        format!("this is compressed. Unpack it on the way: `{tool} -dc FILE | boxpairs query -`")
    };
    Err(match start {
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
        [3, _, 1..=12, 1..=31, ..] => "this is a .dbf table. Name the .shp file beside it".into(),
        _ if text::is_binary(start) => unknown("a binary file"),
        _ if text.starts_with("PROJCS[") || text.starts_with("GEOGCS[") => {
            "this is a reference system. Name the .shp file beside it".into()
        }
        _ if text.starts_with('<') => unknown("XML or HTML"),
        _ => return Ok(()),
    })
}

/// As UTF-8, unless a byte-order mark says otherwise, and from the first character that shows.
fn decoded(start: &[u8]) -> String {
    encoding_rs::UTF_8.decode(start).0.trim_start().to_owned()
}
