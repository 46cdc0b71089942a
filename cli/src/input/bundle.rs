//! Several files under one name: a ZIP archive, a folder, or the matches of a pattern.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;

use zip::{CompressionMethod, ZipArchive};

use super::members::{self, base};
use super::stream::{Stream, Worded};
use super::{Held, cause, foreign};
use crate::console::Progress;

type Archive = ZipArchive<BufReader<File>>;

pub struct Bundle {
    /// The paths of its files, with `/` between folders.
    pub names: Vec<String>,
    /// The folder or the archive.
    place: Held,
    archive: Option<Archive>,
}

impl Bundle {
    /// None unless `path` is a folder, or is no file but a pattern that matches some.
    pub fn of_path(path: &Path) -> Result<Option<Self>, String> {
        let mut names = Vec::new();
        let mut folder = Path::new("");
        if path.is_dir() {
            folder = path;
            list_folder(folder, "", &mut names).map_err(cause)?;
        } else if !path.exists() {
            for found in glob::glob(&path.to_string_lossy()).into_iter().flatten() {
                names.push(found.map_err(cause)?.to_string_lossy().into_owned());
            }
        }
        names.sort();
        Ok((path.is_dir() || !names.is_empty()).then(|| Self {
            names,
            place: Held::given(folder),
            archive: None,
        }))
    }

    pub fn of_zip(place: Held) -> Result<Self, String> {
        let file = BufReader::new(File::open(place.path()).map_err(cause)?);
        let archive = Archive::new(file)
            .map_err(|error| format!("the ZIP archive is damaged or cut short: {error}"))?;
        let names: Vec<String> = archive
            .file_names()
            .map(|name| name.unwrap_or_default().into_owned())
            .collect();
        let is_office = |name: &String| name == "[Content_Types].xml" || name == "mimetype";
        if names.iter().any(is_office) {
            return Err(foreign::WORKBOOK.into());
        }
        let archive = Some(archive);
        Ok(Self {
            names,
            place,
            archive,
        })
    }

    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// A member that needs no other file is streamed, and not copied.
    pub fn open<'a>(&'a mut self, member: &str, bar: &'a Progress) -> Result<Stream<'a>, String> {
        if !self.is_archive() || members::has_sidecars(member) {
            return Stream::of_file(self.on_disk(member)?, bar);
        }
        Stream::new(self.unpack(member)?, None)
    }

    /// A file together with its sidecars, or a geodatabase's folder.
    pub fn on_disk(&mut self, member: &str) -> Result<Held, String> {
        if !self.is_archive() {
            return Ok(self.place.join(member));
        }
        // No name from the archive becomes a path, since it might lead out of the folder.
        let copy = |folder: &Held, name: &str| {
            let is_unsafe = |letter: char| !letter.is_alphanumeric() && letter != '.';
            folder.join(base(name).replace(is_unsafe, "_"))
        };
        let mut folder = Held::temporary_folder()?;
        let is_folder = members::is_geodatabase(member);
        if is_folder {
            folder = folder.join("layers.gdb");
            fs::create_dir(folder.path()).map_err(cause)?;
        }
        for name in members::files_of(member, &self.names) {
            copy(&folder, &name).fill(self.unpack(&name)?)?;
        }
        Ok(if is_folder {
            folder
        } else {
            copy(&folder, member)
        })
    }

    fn unpack(&mut self, name: &str) -> Result<impl Read + use<'_>, String> {
        let at = self.names.iter().position(|other| other == name);
        let archive = self.archive.as_mut().expect("only an archive is unpacked");
        let file = archive.by_index(at.expect("the name is one of the archive's"));
        let file = file.map_err(|error| format!("cannot unpack it from the archive: {error}"))?;
        let known = [
            CompressionMethod::STORE,
            CompressionMethod::DEFLATE,
            CompressionMethod::DEFLATE64,
        ];
        if !known.contains(&file.compression()) {
            return Err(
                "it is compressed with another method than Deflate. Unpack it first".into(),
            );
        }
        Ok(Worded(file, |error| {
            format!("the ZIP archive is damaged: {error}")
        }))
    }
}

/// Adds the files at any depth. Spark and Arrow mark what is not data with a dot or an underscore.
fn list_folder(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(['.', '_']) && !name.contains('=') {
            continue;
        }
        if entry.file_type()?.is_dir() {
            list_folder(&entry.path(), &format!("{prefix}{name}/"), names)?;
        } else {
            names.push(format!("{prefix}{name}"));
        }
    }
    Ok(())
}
