//! Reading a file of any supported format. The content decides the format, never the name.
//!
//! `open` unpacks a `stream` or a `bundle` of files and tells the format. That format's reader
//! fills a `Layer`. Formats without a reader are `foreign`, and `ogr` converts them.

mod bundle;
mod cell;
mod charset;
mod columns;
mod flatgeobuf;
mod foreign;
mod geojson;
mod geopackage;
mod hex;
mod layer;
mod members;
mod ogr;
mod open;
mod original;
mod parquet;
mod shapefile;
mod source;
mod stream;
mod table;
mod text;
mod wkt;

use std::panic::{self, AssertUnwindSafe};

use boxpairs::{Index, ShapeIndex};
pub use boxpairs_columns::{Crs, rounding_note};

use crate::console::{Console, excerpt};
use crate::failure::Failure;
pub use charset::Charset;
pub use geopackage::open_geopackage;
pub use layer::{Incidents, Layer};
pub use open::is_saved_index;
pub use original::{Held, Original, TextColumn};
pub use parquet::Unstored;
pub use shapefile::Records;
pub use source::{Dialect, Source, is_standard_stream};
use source::{Field, Reading};
pub use table::{BadNumber, Mark, Numbers, is_null};

/// The most that one row or one feature may take.
const MAX_RECORD_BYTES: usize = 256 << 20;
/// The most levels of brackets or collections in one geometry.
const MAX_NESTING: usize = 32;

pub enum Input {
    Layer(Box<Layer>),
    Saved(Index),
    /// Only if the source `keeps_shapes`.
    SavedShapes(Box<ShapeIndex>),
}

impl Input {
    pub fn into_layer(self, source: &Source, console: &Console) -> Result<Box<Layer>, Failure> {
        let index = match self {
            Self::Layer(layer) => return Ok(layer),
            Self::Saved(index) => index,
            Self::SavedShapes(_) => {
                let cause = "saved shapes can only be queried alone. Name the layer's own file";
                return Err(about(source, cause));
            }
        };
        if index.margin().is_some() || index.has_groups() || index.is_half_open() {
            let name = source.name();
            console.note(&format!(
                "{name}: only the boxes of this index are used here, not its rules"
            ));
        }
        let layer = Layer::from_index(&index).map_err(|cause| about(source, &cause))?;
        Ok(Box::new(layer))
    }
}

pub fn read(source: &Source, dialect: &Dialect, console: &Console) -> Result<Input, Failure> {
    let progress = console.progress("reading");
    let reading = Reading {
        source,
        dialect,
        progress: &progress,
        layer: source.layer.as_deref(),
    };
    let input = open::read(reading).map_err(|cause| about(source, &cause))?;
    drop(progress);
    if let Input::Layer(layer) = &input {
        for note in layer.notes() {
            console.note(&format!("{}: {note}", source.name()));
        }
    }
    Ok(input)
}

fn about(source: &Source, cause: &str) -> Failure {
    Failure::Run(format!("{}: {cause}", source.name()))
}

/// Words an error of the system or of a crate, as a reader returns it.
fn cause(error: impl ToString) -> String {
    error.to_string()
}

/// The first `most` names from a file, for a message.
fn list(names: &[String], most: usize) -> String {
    let shown: Vec<String> = names.iter().take(most).map(excerpt).collect();
    match names.len() {
        0 => "none".into(),
        count if count > most => shown.join(", ") + ", ...",
        _ => shown.join(", "),
    }
}

/// Runs a crate's decoder that asserts what a sound file guarantees. None if it panicked.
pub fn without_panic<T>(decode: impl FnOnce() -> T) -> Option<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    panic::set_hook(hook);
    outcome.ok()
}
