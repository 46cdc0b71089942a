//! The bytes of one file, from a disk, a pipe, an archive or a decompression.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::{Held, cause};
use crate::console::Progress;

/// Enough to tell a format by.
const START_BYTES: u64 = 1 << 16;

pub struct Stream<'a> {
    /// The first bytes, which have been taken from `rest`.
    pub start: Vec<u8>,
    pub rest: Box<dyn Read + 'a>,
    /// The ordinary file that holds just these bytes, if there is one.
    pub file: Option<Held>,
}

impl<'a> Stream<'a> {
    pub fn new(bytes: impl Read + 'a, file: Option<Held>) -> Result<Self, String> {
        let mut rest = Box::new(bytes);
        let mut start = Vec::new();
        let mut first = rest.by_ref().take(START_BYTES);
        first.read_to_end(&mut start).map_err(cause)?;
        Ok(Self { start, rest, file })
    }

    pub fn of_file(held: Held, progress: &'a Progress) -> Result<Self, String> {
        let file = File::open(held.path()).map_err(cause)?;
        let metadata = file.metadata().map_err(cause)?;
        let length = metadata.is_file().then_some(metadata.len());
        Self::new(Counted(file, 0, length, progress), length.and(Some(held)))
    }

    pub fn of_standard_input(progress: &'a Progress) -> Result<Self, String> {
        Self::new(Counted(io::stdin().lock(), 0, None, progress), None)
    }

    pub fn into_reader(self) -> impl Read + 'a {
        Cursor::new(self.start).chain(self.rest)
    }

    pub fn gunzip(self) -> Result<Self, String> {
        let word = |error: io::Error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                "the gzip data is cut short. `gzip -dc FILE` gives what there is of it".into()
            }
            ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                format!("the gzip data is damaged: {error}")
            }
            _ => error.to_string(),
        };
        Self::new(Worded(MultiGzDecoder::new(self.into_reader()), word), None)
    }

    /// For a reader that must jump about: the file itself, or else a temporary copy called `name`.
    pub fn on_disk(self, name: &str) -> Result<Held, String> {
        match self.file {
            Some(file) => Ok(file),
            None => Held::temporary_folder()?
                .join(name)
                .fill(self.into_reader()),
        }
    }
}

/// A reader, and the function that words its errors.
pub struct Worded<R>(pub R, pub fn(io::Error) -> String);

impl<R: Read> Read for Worded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(reader, word) = self;
        reader
            .read(buffer)
            .map_err(|error| io::Error::other(word(error)))
    }
}

/// A reader that moves the progress bar, with its position and, if that is known, its length.
struct Counted<'a, R>(R, u64, Option<u64>, &'a Progress);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(reader, position, length, progress) = self;
        let count = reader.read(buffer)?;
        *position += count as u64;
        match *length {
            Some(length) => _ = progress.fraction(*position as f64 / length as f64),
            None => progress.bytes(*position),
        }
        Ok(count)
    }
}
