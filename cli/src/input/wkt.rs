//! Turns WKT into WKB in two dimensions, so that both are read by the same rules.
//!
//! The `wkt` crate knows no curves or surfaces, no empty members and no missing heights.

use super::MAX_NESTING;
use crate::kinds::{CIRCULAR_STRING, COLLECTION, LINE_STRING, POINT, POLYGON, TRIANGLE};

/// Each type's name and WKB code, and the type of a member that does not state its own.
const KINDS: [(&str, u32, Option<u32>); 16] = [
    ("POINT", POINT, None),
    ("LINESTRING", LINE_STRING, None),
    ("POLYGON", POLYGON, None),
    ("MULTIPOINT", 4, Some(POINT)),
    ("MULTILINESTRING", 5, Some(LINE_STRING)),
    ("MULTIPOLYGON", 6, Some(POLYGON)),
    ("GEOMETRYCOLLECTION", COLLECTION, None),
    ("GEOMCOLLECTION", COLLECTION, None),
    ("CIRCULARSTRING", CIRCULAR_STRING, None),
    ("COMPOUNDCURVE", 9, Some(LINE_STRING)),
    ("CURVEPOLYGON", 10, Some(LINE_STRING)),
    ("MULTICURVE", 11, Some(LINE_STRING)),
    ("MULTISURFACE", 12, Some(POLYGON)),
    ("POLYHEDRALSURFACE", 15, Some(POLYGON)),
    ("TIN", 16, Some(TRIANGLE)),
    ("TRIANGLE", TRIANGLE, None),
];

type Step = Result<(), String>;

pub fn to_wkb(text: &[u8]) -> Result<Vec<u8>, String> {
    let mut parser = Parser::new(text);
    parser.geometry(None)?;
    match (parser.rest.trim_ascii(), text.len() - parser.rest.len()) {
        ([], _) => Ok(parser.wkb),
        (_, end) if text[end - 1] == b')' => Err("there is text after its last bracket".into()),
        _ => Err("there is text after EMPTY".into()),
    }
}

/// Whether a text starts with a type of geometry, and then has EMPTY or a bracket.
pub fn starts_geometry(text: &[u8]) -> bool {
    let mut parser = Parser::new(text);
    parser.kind().is_some() && (parser.take(b'(') || parser.take_word("EMPTY") && parser.is_done())
}

#[derive(Default)]
struct Parser<'a> {
    rest: &'a [u8],
    wkb: Vec<u8>,
    /// The brackets that are open.
    depth: usize,
    /// The numbers to a vertex in the current geometry. A change means a lost comma.
    axes: Option<usize>,
}

impl<'a> Parser<'a> {
    fn new(rest: &'a [u8]) -> Self {
        Self {
            rest,
            ..Self::default()
        }
    }

    /// `implied` is the type if the text states none.
    fn geometry(&mut self, implied: Option<u32>) -> Step {
        let stated = self.kind();
        let unknown = "it is no point, line, polygon, curve, surface or collection";
        let (kind, member) = stated.or(implied.map(|kind| (kind, None))).ok_or(unknown)?;
        self.wkb.push(1);
        self.wkb.extend(kind.to_le_bytes());
        match kind {
            POINT => self.point(stated.is_some()),
            LINE_STRING | CIRCULAR_STRING => self.list(Self::vertex),
            POLYGON | TRIANGLE => self.list(|ring| ring.list(Self::vertex)),
            _ => self.list(|parser| parser.geometry(member)),
        }
    }

    /// Takes the name of a type, with the Z, M or ZM that may be joined to it or follow it.
    fn kind(&mut self) -> Option<(u32, Option<u32>)> {
        let word = self.peek();
        let is_tag = |letter: &&u8| b"ZMzm".contains(letter);
        let name = &word[..word.len() - word.iter().rev().take(2).take_while(is_tag).count()];
        let mut kinds = KINDS.iter();
        let &(_, kind, member) = kinds.find(|kind| name.eq_ignore_ascii_case(kind.0.as_bytes()))?;
        self.rest = &self.rest[name.len()..];
        let tag = ["ZM", "Z", "M"].into_iter().find(|tag| self.take_word(tag));
        self.axes = tag.map(|tag| 2 + tag.len());
        Some((kind, member))
    }

