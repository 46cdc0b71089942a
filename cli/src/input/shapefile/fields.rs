//! What a Shapefile's .dbf gives: the ids, the groups, and which records are deleted.

use std::fs::File;

use super::Parts;
use super::dbf::Table;
use crate::input::charset::{EVIDENCE_BYTES, UTF_8};
use crate::input::{Charset, Field, Layer, Reading, TextColumn, columns};

#[derive(Default)]
pub struct Fields {
    /// By row. Empty if there is no .dbf to go by.
    pub deleted: Vec<bool>,
    /// The values of each wanted column, not yet decoded, each followed by a NUL.
    values: Vec<(Field, Vec<u8>)>,
    /// All columns, still without values, if the original is kept.
    pub kept: Vec<TextColumn>,
    /// None if no column is wanted.
    encoding: Option<Charset>,
    is_guessed: bool,
}

/// Reads the table of `rows` shapes. A faulty one is left out with a note, if no column is needed.
pub fn read(
    reading: Reading,
    layer: &mut Layer,
    parts: &Parts,
    rows: usize,
) -> Result<Fields, String> {
    let source = reading.source;
    let column = source.fields().find(|(_, name)| !columns::is_fid(name));
    let table = match (
        parts.open("dbf")?.map(|dbf| matching_table(dbf, rows)),
        column,
    ) {
        (Some(Ok(table)), _) => Some(table),
        (Some(Err(fault)), None) if !source.keeps_original => {
            let note = format!("{fault}. It was not used, so deleted records may show");
            layer.remarks.push(note);
            None
        }
        (Some(Err(fault)), _) => return Err(fault),
        (None, None) => None,
        (None, Some((field, _))) => {
            let values = field.plural();
            return Err(format!("there is no .dbf beside it to take {values} from"));
        }
    };
    read_table(reading, table, parts.text("cpg")?, rows)
}

fn matching_table(file: File, shapes: usize) -> Result<Table<File>, String> {
    let table = Table::new(file)?;
    match table.record_count {
        records if records == shapes => Ok(table),
        records => Err(format!(
            "the .dbf has {records} records for {shapes} shapes, so it is damaged or another file's"
        )),
    }
}

fn read_table(
    reading: Reading,
    mut table: Option<Table<File>>,
    cpg: Option<String>,
    rows: usize,
) -> Result<Fields, String> {
    let declared = reading.dialect.encoding;
    let declared = declared.or_else(|| Charset::named(&cpg?));
    let in_header = table.as_ref().and_then(|table| table.code_page);
    let in_header = in_header.and_then(Charset::named);
    // Some programs write UTF-8 under the header that they copied from a table of DOS.
    let stated = |text: &[u8]| match in_header {
        Some(Charset::Dos(_)) if str::from_utf8(text).is_ok() => declared.or(Some(UTF_8)),
        _ => declared.or(in_header),
    };
    let encoding_of = |text: &[u8]| stated(text).unwrap_or_else(|| Charset::guess(text));

    let mut fields = Fields::default();
    let mut names = Vec::new();
    let mut wanted = Vec::new();
    let described = table.as_ref().map_or(&[][..], |table| &table.columns);
    for (at, column) in described.iter().enumerate() {
        let name = encoding_of(&column.name).decode(&column.name).into_owned();
        names.push(name.clone());
        if reading.source.keeps_original {
            wanted.push((Field::Kept(at), at));
            let dbf = Some((column.kind, column.place.len() as u8, column.decimals));
            let values = Vec::new();
            fields.kept.push(TextColumn { name, dbf, values });
        }
    }
    let row_numbers = columns::add_row_numbers(&mut names);
    for (field, at) in columns::find_fields(reading.source, &names)? {
        if described.get(at).is_some_and(|column| !column.is_text()) {
            let name = columns::name(&names, at);
            return Err(format!("the column {name} holds neither text nor numbers"));
        }
        wanted.push((field, at));
    }

    fields.values = wanted
        .iter()
        .map(|&(field, _)| (field, Vec::new()))
        .collect();
    for row in 0..rows {
        if let Some(table) = &mut table {
            fields.deleted.push(table.advance()?);
        }
        for (&(_, at), (_, values)) in wanted.iter().zip(&mut fields.values) {
            let value = match &table {
                Some(table) if at != row_numbers => table.value(at),
                _ => row.to_string().into_bytes().into(),
            };
            let room = values.try_reserve(value.len() + 1);
            room.map_err(|_| "the columns do not fit in memory")?;
            values.extend(value.iter().chain(&[0]));
        }
    }
    let evidence = fields.evidence();
    fields.encoding = (!wanted.is_empty()).then(|| encoding_of(&evidence));
    fields.is_guessed = stated(&evidence).is_none() && fields.encoding != Some(UTF_8);
    Ok(fields)
}

impl Fields {
    /// The first values that are not ASCII, with spaces between them.
    fn evidence(&self) -> Vec<u8> {
        let mut evidence = Vec::new();
        let values = self.values.iter().flat_map(|(_, all)| each_value(all));
        for value in values.filter(|value| !value.is_ascii()) {
            if evidence.len() >= EVIDENCE_BYTES {
                break;
            }
            evidence.extend(value.iter().chain(b" "));
        }
        evidence
    }

    /// Gives the layer its values, once it has all its rows.
    pub fn push_to(self, layer: &mut Layer) -> Result<(), String> {
        let Some(encoding) = self.encoding else {
            return Ok(());
        };
        for (field, values) in &self.values {
            for (row, value) in each_value(values).enumerate() {
                let pushed = match encoding {
                    // Bytes that are not the UTF-8 they should be go on as they are, to be refused.
                    utf_8 if utf_8 == UTF_8 => layer.push_field(*field, whole_letters(value)),
                    other => layer.push_field(*field, other.decode(value).as_bytes()),
                };
                pushed.map_err(|cause| format!("row {row}: {cause}"))?;
            }
        }
        layer.record_encoding(encoding, self.is_guessed);
        Ok(())
    }
}

fn each_value(values: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ended = values.split_inclusive(|&byte| byte == 0);
    ended.map(|value| &value[..value.len() - 1])
}

/// A column has a fixed width, at which some writers cut UTF-8 in the middle of a letter.
fn whole_letters(value: &[u8]) -> &[u8] {
    match str::from_utf8(value) {
        Err(error) if error.error_len().is_none() => &value[..error.valid_up_to()],
        _ => value,
    }
}
