//! Reading a file of any supported kind. The content decides the kind, never the name.
//!
//! `open` unpacks a file and tells its format. That format's reader fills a `Layer`; those of text, `table` and
//! `geojson`, get their bytes through `text`.

mod archive;
mod columns;
mod crs;
mod foreign;
mod geojson;
mod geopackage;
mod groups;
mod hex;
mod layer;
mod open;
mod parquet;
mod rounding;
mod shapefile;
mod table;
mod text;
mod wkt;

use std::path::{Path, PathBuf};

use boxpairs::Index;
use boxpairs_columns::Anchor;
use encoding_rs::Encoding;

use crate::console::{Console, Progress, excerpt};
use crate::failure::Failure;
pub use crs::Crs;
pub use layer::{Incidents, Layer};
pub use rounding::rounding_note;
pub use table::Mark;
pub use text::encoding_named;

/// The most that one row or one feature may take.
const MAX_RECORD_BYTES: usize = 256 << 20;
/// The most levels of brackets or collections in one geometry.
const MAX_NESTING: usize = 32;

/// A file, and what the command line says of it alone.
#[derive(Clone, Default)]
pub struct Source {
    pub path: PathBuf,
    /// What the names of this file's options start with: nothing, "with-" or "windows-".
    pub prefix: &'static str,
    pub layer: Option<String>,
    pub columns: Option<Vec<String>>,
    pub id: Option<String>,
    pub groups: Option<String>,
    /// Whether the geometries are wanted, and not only their boxes.
    pub keeps_shapes: bool,
    /// For a file of windows: rows of bare numbers have this many axes, in the order of `--window`.
    pub bare_dims: Option<usize>,
}

/// A use of a column as text.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Id,
    Group,
}

impl Field {
    fn plural(self) -> &'static str {
        if self == Self::Id { "ids" } else { "groups" }
    }
}

impl Source {
    pub fn with_prefix(prefix: &'static str) -> Self {
        Self {
            prefix,
            ..Self::default()
        }
    }

    /// With the layer, since two sources may be one file.
    pub fn describe(&self) -> String {
        self.layer.as_ref().map_or_else(
            || self.name(),
            |layer| format!("layer {layer} of {}", self.name()),
        )
    }

    pub fn name(&self) -> String {
        if is_standard_stream(&self.path) {
            "standard input".into()
        } else {
            self.path.display().to_string()
        }
    }

    /// The layer, or else the file's name without its folders.
    pub fn title(&self) -> String {
        let file_name = self
            .path
            .file_name()
            .filter(|_| !is_standard_stream(&self.path));
        let file_name = file_name.map(|name| name.to_string_lossy().into_owned());
        self.layer
            .clone()
            .or(file_name)
            .unwrap_or_else(|| self.name())
    }

    /// The fields that are wanted, with the names of their columns.
    pub fn fields(&self) -> impl Iterator<Item = (Field, &str)> {
        let wanted = [(Field::Id, &self.id), (Field::Group, &self.groups)];
        wanted
            .into_iter()
            .filter_map(|(field, name)| Some((field, name.as_deref()?)))
    }

    fn refuse_columns(&self, format: &str) -> Result<(), String> {
        let refusal = |_| {
            Err(format!(
                "this is {format}, which has no columns to choose from"
            ))
        };
        self.columns.as_ref().map_or(Ok(()), refusal)
    }

    /// The place of the wanted layer among `names`, of which there is at least one.
    fn choose_layer(&self, names: &[String]) -> Result<usize, String> {
        let (option, all) = (self.prefix, || list(names, 100));
        let Some(wanted) = &self.layer else {
            let several = || {
                format!(
                    "there are {} layers. Choose with --{option}layer from {}",
                    names.len(),
                    all()
                )
            };
            return if names.len() == 1 {
                Ok(0)
            } else {
                Err(several())
            };
        };
        let exact = names.iter().position(|name| name == wanted);
        let found = exact.or_else(|| {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
        });
        found.ok_or_else(|| format!("there is no layer \"{wanted}\". The layers are {}", all()))
    }
}

/// What the command line says of all files.
#[derive(Default)]
pub struct Dialect {
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Mark>,
    pub anchor: Option<Anchor>,
    pub skip_invalid: bool,
}

/// All that a reader is told.
#[derive(Clone, Copy)]
struct Reading<'a> {
    source: &'a Source,
    dialect: &'a Dialect,
    progress: &'a Progress,
}

impl Reading<'_> {
    fn new_layer(self, dims: usize, format: &str) -> Layer {
        let mut layer = Layer::new(dims, self.source.keeps_shapes, self.dialect.skip_invalid);
        layer.origin.push(("format", format.into()));
        layer
    }
}

pub enum Input {
    Layer(Box<Layer>),
    Saved(Index),
}

impl Input {
    pub fn into_layer(self, source: &Source, console: &Console) -> Result<Box<Layer>, Failure> {
        match self {
            Self::Layer(layer) => Ok(layer),
            Self::Saved(index) => {
                if index.margin().is_some() || index.has_groups() || index.is_half_open() {
                    console.note(&format!(
                        "{}: only the boxes of this index are used here, not its rules",
                        source.name()
                    ));
                }
                Layer::from_index(&index)
                    .map(Box::new)
                    .map_err(|cause| about(source, &cause))
            }
        }
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn about(source: &Source, cause: &str) -> Failure {
    Failure::Run(format!("{}: {cause}", source.name()))
}

/// Names from a file, for a message.
fn list(names: &[String], most: usize) -> String {
    let shown: Vec<String> = names.iter().take(most).map(excerpt).collect();
    if names.is_empty() {
        "none".into()
    } else {
        shown.join(", ") + if names.len() > most { ", ..." } else { "" }
    }
}

pub fn read(source: &Source, dialect: &Dialect, console: &Console) -> Result<Input, Failure> {
    let progress = console.progress("reading");
    let input = open::read(Reading {
        source,
        dialect,
        progress: &progress,
    })
    .map_err(|cause| about(source, &cause))?;
    drop(progress);
    if let Input::Layer(layer) = &input {
        for note in layer.notes() {
            console.note(&format!("{}: {note}", source.name()));
        }
    }
    Ok(input)
}
