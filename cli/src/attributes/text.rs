//! Gives types to the columns that a file holds as text: those of a .dbf and of a table.

use rusqlite::types::Value;

use super::Column;
use crate::input::TextColumn;

const DATE_LENGTH: usize = "2024-01-31".len();

/// Reads one value that is not empty, if it is of the type.
type Parser = fn(&str) -> Option<Value>;

/// A column gets the first type that holds all its values, and otherwise stays text.
pub fn typed(column: &TextColumn) -> Column {
    let candidates: &[(&str, Parser)] = match column.dbf {
        Some((b'N' | b'F', ..10, 0)) => &[("MEDIUMINT", integer), ("REAL", real)],
        Some((b'N' | b'F', ..19, 0)) => &[("INTEGER", integer), ("REAL", real)],
        Some((b'N' | b'F', _, 0)) => &[("INTEGER", integer), ("REAL", plain_real)],
        Some((b'N' | b'F', ..)) => &[("REAL", real)],
        Some((b'D', ..)) => &[("DATE", date)],
        Some((b'L', ..)) => &[("BOOLEAN", truth)],
        Some((b'T', ..)) => &[("DATE", iso_date), ("DATETIME", iso_moment)],
        Some(_) => &[],
        None if column.values.iter().all(String::is_empty) => &[],
        None if may_mark_thousands(&column.values) => &[("INTEGER", plain_integer)],
        None => &[("INTEGER", plain_integer), ("REAL", plain_real)],
    };
    let parse_all = |parse: Parser| -> Option<Vec<Value>> {
        let parse = |text: &String| {
            if text.is_empty() {
                Some(Value::Null)
            } else {
                parse(text)
            }
        };
        column.values.iter().map(parse).collect()
    };
    for &(sql_type, parse) in candidates {
        if let Some(values) = parse_all(parse) {
            return Column::new(&column.name, sql_type, values);
        }
    }
    let texts = parse_all(|text| Some(Value::Text(text.into())));
    Column::new(&column.name, "TEXT", texts.unwrap_or_default())
}

/// Whether every point in a column could separate thousands, as that of 1.250 does in German.
fn may_mark_thousands(values: &[String]) -> bool {
    let mut halves = values
        .iter()
        .filter_map(|text| text.trim_start_matches('-').split_once('.'));
    halves.all(|(whole, rest)| whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3)
}

fn integer(text: &str) -> Option<Value> {
    text.parse().ok().map(Value::Integer)
}

fn real(text: &str) -> Option<Value> {
    text.parse().ok().map(Value::Real)
}

/// A code such as 007 is text.
fn plain_integer(text: &str) -> Option<Value> {
    let number: i64 = text.parse().ok()?;
    (number.to_string() == text).then_some(Value::Integer(number))
}

/// Codes are text here too, and so is a whole number that a double would round.
fn plain_real(text: &str) -> Option<Value> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let is_code = matches!(digits, [b'0', b'0'..=b'9', ..] | [b'+', ..]);
    let is_long = digits.len() > 15 && digits.iter().all(u8::is_ascii_digit);
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())?;
    (!is_code && !is_long).then_some(Value::Real(number))
}

/// A .dbf writes 20240131.
fn date(text: &str) -> Option<Value> {
    if text.len() != 8 || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(match text {
        "00000000" => Value::Null,
        _ => Value::Text(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..])),
    })
}

fn iso_date(text: &str) -> Option<Value> {
    iso_moment(text).filter(|_| text.len() == DATE_LENGTH)
}

fn iso_moment(text: &str) -> Option<Value> {
    starts_with_date(text).then(|| Value::Text(text.into()))
}

/// Whether a text is a date in ISO 8601, with or without a time.
pub fn starts_with_date(text: &str) -> bool {
    let day = text.get(..DATE_LENGTH).unwrap_or_default();
    day.parse()
        .is_ok_and(|date: chrono::NaiveDate| date.to_string() == day)
}

fn truth(text: &str) -> Option<Value> {
    match text {
        "true" | "T" | "t" | "Y" | "y" => Some(Value::Integer(1)),
        "false" | "F" | "f" | "N" | "n" => Some(Value::Integer(0)),
        "?" => Some(Value::Null),
        _ => None,
    }
}
