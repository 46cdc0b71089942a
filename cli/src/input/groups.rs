//! The values of a column of groups, as the numbers that the library takes.

use std::collections::HashMap;

#[derive(Default)]
pub struct Groups {
    /// One for each row.
    pub numbers: Vec<u32>,
    known: HashMap<Box<[u8]>, u32>,
}

impl Groups {
    /// None if memory runs out.
    pub fn push(&mut self, value: &[u8]) -> Option<()> {
        let value = without_zero_fraction(value);
        self.numbers
            .try_reserve(1)
            .ok()
            .and(self.known.try_reserve(1).ok())?;
        let next = self.known.len() as u32;
        let number = self
            .known
            .get(value)
            .copied()
            .unwrap_or_else(|| *self.known.entry(value.into()).or_insert(next));
        self.numbers.push(number);
        Some(())
    }

    /// Gives each value the number that it has in `first`, or else one that `first` does not use. Says whether the two
    /// have a value in common.
    pub fn renumber_after(&mut self, first: &Self) -> bool {
        let mut new_numbers = vec![0; self.known.len()];
        for (value, number) in &mut self.known {
            let new = first
                .known
                .get(value)
                .copied()
                .unwrap_or(first.known.len() as u32 + *number);
            new_numbers[std::mem::replace(number, new) as usize] = new;
        }
        self.numbers
            .iter_mut()
            .for_each(|number| *number = new_numbers[*number as usize]);
        new_numbers
            .iter()
            .any(|&number| (number as usize) < first.known.len())
    }
}

/// One program writes 7 where another writes 7.0.
fn without_zero_fraction(value: &[u8]) -> &[u8] {
    let Some(point) = memchr::memchr(b'.', value) else {
        return value;
    };
    let (whole, fraction) = (&value[..point], &value[point + 1..]);
    let digits = whole.strip_prefix(b"-").unwrap_or(whole);
    let is_integer = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    if is_integer && fraction.iter().all(|&digit| digit == b'0') {
        whole
    } else {
        value
    }
}
