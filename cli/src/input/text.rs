//! Any text as UTF-8 with `\n` line ends.
//!
//! Every code page agrees on ASCII, so without a byte-order mark the choice waits for the first
//! other byte. UTF-8 passes unchecked: a stray byte is reported only in a cell that is used.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE};

use super::charset::{Charset, EVIDENCE_BYTES, UTF_8};

const CHUNK_BYTES: u64 = 1 << 20;

pub struct Text<R> {
    reader: R,
    raw: Vec<u8>,
    text: Vec<u8>,
    position: usize,
    /// None while all the text has been ASCII.
    encoding: Option<Charset>,
    /// It keeps the part of a letter with which a chunk ends.
    decoder: Option<Decoder>,
    is_guessed: bool,
    after_return: bool,
    at_end: bool,
}

impl<R: Read> Text<R> {
    /// `start` holds the bytes already taken from `reader`. A mark in them wins over `declared`.
    pub fn new(mut start: Vec<u8>, reader: R, declared: Option<Charset>) -> Self {
        let marked = Encoding::for_bom(&start);
        start.drain(..marked.map_or(0, |(_, length)| length));
        let encoding = marked
            .map(|(encoding, _)| encoding)
            .or_else(|| unmarked_utf16(&start[..start.len().min(512)]))
            .map(Charset::Web)
            .or(declared);
        Self {
            reader,
            raw: start,
            text: Vec::new(),
            position: 0,
            encoding,
            decoder: encoding.and_then(decoder_for),
            is_guessed: false,
            after_return: false,
            at_end: false,
        }
    }

    pub fn encoding(&self) -> Charset {
        self.encoding.unwrap_or(UTF_8)
    }

    /// Whether the encoding is a code page chosen by its letter frequencies.
    pub fn is_guessed(&self) -> bool {
        self.is_guessed
    }

    fn read_more(&mut self, bytes: u64) -> io::Result<()> {
        if !self.at_end {
            let mut chunk = self.reader.by_ref().take(bytes);
            self.at_end = (chunk.read_to_end(&mut self.raw)? as u64) < bytes;
        }
        Ok(())
    }

    fn refill(&mut self) -> io::Result<()> {
        self.read_more(CHUNK_BYTES)?;
        if self.encoding.is_none() && !self.raw.is_ascii() {
            self.read_more(EVIDENCE_BYTES as u64)?;
            // The detector weighs a letter by its neighbours, so it gets the start of the word too.
            let evidence = &self.raw[Encoding::ascii_valid_up_to(&self.raw).saturating_sub(16)..];
            let encoding = Charset::guess(&evidence[..evidence.len().min(EVIDENCE_BYTES)]);
            self.encoding = Some(encoding);
            self.decoder = decoder_for(encoding);
            self.is_guessed = encoding != UTF_8;
        }
        match (&mut self.decoder, self.encoding) {
            (Some(decoder), _) => {
                let room = decoder.max_utf8_buffer_length(self.raw.len());
                self.text.resize(room.ok_or(io::ErrorKind::OutOfMemory)?, 0);
                let (_, _, written, _) =
                    decoder.decode_to_utf8(&self.raw, &mut self.text, self.at_end);
                self.text.truncate(written);
            }
            (_, Some(page @ Charset::Dos(_))) => {
                self.text = page.decode(&self.raw).as_bytes().into()
            }
            _ => std::mem::swap(&mut self.raw, &mut self.text),
        }
        self.raw.clear();
        self.position = 0;
        self.unify_line_ends();
        Ok(())
    }

    fn unify_line_ends(&mut self) {
        if !self.after_return && !self.text.contains(&b'\r') {
            return;
        }
        let mut kept = 0;
        for at in 0..self.text.len() {
            let byte = self.text[at];
            self.text[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!(self.after_return && byte == b'\n'));
            self.after_return = byte == b'\r';
        }
        self.text.truncate(kept);
    }
}

impl<R: Read> BufRead for Text<R> {
    /// The first call gives the first mebibyte, or all there is.
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.position == self.text.len() && !self.at_end {
            self.refill()?;
        }
        Ok(&self.text[self.position..])
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn decoder_for(charset: Charset) -> Option<Decoder> {
    match charset {
        Charset::Web(web) if charset != UTF_8 => Some(web.new_decoder_without_bom_handling()),
        _ => None,
    }
}

/// Digits and punctuation in UTF-16 leave every second byte zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset| {
        let half = start.iter().skip(offset).step_by(2);
        half.filter(|&&byte| byte == 0).count()
    };
    match [zeros(0), zeros(1)] {
        [even, odd] if odd > start.len() / 4 && even <= start.len() / 64 => Some(UTF_16LE),
        [even, odd] if even > start.len() / 4 && odd <= start.len() / 64 => Some(UTF_16BE),
        _ => None,
    }
}

/// Text may carry a few control bytes, and some exports pad cells with NUL, but not in line 1.
pub fn is_binary(start: &[u8]) -> bool {
    let is_wide = Encoding::for_bom(start).is_some() || unmarked_utf16(start).is_some();
    let mut first_line = start.iter().take_while(|byte| !b"\r\n".contains(byte));
    !is_wide
        && first_line.any(|&byte| byte < 9)
        && start.iter().filter(|&&byte| byte < 9).count() > start.len() / 64
}
