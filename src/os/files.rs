//! Where Windows treats files unlike Unix.

use std::path::{self, Component, Path, Prefix};
use std::{fs, io};

/// Whether Windows takes the path for a device or a pipe, as it does `NUL`. It has no metadata to
/// say so.
pub(crate) fn names_a_device(path: &Path) -> bool {
    let is_device = |part: Component| match part {
        // `\\.\C:\` is a drive's own root.
        Component::Prefix(start) => match start.kind() {
            Prefix::DeviceNS(name) => !name.as_encoded_bytes().ends_with(b":"),
            _ => false,
        },
        _ => false,
    };
    cfg!(windows)
        && path::absolute(path).is_ok_and(|path| path.components().next().is_some_and(is_device))
}

/// Renames `new` to `target`. Whoever has the old `target` mapped keeps it.
#[cfg(not(windows))]
pub(crate) fn rename_over(new: &Path, target: &Path) -> io::Result<()> {
    fs::rename(new, target)
}

/// Renames `new` to `target`. Whoever has the old `target` mapped keeps it.
///
/// Windows may refuse to replace a mapped file, but lets it be renamed. So the old file steps
/// aside, and is deleted when its last reader closes it. Between the two renames `target` does not
/// exist.
#[cfg(windows)]
pub(crate) fn rename_over(new: &Path, target: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    use std::time::UNIX_EPOCH;

    const DELETE: u32 = 0x0001_0000;
    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;

    match fs::rename(new, target) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied && target.is_file() => {}
        done => return done,
    }
    // The name is taken for as long as there are readers, and a later save may have the same `new`.
    let aside = (UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos()..)
        .map(|number| new.with_extension(format!("{number}.old")))
        .find(|aside| !aside.exists())
        .ok_or(io::ErrorKind::AlreadyExists)?;
    fs::rename(target, &aside)?;
    fs::rename(new, target).inspect_err(|_| drop(fs::rename(&aside, target)))?;
    // The save has succeeded, whether or not the old file can be made to go.
    if fs::remove_file(&aside).is_err() {
        drop(
            fs::File::options()
                .access_mode(DELETE)
                .custom_flags(FILE_FLAG_DELETE_ON_CLOSE)
                .open(&aside),
        );
    }
    Ok(())
}