    /// Items in brackets with commas between them, or EMPTY. In WKB their count comes first.
    fn list(&mut self, item: impl Fn(&mut Self) -> Step) -> Step {
        let count_at = self.wkb.len();
        self.wkb.extend([0; 4]);
        if self.take_word("EMPTY") {
            return Ok(());
        }
        self.open()?;
        let mut count = 0_u32;
        while count == 0 && !self.rest.starts_with(b")") || self.take(b',') {
            item(self)?;
            count += 1;
        }
        self.wkb[count_at..][..4].copy_from_slice(&count.to_le_bytes());
        self.close()
    }

    /// A member of a MULTIPOINT may go without brackets.
    fn point(&mut self, needs_brackets: bool) -> Step {
        let mut point = [f64::NAN; 2];
        if !self.take_word("EMPTY") {
            let has_brackets = needs_brackets || self.rest.starts_with(b"(");
            if has_brackets {
                self.open()?;
            }
            point = self.position()?;
            if has_brackets {
                self.close()?;
            }
        }
        // WKB writes an empty point as two NaNs, and some programs carry that over to WKT.
        self.write(point, point.iter().all(|value| value.is_nan()))
    }

    fn vertex(&mut self) -> Step {
        let point = self.position()?;
        self.write(point, false)
    }

    fn write(&mut self, point: [f64; 2], is_empty: bool) -> Step {
        if !is_empty && point.iter().any(|value| value.is_nan()) {
            return Err("a coordinate is NaN".into());
        }
        self.wkb.extend(point.map(f64::to_le_bytes).as_flattened());
        Ok(())
    }

    /// Takes x and y, and passes over a height and a measure.
    fn position(&mut self) -> Result<[f64; 2], String> {
        let point = [self.number()?, self.number()?];
        let mut axes = 2;
        while axes < 4 && !self.peek().is_empty() {
            if !self.take_word("NULL") {
                self.number()?;
            }
            axes += 1;
        }
        match *self.axes.get_or_insert(axes) {
            usual if usual == axes => Ok(point),
            usual => Err(format!("a vertex has {axes} numbers where {usual} are due")),
        }
    }

    fn number(&mut self) -> Result<f64, String> {
        let word = self.peek();
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        let number = number.ok_or_else(|| self.lacks("a number"))?;
        self.rest = &self.rest[word.len()..];
        Ok(number)
    }

    fn open(&mut self) -> Step {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(format!("it is nested more than {MAX_NESTING} levels deep"));
        }
        let is_open = self.take(b'(');
        is_open.then_some(()).ok_or_else(|| self.lacks("a bracket"))
    }

    fn close(&mut self) -> Step {
        self.depth -= 1;
        let is_closed = self.take(b')');
        is_closed
            .then_some(())
            .ok_or_else(|| self.lacks("a comma or a closing bracket"))
    }

    fn lacks(&self, wanted: &str) -> String {
        if self.is_done() && self.depth > 0 {
            return "its brackets do not match".into();
        }
        let found = String::from_utf8_lossy(&self.rest[..self.rest.len().min(16)]);
        format!("{wanted} should come before \"{found}\"")
    }

    fn is_done(&self) -> bool {
        self.rest.trim_ascii_start().is_empty()
    }

    /// Passes over spaces, and gives the word or number that follows. Empty at a bracket or comma.
    fn peek(&mut self) -> &'a [u8] {
        self.rest = self.rest.trim_ascii_start();
        let ends_word = |byte: &u8| matches!(byte, b'(' | b')' | b',' | ..=b' ');
        self.rest.split(ends_word).next().unwrap_or_default()
    }

    fn take_word(&mut self, word: &str) -> bool {
        let is_next = self.peek().eq_ignore_ascii_case(word.as_bytes());
        self.rest = &self.rest[if is_next { word.len() } else { 0 }..];
        is_next
    }

    fn take(&mut self, sign: u8) -> bool {
        self.rest = self.rest.trim_ascii_start();
        let is_next = self.rest.first() == Some(&sign);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }
}
