//! One stored column of a row group, decoded so that single rows can be replaced.

use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::RowGroupReader;
use parquet::file::writer::SerializedColumnWriter;

/// One value of a row. A row of nested lists has many.
#[derive(Clone)]
pub struct Entry<V> {
    /// None for a null, and for an empty list.
    pub value: Option<V>,
    /// How many of the optional levels above the value are present.
    definition: i16,
    /// How many levels of lists it shares with the entry before. A row starts at 0.
    repetition: i16,
}

pub struct Leaf<T: DataType> {
    entries: Vec<Entry<T::T>>,
    /// The `definition` of an entry that has a value.
    present: i16,
}

impl<T: DataType> Leaf<T> {
    pub fn read(group: &dyn RowGroupReader, at: usize) -> Result<Self> {
        let present = group.metadata().column(at).column_descr().max_def_level();
        let rows = group.metadata().num_rows() as usize;
        let mut definitions = Vec::new();
        let mut repetitions = Vec::new();
        let mut values = Vec::new();
        let mut reader = get_typed_column_reader::<T>(group.get_column_reader(at)?);
        let (found, _, count) = reader.read_records(
            rows,
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut values,
        )?;
        if found != rows {
            return Err(ParquetError::General(
                "a column ends before its last row".into(),
            ));
        }
        let mut values = values.into_iter();
        let entry = |at: usize| {
            let definition = definitions.get(at).copied().unwrap_or(0);
            Entry {
                value: if definition == present {
                    values.next()
                } else {
                    None
                },
                definition,
                repetition: repetitions.get(at).copied().unwrap_or(0),
            }
        };
        let entries = (0..count).map(entry).collect();
        Ok(Self { entries, present })
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Entry<T::T>]> {
        self.entries.chunk_by(|_, next| next.repetition > 0)
    }

    /// Writes the column. `replacement` gives the new values of a row that changes, each with its
    /// `repetition`.
    pub fn write(
        &self,
        mut writer: SerializedColumnWriter,
        replacement: impl Fn(usize) -> Option<Vec<(T::T, i16)>>,
    ) -> Result<()> {
        let mut definitions = Vec::new();
        let mut repetitions = Vec::new();
        let mut values = Vec::new();
        for (row, old) in self.rows().enumerate() {
            let Some(new) = replacement(row) else {
                definitions.extend(old.iter().map(|entry| entry.definition));
                repetitions.extend(old.iter().map(|entry| entry.repetition));
                values.extend(old.iter().filter_map(|entry| entry.value.clone()));
                continue;
            };
            for (value, repetition) in new {
                definitions.push(self.present);
                repetitions.push(repetition);
                values.push(value);
            }
        }
        writer
            .typed::<T>()
            .write_batch(&values, Some(&definitions), Some(&repetitions))?;
        writer.close()
    }
}
