//! A Shapefile: geometries in the .shp, their places in the .shx, fields in the .dbf, a reference system in the .prj
//! and an encoding in the .cpg. Only the .shp is needed. The layout is that of Esri's Technical Description of 1998.

mod dbf;
mod fields;
mod record;
mod rings;
mod shp;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use super::{Crs, Layer, Reading};
use fields::Fields;
use shp::Records;

/// Opens the part that has an ending, if there is one.
pub type Opener<'a> = &'a mut dyn FnMut(&str) -> Result<Option<File>, String>;

/// Reads the file `shp`, with the parts that lie beside `named`, the place that the user gave if it is a file.
pub fn read_beside(reading: Reading, shp: &Path, named: Option<&Path>) -> Result<Layer, String> {
    // The .shx starts as the .shp does.
    let is_index = shp
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("shx"));
    if is_index {
        return Err("this is the index of a Shapefile. Name the .shp file".into());
    }
    let title = named
        .and_then(Path::file_stem)
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    reading.source.choose_layer(&[title])?;
    let mut layer = read(reading, &mut |ending| {
        let spellings = [ending.to_owned(), ending.to_uppercase()];
        let beside = named.and_then(|path| {
            spellings
                .iter()
                .map(|end| path.with_extension(end))
                .find(|path| path.exists())
        });
        let path = if ending == "shp" {
            Some(shp)
        } else {
            beside.as_deref()
        };
        path.map(|path| {
            File::open(path).map_err(|error| format!("cannot open its .{ending}: {error}"))
        })
        .transpose()
    })?;
    if named.is_none() {
        layer.remarks.push(
            "only the .shp was read, so deleted records may show and no reference system is known"
                .into(),
        );
    }
    Ok(layer)
}

pub fn read(reading: Reading, open: Opener) -> Result<Layer, String> {
    reading.source.refuse_columns("a Shapefile")?;
    let mut layer = reading.new_layer(2, "shapefile");
    layer.crs = short_text(open, "prj")?.and_then(|text| Crs::parse(&text));
    let mut records = Records::new(open("shp")?.ok_or("there is no .shp")?, open("shx")?)?;
    let code_page = short_text(open, "cpg")?;
    let mut fields = open("dbf")?
        .map(|file| Fields::new(reading, file, code_page.as_deref()))
        .transpose()?;
    if let (None, Some((field, _))) = (&fields, reading.source.fields().next()) {
        return Err(format!(
            "there is no .dbf beside it to take {} from",
            field.plural()
        ));
    }
    let shape_type = records.shape_type();
    while records.has_more() {
        let row = layer.rows();
        let is_deleted = fields.as_mut().map_or(Ok(false), Fields::advance)?;
        let content = records
            .advance(is_deleted)
            .map_err(|cause| format!("row {row}: {cause}"))?;
        match content.map(|content| {
            record::parse(content, shape_type, reading.source.keeps_shapes || row == 0)
        }) {
            None => layer.push_empty()?,
            Some(Ok((parts, members))) => layer.push_parts(&parts, members)?,
            Some(Err(cause)) => {
                layer.push_invalid(format!("row {row}: the shape cannot be read: {cause}"))?
            }
        }
        let _ = reading.progress.fraction(records.fraction_read());
    }
    fields.map_or(Ok(()), |fields| fields.finish(&mut layer))?;
    Ok(layer)
}

fn short_text(open: Opener, ending: &str) -> Result<Option<String>, String> {
    let Some(mut file) = open(ending)? else {
        return Ok(None);
    };
    let mut bytes = Vec::new();
    let read = file
        .rewind()
        .and_then(|()| file.take(1 << 16).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read its .{ending}: {error}"))?;
    Ok(Some(encoding_rs::UTF_8.decode(&bytes).0.into_owned()))
}
