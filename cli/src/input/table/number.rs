//! Numbers as spreadsheets write them.
//!
//! "1,234" has two readings, so a file must keep to one decimal mark, and a cell must show which.

use crate::console::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn letter(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

pub enum BadNumber {
    /// The fault of one cell.
    Unreadable,
    /// The fault of the file, which skipping rows would hide.
    MixedMarks(String),
}

/// The first cell of a file with a decimal mark.
struct Witness {
    mark: Mark,
    place: String,
    text: String,
}

pub struct Numbers {
    declared: Option<Mark>,
    witness: Option<Witness>,
    /// Whether some cell could not have had a thousands separator in place of the mark.
    is_proven: bool,
    /// Whether the decimal mark is known to be the point, so that most cells need no closer look.
    is_plain: bool,
}

/// Of thousands, beside the point and the comma.
const SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];
const ADVICE: &str = "Say which mark is the decimal one with --decimal point or --decimal comma";

impl Numbers {
    pub fn new(declared: Option<Mark>) -> Self {
        Self {
            declared,
            witness: None,
            is_proven: false,
            is_plain: declared == Some(Mark::Point),
        }
    }

    pub fn parse(&mut self, cell: &[u8], place: impl FnOnce() -> String) -> Result<f64, BadNumber> {
        let text = std::str::from_utf8(cell).map_err(|_| BadNumber::Unreadable)?;
        if (self.is_plain || !cell.contains(&b'.'))
            && let Ok(value) = text.parse()
        {
            return Ok(value);
        }
        let text = text.trim();
        let mark = self.declared.or_else(|| apparent_mark(text));
        let value = read_with(text, mark.unwrap_or(Mark::Point)).ok_or(BadNumber::Unreadable)?;
        if let (None, Some(mark)) = (self.declared, mark) {
            let witness = self.witness.get_or_insert_with(|| Witness {
                mark,
                place: place(),
                text: excerpt(text),
            });
            if witness.mark != mark {
                let text = excerpt(text);
                let earlier = &witness.text;
                let place = &witness.place;
                return Err(BadNumber::MixedMarks(format!(
                    "{text} is written unlike {earlier} at {place}. {ADVICE}"
                )));
            }
            self.is_proven = self.is_proven || read_with(text, mark.other()).is_none();
            self.is_plain = self.is_proven && mark == Mark::Point;
        }
        Ok(value)
    }

    /// Judges a file in which every mark could also separate thousands. Semicolons hint at decimal
    /// commas. Gives a note or an error if the delimiter speaks against the reading.
    pub fn finish(&self, delimiter: u8) -> Result<Option<String>, String> {
        let Some(Witness { mark, place, text }) = self.witness.as_ref().filter(|_| !self.is_proven)
        else {
            return Ok(None);
        };
        let name = match mark {
            Mark::Point => "point",
            Mark::Comma => "comma",
        };
        let doubt = format!("{place}: the {name} in {text} may mark decimals or thousands");
        match (mark, delimiter == b';') {
            (Mark::Comma, false) => Err(format!("{doubt}. {ADVICE}")),
            (Mark::Point, true) => Ok(Some(format!("{doubt}, and was read as decimals. {ADVICE}"))),
            _ => Ok(None),
        }
    }
}

/// The last mark in a number is the decimal one, unless it comes twice.
fn apparent_mark(text: &str) -> Option<Mark> {
    let last = text.rfind(['.', ','])?;
    let mark = match text.as_bytes()[last] {
        b'.' => Mark::Point,
        _ => Mark::Comma,
    };
    let is_repeated = text[..last].contains(mark.letter());
    Some(if is_repeated { mark.other() } else { mark })
}

/// The value, if `mark` is the decimal mark and any other separators divide groups of three digits.
fn read_with(text: &str, mark: Mark) -> Option<f64> {
    let unsigned = text.strip_prefix(['-', '\u{2212}']);
    let digits = unsigned.or_else(|| text.strip_prefix('+')).unwrap_or(text);
    let (whole, fraction) = digits
        .split_once(mark.letter())
        .map_or((digits, None), |(a, b)| (a, Some(b)));
    let mut plain = String::with_capacity(text.len());
    plain.push(if unsigned.is_some() { '-' } else { '+' });
    let separates = |letter| letter == mark.other().letter() || SEPARATORS.contains(&letter);
    let mut groups = whole.split(separates);
    let first = groups.next()?;
    plain.push_str(first);
    for group in groups {
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let may_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !(may_lead && is_digits(first) && group.len() == 3 && is_digits(group)) {
            return None;
        }
        plain.push_str(group);
    }
    if let Some(fraction) = fraction {
        plain.push('.');
        plain.push_str(fraction);
    }
    plain.parse().ok()
}

/// The ways in which databases, R and pandas write a missing value.
pub fn is_null(cell: &[u8]) -> bool {
    ["", "null", "none", "na", "n/a", "nan", "\\n"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}
