//! Makes JSON of what GDAL also reads. A bare `NaN` or `Infinity` gets quotes, and the separators
//! of a text sequence become spaces.

/// Starts each record of a GeoJSON text sequence (RFC 8142).
pub const RECORD_SEPARATOR: u8 = 0x1e;
const WORDS: [&str; 6] = ["nan", "-nan", "inf", "-inf", "infinity", "-infinity"];
const LONGEST_WORD: usize = 9;

pub fn to_strict(text: &[u8]) -> Vec<u8> {
    let mut lenient = Lenient::default();
    let mut strict = Vec::new();
    lenient.translate(text, &mut strict);
    lenient.end_word(&mut strict);
    strict
}

/// Where the text so far has ended.
#[derive(Default)]
pub struct Lenient {
    is_in_string: bool,
    is_after_backslash: bool,
    /// Held back until it is known to be whole.
    word: Vec<u8>,
}

impl Lenient {
    /// Appends the next piece of a text to `out`. An empty piece is the end.
    pub fn translate(&mut self, mut text: &[u8], out: &mut Vec<u8>) {
        if text.is_empty() {
            self.end_word(out);
        }
        while !text.is_empty() {
            let plain = match self {
                _ if self.is_after_backslash || !self.word.is_empty() => Some(0),
                Self {
                    is_in_string: true, ..
                } => memchr::memchr2(b'"', b'\\', text),
                _ => text
                    .iter()
                    .position(|&byte| matches!(byte, b'"' | RECORD_SEPARATOR) || starts_word(byte)),
            };
            let (plain, rest) = text.split_at(plain.unwrap_or(text.len()));
            out.extend_from_slice(plain);
            let Some((&byte, rest)) = rest.split_first() else {
                return;
            };
            self.step(byte, out);
            text = rest;
        }
    }

    fn step(&mut self, byte: u8, out: &mut Vec<u8>) {
        if self.is_in_string {
            self.is_in_string = self.is_after_backslash || byte != b'"';
            self.is_after_backslash = !self.is_after_backslash && byte == b'\\';
            return out.push(byte);
        }
        if (starts_word(byte) || byte.is_ascii_alphabetic()) && self.word.len() <= LONGEST_WORD {
            return self.word.push(byte);
        }
        self.end_word(out);
        self.is_in_string = byte == b'"';
        out.push(if byte == RECORD_SEPARATOR { b' ' } else { byte });
    }

    fn end_word(&mut self, out: &mut Vec<u8>) {
        let quote = WORDS
            .iter()
            .any(|word| word.as_bytes().eq_ignore_ascii_case(&self.word))
            .then_some(b'"');
        out.extend(quote);
        out.append(&mut self.word);
        out.extend(quote);
    }
}

fn starts_word(byte: u8) -> bool {
    matches!(byte, b'-' | b'N' | b'n' | b'I' | b'i')
}
