//! What the name of an output promises.

use std::path::Path;

use crate::failure::Failure;

/// Endings that other programs would take at their word.
const NOT_WRITTEN: &str = "7z arrow avro bz2 db dbf dxf feather fgb gdb geojsonl geojsons \
                           geoparquet gml gpx gz h5 jsonl kml kmz ndjson npy npz ods parquet pkl \
                           shp shx sqlite topojson xls xlsx xml xz zip zst";
const PICTURES: &str = "bmp eps gif jpeg jpg pdf png svgz tif tiff webp";

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Csv,
    Tsv,
    GeoJson,
    GeoPackage,
}

impl Format {
    pub fn of(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path else {
            return Ok(Self::Csv);
        };
        let way_out = "Write CSV, TSV, GeoJSON or a GeoPackage, and convert or compress that";
        refuse(path, &[NOT_WRITTEN, PICTURES, "svg"], way_out)?;
        Ok(match ending(path).as_str() {
            "geojson" | "json" => Self::GeoJson,
            "gpkg" => Self::GeoPackage,
            "tsv" | "tab" => Self::Tsv,
            _ => Self::Csv,
        })
    }

    pub fn has_geometry(self) -> bool {
        matches!(self, Self::GeoJson | Self::GeoPackage)
    }
}

pub fn check_plot_name(path: &Path) -> Result<(), Failure> {
    refuse(path, &[NOT_WRITTEN, PICTURES, "gpkg"], "A plot is SVG")
}

pub fn check_index_name(path: &Path) -> Result<(), Failure> {
    refuse(
        path,
        &["csv tsv geojson gpkg shp parquet"],
        "build saves an index, as in -o boxes.bpx. query writes pairs",
    )
}

pub fn ending(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn refuse(path: &Path, endings: &[&str], way_out: &str) -> Result<(), Failure> {
    let ending = ending(path);
    if endings
        .iter()
        .flat_map(|list| list.split(' '))
        .any(|refused| refused == ending)
    {
        return Err(Failure::usage(format!(
            "{} would not be a .{ending} file. {way_out}",
            path.display()
        )));
    }
    Ok(())
}
