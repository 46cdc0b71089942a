//! Any text as UTF-8 with `\n` line ends.
//!
//! Every code page agrees on ASCII, so without a byte-order mark the choice waits for the first other byte. UTF-8
//! passes unchecked: a stray byte matters only in a cell that is used, and is reported there.

use std::io::{self, BufRead, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const CHUNK_BYTES: u64 = 1 << 20;
/// How much text, from the first byte that is not ASCII, decides the encoding.
pub const EVIDENCE_BYTES: usize = 1 << 18;

pub struct Text<R> {
    reader: R,
    raw: Vec<u8>,
    text: Vec<u8>,
    position: usize,
    encoding: Option<&'static Encoding>,
    decoder: Option<Decoder>,
    is_guessed: bool,
    after_return: bool,
    at_end: bool,
}

impl<R: Read> Text<R> {
    /// `start` holds the bytes already taken from `reader`. What the file marks wins over `declared`.
    pub fn new(mut start: Vec<u8>, reader: R, declared: Option<&'static Encoding>) -> Self {
        let marked = Encoding::for_bom(&start);
        start.drain(..marked.map_or(0, |(_, length)| length));
        let encoding = marked
            .map(|(encoding, _)| encoding)
            .or_else(|| unmarked_utf16(&start))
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

    pub fn encoding(&self) -> &'static Encoding {
        self.encoding.unwrap_or(UTF_8)
    }

    /// Whether the encoding is a code page chosen by its letter frequencies.
    pub fn is_guessed(&self) -> bool {
        self.is_guessed
    }

    fn read_more(&mut self, bytes: u64) -> io::Result<()> {
        if !self.at_end {
            self.at_end = (self
                .reader
                .by_ref()
                .take(bytes)
                .read_to_end(&mut self.raw)? as u64)
                < bytes;
        }
        Ok(())
    }

    fn refill(&mut self) -> io::Result<()> {
        self.read_more(CHUNK_BYTES)?;
        if self.encoding.is_none() && !self.raw.is_ascii() {
            self.read_more(EVIDENCE_BYTES as u64)?;
            // The detector weighs a letter by its neighbours, so it gets the start of the word as well.
            let evidence = &self.raw[Encoding::ascii_valid_up_to(&self.raw).saturating_sub(16)..];
            let encoding = guess(&evidence[..evidence.len().min(EVIDENCE_BYTES)]);
            (self.encoding, self.decoder, self.is_guessed) =
                (Some(encoding), decoder_for(encoding), encoding != UTF_8);
        }
        match &mut self.decoder {
            Some(decoder) => {
                let room = decoder
                    .max_utf8_buffer_length(self.raw.len())
                    .ok_or(io::ErrorKind::OutOfMemory)?;
                self.text.resize(room, 0);
                let (_, _, written, _) =
                    decoder.decode_to_utf8(&self.raw, &mut self.text, self.at_end);
                self.text.truncate(written);
            }
            None => std::mem::swap(&mut self.raw, &mut self.text),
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

fn decoder_for(encoding: &'static Encoding) -> Option<Decoder> {
    (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling())
}

pub fn guess(evidence: &[u8]) -> &'static Encoding {
    let (mut sound, mut broken) = (0, 0);
    for chunk in evidence.utf8_chunks() {
        sound += chunk
            .valid()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    if sound >= broken {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, evidence.len() < EVIDENCE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

/// By a label of the web, or a name or number that Python, Windows or a Shapefile uses for a code page.
pub fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_ascii_lowercase();
    let number = ["cp", "ansi", "oem"]
        .iter()
        .find_map(|start| name.strip_prefix(start))
        .unwrap_or(&name)
        .trim();
    let label = match (number, number.strip_prefix("8859")) {
        ("932", _) => "shift_jis".into(),
        ("936", _) => "gbk".into(),
        ("949", _) => "euc-kr".into(),
        ("950", _) => "big5".into(),
        ("866", _) => "ibm866".into(),
        ("65001", _) => "utf-8".into(),
        ("latin-1", _) => "latin1".into(),
        (_, Some(part)) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
        _ if number.parse::<u16>().is_ok() => format!("windows-{number}"),
        _ => name.clone(),
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// Digits and punctuation in UTF-16 leave every second byte zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset| {
        start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let is_high_half =
        |offset: usize| zeros(offset) > start.len() / 4 && zeros(1 - offset) <= start.len() / 64;
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(offset, _)| is_high_half(offset))
        .map(|(_, encoding)| encoding)
}

/// Text may carry a few control bytes, and fixed-width exports pad their cells with NUL, but not in the first line.
pub fn is_binary(start: &[u8]) -> bool {
    let is_wide = Encoding::for_bom(start).is_some() || unmarked_utf16(start).is_some();
    let mut first_line = start.iter().take_while(|byte| !b"\r\n".contains(byte));
    !is_wide
        && first_line.any(|&byte| byte < 9)
        && start.iter().filter(|&&byte| byte < 9).count() > start.len() / 64
}
