//! One column of a row group, as cells.

use std::borrow::Cow;
use std::fmt::Display;

use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::input::hex;

pub fn damaged(cause: impl Display) -> String {
    let cause = cause.to_string();
    let cause: String = cause
        .trim_start_matches("Parquet error: ")
        .chars()
        .take(200)
        .collect();
    format!("the Parquet file is damaged or cut short: {cause}")
}

pub enum Cell {
    Null,
    /// Digits, and how many of them are decimals.
    Exact(i128, u8),
    Single(f32),
    Double(f64),
    Text(ByteArray),
    Bytes(ByteArray),
}

impl Cell {
    /// pandas writes NaN for a missing number.
    pub fn is_null(&self) -> bool {
        match self {
            Self::Null => true,
            Self::Single(value) => value.is_nan(),
            Self::Double(value) => value.is_nan(),
            Self::Text(bytes) | Self::Bytes(bytes) => bytes.is_empty(),
            Self::Exact(..) => false,
        }
    }

    /// Never NaN.
    pub fn number(&self) -> Option<f64> {
        let value = match *self {
            Self::Null | Self::Bytes(_) => return None,
            Self::Exact(whole, 0) => whole as f64,
            Self::Single(value) => value.into(),
            Self::Double(value) => value,
            Self::Exact(..) | Self::Text(_) => std::str::from_utf8(&self.text())
                .ok()?
                .trim()
                .parse()
                .ok()?,
        };
        (!value.is_nan()).then_some(value)
    }

    pub fn may_be_rounded(&self) -> bool {
        match self {
            Self::Exact(digits, _) => digits.unsigned_abs() >> f64::MANTISSA_DIGITS > 0,
            other => matches!(other, Self::Text(_)),
        }
    }

    pub fn text(&self) -> Cow<'_, [u8]> {
        let text = match self {
            _ if self.is_null() => String::new(),
            Self::Null => String::new(),
            Self::Exact(whole, 0) => whole.to_string(),
            Self::Exact(digits, decimals) => {
                let decimals = usize::from(*decimals);
                let mut text = format!(
                    "{digits:0width$}",
                    width = decimals + 1 + usize::from(*digits < 0)
                );
                text.insert(text.len() - decimals, '.');
                text
            }
            Self::Single(value) => value.to_string(),
            Self::Double(value) => value.to_string(),
            Self::Text(text) => return text.data().into(),
            // Some writers do not mark their text.
            Self::Bytes(bytes) => match std::str::from_utf8(bytes.data()) {
                Ok(text) if !text.contains(char::is_control) => return text.as_bytes().into(),
                _ => hex::encode(bytes.data()),
            },
        };
        text.into_bytes().into()
    }
}

/// What the numbers of a column of dates or times count.
pub fn time_unit(leaf: &ColumnDescriptor) -> Option<&'static str> {
    Some(match (leaf.converted_type(), leaf.logical_type_ref()) {
        (ConvertedType::DATE, _) => "days since 1970",
        (ConvertedType::TIMESTAMP_MILLIS, _) => "milliseconds since 1970",
        (ConvertedType::TIMESTAMP_MICROS, _) => "microseconds since 1970",
        (_, Some(LogicalType::Timestamp(time))) => match time.unit {
            TimeUnit::MILLIS => "milliseconds since 1970",
            TimeUnit::MICROS => "microseconds since 1970",
            TimeUnit::NANOS => "nanoseconds since 1970",
        },
        (_, Some(LogicalType::Time(time))) => match time.unit {
            TimeUnit::MILLIS => "milliseconds since midnight",
            TimeUnit::MICROS => "microseconds since midnight",
            TimeUnit::NANOS => "nanoseconds since midnight",
        },
        _ => return None,
    })
}

pub struct Column {
    reader: ColumnReader,
    leaf: ColumnDescPtr,
    /// Those of the current rows. In a column of lists, a row has one for each item and each empty list.
    pub cells: Vec<Cell>,
    /// For each cell of a column of lists, how many levels of lists it shares with the one before. A row starts at 0.
    pub repeats: Vec<i16>,
}

