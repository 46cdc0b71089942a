//! Reading a file of any supported kind. The content decides the kind, never the name.
//!
//! Bytes pass through `text` (encoding and line ends) to `geojson` or `table`, which fill a `Layer`.

mod columns;
mod geojson;
mod header;
mod layer;
mod number;
mod records;
mod table;
mod text;
mod wkt;

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

use boxpairs::Index;
use encoding_rs::Encoding;

use crate::console::{Console, Progress};
use crate::failure::Failure;
pub use layer::Layer;
pub use number::Mark;
use text::Text;

/// The most that one row or one feature may take.
const MAX_RECORD_BYTES: usize = 256 << 20;
/// The most levels of brackets or collections in one geometry.
const MAX_NESTING: usize = 32;
const INDEX_MAGIC: &[u8] = b"\x89BPX\r\n\x1a\n";

/// A file, and what the command line says of it alone.
#[derive(Clone, Default)]
pub struct Source {
    pub path: PathBuf,
    pub columns: Option<Vec<String>>,
    pub id: Option<String>,
    /// For a file of windows: rows of bare numbers have this many axes, in the order of `--window`.
    pub bare_dims: Option<usize>,
}

impl Source {
    pub fn name(&self) -> String {
        if is_standard_stream(&self.path) { "standard input".into() } else { self.path.display().to_string() }
    }

    /// The name without its folders.
    pub fn title(&self) -> String {
        let file_name = self.path.file_name().filter(|_| !is_standard_stream(&self.path));
        file_name.map_or_else(|| self.name(), |name| name.to_string_lossy().into_owned())
    }
}

/// What the command line says of all files.
#[derive(Default)]
pub struct Dialect {
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Mark>,
    pub skip_invalid: bool,
}

pub enum Input {
    Layer(Box<Layer>),
    Saved(Index),
}

impl Input {
    pub fn into_layer(self, source: &Source) -> Result<Box<Layer>, Failure> {
        match self {
            Self::Layer(layer) => Ok(layer),
            Self::Saved(index) => Layer::from_index(&index).map(Box::new).map_err(|cause| about(source, &cause)),
        }
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn about(source: &Source, cause: &str) -> Failure {
    Failure::Run(format!("{}: {cause}", source.name()))
}

pub fn read(source: &Source, dialect: &Dialect, console: &Console) -> Result<Input, Failure> {
    let input = read_any(source, dialect, console.progress("reading")).map_err(|cause| about(source, &cause))?;
    if let Input::Layer(layer) = &input {
        for note in layer.notes() {
            console.note(&format!("{}: {note}", source.name()));
        }
    }
    Ok(input)
}

fn read_any(source: &Source, dialect: &Dialect, progress: Progress) -> Result<Input, String> {
    let mut bytes = Bytes::open(&source.path, progress).map_err(|error| error.to_string())?;
    let mut start = Vec::new();
    bytes.by_ref().take(512).read_to_end(&mut start).map_err(|error| error.to_string())?;
    if start.starts_with(INDEX_MAGIC) {
        return read_index(source, start, bytes).map(Input::Saved);
    }
    if let Some(advice) = foreign_format(&start) {
        return Err(advice);
    }
    let mut text = Text::new(start, bytes, dialect.encoding);
    let head = text.fill_buf().map_err(|error| error.to_string())?;
    let mut layer = if geojson::is_json(head) {
        geojson::read(&mut text, source, dialect)?
    } else if head.trim_ascii_start().starts_with(b"<") {
        return Err(convert("XML, such as KML, GML or GPX"));
    } else {
        table::read(&mut text, source, dialect)?
    };
    layer.record_encoding(text.encoding(), text.is_guessed());
    Ok(Input::Layer(Box::new(layer)))
}

fn read_index(source: &Source, mut start: Vec<u8>, mut rest: Bytes) -> Result<Index, String> {
    if source.id.is_some() || source.columns.is_some() {
        return Err("a saved index holds boxes and row numbers only, so it has no columns to choose from".into());
    }
    if rest.length.is_some() {
        return Index::open(&source.path).map_err(|error| error.to_string());
    }
    rest.read_to_end(&mut start).map_err(|error| error.to_string())?;
    Index::from_bytes(&start).map_err(|error| error.to_string())
}

fn convert(format: &str) -> String {
    format!(
        "this is {format}, and the command reads CSV and GeoJSON. Convert it with `ogr2ogr -f GeoJSONSeq out.geojsonl \
         FILE`, or query a GeoPackage in place with the boxpairs SQLite extension"
    )
}

/// Advice for a file that is known by its first bytes and cannot be read.
fn foreign_format(start: &[u8]) -> Option<String> {
    let unpack = |tool: &str| format!("this is compressed. Unpack it on the way: `{tool} -dc FILE | boxpairs query -`");
    Some(match start {
        _ if start.starts_with(b"SQLite format 3\0") => convert("a GeoPackage or another SQLite database"),
        [0, 0, 0x27, 0x0a, ..] => convert("a Shapefile"),
        [b'f', b'g', b'b', 0..=9, ..] => convert("FlatGeobuf"),
        [b'P', b'A', b'R', b'1', 0..=0x1f, ..] => convert("Parquet"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => convert("a workbook or a ZIP archive"),
        [0x1f, 0x8b, ..] => unpack("gzip"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => unpack("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => unpack("zstd"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "this is UTF-32 text. Save it as UTF-8".into(),
        _ if text::is_binary(start) => convert("a binary file"),
        _ => return None,
    })
}

/// A file or standard input, which moves the progress bar as it is read.
struct Bytes {
    reader: Box<dyn Read>,
    /// Known for ordinary files only.
    length: Option<u64>,
    position: u64,
    progress: Progress,
}

impl Bytes {
    fn open(path: &Path, progress: Progress) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self { reader: Box::new(io::stdin().lock()), length: None, position: 0, progress });
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Self { reader: Box::new(file), length: metadata.is_file().then_some(metadata.len()), position: 0, progress })
    }
}

impl Read for Bytes {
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
