//! `--priority`: ranks the features by a column of numbers or dates.

use rusqlite::types::Value;

use crate::args::Args;
use crate::attributes::{self, Column};
use crate::console::{Console, counted, excerpt};
use crate::coverage::Coverage;
use crate::failure::Failure;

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
    let mut keys = Vec::new();
    for (row, value) in column.values.iter().enumerate() {
        keys.push(key(value).ok_or_else(|| {
            let feature = coverage.names.describe(row as u32);
            let value = excerpt(column.text(row));
            fault(format!(
                "--priority needs numbers or dates, and {feature} has {value}"
            ))
        })?);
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
    if let Some(column) = best {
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

fn key(value: &Value) -> Option<Key<'_>> {
    let number = |number: f64| {
        if number.is_nan() {
            Key::Missing
        } else {
            Key::Number(number)
        }
    };
    let is_date = |text: &str| {
        let day = text.get(..10).unwrap_or_default();
        chrono::NaiveDate::parse_from_str(day, "%Y-%m-%d").is_ok_and(|date| date.to_string() == day)
    };
    match value {
        Value::Null => Some(Key::Missing),
        Value::Integer(whole) => Some(Key::Number(*whole as f64)),
        Value::Real(real) => Some(number(*real)),
        Value::Text(text) if text.trim().is_empty() => Some(Key::Missing),
        Value::Text(text) if is_date(text) => Some(Key::Date(text)),
        Value::Text(text) => text.trim().parse().ok().map(number),
        Value::Blob(_) => None,
    }
}
