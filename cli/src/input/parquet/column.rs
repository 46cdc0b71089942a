//! One column of a row group, as cells.

use std::borrow::Cow;
use std::fmt::Display;

use half::f16;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::input::hex;

pub fn damaged(cause: impl Display) -> String {
    let cause = cause.to_string();
    let cause = cause.trim_start_matches("Parquet error: ");
    format!("the Parquet file is damaged or cut short: {cause:.200}")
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
            _ => str::from_utf8(&self.text()).ok()?.trim().parse().ok()?,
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
                let width = decimals + 1 + usize::from(*digits < 0);
                let mut text = format!("{digits:0width$}");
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
    /// Those of the current rows. A row of lists has one for each item and each empty list.
    pub cells: Vec<Cell>,
    /// How many levels of lists each cell shares with the one before. A row starts at 0.
    pub repeats: Vec<i16>,
}

impl Column {
    pub fn open(group: &dyn RowGroupReader, at: usize, file_bytes: u64) -> Result<Self, String> {
        let chunk = group.metadata().column(at);
        let way_out = "Save it with Snappy, Zstandard, gzip or LZ4";
        let refuse = |name| Err(format!("the file is compressed with {name}. {way_out}"));
        match chunk.compression() {
            Compression::BROTLI(_) => return refuse("Brotli"),
            Compression::LZO => return refuse("LZO"),
            _ => {}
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
        let logical = self.leaf.logical_type_ref();
        let decimals = if kind == DECIMAL {
            u8::try_from(self.leaf.type_scale()).map_err(damaged)?
        } else {
            0
        };
        let is_unsigned = [UINT_8, UINT_16, UINT_32, UINT_64].contains(&kind);
        let exact = |signed: i64, unsigned: u64| match is_unsigned {
            true => Cell::Exact(unsigned.into(), decimals),
            false => Cell::Exact(signed.into(), decimals),
        };
        let bytes = |bytes: ByteArray| match (kind, bytes.data()) {
            (DECIMAL, digits @ [first, ..]) if digits.len() <= 16 => {
                let sign = -i128::from(first >> 7);
                let append = |value: i128, &byte: &u8| value << 8 | i128::from(byte);
                Cell::Exact(digits.iter().fold(sign, append), decimals)
            }
            (UTF8 | ENUM | JSON, _) => Cell::Text(bytes),
            (_, &[low, high]) if logical == Some(&LogicalType::Float16) => {
                Cell::Single(f16::from_le_bytes([low, high]).to_f32())
            }
            (_, id) if id.len() == 16 && logical == Some(&LogicalType::Uuid) => {
                let groups = [&id[..4], &id[4..6], &id[6..8], &id[8..10], &id[10..]];
                Cell::Text(groups.map(hex::encode).join("-").into_bytes().into())
            }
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
        let mut levels = Vec::new();
        let mut repeats = Vec::new();
        let mut values = Vec::new();
        let read = reader.read_records(
            self.rows,
            Some(&mut levels),
            Some(&mut repeats),
            &mut values,
        );
        let (rows, ..) = read.map_err(damaged)?;
        if rows != self.rows {
            return Err(damaged("a column ends before its last row"));
        }
        let mut values = values.into_iter().map(cell);
        if self.present == 0 {
            return Ok((values.collect(), repeats));
        }
        let cells = levels.iter().map(|&level| match level == self.present {
            true => values.next(),
            false => Some(Cell::Null),
        });
        let cells: Option<_> = cells.collect();
        Ok((
            cells.ok_or_else(|| damaged("a column lacks values"))?,
            repeats,
        ))
    }
}
