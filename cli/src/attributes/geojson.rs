//! The ids and properties of GeoJSON features.

use std::borrow::Cow;
use std::collections::HashMap;

use rusqlite::types::Value;

use super::document::{Document, Object};
use super::{Column, Wanted};

/// The values of one property as the file spells them. A row that lacks it has None.
type Spellings<'a> = Vec<Option<Cow<'a, str>>>;

pub fn read(text: &[u8], wanted: Wanted) -> Result<Vec<Column>, String> {
    let document = Document::new(text);
    let rows = document.contents()?.rows;
    let spelling = |value| Some(document.spelling(value)).filter(|text| text != "null");
    let mut properties: Vec<(String, Spellings)> = Vec::new();
    let mut places = HashMap::new();
    for (row, feature) in rows.iter().enumerate() {
        let Some(members) = feature.get("properties") else {
            continue;
        };
        for (name, value) in Object::of(members)?.0 {
            if !wanted(&name) {
                continue;
            }
            let place = *places.entry(name.clone()).or_insert(properties.len());
            if place == properties.len() {
                properties.push((name, vec![None; rows.len()]));
            }
            properties[place].1[row] = spelling(value);
        }
    }
    let mut columns = Vec::new();
    let ids: Spellings = rows.iter().map(|row| spelling(row.get("id")?)).collect();
    if ids.iter().any(Option::is_some) {
        let name = if places.contains_key("id") {
            "feature_id"
        } else {
            "id"
        };
        columns.push(Column {
            is_key: ids.iter().all(Option::is_some),
            ..typed(name, &ids)
        });
    }
    columns.extend(properties.iter().map(|(name, values)| typed(name, values)));
    Ok(columns)
}

/// Gives a column the first type that holds all its values. Arrays and objects stay JSON text.
fn typed(name: &str, spellings: &Spellings) -> Column {
    let parse_all = |parse: fn(&str) -> Option<Value>| -> Option<Vec<Value>> {
        let parse = |text: &Option<Cow<str>>| text.as_deref().map_or(Some(Value::Null), parse);
        spellings.iter().map(parse).collect()
    };
    let column = |sql_type, values| Column::new(name, sql_type, values);
    if spellings.iter().all(Option::is_none) {
        return column("TEXT", vec![Value::Null; spellings.len()]);
    }
    if let Some(values) = parse_all(|text| text.parse().ok().map(Value::Integer)) {
        return column("INTEGER", values);
    }
    if let Some(values) = parse_all(real) {
        return column("REAL", values);
    }
    if let Some(values) = parse_all(|text| text.parse::<bool>().ok().map(Value::from)) {
        return column("BOOLEAN", values);
    }
    let texts = parse_all(|text| {
        let unquoted = serde_json::from_str(text).unwrap_or_else(|_| text.to_owned());
        Some(Value::Text(unquoted))
    });
    column("TEXT", texts.unwrap_or_default())
}

/// A whole number that a double would round stays text.
fn real(text: &str) -> Option<Value> {
    let number: f64 = text.parse().ok()?;
    let is_rounded = text
        .parse()
        .is_ok_and(|whole: i128| number as i128 != whole);
    (!is_rounded).then_some(Value::Real(number))
}
