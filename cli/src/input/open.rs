//! Unpacks a file, tells its format by its first bytes, and hands it to that format's reader.

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

use boxpairs::{Error, Index, ShapeIndex};

use super::bundle::Bundle;
use super::geopackage::Kind;
use super::stream::Stream;
use super::text::Text;
use super::{
    Held, Input, Layer, Reading, cause, flatgeobuf, foreign, geojson, geopackage,
    is_standard_stream, members, ogr, parquet, shapefile, table,
};

const INDEX_MAGIC: &[u8] = b"\x89BPX\r\n\x1a\n";
/// The most archives and compressions around one file. An archive can be made to hold itself.
const MAX_PACKINGS: usize = 3;

pub fn read(reading: Reading) -> Result<Input, String> {
    let path = &reading.source.path;
    if is_standard_stream(path) {
        return read_stream(reading, Stream::of_standard_input(reading.progress)?, 0);
    }
    match Bundle::of_path(path)? {
        Some(bundle) => read_bundle(reading, bundle, 0),
        None => read_stream(
            reading,
            Stream::of_file(Held::given(path), reading.progress)?,
            0,
        ),
    }
}

fn read_bundle(reading: Reading, mut bundle: Bundle, packings: usize) -> Result<Input, String> {
    let is_folder = !bundle.is_archive();
    let choice = members::choose(reading, &bundle.names, is_folder)?;
    let member = &choice.members[0];
    let inside = Reading {
        layer: choice.layer,
        ..reading
    };
    let about = |cause| format!("{member}: {cause}");
    let mut input = if members::is_geodatabase(member) {
        let folder = bundle.on_disk(member)?;
        ogr::read(inside, &foreign::GEODATABASE, folder)?.into()
    } else if is_folder && reading.layer.is_none() && members::is_parquet(member) {
        let mut parts = Vec::new();
        for name in &choice.members {
            parts.push((name.as_str(), bundle.on_disk(name)?));
        }
        parquet::read(reading, &parts)?.into()
    } else {
        let stream = bundle.open(member, reading.progress).map_err(about)?;
        read_stream(inside, stream, packings).map_err(about)?
    };
    if let Input::Layer(layer) = &mut input {
        if members::has_ending(member, "shp") {
            let title = members::stem(members::base(member)).escape_debug();
            layer.origin.insert(1, ("layer", title.to_string()));
        }
        layer.remarks.extend(choice.note);
    }
    Ok(input)
}

fn read_stream(reading: Reading, stream: Stream, packings: usize) -> Result<Input, String> {
    if packings > MAX_PACKINGS {
        return Err(format!(
            "this is packed more than {MAX_PACKINGS} times over. Unpack it first"
        ));
    }
    let start = &stream.start[..];
    let layer = match *start {
        [0x1f, 0x8b, ..] => return read_stream(reading, stream.gunzip()?, packings + 1),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            let file = stream.on_disk("layers.zip")?;
            let archive = Bundle::of_zip(file.clone())?;
            if !members::is_kmz(&archive.names) {
                return read_bundle(reading, archive, packings + 1);
            }
            let stream = Stream::of_file(file, reading.progress)?;
            ogr::read_stream(reading, &foreign::KMZ, stream)?
        }
        _ if start.starts_with(b"SQLite format 3\0") => {
            let start = start.to_vec();
            let file = stream.on_disk("layers.db")?;
            match geopackage::kind(file.path(), &start)? {
                Kind::GeoPackage => geopackage::read(reading, file)?,
                Kind::SpatiaLite => ogr::read(reading, &foreign::SPATIALITE, file)?,
                Kind::Other => {
                    let format = "an SQLite database but no GeoPackage. The boxpairs SQLite \
                                  extension can query it in place";
                    return Err(foreign::convert(format));
                }
            }
        }
        [0, 0, 0x27, 0x0a, ..] => shapefile::read(reading, stream)?,
        _ => match ogr::format_of(start) {
            Some(format) => ogr::read_stream(reading, format, stream)?,
            None => return read_single_layer(reading, stream),
        },
    };
    Ok(layer.into())
}

fn read_single_layer(reading: Reading, stream: Stream) -> Result<Input, String> {
    let start = &stream.start[..];
    let layer = match *start {
        _ if reading.layer.is_some() => {
            return Err("only a file such as a GeoPackage has layers to choose from".into());
        }
        [b'f', b'g', b'b', 0..=8, ..] => flatgeobuf::read(reading, stream.into_reader())?,
        [b'P', b'A', b'R', b'1' | b'E', next, ..]
            if !next.is_ascii_graphic() && !next.is_ascii_whitespace() =>
        {
            parquet::read(reading, &[("", stream.on_disk("layer.parquet")?)])?
        }
        _ if start.starts_with(INDEX_MAGIC) => return read_index(reading, stream),
        _ => read_text(reading, stream)?,
    };
    Ok(layer.into())
}

fn read_text(reading: Reading, stream: Stream) -> Result<Layer, String> {
    foreign::refuse_unknown(&stream.start)?;
    let mut text = Text::new(stream.start, stream.rest, reading.dialect.encoding);
    let mut layer = if geojson::is_json(text.fill_buf().map_err(cause)?) {
        geojson::read(reading, &mut text)?
    } else {
        table::read(reading, &mut text)?
    };
    layer.record_encoding(text.encoding(), text.is_guessed());
    Ok(layer)
}

fn read_index(reading: Reading, stream: Stream) -> Result<Input, String> {
    let source = reading.source;
    if source.fields().next().is_some() || source.columns.is_some() {
        return Err(
            "a saved index holds boxes and row numbers only, so it has no columns to choose from"
                .into(),
        );
    }
    if let Some(file) = stream.file.as_ref().filter(|file| !file.is_copy()) {
        let index = Index::open(file.path()).map_err(cause)?;
        return with_shapes(reading, index, || ShapeIndex::open(file.path()));
    }
    let mut all = Vec::new();
    stream.into_reader().read_to_end(&mut all).map_err(cause)?;
    let index = Index::from_bytes(&all).map_err(cause)?;
    with_shapes(reading, index, || ShapeIndex::from_bytes(&all))
}

/// Opens the shapes of a file too, if they are wanted. The file has proved sound as an index.
fn with_shapes(
    reading: Reading,
    index: Index,
    open: impl FnOnce() -> Result<ShapeIndex, Error>,
) -> Result<Input, String> {
    if !reading.source.keeps_shapes {
        return Ok(Input::Saved(index));
    }
    match open() {
        Ok(shapes) => Ok(Input::SavedShapes(Box::new(shapes))),
        Err(Error::BadFile(..)) => Err("a saved index holds no shapes unless version 0.3 or \
                                        later built it with --shapes. Query this one without"
            .into()),
        Err(error) => Err(cause(error)),
    }
}

/// Whether a path names an ordinary file that starts as a saved index does.
pub fn is_saved_index(path: &Path) -> bool {
    let mut start = [0; INDEX_MAGIC.len()];
    let mut read = || File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && start == INDEX_MAGIC
}

impl From<Layer> for Input {
    fn from(layer: Layer) -> Self {
        Self::Layer(Box::new(layer))
    }
}
