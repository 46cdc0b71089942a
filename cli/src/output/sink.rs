//! An output that replaces its file only once it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::failure::Failure;
use crate::input::is_standard_stream;

pub struct Sink {
    writer: BufWriter<Box<dyn Write>>,
    /// The draft, which removes itself if the run fails, and the file it is to become.
    replacement: Option<(TempPath, PathBuf)>,
    /// Files that belong to the one that is replaced, and go with it.
    superseded: Vec<PathBuf>,
    is_terminal: bool,
}

impl Sink {
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
            return Ok(Self::new(io::stdout().lock(), None));
        };
        let stream = || {
            File::options()
                .append(true)
                .create(true)
                .open(path)
                .map(|file| Self::new(file, None))
        };
        if Self::is_stream(path) {
            stream()
        } else {
            Self::draft(path)
        }
        .map_err(|error| cannot_write(path, &error))
    }

    /// Lets a bad path fail before the work and not after it.
    pub fn check(path: &Path) -> Result<(), Failure> {
        if Self::is_stream(path) {
            Ok(())
        } else {
            Self::create(Some(path)).map(drop)
        }
    }

    /// Standard output, a device or a named pipe, which a rename would destroy.
    pub fn is_stream(path: &Path) -> bool {
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|start| path.starts_with(start));
        is_standard_stream(path)
            || is_descriptor
            || is_windows_device(path)
            || fs::metadata(path).is_ok_and(|kind| !kind.is_file() && !kind.is_dir())
    }

    fn draft(path: &Path) -> io::Result<Self> {
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut builder = tempfile::Builder::new();
        let (file, draft) = builder
            .prefix(".boxpairs-")
            .make_in(folder, |draft| File::create_new(draft))?
            .into_parts();
        if target.exists() {
            // Opening it fails on a folder or a read-only file, as writing in place would.
            file.set_permissions(
                File::options()
                    .append(true)
                    .open(&target)?
                    .metadata()?
                    .permissions(),
            )?;
        }
        Ok(Self::new(file, Some((draft, target))))
    }

    fn new(
        writer: impl Write + IsTerminal + 'static,
        replacement: Option<(TempPath, PathBuf)>,
    ) -> Self {
        let is_terminal = writer.is_terminal();
        Self {
            writer: BufWriter::with_capacity(1 << 16, Box::new(writer)),
            replacement,
            superseded: Vec::new(),
            is_terminal,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Refuses the places where a database would do harm.
    pub fn check_for_database(&self) -> Result<(), Failure> {
        if self.is_terminal {
            let cause = "a GeoPackage is binary and will not be written to a terminal";
            return Err(Failure::usage(cause));
        }
        let Some((_, target)) = &self.replacement else {
            return Ok(());
        };
        // SQLite would apply the old file's log to the new file, and so damage it.
        for suffix in ["-wal", "-journal"] {
            let mut log = target.clone().into_os_string();
            log.push(suffix);
            if fs::metadata(&log).is_ok_and(|log| log.len() > 0) {
                return Err(Failure::Run(format!(
                    "cannot write {}: another program seems to have it open, since {} exists",
                    target.display(),
                    log.display()
                )));
            }
        }
        Ok(())
    }

    /// An empty file that removes itself. It is on the output's disk, which has room for a result.
    pub fn scratch_file(&self) -> io::Result<TempPath> {
        let beside = self
            .replacement
            .as_ref()
            .and_then(|(draft, _)| draft.parent());
        let folder = beside.map_or_else(std::env::temp_dir, Path::to_owned);
        Ok(NamedTempFile::with_prefix_in(".boxpairs-", folder)?.into_temp_path())
    }

    /// Has `finish` remove a file, if it exists.
    pub fn supersede(&mut self, path: PathBuf) {
        self.superseded.push(path);
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.writer.flush()?;
        drop(self.writer);
        let Some((draft, target)) = self.replacement else {
            return Ok(());
        };
        for path in self.superseded.iter().filter(|path| path.exists()) {
            fs::remove_file(path).map_err(|error| cannot_write(path, &error))?;
        }
        draft
            .persist(&target)
            .map_err(|failure| cannot_write(&target, &failure.error))
    }
}

/// `NUL`, `CON` and named pipes have no metadata, but their full names start alike.
fn is_windows_device(path: &Path) -> bool {
    let in_device_space = |full: &str| full.starts_with(r"\\.\") && !full.contains(':');
    cfg!(windows)
        && std::path::absolute(path).is_ok_and(|full| full.to_str().is_some_and(in_device_space))
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::Run(format!("cannot write {}: {error}", path.display()))
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
