//! The `.bpx` file: a header, a directory of words, and the index's arrays as they lie in memory.
//!
//! `docs/maintainers/format.md` describes the layout. Loading reads the directory alone, and the
//! arrays are used in place.

mod disk;
mod sharing;
mod stored;

use std::io::{self, Write};

pub(crate) use disk::{map_file, replace_file};
pub(crate) use sharing::memory_beyond;
#[cfg(feature = "shapes")]
pub(crate) use sharing::memory_of;
pub(crate) use stored::{Reader, Stored, Writer, damaged, stored};

use crate::base::{Cause, Error, Image, Line, share};
use crate::simd::plain;

const SIGNATURE: [u8; 8] = *b"\x89BPX\r\n\x1a\n";
const VERSION: u32 = 3;
const LINE: usize = size_of::<Line>();
/// The checksum covers everything after its own field.
const CHECKED_FROM: usize = 16;

plain! {
    struct Header {
        signature: [u8; 8],
        version: u32,
        checksum: u32,
        file_bytes: u64,
        directory_words: u64,
    }
}

/// How much a structure takes, in memory and in a file.
#[derive(Default)]
pub(crate) struct Size {
    pub memory: usize,
    /// The words of the directory.
    words: usize,
    /// The bytes of the arrays, each padded to a whole line.
    padded_arrays: usize,
}

impl Size {
    pub fn of(structure: &impl Stored) -> Self {
        let mut size = Self {
            memory: size_of_val(structure),
            ..Self::default()
        };
        // Adding up cannot fail.
        let _ = structure.save(&mut size);
        size
    }

    fn directory_end(&self) -> usize {
        size_of::<Header>() + 8 * self.words
    }

    pub fn file(&self) -> usize {
        self.directory_end().next_multiple_of(LINE) + self.padded_arrays
    }
}

impl Writer for Size {
    fn word(&mut self, _: u64) -> io::Result<()> {
        self.words += 1;
        Ok(())
    }

    fn array(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.memory += bytes.len();
        self.padded_arrays += bytes.len().next_multiple_of(LINE);
        Ok(())
    }

    fn array_of_pieces(&mut self, len: usize, _: stored::Pieces) -> io::Result<()> {
        self.padded_arrays += len.next_multiple_of(LINE);
        Ok(())
    }

    fn overhead(&mut self, bytes: usize) {
        self.memory += bytes;
    }
}

type Output<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

/// The two sections that follow the header. Each takes one walk over the structure.
#[derive(Clone, Copy)]
enum Contents {
    Directory,
    Arrays,
}

/// Writes one section, and ignores the parts that belong in the other.
struct Section<'a> {
    contents: Contents,
    output: Output<'a>,
}

impl Section<'_> {
    /// Pads `len` bytes to a whole line.
    fn pad(&mut self, len: usize) -> io::Result<()> {
        (self.output)(&[0; LINE][..len.next_multiple_of(LINE) - len])
    }
}

impl Writer for Section<'_> {
    fn array_of_pieces(&mut self, len: usize, pieces: stored::Pieces) -> io::Result<()> {
        if let Contents::Arrays = self.contents {
            pieces(self.output)?;
            self.pad(len)?;
        }
        Ok(())
    }

    fn word(&mut self, word: u64) -> io::Result<()> {
        match self.contents {
            Contents::Directory => (self.output)(&word.to_le_bytes()),
            Contents::Arrays => Ok(()),
        }
    }

    fn array(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.contents {
            Contents::Directory => Ok(()),
            Contents::Arrays => {
                (self.output)(bytes)?;
                self.pad(bytes.len())
            }
        }
    }
}

/// Writes the whole file, which is `Size::file` bytes.
pub(crate) fn write(structure: &impl Stored, output: &mut dyn Write) -> io::Result<()> {
    let size = Size::of(structure);
    let body = |output: Output| {
        let mut section = Section {
            contents: Contents::Directory,
            output,
        };
        structure.save(&mut section)?;
        section.pad(size.directory_end())?;
        section.contents = Contents::Arrays;
        structure.save(&mut section)
    };
    let mut header = Header {
        signature: SIGNATURE,
        version: VERSION,
        checksum: 0,
        file_bytes: size.file() as u64,
        directory_words: size.words as u64,
    };
    // The checksum comes first in the file, so the body is made twice.
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&bytemuck::bytes_of(&header)[CHECKED_FROM..]);
    body(&mut |bytes| {
        hasher.update(bytes);
        Ok(())
    })?;
    header.checksum = hasher.finalize();
    output.write_all(bytemuck::bytes_of(&header))?;
    body(&mut |bytes| output.write_all(bytes))
}

fn check_header(bytes: &[u8]) -> Result<Header, Cause> {
    let found = bytes.len() as u64;
    if !bytes
        .iter()
        .zip(SIGNATURE)
        .all(|(&byte, expected)| byte == expected)
    {
        return Err(Cause::Foreign);
    }
    let too_short = Cause::Truncated {
        found,
        expected: size_of::<Header>() as u64,
    };
    let header: Header =
        bytemuck::pod_read_unaligned(bytes.get(..size_of::<Header>()).ok_or(too_short)?);
    match (header.version, header.file_bytes) {
        (0, _) => Err(Cause::Damaged("its format version is 0")),
        (found, _) if found > VERSION => Err(Cause::Newer {
            found,
            known: VERSION,
        }),
        (_, expected) if found < expected => Err(Cause::Truncated { found, expected }),
        (_, expected) if found > expected => Err(Cause::Overlong { found, expected }),
        _ => Ok(header),
    }
}

/// Puts a structure together over the image of a file. Unless `trusted`, every byte is checked
/// first.
pub(crate) fn read<T: Stored>(image: Image, trusted: bool) -> Result<T, Error> {
    let image = share(image)?;
    let bytes = image.bytes();
    let header = check_header(bytes).map_err(Cause::bad_file)?;
    if !trusted {
        let found = crc32fast::hash(&bytes[CHECKED_FROM..]);
        if found != header.checksum {
            return Err(Cause::Checksum {
                found,
                expected: header.checksum,
            }
            .bad_file());
        }
    }
    let directory_bytes =
        usize::try_from(header.directory_words.saturating_mul(8)).unwrap_or(usize::MAX);
    let directory = bytes[size_of::<Header>()..].get(..directory_bytes);
    let Some(words) = directory.and_then(|bytes| bytemuck::try_cast_slice::<u8, u64>(bytes).ok())
    else {
        return damaged("its directory is longer than the file");
    };
    let offset = (size_of::<Header>() + directory_bytes).next_multiple_of(LINE);
    let mut reader = Reader {
        image: &image,
        words: words.iter(),
        offset,
        depth: 0,
        version: header.version,
    };
    let structure = T::load(&mut reader)?;
    if reader.words.len() > 0 || reader.offset != bytes.len() {
        return damaged("its directory does not account for all of it");
    }
    Ok(structure)
}
