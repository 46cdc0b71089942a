//! A GeoJSON text in which every value knows its place, so that one value can be read or replaced
//! while all other bytes stay as they are.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// Starts each record of a GeoJSON text sequence.
const RECORD_SEPARATOR: u8 = 0x1e;

pub struct Document<'a> {
    pub text: &'a [u8],
    /// The text as strict JSON, byte for byte as long.
    strict: String,
}

/// The members of a JSON object, in their order. Any other value has none.
#[derive(Default)]
pub struct Object<'a>(pub Vec<(String, &'a RawValue)>);

/// The rows of a document, numbered as the layer's are.
#[derive(Default)]
pub struct Contents<'a> {
    /// Each is a feature or a bare geometry.
    pub rows: Vec<Object<'a>>,
    /// Each feature collection, with the rows that it holds.
    pub collections: Vec<(Object<'a>, Range<usize>)>,
}

impl<'a> Document<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let mut strict = text.to_vec();
        make_strict(&mut strict);
        let mut valid = String::with_capacity(strict.len());
        for chunk in strict.utf8_chunks() {
            valid.push_str(chunk.valid());
            valid.extend(chunk.invalid().iter().map(|_| '?'));
        }
        Self {
            text,
            strict: valid,
        }
    }

    /// Where one of its values is in the text.
    pub fn span(&self, value: &RawValue) -> Range<usize> {
        let start = value.get().as_ptr().addr() - self.strict.as_ptr().addr();
        start..start + value.get().len()
    }

    /// One of its values, as the file spells it.
    pub fn spelling(&self, value: &RawValue) -> Cow<'a, str> {
        String::from_utf8_lossy(&self.text[self.span(value)])
    }

    pub fn contents(&self) -> Result<Contents<'_>, String> {
        let mut contents = Contents::default();
        for top in serde_json::Deserializer::from_str(&self.strict).into_iter::<&RawValue>() {
            let top = top.map_err(invalid)?;
            let is_array = top.get().starts_with('[');
            for value in if is_array { items(top)? } else { vec![top] } {
                let object = Object::of(value)?;
                let Some(features) = object.get("features") else {
                    contents.rows.push(object);
                    continue;
                };
                let first = contents.rows.len();
                for feature in items(features)? {
                    contents.rows.push(Object::of(feature)?);
                }
                contents
                    .collections
                    .push((object, first..contents.rows.len()));
            }
        }
        Ok(contents)
    }
}

/// Makes a string of each bare `NaN` or `Infinity`, and a space of each record separator.
fn make_strict(text: &mut [u8]) {
    let mut at = 0;
    let mut is_in_string = false;
    while at < text.len() {
        match text[at] {
            b'\\' if is_in_string => at += 1,
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            RECORD_SEPARATOR => text[at] = b' ',
            b'-' | b'N' | b'n' | b'I' | b'i' => {
                let letters = text[at + 1..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_alphabetic());
                let last = at + letters.count();
                if last > at && &text[at..=last] != b"null" {
                    text[at] = b'"';
                    text[last] = b'"';
                }
                at = last;
            }
            _ => {}
        }
        at += 1;
    }
}

/// The items of an array. Any other value has none.
pub fn items(value: &RawValue) -> Result<Vec<&RawValue>, String> {
    if !value.get().starts_with('[') {
        return Ok(Vec::new());
    }
    serde_json::from_str(value.get()).map_err(invalid)
}

fn invalid(error: serde_json::Error) -> String {
    format!("invalid JSON: {error}")
}

impl<'a> Object<'a> {
    pub fn of(value: &'a RawValue) -> Result<Self, String> {
        if !value.get().starts_with('{') {
            return Ok(Self::default());
        }
        serde_json::from_str(value.get()).map_err(invalid)
    }

    /// One of GeoJSON's own members, whose names are read in any case.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        let is_wanted = |key: &str| key.trim().eq_ignore_ascii_case(name);
        self.0
            .iter()
            .find(|member| is_wanted(&member.0))
            .map(|member| member.1)
    }

    /// The geometry of a row: that of a feature, or the row itself.
    pub fn geometry(&self) -> Result<Self, String> {
        self.get("geometry")
            .map_or_else(|| Ok(Self(self.0.clone())), Self::of)
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Object::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
