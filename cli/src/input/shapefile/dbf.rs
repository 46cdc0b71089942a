//! The dBASE table of a Shapefile: a header that describes the columns, and records of one length.

use std::borrow::Cow;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

use super::shp::length_of;

/// The size of the header, and of each description of a column.
const BLOCK_BYTES: usize = 32;
const END_OF_COLUMNS: u8 = 0x0d;
/// Each code page, and the language drivers in a header that stand for it. The usual 0x57 only
/// means the code page of the writer's Windows.
const CODE_PAGES: [(&str, &[u8]); 21] = [
    ("437", b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b"),
    ("737", b"\x6a\x86"),
    ("850", b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37"),
    ("852", b"\x1f\x22\x23\x40\x64\x87"),
    ("857", b"\x6b\x88"),
    ("860", b"\x24"),
    ("861", b"\x67"),
    ("863", b"\x1c\x6c"),
    ("865", b"\x08\x17\x66"),
    ("866", b"\x26\x65"),
    ("874", b"\x50\x7c"),
    ("932", b"\x13\x7b"),
    ("936", b"\x4d\x7a"),
    ("949", b"\x4e\x79"),
    ("950", b"\x4f\x78"),
    ("1250", b"\xc8"),
    ("1251", b"\xc9"),
    ("1252", b"\x03\x58\x59"),
    ("1253", b"\xcb"),
    ("1254", b"\xca"),
    ("1257", b"\xcc"),
];

pub struct Column {
    pub name: Vec<u8>,
    /// The letter of its type.
    pub kind: u8,
    pub decimals: u8,
    /// Its bytes in a record.
    pub place: Range<usize>,
}

impl Column {
    /// The other types are binary, or kept in another file.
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
        let damaged = "the header of the .dbf is damaged";
        let mut header = [0; BLOCK_BYTES];
        reader.read_exact(&mut header).map_err(cut_short)?;
        let short_at = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let record_count = short_at(4) | short_at(6) << 16;
        let header_bytes = short_at(8);
        let record_bytes = short_at(10);
        let mut blocks = vec![0; header_bytes.checked_sub(BLOCK_BYTES).ok_or(damaged)?];
        reader.read_exact(&mut blocks).map_err(cut_short)?;
        let needed = header_bytes as u64 + record_count as u64 * record_bytes as u64;
        if needed > length {
            return Err(format!(
                "the .dbf is cut short: it has {length} of its {needed} bytes"
            ));
        }
        let mut columns = Vec::new();
        // The first byte of a record says whether it is deleted.
        let mut start = 1;
        let blocks = blocks.chunks_exact(BLOCK_BYTES);
        for block in blocks.take_while(|block| block[0] != END_OF_COLUMNS) {
            let end = start + usize::from(block[16]);
            columns.push(Column {
                name: until_nul(&block[..11]).trim_ascii().to_vec(),
                kind: block[11],
                decimals: block[17],
                place: start..end,
            });
            start = end;
        }
        if start > record_bytes {
            return Err(format!("{damaged}: its columns are wider than its records"));
        }
        let language = CODE_PAGES.iter().find(|page| page.1.contains(&header[29]));
        Ok(Self {
            reader,
            record: vec![0; record_bytes],
            columns,
            record_count,
            code_page: language.map(|&(page, _)| page),
        })
    }

    /// Reads the next record, and says whether it is marked as deleted.
    pub fn advance(&mut self) -> Result<bool, String> {
        let read = self.reader.read_exact(&mut self.record);
        read.map_err(cannot_read)?;
        Ok(self.record[0] == b'*')
    }

    /// Goes back over the last `records` that were read.
    pub fn step_back(&mut self, records: usize) -> Result<(), String> {
        let step = -(records as i64) * self.record.len() as i64;
        self.reader.seek_relative(step).map_err(cannot_read)
    }

    /// A value of the current record, without its padding.
    pub fn value(&self, column: usize) -> Cow<'_, [u8]> {
        let Column { kind, place, .. } = &self.columns[column];
        let value = until_nul(&self.record[place.clone()]).trim_ascii();
        match str::from_utf8(value) {
            Ok(number) if b"NF".contains(kind) => plain_number(number).into_bytes().into(),
            _ => value.into(),
        }
    }
}

fn cannot_read(error: std::io::Error) -> String {
    format!("cannot read the .dbf: {error}")
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

/// Without an exponent, or zeros that pad its decimals. Asterisks stand for null.
fn plain_number(text: &str) -> String {
    match text.parse::<f64>() {
        _ if text.starts_with('*') => String::new(),
        Ok(value) if text.contains(['e', 'E']) => value.to_string(),
        Ok(_) if text.contains('.') => text.trim_end_matches('0').trim_end_matches('.').into(),
        _ => text.into(),
    }
}
