//! Delimited text as records. `csv_core` splits those with quotes. It is fed line by line, so that
//! a record has a line number and a size limit, and no stray quote swallows the rows after it.

use std::io::{BufRead, Read};

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::input::{MAX_RECORD_BYTES, cause};

const MAX_COLUMNS: usize = 1 << 16;
pub const TOO_WIDE: &str = "there are more than 65,536 columns";

pub struct Records<R> {
    reader: R,
    parser: Reader,
    delimiter: u8,
    raw: Vec<u8>,
    cells: Vec<u8>,
    ends: Vec<usize>,
    width: usize,
    /// If so, `ends` are places in `cells`. Any other record needs no copy, and they are in `raw`.
    has_quotes: bool,
    /// Where the current record starts, from 1.
    pub line: u64,
    pub lines_read: u64,
}

impl<R: BufRead> Records<R> {
    pub fn new(reader: R, delimiter: u8) -> Self {
        Self {
            reader,
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            delimiter,
            raw: Vec::new(),
            cells: Vec::new(),
            ends: vec![0; MAX_COLUMNS],
            width: 0,
            has_quotes: false,
            line: 0,
            lines_read: 0,
        }
    }

    pub fn skip_lines(&mut self, count: u64) -> Result<(), String> {
        for _ in 0..count {
            self.reader.skip_until(b'\n').map_err(cause)?;
        }
        self.lines_read += count;
        Ok(())
    }

    /// Moves to the next record that is not an empty line. False at the end.
    pub fn advance(&mut self) -> Result<bool, String> {
        loop {
            self.raw.clear();
            self.line = self.lines_read + 1;
            if !self.read_line()? {
                return Ok(false);
            }
            if self.raw != b"\n" {
                break;
            }
        }
        self.has_quotes = memchr::memchr(b'"', &self.raw).is_some();
        if !self.has_quotes {
            self.width = 0;
            for end in memchr::memchr2_iter(self.delimiter, b'\n', &self.raw) {
                let slot = self.ends.get_mut(self.width);
                *slot.ok_or_else(|| format!("line {}: {TOO_WIDE}", self.line))? = end;
                self.width += 1;
            }
            return Ok(true);
        }
        self.read_quoted()?;
        if self.cells.len() < self.raw.len() {
            let more = self.raw.len() - self.cells.len();
            self.cells.try_reserve(more).map_err(cause)?;
            self.cells.resize(self.raw.len(), 0);
        }
        let (result, _, _, width) =
            self.parser
                .read_record(&self.raw, &mut self.cells, &mut self.ends);
        self.width = width;
        match result {
            ReadRecordResult::Record => Ok(true),
            ReadRecordResult::OutputEndsFull => Err(format!("line {}: {TOO_WIDE}", self.line)),
            _ => Err(format!("line {}: the row is incomplete", self.line)),
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Without the spaces around it, and empty past the end of the record.
    pub fn cell(&self, column: usize) -> &[u8] {
        if column >= self.width {
            return b"";
        }
        let (text, between) = if self.has_quotes {
            (&self.cells, 0)
        } else {
            (&self.raw, 1)
        };
        let start = column
            .checked_sub(1)
            .map_or(0, |before| self.ends[before] + between);
        text[start..self.ends[column]].trim_ascii()
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width).map(|column| self.cell(column))
    }

    /// Whether the line holds spaces only: no delimiter and no quotes.
    pub fn is_white(&self) -> bool {
        self.width == 1 && self.raw.trim_ascii().is_empty()
    }

    /// Appends one line, always with its line end.
    fn read_line(&mut self) -> Result<bool, String> {
        let room = (MAX_RECORD_BYTES + 1).saturating_sub(self.raw.len()) as u64;
        let mut line = self.reader.by_ref().take(room);
        let count = line.read_until(b'\n', &mut self.raw).map_err(cause)?;
        if self.raw.len() > MAX_RECORD_BYTES {
            let fault = format!("the row is longer than {} MiB", MAX_RECORD_BYTES >> 20);
            return Err(format!("line {}: {fault}", self.line));
        }
        if count > 0 && self.raw.last() != Some(&b'\n') {
            self.raw.push(b'\n');
        }
        self.lines_read += u64::from(count > 0);
        Ok(count > 0)
    }

    /// Reads on until all quoted cells are closed. Drops any spaces before an opening quote, since
    /// the parser would then take the quote for a letter.
    fn read_quoted(&mut self) -> Result<(), String> {
        let mut at = 0;
        let mut kept = 0;
        let mut column = 1;
        loop {
            let is_padding = |byte: &&u8| **byte == b' ' && self.delimiter != b' ';
            let padding = self.raw[at..].iter().take_while(is_padding).count();
            let mut end = at;
            if self.raw[at + padding] == b'"' {
                at += padding;
                end = self.closing_quote(at, column)?;
            }
            end += memchr::memchr2(self.delimiter, b'\n', &self.raw[end..])
                .map_or(0, |length| length + 1);
            self.raw.copy_within(at..end, kept);
            kept += end - at;
            at = end;
            column += 1;
            if at == self.raw.len() {
                self.raw.truncate(kept);
                return Ok(());
            }
        }
    }

    fn closing_quote(&mut self, opening: usize, column: usize) -> Result<usize, String> {
        let line = self.lines_read;
        let unclosed = || {
            format!("line {line}, column {column}: the quote that opens this cell is never closed")
        };
        let mut at = opening + 1;
        loop {
            match memchr::memchr(b'"', &self.raw[at..]) {
                Some(offset) if self.raw[at + offset + 1] == b'"' => at += offset + 2,
                Some(offset) => break at += offset,
                None => {
                    at = self.raw.len();
                    if !self.read_line()? {
                        return Err(unclosed());
                    }
                }
            }
        }
        // Across lines, a quote with text right after it is another cell's opening quote.
        let next = self.raw[at + 1..]
            .iter()
            .find(|&&byte| byte != b' ' || byte == self.delimiter);
        let ends_cell = next.is_some_and(|&byte| byte == self.delimiter || byte == b'\n');
        if self.lines_read > line && !ends_cell {
            Err(unclosed())
        } else {
            Ok(at)
        }
    }
}
