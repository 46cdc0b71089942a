//! `--priority`: ranks the features by a column of numbers or dates.

use rusqlite::types::Value;

use crate::args::Args;
use crate::attributes::{self, Column};
use crate::console::{Console, counted, excerpt};
use crate::coverage::Coverage;
use crate::failure::Failure;
use crate::input::{BadNumber, Layer, Numbers, Original, is_null};

/// What a value is compared by. No value ranks lowest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Key<'a> {
    Missing,
    Number(f64),
    /// In ISO 8601, which sorts as text.
    Date(&'a str),
}

/// Returns a priority for each row. Equal values get equal priorities.
pub fn read(
    args: &Args,
    coverage: &Coverage,
    name: &str,
    console: &Console,
) -> Result<Vec<f64>, Failure> {
    let file = args.file.name();
    let fault = |cause| Failure::Run(format!("{file}: {cause}"));
    let column = find(coverage, name).map_err(fault)?;
    let mut numbers = Numbers::new(args.dialect.decimal);
    let mut keys = Vec::new();
    for (row, value) in column.values.iter().enumerate() {
        let feature = || coverage.names.describe(row as u32);
        keys.push(key(value, &mut numbers, feature).map_err(|bad| match bad {
            BadNumber::MixedMarks(cause) => fault(cause),
            BadNumber::Unreadable => {
                let value = excerpt(column.text(row));
                fault(format!(
                    "--priority needs numbers or dates, and {} has {value}",
                    feature()
                ))
            }
        })?);
    }
    if let Some(doubt) = numbers.finish(delimiter(&coverage.layer)).map_err(fault)? {
        console.note(&format!("{file}: {doubt}"));
    }
    let is_number = |key: &Key| matches!(key, Key::Number(_));
    if keys.iter().any(is_number) && keys.iter().any(|key| matches!(key, Key::Date(_))) {
        return Err(fault(format!(
            "the column {} mixes numbers and dates",
            excerpt(name)
        )));
    }
    let missing = keys.iter().filter(|&&key| key == Key::Missing).count() as u64;
    if missing > 0 {
        let features = counted(missing, "feature has", "features have");
        console.note(&format!(
            "{file}: {features} no {name}, which is the lowest priority"
        ));
    }
    let mut sorted = keys.clone();
    sorted.sort_by(|a, b| a.partial_cmp(b).expect("no key is NaN"));
    let rank = |key: &Key| sorted.partition_point(|other| other < key) as f64;
    Ok(keys.iter().map(rank).collect())
}

fn find(coverage: &Coverage, name: &str) -> Result<Column, String> {
    let is_wanted = |other: &str| other.to_lowercase() == name.to_lowercase();
    let columns = attributes::read(&coverage.original, &is_wanted)?.into_iter();
    let best = columns
        .filter(|column| is_wanted(&column.name))
        .min_by_key(|column| column.name != name);
    if let Some(mut column) = best {
        // The numbers of a table are read from its text, by the rules for decimal marks.
        if let Original::Table { columns, .. } = &coverage.original
            && let Some(cells) = columns.iter().find(|cells| cells.name == column.name)
        {
            column.values = cells.values.iter().cloned().map(Value::Text).collect();
        }
        return Ok(column);
    }
    let all = attributes::read(&coverage.original, &|_| true)?;
    let all: Vec<String> = all
        .iter()
        .take(24)
        .map(|column| excerpt(&column.name))
        .collect();
    let all = if all.is_empty() {
        "none".into()
    } else {
        all.join(", ")
    };
    Err(format!(
        "there is no column \"{name}\" to take priorities from. The columns are {all}"
    ))
}

/// The delimiter of a table, which hints at its decimal mark.
fn delimiter(layer: &Layer) -> u8 {
    let has_semicolons = layer.origin.contains(&("delimiter", ";".into()));
    if has_semicolons { b';' } else { b',' }
}

/// `place` words where the value is.
fn key<'a>(
    value: &'a Value,
    numbers: &mut Numbers,
    place: impl FnOnce() -> String,
) -> Result<Key<'a>, BadNumber> {
    let number = match value {
        Value::Null => return Ok(Key::Missing),
        Value::Integer(whole) => *whole as f64,
        Value::Real(real) => *real,
        Value::Text(text) if is_null(text.trim().as_bytes()) => return Ok(Key::Missing),
        Value::Text(text) if attributes::starts_with_date(text) => return Ok(Key::Date(text)),
        Value::Text(text) => numbers.parse(text.as_bytes(), place)?,
        Value::Blob(_) => return Err(BadNumber::Unreadable),
    };
    Ok(if number.is_nan() {
        Key::Missing
    } else {
        Key::Number(number)
    })
}
