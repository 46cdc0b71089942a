//! Unpacks a file, tells its format by its first bytes, and hands it to that format's reader.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use boxpairs::Index;
use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;

use super::text::Text;
use super::{
    Input, Layer, Reading, archive, foreign, geojson, geopackage, is_standard_stream, parquet,
    shapefile, table,
};
use crate::console::Progress;

const INDEX_MAGIC: &[u8] = b"\x89BPX\r\n\x1a\n";
/// An archive can be made to hold itself.
const MAX_PACKINGS: usize = 3;

/// Bytes to read, and where they come from.
pub struct Stream<'a> {
    pub bytes: &'a mut dyn Read,
    /// The ordinary file that holds just these bytes, if there is one.
    pub file: Option<&'a Path>,
    /// How many archives or compressions they were inside.
    pub packings: usize,
}

pub fn read(reading: Reading) -> Result<Input, String> {
    let path = &reading.source.path;
    let mut bytes = Bytes::open(path, reading.progress).map_err(|error| error.to_string())?;
    let file = bytes.length.map(|_| path.as_path());
    read_stream(
        reading,
        Stream {
            bytes: &mut bytes,
            file,
            packings: 0,
        },
    )
}

pub fn read_stream(
    reading: Reading,
    Stream {
        bytes,
        file,
        packings,
    }: Stream,
) -> Result<Input, String> {
    if packings > MAX_PACKINGS {
        return Err(format!(
            "this is packed more than {MAX_PACKINGS} times over. Unpack it first"
        ));
    }
    let mut start = Vec::new();
    bytes
        .take(512)
        .read_to_end(&mut start)
        .map_err(|error| error.to_string())?;
    let mut whole = start.as_slice().chain(&mut *bytes);
    let layer = match start[..] {
        [0x1f, 0x8b, ..] => {
            let bytes = &mut Gunzip(MultiGzDecoder::new(whole));
            return read_stream(
                reading,
                Stream {
                    bytes,
                    file: None,
                    packings: packings + 1,
                },
            );
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            return on_disk(&mut whole, file, |path| {
                archive::read(reading, path, packings + 1)
            });
        }
        _ if start.starts_with(b"SQLite format 3\0") => on_disk(&mut whole, file, |path| {
            geopackage::read(reading, path, &start)
        })?,
        [0, 0, 0x27, 0x0a, ..] => on_disk(&mut whole, file, |path| {
            shapefile::read_beside(reading, path, file)
        })?,
        _ if reading.source.layer.is_some() => {
            return Err("only a GeoPackage or a ZIP archive has layers to choose from".into());
        }
        [b'P', b'A', b'R', b'1' | b'E', next, ..]
            if !next.is_ascii_graphic() && !next.is_ascii_whitespace() =>
        {
            on_disk(&mut whole, file, |path| parquet::read(reading, path))?
        }
        _ if start.starts_with(INDEX_MAGIC) => {
            return read_index(reading, &mut whole, file).map(Input::Saved);
        }
        _ => match foreign::advice(&start) {
            Some(advice) => return Err(advice),
            None => read_text(reading, start, bytes)?,
        },
    };
    Ok(Input::Layer(Box::new(layer)))
}

fn read_text(reading: Reading, start: Vec<u8>, rest: &mut dyn Read) -> Result<Layer, String> {
    let mut text = Text::new(start, rest, reading.dialect.encoding);
    let head = text.fill_buf().map_err(|error| error.to_string())?;
    let mut layer = if geojson::is_json(head) {
        geojson::read(reading, &mut text)?
    } else if let Some(advice) = foreign::text_advice(head) {
        return Err(advice);
    } else {
        table::read(reading, &mut text)?
    };
    layer.record_encoding(text.encoding(), text.is_guessed());
    Ok(layer)
}

fn read_index(
    reading: Reading,
    bytes: &mut dyn Read,
    file: Option<&Path>,
) -> Result<Index, String> {
    let source = reading.source;
    if source.fields().next().is_some() || source.columns.is_some() {
        return Err(
            "a saved index holds boxes and row numbers only, so it has no columns to choose from"
                .into(),
        );
    }
    if source.keeps_shapes {
        return Err(
            "a saved index holds no shapes. If it was built with --shapes, query it without".into(),
        );
    }
    if let Some(path) = file {
        return Index::open(path).map_err(|error| error.to_string());
    }
    let mut all = Vec::new();
    bytes
        .read_to_end(&mut all)
        .map_err(|error| error.to_string())?;
    Index::from_bytes(&all).map_err(|error| error.to_string())
}

/// Gives a file to a reader that must jump about: the input itself, or else a temporary copy.
fn on_disk<T>(
    bytes: &mut dyn Read,
    file: Option<&Path>,
    read: impl FnOnce(&Path) -> Result<T, String>,
) -> Result<T, String> {
    match file {
        Some(path) => read(path),
        None => read(temporary_copy(bytes)?.path()),
    }
}

pub fn temporary_copy(bytes: &mut dyn Read) -> Result<NamedTempFile, String> {
    let folder = std::env::temp_dir();
    let failure = |error| {
        format!(
            "cannot copy it to a temporary file in {}: {error}",
            folder.display()
        )
    };
    let mut copy = NamedTempFile::with_prefix_in("boxpairs-", &folder).map_err(failure)?;
    match io::copy(bytes, &mut copy) {
        Err(error) if error.raw_os_error().is_some() => Err(failure(error)),
        Err(error) => Err(error.to_string()),
        Ok(_) => Ok(copy),
    }
}

/// Words the errors of a decompression.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(
                "the gzip data is cut short. `gzip -dc FILE` gives what there is of it",
            ),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                io::Error::other(format!("the gzip data is damaged: {error}"))
            }
            _ => error,
        })
    }
}

/// A file or standard input, which moves the progress bar as it is read.
struct Bytes<'a> {
    reader: Box<dyn Read>,
    /// Known for ordinary files only.
    length: Option<u64>,
    position: u64,
    progress: &'a Progress,
}

impl<'a> Bytes<'a> {
    fn open(path: &Path, progress: &'a Progress) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self {
                reader: Box::new(io::stdin().lock()),
                length: None,
                position: 0,
                progress,
            });
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Self {
            reader: Box::new(file),
            length: metadata.is_file().then_some(metadata.len()),
            position: 0,
            progress,
        })
    }
}

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.position += count as u64;
        match self.length {
            Some(length) => _ = self.progress.fraction(self.position as f64 / length as f64),
            None => self.progress.bytes(self.position),
        }
        Ok(count)
    }
}
