//! The columns of Parquet files. Lists, maps and structures become JSON text.

use std::fs::File;

use chrono::{DateTime, SecondsFormat, TimeDelta};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use rusqlite::types::Value;
use serde_json::{Value as Json, json};

use super::{Column, Wanted};
use crate::input::{Held, Unstored, without_panic};

/// A double holds any number of so many decimal digits.
const DOUBLE_DIGITS: i32 = 15;

/// Runs work that decodes Parquet. The decoder asserts some of what a sound file guarantees.
pub fn decoding<T>(work: impl FnOnce() -> Result<T, ParquetError>) -> Result<T, String> {
    match without_panic(work) {
        Some(Err(ParquetError::General(cause))) => Err(cause),
        Some(result) => result.map_err(|error| error.to_string()),
        None => Err("a column of the Parquet file cannot be decoded".into()),
    }
}

/// GeoParquet's description of the geometry columns, or null.
pub fn geo_metadata(metadata: &FileMetaData) -> Json {
    let mut pairs = metadata.key_value_metadata().into_iter().flatten();
    let text = pairs
        .find(|pair| pair.key == "geo")
        .and_then(|pair| pair.value.as_deref());
    text.and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default()
}

/// `paths` are those of the files inside their dataset.
pub fn read(
    files: &[Held],
    paths: &[String],
    geometry: Option<&str>,
    wanted: Wanted,
) -> Result<Vec<Column>, String> {
    let mut columns: Vec<Column> = Vec::new();
    let mut rows = 0;
    for (file, path) in files.iter().zip(paths) {
        let (count, found) = decoding(|| read_file(file, path, geometry, wanted))?;
        for mut part in found {
            match columns.iter_mut().find(|column| column.name == part.name) {
                Some(column) => column.values.append(&mut part.values),
                None => {
                    part.values.splice(..0, vec![Value::Null; rows]);
                    columns.push(part);
                }
            }
        }
        rows += count;
        for column in &mut columns {
            column.values.resize(rows, Value::Null);
        }
    }
    Ok(columns)
}

/// Returns the number of rows too.
fn read_file(
    file: &Held,
    path: &str,
    geometry: Option<&str>,
    wanted: Wanted,
) -> Result<(usize, Vec<Column>), ParquetError> {
    let reader = SerializedFileReader::new(File::open(file.path())?)?;
    let metadata = reader.metadata().file_metadata();
    let count = metadata.num_rows() as usize;
    // The column of bounding boxes is the file's spatial index, and no attribute.
    let geo = geo_metadata(metadata);
    let covering = &geo["columns"][geometry.unwrap_or_default()]["covering"]["bbox"]["xmin"][0];
    let mut fields = metadata.schema().get_fields().to_vec();
    fields.retain(|field| {
        let name = field.name();
        Some(name) != geometry && covering != name && wanted(name)
    });
    let empty = |field: &Type| Column::new(field.name(), sql_type(field), Vec::new());
    let mut columns: Vec<Column> = fields.iter().map(|field| empty(field)).collect();
    let unstored = Unstored::find(metadata, path).into_iter();
    for (name, source) in unstored.filter(|(name, _)| wanted(name)) {
        if metadata
            .schema()
            .get_fields()
            .iter()
            .all(|field| field.name() != name)
        {
            columns.push(unstored_column(&name, &source, count));
        }
    }
    if fields.is_empty() {
        return Ok((count, columns));
    }
    let projection = Type::group_type_builder(metadata.schema().name());
    let projection = projection.with_fields(fields.clone()).build()?;
    for row in reader.get_row_iter(Some(projection))? {
        let cells = row?.into_columns();
        for ((column, field), (_, cell)) in columns.iter_mut().zip(&fields).zip(cells) {
            column.values.push(value(cell, field));
        }
    }
    Ok((count, columns))
}

/// The index of pandas, or a column that is kept in the name of a folder such as `year=2024`.
fn unstored_column(name: &str, source: &Unstored, rows: usize) -> Column {
    let texts = (0..rows).map(|row| source.value(row));
    match source {
        Unstored::Partition(_) => Column::new(name, "TEXT", texts.map(Value::Text).collect()),
        Unstored::Range { .. } => {
            let numbers = texts.map(|text| text.parse().map_or(Value::Null, Value::Integer));
            Column::new(name, "INTEGER", numbers.collect())
        }
    }
}

fn sql_type(field: &Type) -> &'static str {
    use ConvertedType::*;
    if field.is_group() {
        return "TEXT";
    }
    let info = field.get_basic_info();
    match (
        info.logical_type_ref(),
        info.converted_type(),
        field.get_physical_type(),
    ) {
        (Some(LogicalType::Timestamp(_)), ..) | (.., Physical::INT96) => "DATETIME",
        (_, TIMESTAMP_MILLIS | TIMESTAMP_MICROS, _) => "DATETIME",
        (_, DATE, _) => "DATE",
        (Some(LogicalType::Time(_) | LogicalType::Uuid), ..) => "TEXT",
        (_, UTF8 | ENUM | JSON | TIME_MILLIS | TIME_MICROS, _) => "TEXT",
        (_, DECIMAL, _) if field.get_precision() > DOUBLE_DIGITS => "TEXT",
        (_, DECIMAL, _) | (.., Physical::DOUBLE) => "REAL",
        (Some(LogicalType::Float16), ..) | (.., Physical::FLOAT) => "FLOAT",
        (.., Physical::BOOLEAN) => "BOOLEAN",
        (_, INT_8 | INT_16 | UINT_8, _) => "SMALLINT",
        (_, UINT_32, _) | (.., Physical::INT64) => "INTEGER",
        (.., Physical::INT32) => "MEDIUMINT",
        _ => "BLOB",
    }
}

