//! What a Shapefile's .dbf gives: the ids, the groups, and which records are deleted.

use std::fs::File;

use super::Parts;
use super::dbf::Table;
use crate::input::charset::{EVIDENCE_BYTES, UTF_8};
use crate::input::{Charset, Field, Layer, Original, Reading, TextColumn, columns};

pub struct Fields {
    /// None if there is no .dbf to go by.
    table: Option<Table<File>>,
    /// Each wanted field, with its column. That after the table's last holds the row numbers.
    wanted: Vec<(Field, usize)>,
    pub encoding: Charset,
    pub is_guessed: bool,
}

impl Fields {
    pub fn new(
        reading: Reading,
        layer: &mut Layer,
        parts: &Parts,
        rows: usize,
    ) -> Result<Self, String> {
        let mut table = open(reading, layer, parts, rows)?;
        let cpg = parts.text("cpg")?.and_then(|name| Charset::named(&name));
        let declared = reading.dialect.encoding.or(cpg);
        let in_header = table
            .as_ref()
            .and_then(|table| Charset::named(table.code_page?));
        // Some programs write UTF-8 under a header that they copied from a table of DOS.
        let stated = |text: &[u8]| match in_header {
            Some(Charset::Dos(_)) if str::from_utf8(text).is_ok() => declared.or(Some(UTF_8)),
            _ => declared.or(in_header),
        };
        let encoding_of = |text: &[u8]| stated(text).unwrap_or_else(|| Charset::guess(text));

        let described = table.as_ref().map_or(&[][..], |table| &table.columns);
        let mut names = Vec::new();
        let mut kept = Vec::new();
        for column in described {
            let name = encoding_of(&column.name).decode(&column.name).into_owned();
            names.push(name.clone());
            let dbf = Some((column.kind, column.place.len() as u8, column.decimals));
            let values = Vec::new();
            kept.push(TextColumn { name, dbf, values });
        }
        columns::add_row_numbers(&mut names);
        let mut wanted = columns::find_fields(reading.source, &names)?;
        let is_binary = |at: usize| described.get(at).is_some_and(|column| !column.is_text());
        if let Some(&(_, at)) = wanted.iter().find(|&&(_, at)| is_binary(at)) {
            let name = columns::name(&names, at);
            return Err(format!("the column {name} holds neither text nor numbers"));
        }
        if reading.source.keeps_original {
            wanted.extend((0..kept.len()).map(|at| (Field::Kept(at), at)));
            layer.original = Some(Original::Shapefile {
                parts: parts.0.clone(),
                deleted: Vec::new(),
                columns: kept,
            });
        }
        let evidence = match &mut table {
            Some(table) if declared.is_none() && !wanted.is_empty() => evidence(table, &wanted)?,
            _ => Vec::new(),
        };
        let encoding = encoding_of(&evidence);
        Ok(Self {
            table,
            wanted,
            encoding,
            is_guessed: stated(&evidence).is_none() && encoding != UTF_8,
        })
    }

    /// Reads the next record, and says whether it is marked as deleted.
    pub fn advance(&mut self, layer: &mut Layer) -> Result<bool, String> {
        let Some(table) = &mut self.table else {
            return Ok(false);
        };
        let is_deleted = table.advance()?;
        if let Some(Original::Shapefile { deleted, .. }) = &mut layer.original {
            deleted.push(is_deleted);
        }
        Ok(is_deleted)
    }

    /// Gives the values of the current record to the layer's last row.
    pub fn push_to(&self, layer: &mut Layer) -> Result<(), String> {
        for &(field, at) in &self.wanted {
            let value = match &self.table {
                Some(table) if at < table.columns.len() => table.value(at),
                _ => (layer.rows() - 1).to_string().into_bytes().into(),
            };
            // Bytes that are not the UTF-8 they should be go on as they are, to be refused.
            if self.encoding == UTF_8 {
                layer.push_field(field, whole_letters(&value))?;
            } else {
                layer.push_field(field, self.encoding.decode(&value).as_bytes())?;
            }
        }
        Ok(())
    }
}

/// The table of `rows` shapes. A faulty one is left out with a note, if no column is needed.
fn open(
    reading: Reading,
    layer: &mut Layer,
    parts: &Parts,
    rows: usize,
) -> Result<Option<Table<File>>, String> {
    let source = reading.source;
    let needed = source.fields().find(|(_, name)| !columns::is_fid(name));
    let fault = match (parts.open("dbf")?.map(Table::new), needed) {
        (None, None) => return Ok(None),
        (None, Some((field, _))) => format!("there is no .dbf to take {} from", field.plural()),
        (Some(Err(fault)), _) => fault,
        (Some(Ok(table)), _) if table.record_count == rows => return Ok(Some(table)),
        (Some(Ok(Table { record_count, .. })), _) => format!(
            "the .dbf has {record_count} records for {rows} shapes, so it is damaged or not theirs"
        ),
    };
    if needed.is_some() || source.keeps_original {
        return Err(fault);
    }
    let note = format!("{fault}. It was not used, so deleted records may show");
    layer.remarks.push(note);
    Ok(None)
}

/// The first wanted values that are not ASCII, with spaces between them, to guess an encoding by.
fn evidence(table: &mut Table<File>, wanted: &[(Field, usize)]) -> Result<Vec<u8>, String> {
    let mut evidence = Vec::new();
    let mut records = 0;
    while records < table.record_count && evidence.len() < EVIDENCE_BYTES {
        table.advance()?;
        records += 1;
        let stored = wanted.iter().filter(|&&(_, at)| at < table.columns.len());
        for value in stored
            .map(|&(_, at)| table.value(at))
            .filter(|value| !value.is_ascii())
        {
            evidence.extend(value.iter().chain(b" "));
        }
    }
    table.step_back(records)?;
    Ok(evidence)
}

/// A column has a fixed width, at which some writers cut UTF-8 in the middle of a letter.
fn whole_letters(value: &[u8]) -> &[u8] {
    match str::from_utf8(value) {
        Err(error) if error.error_len().is_none() => &value[..error.valid_up_to()],
        _ => value,
    }
}
