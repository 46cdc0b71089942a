//! The records of a .shp, in the order of its .shx if there is one.

use std::io::{BufReader, Read, Seek, SeekFrom};

use crate::input::MAX_RECORD_BYTES;

const HEADER_BYTES: u64 = 100;
const FILE_CODE: [u8; 4] = 9994u32.to_be_bytes();
/// The content of a record without a geometry.
const NULL_SHAPE: [u8; 4] = [0; 4];

pub struct Records<R> {
    shp: Part<R>,
    pub shape_type: u32,
    /// Where each record starts in the .shp. Zero for one that was never written.
    offsets: Vec<u64>,
    content: Vec<u8>,
}

impl<R: Read + Seek> Records<R> {
    /// An editor may leave dead records in the .shp and move others to its end. Only the .shx shows
    /// that, and with it the length that the .shp states does not matter.
    pub fn new(shp: R, shx: Option<R>) -> Result<Self, String> {
        let (mut shp, header) = Part::new(shp, "shp")?;
        let mut offsets = Vec::new();
        if let Some(shx) = shx {
            let (mut shx, header) = Part::new(shx, "shx")?;
            shx.end_as_stated(header)?;
            while shx.position < shx.end {
                offsets.push(shx.two_lengths()?[0]);
            }
        } else {
            shp.end_as_stated(header)?;
            while shp.position < shp.end {
                offsets.push(shp.position);
                let [_, length] = shp.two_lengths()?;
                shp.go_to(shp.position + length)?;
            }
        }
        Ok(Self {
            shp,
            shape_type: u32::from_le_bytes(header[8]),
            offsets,
            content: Vec::new(),
        })
    }

    pub fn count(&self) -> usize {
        self.offsets.len()
    }

    pub fn content(&mut self, row: usize) -> Result<&[u8], String> {
        match self.offsets[row] {
            0 => return Ok(&NULL_SHAPE),
            1..HEADER_BYTES => return Err("the .shx points into the header of the .shp".into()),
            offset => self.shp.go_to(offset)?,
        }
        let [_, length] = self.shp.two_lengths()?;
        self.shp.check_room(length)?;
        if length > MAX_RECORD_BYTES as u64 {
            let limit = MAX_RECORD_BYTES >> 20;
            return Err(format!("the shape is longer than {limit} MiB"));
        }
        self.content.resize(length as usize, 0);
        self.shp.fill(&mut self.content)?;
        Ok(&self.content)
    }
}

type Header = [[u8; 4]; HEADER_BYTES as usize / 4];

/// The .shp or the .shx, which have the same header.
struct Part<R> {
    reader: BufReader<R>,
    ending: &'static str,
    position: u64,
    end: u64,
}

impl<R: Read + Seek> Part<R> {
    fn new(mut file: R, ending: &'static str) -> Result<(Self, Header), String> {
        let mut part = Self {
            end: length_of(&mut file)?,
            reader: BufReader::new(file),
            ending,
            position: 0,
        };
        let mut header = Header::default();
        part.fill(header.as_flattened_mut())?;
        if header[0] != FILE_CODE {
            return Err(format!("the header of the .{ending} is damaged"));
        }
        Ok((part, header))
    }

    fn end_as_stated(&mut self, header: Header) -> Result<(), String> {
        let Self { ending, end, .. } = *self;
        match to_bytes(header[6]) {
            // Some writers count bytes where they should count words.
            stated if stated == 2 * end => {}
            ..HEADER_BYTES => return Err(format!("the header of the .{ending} is damaged")),
            stated if stated <= end => self.end = stated,
            stated => {
                return Err(format!(
                    "the .{ending} is cut short: it has {end} of its {stated} bytes"
                ));
            }
        }
        Ok(())
    }

    fn check_room(&self, bytes: u64) -> Result<(), String> {
        if self.position + bytes <= self.end {
            return Ok(());
        }
        let ending = self.ending;
        Err(format!(
            "the .{ending} is damaged or cut short: a record runs past its end"
        ))
    }

    fn go_to(&mut self, offset: u64) -> Result<(), String> {
        let step = offset as i64 - self.position as i64;
        self.position = offset;
        let moved = self.reader.seek_relative(step);
        moved.map_err(|error| format!("cannot read the .{}: {error}", self.ending))
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<(), String> {
        self.check_room(buffer.len() as u64)?;
        self.position += buffer.len() as u64;
        let read = self.reader.read_exact(buffer);
        read.map_err(|error| format!("cannot read the .{}: {error}", self.ending))
    }

    /// A record's offset and length in the .shx. In the .shp, the first is of no use.
    fn two_lengths(&mut self) -> Result<[u64; 2], String> {
        let mut words = [[0; 4]; 2];
        self.fill(words.as_flattened_mut())?;
        Ok(words.map(to_bytes))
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
