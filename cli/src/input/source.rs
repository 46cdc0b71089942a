//! What the command line says about the files to read.

use std::path::{Path, PathBuf};

use boxpairs_columns::Anchor;

use super::{Charset, Mark, list};
use crate::console::Progress;

/// A file, and the options that apply to it alone.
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
    /// Whether the layer is to be written again, and so needs its `Original`.
    pub keeps_original: bool,
    /// For a file of windows: rows of bare numbers have this many axes.
    pub bare_dims: Option<usize>,
}

/// A use of a column as text.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Id,
    Group,
    /// The column at this position in the layer's `Original`.
    Kept(usize),
}

impl Field {
    pub(super) fn plural(self) -> &'static str {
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

    /// The name with the layer, since two sources may be one file.
    pub fn describe(&self) -> String {
        match &self.layer {
            Some(layer) => format!("layer {layer} of {}", self.name()),
            None => self.name(),
        }
    }

    pub fn name(&self) -> String {
        if is_standard_stream(&self.path) {
            return "standard input".into();
        }
        self.path.display().to_string()
    }

    /// The layer, or else the file's name without its folders.
    pub fn title(&self) -> String {
        match (&self.layer, self.path.file_name()) {
            (Some(layer), _) => layer.clone(),
            (None, Some(name)) if name != "-" => name.to_string_lossy().into_owned(),
            _ => self.name(),
        }
    }

    /// The fields that the user wants, with the names of their columns.
    pub fn fields(&self) -> impl Iterator<Item = (Field, &str)> {
        [(Field::Id, &self.id), (Field::Group, &self.groups)]
            .into_iter()
            .filter_map(|(field, name)| Some((field, name.as_deref()?)))
    }

    pub(super) fn refuse_columns(&self, format: &str) -> Result<(), String> {
        if self.columns.is_none() {
            return Ok(());
        }
        Err(format!(
            "this is {format}, which has no columns to choose from"
        ))
    }
}

/// The options that apply to all files.
#[derive(Default)]
pub struct Dialect {
    pub encoding: Option<Charset>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Mark>,
    pub anchor: Option<Anchor>,
    pub skip_invalid: bool,
    /// Whether the user vouches that all files are in one reference system.
    pub same_crs: bool,
}

/// All that a reader is told.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub source: &'a Source,
    pub dialect: &'a Dialect,
    pub progress: &'a Progress,
    /// The part of `--layer` that was not used up in choosing a file of an archive or a folder.
    pub layer: Option<&'a str>,
}

impl Reading<'_> {
    /// The position of the wanted layer among `names`, of which there is at least one.
    pub fn choose_layer(self, names: &[String]) -> Result<usize, String> {
        // A file in an archive often has the name of its main layer.
        let wanted = self.layer.or(self.source.layer.as_deref());
        if let Some(found) = wanted.and_then(|wanted| find_layer(names, wanted)) {
            return Ok(found);
        }
        let all = list(names, 100);
        if let Some(wanted) = self.layer {
            return Err(format!(
                "there is no layer \"{wanted}\". The layers are {all}"
            ));
        }
        if names.len() == 1 {
            return Ok(0);
        }
        let form = wanted.map_or_else(String::new, |file| format!(" {file}/NAME"));
        Err(format!(
            "there are {} layers. Choose with --{}layer{form} from {all}",
            names.len(),
            self.source.prefix
        ))
    }
}

/// The position of the name that is spelled as `wanted`, or else of the only one in another case.
pub fn find_layer(names: &[String], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    let mut similar = (0..names.len()).filter(|&at| names[at].eq_ignore_ascii_case(wanted));
    exact.or(similar.next().filter(|_| similar.next().is_none()))
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}