impl Column {
    pub fn open(group: &dyn RowGroupReader, at: usize, file_bytes: u64) -> Result<Self, String> {
        let chunk = group.metadata().column(at);
        if let codec @ (Compression::BROTLI(_) | Compression::LZO) = chunk.compression() {
            let name = if codec == Compression::LZO {
                "LZO"
            } else {
                "Brotli"
            };
            return Err(format!(
                "the Parquet file is compressed with {name}. Save it with Snappy, Zstandard, gzip or LZ4"
            ));
        }
        let (start, length) = chunk.byte_range();
        if start.saturating_add(length) > file_bytes {
            return Err(damaged("a column runs past its end"));
        }
        let reader = group.get_column_reader(at).map_err(damaged)?;
        Ok(Self {
            reader,
            leaf: chunk.column_descr_ptr(),
            cells: Vec::new(),
            repeats: Vec::new(),
        })
    }

    /// Moves on to the next rows.
    pub fn advance(&mut self, rows: usize) -> Result<(), String> {
        use ConvertedType::{DECIMAL, ENUM, JSON, UINT_8, UINT_16, UINT_32, UINT_64, UTF8};
        let kind = self.leaf.converted_type();
        let decimals = if kind == DECIMAL {
            u8::try_from(self.leaf.type_scale()).map_err(damaged)?
        } else {
            0
        };
        let is_unsigned = [UINT_8, UINT_16, UINT_32, UINT_64].contains(&kind);
        let exact = |signed: i64, unsigned: u64| {
            Cell::Exact(
                if is_unsigned {
                    unsigned.into()
                } else {
                    signed.into()
                },
                decimals,
            )
        };
        let bytes = |bytes: ByteArray| match (kind, bytes.data()) {
            (DECIMAL, digits @ [first, ..]) if digits.len() <= 16 => {
                let sign = -i128::from(first >> 7);
                Cell::Exact(
                    digits
                        .iter()
                        .fold(sign, |value, &byte| value << 8 | i128::from(byte)),
                    decimals,
                )
            }
            (UTF8 | ENUM | JSON, _) => Cell::Text(bytes),
            _ => Cell::Bytes(bytes),
        };
        let batch = Batch {
            rows,
            present: self.leaf.max_def_level(),
        };
        (self.cells, self.repeats) = match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch.read(reader, |value| Cell::Exact(value.into(), 0))
            }
            ColumnReader::Int32ColumnReader(reader) => batch.read(reader, |value| {
                exact(value.into(), value.cast_unsigned().into())
            }),
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, |value| exact(value, value.cast_unsigned()))
            }
            ColumnReader::FloatColumnReader(reader) => batch.read(reader, Cell::Single),
            ColumnReader::DoubleColumnReader(reader) => batch.read(reader, Cell::Double),
            ColumnReader::ByteArrayColumnReader(reader) => batch.read(reader, bytes),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch.read(reader, |value| bytes(value.into()))
            }
            ColumnReader::Int96ColumnReader(_) => Err(format!(
                "the column {} holds times as INT96. Save them as INT64",
                self.leaf.name()
            )),
        }?;
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Batch {
    rows: usize,
    /// The definition level of a cell that has a value.
    present: i16,
}

impl Batch {
    fn read<T: DataType>(
        self,
        reader: &mut ColumnReaderImpl<T>,
        cell: impl Fn(T::T) -> Cell,
    ) -> Result<(Vec<Cell>, Vec<i16>), String> {
        let (mut levels, mut repeats, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (rows, ..) = reader
            .read_records(
                self.rows,
                Some(&mut levels),
                Some(&mut repeats),
                &mut values,
            )
            .map_err(damaged)?;
        if rows != self.rows {
            return Err(damaged("a column ends before its last row"));
        }
        let mut values = values.into_iter().map(cell);
        if self.present == 0 {
            return Ok((values.collect(), repeats));
        }
        let cells = levels.iter().map(|&level| {
            if level == self.present {
                values.next()
            } else {
                Some(Cell::Null)
            }
        });
        Ok((
            cells
                .collect::<Option<_>>()
                .ok_or_else(|| damaged("a column lacks values"))?,
            repeats,
        ))
    }
}
