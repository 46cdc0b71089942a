//! The ids and groups of a Shapefile, from its .dbf.

use std::fs::File;

use encoding_rs::{Encoding, UTF_8};

use super::dbf::Table;
use crate::input::text::{self, EVIDENCE_BYTES};
use crate::input::{Field, Layer, Reading, columns};

struct Column {
    field: Field,
    position: usize,
    /// Each value and a NUL, not yet decoded: a guess at the encoding needs to see them first.
    values: Vec<u8>,
}

pub struct Fields {
    table: Table<File>,
    records_read: usize,
    columns: Vec<Column>,
    encoding: Option<&'static Encoding>,
}

impl Fields {
    /// `code_page` is the text of the .cpg.
    pub fn new(reading: Reading, file: File, code_page: Option<&str>) -> Result<Self, String> {
        let table = Table::new(file)?;
        let stated = || {
            code_page
                .into_iter()
                .chain(table.code_page)
                .find_map(text::encoding_named)
        };
        let encoding = reading.dialect.encoding.or_else(stated);
        let decode = |name: &[u8]| {
            encoding
                .unwrap_or_else(|| text::guess(name))
                .decode_without_bom_handling(name)
                .0
                .into()
        };
        let names: Vec<String> = table
            .columns
            .iter()
            .map(|column| decode(&column.name))
            .collect();
        let column = |(field, position): (Field, usize)| match table.columns[position].is_text() {
            true => Ok(Column {
                field,
                position,
                values: Vec::new(),
            }),
            false => Err(format!(
                "the column {} holds neither text nor numbers",
                columns::name(&names, position)
            )),
        };
        let columns = columns::find_fields(reading.source, &names)?
            .into_iter()
            .map(column)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            table,
            records_read: 0,
            columns,
            encoding,
        })
    }

    /// Reads the next record, and says whether it is marked as deleted. `finish` reports a table that is too short.
    pub fn advance(&mut self) -> Result<bool, String> {
        self.records_read += 1;
        if self.records_read > self.table.record_count {
            return Ok(false);
        }
        let is_deleted = self.table.advance()?;
        for column in &mut self.columns {
            let value = self.table.value(column.position);
            column
                .values
                .try_reserve(value.len() + 1)
                .map_err(|_| "the fields do not fit in memory")?;
            column.values.extend_from_slice(value);
            column.values.push(0);
        }
        Ok(is_deleted)
    }

    /// Gives the layer its fields, once it has all its rows.
    pub fn finish(self, layer: &mut Layer) -> Result<(), String> {
        let (records, shapes) = (self.table.record_count, layer.rows());
        if records != shapes {
            return Err(format!(
                "the .dbf has {records} records for {shapes} shapes, so it is damaged or another file's"
            ));
        }
        let foreign = self
            .columns
            .iter()
            .flat_map(|column| column.values.split_inclusive(|&byte| byte == 0));
        let spaced = foreign
            .filter(|value| !value.is_ascii())
            .flatten()
            .map(|&byte| if byte == 0 { b' ' } else { byte });
        let evidence: Vec<u8> = spaced.take(EVIDENCE_BYTES).collect();
        let encoding = self.encoding.unwrap_or_else(|| text::guess(&evidence));
        for column in &self.columns {
            for (row, value) in column
                .values
                .split(|&byte| byte == 0)
                .take(records)
                .enumerate()
            {
                let decoded = encoding.decode_without_bom_handling(whole_letters(value, encoding));
                // Bytes that are not the UTF-8 they should be go on as they are, to be refused.
                let value = if decoded.1 && encoding == UTF_8 {
                    value
                } else {
                    decoded.0.as_bytes()
                };
                layer
                    .push_field(column.field, value)
                    .map_err(|cause| format!("row {row}: {cause}"))?;
            }
        }
        if !self.columns.is_empty() {
            layer.record_encoding(encoding, self.encoding.is_none() && encoding != UTF_8);
        }
        Ok(())
    }
}

/// A field has a fixed width, at which some writers cut a text in the middle of a letter.
fn whole_letters<'a>(value: &'a [u8], encoding: &Encoding) -> &'a [u8] {
    match std::str::from_utf8(value) {
        Err(error) if encoding == UTF_8 && error.error_len().is_none() => {
            &value[..error.valid_up_to()]
        }
        _ => value,
    }
}
