//! A FlatGeobuf file, as a stream. Its rows are in the order of the file, which its index decides.

use std::io::{self, BufReader, Read};

use flatgeobuf::{
    ColumnType, FallibleStreamingIterator, FeatureProperties, FgbFeature, FgbReader, Header,
};
use geozero::{ColumnValue, CoordDimensions, PropertyProcessor, ToWkb};

use super::{Crs, Layer, MAX_RECORD_BYTES, Original, Reading, cause, columns, hex, without_panic};

pub fn read(reading: Reading, bytes: impl Read) -> Result<Layer, String> {
    reading.source.refuse_columns("FlatGeobuf")?;
    let mut bytes = CheckedLengths(BufReader::new(bytes));
    let outcome = without_panic(|| read_features(reading, &mut bytes));
    let layer = outcome.unwrap_or_else(|| Err(damaged("its data cannot be decoded")))?;
    match bytes.read(&mut [0]).map_err(cause)? {
        0 => Ok(layer),
        _ => Err(damaged("bytes follow the last feature that can be read")),
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    let cause = cause.to_string();
    let cause = cause.lines().next().unwrap_or_default();
    format!("the FlatGeobuf file is damaged or cut short: {cause}")
}

fn read_features(reading: Reading, bytes: impl Read) -> Result<Layer, String> {
    let file = FgbReader::open(bytes).map_err(damaged)?;
    let header = file.header();
    // Zero stands for a count that the writer did not know.
    let stated_rows = header.features_count();
    let mut layer = Layer::for_reading(reading, 2, "flatgeobuf");
    layer.crs = reference_system(header);
    let described = header.columns().into_iter().flatten();
    let mut names: Vec<String> = described.map(|column| column.name().into()).collect();
    let mut fields = layer.keep_table(&names, None);
    if let Some(Original::Table { columns, .. }) = &mut layer.original {
        for (kept, column) in columns
            .iter_mut()
            .zip(header.columns().into_iter().flatten())
        {
            kept.dbf = Some(dbf_type(column.type_()));
        }
    }
    let axes = CoordDimensions {
        z: header.has_z() && reading.source.keeps_original,
        m: header.has_m() && reading.source.keeps_original,
        ..CoordDimensions::xy()
    };
    let row_numbers = columns::add_row_numbers(&mut names);
    fields.extend(columns::find_fields(reading.source, &names)?);

    let mut features = file.select_all_seq().map_err(damaged)?;
    while let Some(feature) = features.next().map_err(damaged)? {
        let row = layer.rows();
        match wkb(feature, axes) {
            Ok(shape) => layer.push_wkb(&shape, || format!("row {row}"))?,
            Err(error) => layer.push_invalid(format!("row {row}: {}", damaged(error)))?,
        }
        if fields.is_empty() {
            continue;
        }
        let mut values = Values(vec![String::new(); names.len()]);
        feature.process_properties(&mut values).map_err(damaged)?;
        values.0[row_numbers] = row.to_string();
        for &(field, column) in &fields {
            layer.push_field(field, values.0[column].as_bytes())?;
        }
    }
    match layer.rows() as u64 {
        rows if rows < stated_rows => Err(damaged(format!("it has {rows} of {stated_rows} rows"))),
        _ => Ok(layer),
    }
}

/// The type, width and decimals of a .dbf column that holds the same values.
fn dbf_type(kind: ColumnType) -> (u8, u8, u8) {
    match kind {
        ColumnType::Bool => (b'L', 1, 0),
        ColumnType::Byte | ColumnType::UByte | ColumnType::Short => (b'N', 9, 0),
        ColumnType::UShort | ColumnType::Int => (b'N', 9, 0),
        ColumnType::UInt | ColumnType::Long | ColumnType::ULong => (b'N', 20, 0),
        ColumnType::Float | ColumnType::Double => (b'N', 24, 15),
        ColumnType::DateTime => (b'T', 0, 0),
        _ => (b'C', 0, 0),
    }
}

fn reference_system(header: Header) -> Option<Crs> {
    let stated = header.crs()?;
    let definition = stated.wkt().unwrap_or_default();
    let code = match (stated.code(), stated.code_string()) {
        (0, None) => return Crs::parse(definition),
        (0, Some(text)) => text.to_owned(),
        (number, _) => number.to_string(),
    };
    Crs::from_row(stated.org().unwrap_or("EPSG"), &code, &[definition])
}

/// No bytes for a null or empty geometry.
fn wkb(feature: &FgbFeature, axes: CoordDimensions) -> geozero::error::Result<Vec<u8>> {
    match feature.geometry() {
        Some(shape) if shape.xy().is_some() || shape.parts().is_some() => feature.to_wkb(axes),
        _ => Ok(Vec::new()),
    }
}

/// The values of one feature as text, by column.
struct Values(Vec<String>);

impl PropertyProcessor for Values {
    fn property(
        &mut self,
        at: usize,
        _: &str,
        value: &ColumnValue,
    ) -> geozero::error::Result<bool> {
        self.0[at] = match value {
            ColumnValue::Binary(bytes) => hex::encode(bytes),
            other => other.to_string(),
        };
        Ok(false)
    }
}

/// Refuses a damaged length, for which the crate would fill up to 4 GiB of memory. The lengths are
/// all that it reads four bytes at a time.
struct CheckedLengths<R>(R);

impl<R: Read> Read for CheckedLengths<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read_exact(buffer)?;
        match <[u8; 4]>::try_from(&*buffer).map(u32::from_le_bytes) {
            Ok(length) if length as usize > MAX_RECORD_BYTES => {
                Err(io::ErrorKind::InvalidData.into())
            }
            _ => Ok(()),
        }
    }
}
