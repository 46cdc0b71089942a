//! The values that options take.

use std::path::PathBuf;

use boxpairs::MAX_DIMS;
use lexopt::{Parser, ValueExt};

use crate::failure::Failure;
use crate::input::rounding_note;

/// The value that follows an option.
pub struct OptionValue<'a> {
    pub parser: &'a mut Parser,
    pub name: &'a str,
}

impl OptionValue<'_> {
    pub fn text(&mut self) -> Result<String, Failure> {
        Ok(self.parser.value()?.string()?)
    }

    pub fn path(&mut self) -> Result<PathBuf, Failure> {
        let path = self.parser.value()?;
        if path.is_empty() || path.as_encoded_bytes().starts_with(b"--") {
            return Err(Failure::usage(format!(
                "--{} takes a file name, not {path:?}",
                self.name
            )));
        }
        Ok(path.into())
    }

    pub fn read<T>(
        &mut self,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, Failure> {
        let text = self.text()?;
        parse(&text).ok_or_else(|| {
            Failure::usage(format!("--{} takes {expected}, not \"{text}\"", self.name))
        })
    }

    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T, Failure> {
        let find = |text: &str| {
            choices
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(text))
                .map(|choice| choice.1)
        };
        self.read(
            &choices
                .iter()
                .map(|choice| choice.0)
                .collect::<Vec<_>>()
                .join(" or "),
            find,
        )
    }
}

pub const COLUMNS: &str = "one geometry column, or the minima and then the maxima of up to 8 axes";

fn is_box_length(length: usize) -> bool {
    length.is_multiple_of(2) && (1..=MAX_DIMS).contains(&(length / 2))
}

pub fn columns(text: &str) -> Option<Vec<String>> {
    let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
    ((names.len() == 1 || is_box_length(names.len())) && !names.contains(&String::new()))
        .then_some(names)
}

pub fn delimiter(text: &str) -> Option<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Some(byte),
        _ => None,
    }
}

pub fn size(text: &str) -> Option<u64> {
    let text = text.to_ascii_uppercase();
    let text = text.trim_end_matches("IB").trim_end_matches('B');
    let (digits, shift) = match ["K", "M", "G", "T"]
        .iter()
        .position(|unit| text.ends_with(unit))
    {
        Some(unit) => (&text[..text.len() - 1], 10 * (unit + 1)),
        None => (text, 0),
    };
    let bytes = digits.trim().parse::<f64>().ok()? * (1u64 << shift) as f64;
    (bytes >= 1.0).then_some(bytes as u64)
}

/// With a note if a number was rounded.
pub fn window(text: &str) -> Result<(Vec<f64>, Option<String>), String> {
    // Brackets and spaces come along when a window is pasted from a GeoJSON bbox or a Python tuple.
    let inner = text
        .trim()
        .trim_start_matches(['[', '('])
        .trim_end_matches([']', ')'])
        .replace('\u{2212}', "-");
    let parts: Vec<&str> = if inner.contains(',') {
        inner.split(',').collect()
    } else {
        inner.split_whitespace().collect()
    };
    let number = |part: &&str| {
        let value = part
            .trim()
            .parse()
            .ok()
            .filter(|value: &f64| !value.is_nan());
        value.ok_or_else(|| format!("--window: \"{part}\" is not a number"))
    };
    let window = parts
        .iter()
        .map(number)
        .collect::<Result<Vec<f64>, String>>()?;
    if !is_box_length(window.len()) {
        return Err(format!(
            "--window takes the minima and then the maxima, such as 5.9,45.8,10.5,47.8, \
             not \"{text}\""
        ));
    }
    let (minima, maxima) = window.split_at(window.len() / 2);
    match minima.iter().zip(maxima).find(|(min, max)| min > max) {
        Some((min, max)) => Err(format!(
            "--window: the minimum {min} is above the maximum {max}. All minima come first, and \
             a window across the antimeridian must be given as two"
        )),
        None => {
            let note = parts
                .iter()
                .zip(&window)
                .find_map(|(part, &value)| rounding_note(part.trim().as_bytes(), value));
            Ok((window, note.map(|note| format!("--window: {note}"))))
        }
    }
}