fn value(cell: Field, field: &Type) -> Value {
    let logical = field.get_basic_info().logical_type_ref();
    let json = match (cell, logical) {
        (Field::Bytes(bytes), Some(LogicalType::Uuid)) => json!(uuid(bytes.data())),
        (Field::Bytes(bytes), _) => return Value::Blob(bytes.data().into()),
        (Field::Double(number), _) => return Value::Real(number),
        (Field::Float(number), _) => return Value::Real(number.into()),
        (cell @ Field::Decimal(_), _) if sql_type(field) == "REAL" => {
            return cell.to_string().parse().map_or(Value::Null, Value::Real);
        }
        (
            Field::Long(count) | Field::TimestampMillis(count) | Field::TimestampMicros(count),
            Some(LogicalType::Timestamp(time)),
        ) => moment(span(count, &time.unit), time.is_adjusted_to_u_t_c),
        (Field::Long(count), Some(LogicalType::Time(time))) => clock(span(count, &time.unit)),
        (cell, _) => to_json(&cell),
    };
    match json {
        Json::Null => Value::Null,
        Json::Bool(truth) => truth.into(),
        Json::String(text) => Value::Text(text),
        Json::Number(number) => match number.as_i64() {
            Some(whole) => Value::Integer(whole),
            None => number.as_f64().map_or(Value::Null, Value::Real),
        },
        nested => Value::Text(nested.to_string()),
    }
}

fn to_json(cell: &Field) -> Json {
    match *cell {
        Field::Null => Json::Null,
        Field::Bool(truth) => json!(truth),
        Field::Byte(number) => json!(number),
        Field::Short(number) => json!(number),
        Field::Int(number) => json!(number),
        Field::Long(number) => json!(number),
        Field::UByte(number) => json!(number),
        Field::UShort(number) => json!(number),
        Field::UInt(number) => json!(number),
        Field::ULong(number) => json!(number),
        Field::Float16(number) => json!(number.to_f64()),
        Field::Float(number) => json!(number),
        Field::Double(number) => json!(number),
        Field::Decimal(_) => json!(cell.to_string().trim_end_matches('.')),
        Field::Str(ref text) => json!(text),
        Field::Bytes(ref bytes) => json!(bytes.data()),
        Field::Date(days) => {
            let midnight = DateTime::UNIX_EPOCH.checked_add_signed(TimeDelta::days(days.into()));
            json!(midnight.map(|midnight| midnight.date_naive().to_string()))
        }
        Field::TimeMillis(count) => clock(span(count.into(), &TimeUnit::MILLIS)),
        Field::TimeMicros(count) => clock(span(count, &TimeUnit::MICROS)),
        Field::TimestampMillis(count) => moment(span(count, &TimeUnit::MILLIS), true),
        Field::TimestampMicros(count) => moment(span(count, &TimeUnit::MICROS), true),
        Field::Group(ref row) => {
            let members = row.get_column_iter();
            members
                .map(|(name, cell)| (name.clone(), to_json(cell)))
                .collect()
        }
        Field::ListInternal(ref list) => list.elements().iter().map(to_json).collect(),
        Field::MapInternal(ref map) => {
            let name = |key: &Field| match key {
                Field::Str(text) => text.clone(),
                other => other.to_string(),
            };
            map.entries()
                .iter()
                .map(|(key, cell)| (name(key), to_json(cell)))
                .collect()
        }
    }
}

fn span(count: i64, unit: &TimeUnit) -> TimeDelta {
    match unit {
        TimeUnit::MILLIS => TimeDelta::try_milliseconds(count).unwrap_or(TimeDelta::MIN),
        TimeUnit::MICROS => TimeDelta::microseconds(count),
        TimeUnit::NANOS => TimeDelta::nanoseconds(count),
    }
}

/// A date and time in ISO 8601. It ends in Z only if it is in UTC.
fn moment(since_1970: TimeDelta, is_utc: bool) -> Json {
    let moment = DateTime::UNIX_EPOCH.checked_add_signed(since_1970);
    let text = moment.map(|moment| moment.to_rfc3339_opts(SecondsFormat::AutoSi, true));
    json!(text.as_deref().map(|text| if is_utc {
        text
    } else {
        text.trim_end_matches('Z')
    }))
}

fn clock(since_midnight: TimeDelta) -> Json {
    json!((chrono::NaiveTime::MIN + since_midnight).to_string())
}

fn uuid(bytes: &[u8]) -> String {
    let mut text = String::new();
    for (at, byte) in bytes.iter().enumerate() {
        let dash = if [4, 6, 8, 10].contains(&at) { "-" } else { "" };
        text += &format!("{dash}{byte:02x}");
    }
    text
}
