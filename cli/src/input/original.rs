//! What it takes to write a layer again with all its columns.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

pub enum Original {
    GeoPackage {
        file: Held,
        table: String,
        geometry: String,
        /// The `FROM ... ORDER BY ...` that gave the rows their order.
        rows: String,
    },
    Shapefile {
        /// Each with its ending in lower case.
        parts: Vec<(String, Held)>,
        /// By row, whether its record is marked as deleted. Empty without a .dbf.
        deleted: Vec<bool>,
        columns: Vec<TextColumn>,
    },
    Parquet {
        files: Vec<Held>,
        /// The path of each file inside its dataset, whose folders may hold columns.
        paths: Vec<String>,
        /// None if the boxes come from columns of numbers.
        geometry: Option<String>,
    },
    /// The whole text, as UTF-8.
    GeoJson { text: Vec<u8> },
    Table {
        columns: Vec<TextColumn>,
        geometry: Option<usize>,
    },
}

#[derive(Default)]
pub struct TextColumn {
    pub name: String,
    /// The type, width and decimals that it has in a .dbf, or would have. None if it has no type.
    pub dbf: Option<(u8, u8, u8)>,
    /// One for each row of the layer.
    pub values: Vec<String>,
}

/// A file or folder on disk: the user's own, or a temporary copy that lasts while it is held.
#[derive(Clone)]
pub struct Held {
    path: PathBuf,
    temporary: Option<Arc<TempDir>>,
}

impl Held {
    pub(super) fn given(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            temporary: None,
        }
    }

    pub(super) fn temporary_folder() -> Result<Self, String> {
        let folder = TempDir::with_prefix("boxpairs-").map_err(cannot_copy)?;
        Ok(Self {
            path: folder.path().into(),
            temporary: Some(Arc::new(folder)),
        })
    }

    /// A file in this folder.
    pub(super) fn join(&self, name: impl AsRef<Path>) -> Self {
        self.at(self.path.join(name))
    }

    /// A file that lasts as long as this one.
    pub(super) fn at(&self, path: PathBuf) -> Self {
        let temporary = self.temporary.clone();
        Self { path, temporary }
    }

    /// Writes the file.
    pub(super) fn fill(self, mut bytes: impl Read) -> Result<Self, String> {
        let mut file = File::create(&self.path).map_err(cannot_copy)?;
        match io::copy(&mut bytes, &mut file) {
            Err(error) if error.raw_os_error().is_some() => Err(cannot_copy(error)),
            Err(error) => Err(error.to_string()),
            Ok(_) => Ok(self),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_copy(&self) -> bool {
        self.temporary.is_some()
    }
}

fn cannot_copy(error: io::Error) -> String {
    let folder = std::env::temp_dir();
    format!(
        "cannot copy it to a temporary file in {}: {error}",
        folder.display()
    )
}
