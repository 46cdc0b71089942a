//! A Shapefile: geometries in the .shp, their places in the .shx, columns in the .dbf, a reference
//! system in the .prj and an encoding in the .cpg. Only the .shp is needed. The layout is that of
//! Esri's Technical Description of 1998.
//!
//! The `shapefile` and `dbase` crates (0.9 and 0.8) fail our tests, and silently. The first stops
//! at the last record of the .shp, and so drops the rest if an editor has moved an earlier one
//! there. The second reads every number as a float, which changes ids of 16 digits or more.

mod dbf;
mod fields;
mod record;
mod rings;
mod shp;

use std::fs::File;
use std::io::Read;

use super::stream::Stream;
use super::{Crs, Held, Layer, Reading, members};
use fields::Fields;
pub use shp::Records;

pub fn read(reading: Reading, stream: Stream) -> Result<Layer, String> {
    reading.source.refuse_columns("a Shapefile")?;
    let mut layer = Layer::for_reading(reading, 2, "shapefile");
    if stream.file.is_none() {
        let note = "only the .shp was read, so deleted records may show and no reference system \
                    is known";
        layer.remarks.push(note.into());
    }
    let parts = Parts::beside(reading, stream.on_disk("layer.shp")?)?;
    layer.crs = parts.text("prj")?.and_then(|text| Crs::parse(&text));
    let shp = parts.open("shp")?.expect("the .shp is always a part");
    let mut records = Records::new(shp, parts.open("shx")?)?;
    let count = records.count();
    let mut fields = Fields::new(reading, &mut layer, &parts, count)?;

    let shape_type = records.shape_type;
    layer.has_polygons = shape_type % 10 == record::POLYGON;
    for row in 0..count {
        let _ = reading.progress.fraction(row as f64 / count as f64);
        let in_row = |cause| format!("row {row}: {cause}");
        let shape = if fields.advance(&mut layer)? {
            Ok(Vec::new())
        } else {
            let content = records.content(row).map_err(in_row)?;
            record::to_wkb(content, shape_type, layer.keeps_shapes || row == 0)
        };
        match shape {
            Ok(shape) => layer.push_wkb(&shape, || format!("row {row}"))?,
            Err(cause) => {
                layer.push_invalid(in_row(format!("the shape cannot be read: {cause}")))?
            }
        }
        fields.push_to(&mut layer).map_err(in_row)?;
    }
    if reading.source.fields().next().is_some() || reading.source.keeps_original {
        layer.record_encoding(fields.encoding, fields.is_guessed);
    }
    Ok(layer)
}

/// The files that make up a Shapefile, each with its ending in lower case.
struct Parts(Vec<(String, Held)>);

impl Parts {
    fn beside(reading: Reading, shp: Held) -> Result<Self, String> {
        let path = shp.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // The .shx starts as the .shp does.
        if members::has_ending(&name, "shx") {
            return Err("this is the index of a Shapefile. Name the .shp file".into());
        }
        reading.choose_layer(&[members::stem(&name).into()])?;
        let listing = path.with_file_name(".").read_dir().into_iter().flatten();
        let names = listing.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let sidecars = members::files_of(&name, &names.collect::<Vec<_>>());
        let mut parts = vec![("shp".into(), shp.clone())];
        for ending in ["shx", "dbf", "prj", "cpg"] {
            let usual = [ending.into(), ending.to_uppercase()].map(|end| path.with_extension(end));
            let others = sidecars
                .iter()
                .filter(|name| members::has_ending(name, ending));
            let others = others.map(|name| path.with_file_name(name));
            let found = usual.into_iter().chain(others).find(|path| path.exists());
            parts.extend(found.map(|path| (ending.into(), shp.at(path))));
        }
        Ok(Self(parts))
    }

    fn open(&self, ending: &str) -> Result<Option<File>, String> {
        let part = self.0.iter().find(|(known, _)| known == ending);
        let file = part.map(|(_, file)| File::open(file.path())).transpose();
        file.map_err(|error| format!("cannot open its .{ending}: {error}"))
    }

    fn text(&self, ending: &str) -> Result<Option<String>, String> {
        let Some(file) = self.open(ending)? else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        let read = file.take(1 << 16).read_to_end(&mut bytes);
        read.map_err(|error| format!("cannot read its .{ending}: {error}"))?;
        Ok(Some(encoding_rs::UTF_8.decode(&bytes).0.into_owned()))
    }
}
