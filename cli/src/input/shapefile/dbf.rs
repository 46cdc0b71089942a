//! The dBASE table of a Shapefile: a header that describes the columns, and records of one length.

use std::io::{BufReader, Read, Seek};
use std::ops::Range;

use super::shp::length_of;

/// Both the header and each description of a field.
const BLOCK_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
/// The code pages of the header's language driver. The usual 0x57 only means that of the writer's Windows.
const LANGUAGE_DRIVERS: [(u8, &str); 19] = [
    (0x03, "1252"),
    (0x13, "932"),
    (0x26, "866"),
    (0x4d, "936"),
    (0x4e, "949"),
    (0x4f, "950"),
    (0x50, "874"),
    (0x58, "1252"),
    (0x59, "1252"),
    (0x65, "866"),
    (0x78, "950"),
    (0x79, "949"),
    (0x7a, "936"),
    (0x7b, "932"),
    (0x7c, "874"),
    (0xc8, "1250"),
    (0xc9, "1251"),
    (0xca, "1254"),
    (0xcb, "1253"),
];

pub struct Column {
    pub name: Vec<u8>,
    kind: u8,
    place: Range<usize>,
}

impl Column {
    /// The other kinds are binary, or kept in another file.
    pub fn is_text(&self) -> bool {
        b"CDLNF".contains(&self.kind)
    }
}

pub struct Table<R> {
    reader: BufReader<R>,
    record: Vec<u8>,
    pub columns: Vec<Column>,
    pub record_count: usize,
    pub code_page: Option<&'static str>,
}

impl<R: Read + Seek> Table<R> {
    pub fn new(mut file: R) -> Result<Self, String> {
        let length = length_of(&mut file)?;
        let mut reader = BufReader::new(file);
        let cut_short = |_| "the .dbf is cut short in its header";
        let mut header = [0; BLOCK_BYTES];
        reader.read_exact(&mut header).map_err(cut_short)?;
        let record_count =
            u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let [header_bytes, record_bytes] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let mut blocks = vec![
            0;
            header_bytes
                .checked_sub(BLOCK_BYTES)
                .ok_or("the header of the .dbf is damaged")?
        ];
        reader.read_exact(&mut blocks).map_err(cut_short)?;
        let needed = header_bytes as u64 + record_count as u64 * record_bytes as u64;
        if needed > length {
            return Err(format!(
                "the .dbf is cut short: it has {length} of its {needed} bytes"
            ));
        }
        // The first byte of a record says whether it is deleted.
        let (mut columns, mut start) = (Vec::new(), 1);
        for block in blocks
            .as_chunks::<BLOCK_BYTES>()
            .0
            .iter()
            .take_while(|block| block[0] != END_OF_FIELDS)
        {
            let (name, end) = (
                until_nul(&block[..11]).trim_ascii().to_vec(),
                start + usize::from(block[16]),
            );
            columns.push(Column {
                name,
                kind: block[11],
                place: start..end,
            });
            start = end;
        }
        if start > record_bytes {
            return Err(
                "the header of the .dbf is damaged: its fields are longer than its records".into(),
            );
        }
        let code_page = LANGUAGE_DRIVERS
            .iter()
            .find(|(driver, _)| *driver == header[29])
            .map(|(_, page)| *page);
        Ok(Self {
            reader,
            record: vec![0; record_bytes],
            columns,
            record_count,
            code_page,
        })
    }

    /// Reads the next record, and says whether it is marked as deleted.
    pub fn advance(&mut self) -> Result<bool, String> {
        self.reader
            .read_exact(&mut self.record)
            .map_err(|error| format!("cannot read the .dbf: {error}"))?;
        Ok(self.record[0] == b'*')
    }

    /// Without its padding.
    pub fn value(&self, column: usize) -> &[u8] {
        let Column { kind, place, .. } = &self.columns[column];
        let value = until_nul(&self.record[place.clone()]).trim_ascii();
        if b"NF".contains(kind) {
            plain_number(value)
        } else {
            value
        }
    }
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

/// Without the zeros that pad its decimals. Asterisks stand for null.
fn plain_number(mut value: &[u8]) -> &[u8] {
    if value.starts_with(b"*") {
        return b"";
    }
    if value.contains(&b'.') && !value.iter().any(u8::is_ascii_alphabetic) {
        while let [rest @ .., b'0'] = value {
            value = rest;
        }
        return value.strip_suffix(b".").unwrap_or(value);
    }
    value
}
