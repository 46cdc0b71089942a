//! The records of a .shp, in the order of its .shx if there is one.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use crate::input::MAX_RECORD_BYTES;

const HEADER_BYTES: u64 = 100;
const FILE_CODE: [u8; 4] = 9994u32.to_be_bytes();

pub struct Records<R> {
    shp: Part<R>,
    /// An editor may leave dead records in the .shp and move others to its end, which only the .shx shows.
    shx: Option<Part<R>>,
    content: Vec<u8>,
}

impl<R: Read + Seek> Records<R> {
    pub fn new(shp: R, shx: Option<R>) -> Result<Self, String> {
        let (shp, shx) = (
            Part::new(shp, "shp")?,
            shx.map(|file| Part::new(file, "shx")).transpose()?,
        );
        Ok(Self {
            shp,
            shx,
            content: Vec::new(),
        })
    }

    pub fn shape_type(&self) -> u32 {
        self.shp.shape_type
    }

    pub fn fraction_read(&self) -> f64 {
        self.shp.position as f64 / self.shp.end as f64
    }

    pub fn has_more(&self) -> bool {
        let part = self.shx.as_ref().unwrap_or(&self.shp);
        part.position < part.end
    }

    /// The content of the next record. None if it is deleted, when the .shx may point anywhere, or was never written.
    pub fn advance(&mut self, is_deleted: bool) -> Result<Option<&[u8]>, String> {
        let offset = match &mut self.shx {
            Some(shx) => shx.two_lengths()?[0],
            None => self.shp.position,
        };
        if is_deleted && self.shx.is_some() || offset == 0 {
            return Ok(None);
        }
        self.shp.read_record(offset, &mut self.content)?;
        Ok((!is_deleted).then_some(&self.content))
    }
}

/// The .shp or the .shx, which have the same header.
struct Part<R> {
    reader: BufReader<R>,
    ending: &'static str,
    position: u64,
    /// As the header states it.
    end: u64,
    shape_type: u32,
}

impl<R: Read + Seek> Part<R> {
    fn new(mut file: R, ending: &'static str) -> Result<Self, String> {
        let length = length_of(&mut file)?;
        let mut part = Self {
            reader: BufReader::new(file),
            ending,
            position: 0,
            end: length,
            shape_type: 0,
        };
        let mut header = [[0; 4]; HEADER_BYTES as usize / 4];
        part.fill(header.as_flattened_mut())?;
        (part.end, part.shape_type) = (to_bytes(header[6]), u32::from_le_bytes(header[8]));
        if header[0] != FILE_CODE || part.end < HEADER_BYTES {
            return Err(format!("the header of the .{ending} is damaged"));
        }
        if part.end > length {
            return Err(format!(
                "the .{ending} is cut short: it has {length} of its {} bytes",
                part.end
            ));
        }
        Ok(part)
    }

    fn past_end(&self) -> String {
        format!(
            "the .{} is damaged or cut short: a record runs past its end",
            self.ending
        )
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<(), String> {
        self.position += buffer.len() as u64;
        if self.position > self.end {
            return Err(self.past_end());
        }
        self.reader
            .read_exact(buffer)
            .map_err(|error| self.failure(&error))
    }

    fn failure(&self, error: &io::Error) -> String {
        format!("cannot read the .{}: {error}", self.ending)
    }

    /// A record's offset and length in the .shx. In the .shp, the first is of no use.
    fn two_lengths(&mut self) -> Result<[u64; 2], String> {
        let mut words = [[0; 4]; 2];
        self.fill(words.as_flattened_mut())?;
        Ok(words.map(to_bytes))
    }

    fn read_record(&mut self, offset: u64, content: &mut Vec<u8>) -> Result<(), String> {
        if offset < HEADER_BYTES {
            return Err("the .shx is damaged: it points into the header of the .shp".into());
        }
        self.reader
            .seek_relative(offset as i64 - self.position as i64)
            .map_err(|error| self.failure(&error))?;
        self.position = offset;
        let [_, length] = self.two_lengths()?;
        if self.position + length > self.end {
            return Err(self.past_end());
        }
        if length > MAX_RECORD_BYTES as u64 {
            return Err(format!(
                "the shape is longer than {} MiB",
                MAX_RECORD_BYTES >> 20
            ));
        }
        content.resize(length as usize, 0);
        self.fill(content)
    }
}

/// Leaves the file at its start.
pub fn length_of(file: &mut impl Seek) -> Result<u64, String> {
    file.seek(SeekFrom::End(0))
        .and_then(|length| file.rewind().map(|()| length))
        .map_err(|error| error.to_string())
}

/// Lengths are big-endian, and count words of two bytes.
fn to_bytes(words: [u8; 4]) -> u64 {
    2 * u64::from(u32::from_be_bytes(words))
}
