//! The labels in a column of groups, as the numbers that the library takes.

use std::borrow::Cow;
use std::collections::{HashMap, TryReserveError};

use unicode_normalization::UnicodeNormalization;

/// Whether the texts `7` and `7.0` are one label. They may be a number that two programs wrote,
/// or two names of versions, so either choice gets a note when both occur.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum ZeroFraction {
    #[default]
    Ignored,
    Significant,
}

/// Numbers labels from 0, in the order in which they are first seen.
///
/// Labels are compared as text. An accented letter is the same whether Unicode spells it as one
/// character or as two.
#[derive(Default)]
pub struct Groups {
    zero_fraction: ZeroFraction,
    /// The group of every spelling seen so far.
    numbers: HashMap<Box<[u8]>, u32>,
    count: u32,
    /// From `7` to the first spelling of it that had a zero fraction, such as `7.0`.
    with_fraction: HashMap<Box<[u8]>, Box<[u8]>>,
    /// The first two spellings that differed only in a zero fraction.
    twins: Option<[String; 2]>,
}

impl Groups {
    pub fn new(zero_fraction: ZeroFraction) -> Self {
        Self {
            zero_fraction,
            ..Self::default()
        }
    }

    /// How many groups there are.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The number of a label's group. Fails if memory runs out.
    pub fn number(&mut self, label: &[u8]) -> Result<u32, TryReserveError> {
        if let Some(&number) = self.numbers.get(label) {
            return Ok(number);
        }
        let label = composed(label);
        if let Some(&number) = self.numbers.get(&*label) {
            return Ok(number);
        }
        let number = match self.group_of_twin(&label)? {
            Some(number) if self.zero_fraction == ZeroFraction::Ignored => number,
            _ => self.count,
        };
        self.numbers.try_reserve(1)?;
        self.numbers.insert(copy(&label)?, number);
        self.count = self.count.max(number + 1);
        Ok(number)
    }

    /// Takes in the labels of a second table. Item i of the result is the number here of that
    /// table's group i.
    pub fn absorb(&mut self, other: &Self) -> Result<Vec<u32>, TryReserveError> {
        let mut spellings = Vec::new();
        spellings.try_reserve_exact(other.numbers.len())?;
        spellings.extend(other.numbers.iter().map(|(label, &number)| (number, label)));
        // A hash map's order would give other numbers on every run.
        spellings.sort_unstable();

        let mut numbers = Vec::new();
        numbers.try_reserve_exact(other.count as usize)?;
        numbers.resize(other.count as usize, 0);
        for (old_number, label) in spellings {
            numbers[old_number as usize] = self.number(label)?;
        }
        Ok(numbers)
    }

    /// What to tell the user if two labels differed only as `7` and `7.0` do.
    pub fn note(&self) -> Option<String> {
        let [first, second] = self.twins.as_ref()?;
        let outcome = match self.zero_fraction {
            ZeroFraction::Ignored => "one group",
            ZeroFraction::Significant => "two groups",
        };
        Some(format!(
            "the labels '{first:.40}' and '{second:.40}' were taken as {outcome}"
        ))
    }

    /// The group of an earlier label that differs from this new one only in a zero fraction.
    fn group_of_twin(&mut self, label: &[u8]) -> Result<Option<u32>, TryReserveError> {
        let integer = without_zero_fraction(label);
        let twin = match self.with_fraction.get(integer) {
            Some(spelling) => spelling,
            None if integer == label => return Ok(None),
            None => {
                self.with_fraction.try_reserve(1)?;
                self.with_fraction.insert(copy(integer)?, copy(label)?);
                integer
            }
        };
        let number = self.numbers.get(twin).copied();
        if number.is_some() && self.twins.is_none() {
            self.twins = Some([twin, label].map(|text| String::from_utf8_lossy(text).into()));
        }
        Ok(number)
    }
}

fn copy(bytes: &[u8]) -> Result<Box<[u8]>, TryReserveError> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len())?;
    copy.extend_from_slice(bytes);
    Ok(copy.into_boxed_slice())
}

/// Text in Unicode's composed form, NFC. Bytes that are not UTF-8 stay as they are.
fn composed(label: &[u8]) -> Cow<'_, [u8]> {
    match std::str::from_utf8(label) {
        Ok(text) if !text.is_ascii() => text.nfc().collect::<String>().into_bytes().into(),
        _ => label.into(),
    }
}

/// `7` from `7.0`. Any other label stays as it is.
fn without_zero_fraction(label: &[u8]) -> &[u8] {
    let Some(point) = label.iter().position(|&byte| byte == b'.') else {
        return label;
    };
    let integer = &label[..point];
    let digits = integer.strip_prefix(b"-").unwrap_or(integer);
    let is_number = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    let is_whole = label[point + 1..].iter().all(|&digit| digit == b'0');
    if is_number && is_whole {
        integer
    } else {
        label
    }
}
