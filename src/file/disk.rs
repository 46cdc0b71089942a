//! Files on disk: mapping one, and replacing one so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::base::{Buf, Error, Image};
use crate::os;

const BUFFER_BYTES: usize = 1 << 16;

fn io_error(action: &'static str, path: &Path, source: io::Error) -> Error {
    match source.kind() {
        ErrorKind::OutOfMemory => Error::OutOfMemory,
        _ => Error::Io {
            action,
            path: path.to_owned(),
            source,
        },
    }
}

/// Fails with a plain reason on a folder, a pipe or a device. Opening a pipe could wait for ever,
/// and renaming over a device would destroy it.
fn refuse_irregular(path: &Path) -> io::Result<()> {
    let irregular = || io::Error::new(ErrorKind::InvalidInput, "not a regular file");
    if os::names_a_device(path) {
        return Err(irregular());
    }
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Err(irregular()),
        _ => Ok(()),
    }
}

pub(crate) fn map_file(path: &Path) -> Result<Image, Error> {
    let map = || {
        refuse_irregular(path)?;
        Image::map(&File::open(path)?)
    };
    map().map_err(|source| io_error("open", path, source))
}

/// Writes a temporary file beside `path`, syncs it, and renames it into place. Readers of the old
/// file keep it.
pub(crate) fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let mut pending = Buf::default();
    pending.grow_to(BUFFER_BYTES)?;
    let replace = || {
        refuse_irregular(path)?;
        // Replace what a symbolic link points to, and keep the link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let old = fs::metadata(&target).ok();
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let (file, temporary) = create_temporary(folder)?;
        let finish = || {
            if let Some(old) = old {
                file.set_permissions(old.permissions())?;
            }
            let mut output = Buffered {
                file: &file,
                pending,
            };
            write(&mut output)?;
            output.flush()?;
            file.sync_all()?;
            os::rename_over(&temporary, &target)
        };
        finish().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
        // The new file is in place by now. Some file systems cannot sync a folder, which is no
        // reason to fail.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    replace().map_err(|source| io_error("save", path, source))
}

fn create_temporary(folder: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0;
    loop {
        let path = folder.join(format!(".boxpairs-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && attempt < 10_000 => {
                attempt += 1
            }
            created => return created.map(|file| (file, path)),
        }
    }
}

/// `BufWriter` over memory that was taken fallibly.
struct Buffered<'a> {
    file: &'a File,
    pending: Buf<u8>,
}

impl Write for Buffered<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() + bytes.len() > BUFFER_BYTES {
            self.flush()?;
            return self.file.write(bytes);
        }
        self.pending
            .extend_from_slice(bytes)
            .map_err(|_| ErrorKind::OutOfMemory)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }
}
