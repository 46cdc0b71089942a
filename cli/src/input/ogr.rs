//! Reads a foreign format by having GDAL's `ogr2ogr` convert it to a temporary GeoPackage.
//!
//! GDAL takes some names for addresses or databases, and some files for lists of other sources. So
//! it is started without a shell, and given an absolute local path and the one driver to use.

use std::io;
use std::process::{Command, Output, Stdio};

use super::foreign::{self, CONVERSION, Format};
use super::stream::Stream;
use super::{Held, Layer, Reading, cause, geopackage, members};

/// The format of a file that needs converting.
pub fn format_of(start: &[u8]) -> Option<&'static Format> {
    // JSON-FG is also GeoJSON, whose reader does what it can for an older GDAL.
    foreign::recognise(start)
        .filter(|&format| *format != foreign::JSON_FG || Driver::find(format).is_ok())
}

/// Copies the file if its name is not one that its driver opens.
pub fn read_stream(reading: Reading, format: &Format, mut stream: Stream) -> Result<Layer, String> {
    let ending = format.ending;
    let is_named = |file: &Held| members::has_ending(&file.path().to_string_lossy(), ending);
    stream.file = stream
        .file
        .filter(|file| ending.is_empty() || is_named(file));
    let name = format!("layer.{ending}");
    read(reading, format, stream.on_disk(name.trim_end_matches('.'))?)
}

pub fn read(reading: Reading, format: &Format, input: Held) -> Result<Layer, String> {
    let name = format.name;
    reading.source.refuse_columns(name)?;
    let driver = Driver::find(format)?;
    // One layer is quicker to convert. If GDAL lacks it, the error lists those of the whole file.
    let wanted = reading.layer.filter(|layer| !layer.starts_with(['-', '@']));
    let alone = wanted.and_then(|layer| convert(format, &driver, &input, Some(layer)).ok());
    let (output, warning) = match alone {
        Some(converted) => converted,
        None => convert(format, &driver, &input, None).map_err(|cause| {
            format!("this is {name}, and ogr2ogr failed: {cause}. To see more, run {CONVERSION}")
        })?,
    };
    let mut layer = geopackage::read(reading, output)
        .map_err(|cause| format!("this is {name}, read through ogr2ogr: {cause}"))?;
    layer.origin[0] = ("format", format!("{}, through ogr2ogr", driver.name));
    let warning = warning.map_or_else(String::new, |line| format!(", which said: {line}"));
    let note = format!("this is {name}, and was read through ogr2ogr{warning}");
    layer.remarks.insert(0, note);
    Ok(layer)
}

struct Driver {
    name: String,
    /// All other drivers but that of the output, with commas between.
    others: String,
}

impl Driver {
    fn find(format: &Format) -> Result<Self, String> {
        let Format { name, drivers, .. } = format;
        let refusal = |cause: String| {
            format!("this is {name}, and GDAL's ogr2ogr {cause}. Convert it with {CONVERSION}")
        };
        let listing = run(Command::new("ogr2ogr").arg("--formats"));
        let listing = listing.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => refusal("is not installed".into()),
            _ => refusal(format!("cannot be started: {error}")),
        })?;
        // Each line reads "  MapInfo File -vector- (rw+v): ...".
        let listing = String::from_utf8_lossy(&listing.stdout);
        let lines = listing.lines().filter_map(|line| line.split_once(" -"));
        let mut installed: Vec<&str> = lines.map(|(driver, _)| driver.trim()).collect();
        let found = drivers.split(',').find(|driver| installed.contains(driver));
        let name = found.ok_or_else(|| refusal(format!("here lacks the driver {drivers}")))?;
        installed.retain(|&driver| driver != name && driver != "GPKG");
        Ok(Self {
            name: name.into(),
            others: installed.join(","),
        })
    }
}

/// The GeoPackage, and GDAL's first warning.
fn convert(
    format: &Format,
    driver: &Driver,
    input: &Held,
    layer: Option<&str>,
) -> Result<(Held, Option<String>), String> {
    let output = Held::temporary_folder()?.join("layers.gpkg");
    let mut command = Command::new("ogr2ogr");
    // The option -if would name the driver, but the ogr2ogr of GDAL 3.6 lacks it.
    command.env("GDAL_SKIP", &driver.others);
    command.args(["-f", "GPKG", "-lco", "SPATIAL_INDEX=NO"]);
    if *format == foreign::GML {
        // It would leave a file beside the input, and fetch the schema that the input names.
        command.args(["-oo", "WRITE_GFS=NO", "-oo", "DOWNLOAD_SCHEMA=NO"]);
    }
    if *format != foreign::GEODATABASE && *format != foreign::SPATIALITE {
        // A database keeps its own ids. Elsewhere a column called fid may hold anything.
        command.args(["-lco", "FID=ogr_fid", "-unsetFid"]);
    }
    command.arg(std::path::absolute(output.path()).map_err(cause)?);
    command.arg(std::path::absolute(input.path()).map_err(cause)?);
    let outcome = run(command.args(layer)).map_err(cause)?;
    let messages = String::from_utf8_lossy(&outcome.stderr);
    let first = |kind| messages.lines().find(|line| line.starts_with(kind));
    // Some drivers stop at damage with an error, and ogr2ogr then still reports success.
    match first("ERROR").or(first("Unable to open")) {
        Some(error) => Err(error.trim_end_matches('.').into()),
        None if !outcome.status.success() => Err(outcome.status.to_string()),
        None => Ok((output, first("Warning").map(String::from))),
    }
}

fn run(command: &mut Command) -> io::Result<Output> {
    command.stdin(Stdio::null()).output()
}
