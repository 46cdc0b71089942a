//! The rows of a CSV or TSV file as boxes.

mod header;
mod number;
mod records;

use std::io::BufRead;

use boxpairs_columns::simplify;

use super::columns::{self, BoxMaker};
use super::{Field, Incidents, Layer, Reading, cause, cell, rounding_note};
use crate::console::counted;
pub use number::{BadNumber, Mark, Numbers, is_null};
use records::Records;

pub(super) fn read(reading: Reading, text: &mut impl BufRead) -> Result<Layer, String> {
    let header = header::find(reading, text.fill_buf().map_err(cause)?)?;
    let mut records = Records::new(text, header.delimiter);
    records.skip_lines(header.lines)?;
    let mut layer = header.columns.new_layer(reading, "csv", &header.names)?;
    let delimiter = if header.delimiter == b'\t' {
        "tab".into()
    } else {
        char::from(header.delimiter).into()
    };
    layer.origin.insert(1, ("delimiter", delimiter));
    layer.remarks.extend(header.remark);
    let positions = header.columns.positions();
    let maker = header.columns.boxes().map(BoxMaker::new);
    let mut fields = layer.keep_table(&header.names, maker.is_none().then(|| positions[0]));
    fields.extend(columns::find_fields(reading.source, &header.names)?);
    let mut table = Table {
        positions,
        maker,
        fields,
        values: vec![0.0; header.names.len()],
        sums: vec![0.0; header.names.len()],
        names: header.names,
        records,
        layer,
        numbers: Numbers::new(reading.dialect.decimal),
        rounding: None,
    };
    let outcome = table.read();
    let doubt = table.numbers.finish(header.delimiter);
    // A mark that was misread may be what made a row faulty, as in a range from 850 to "2,450".
    if let (Err(fault), Err(doubt) | Ok(Some(doubt))) = (&outcome, &doubt) {
        return Err(format!("{fault}. Also, at {doubt}"));
    }
    outcome?;
    let doubt = doubt?;
    table.layer.remarks.extend(doubt);
    table.layer.remarks.extend(table.rounding);
    Ok(table.layer)
}

fn place(names: &[String], line: u64, column: usize) -> String {
    format!("line {line}, column {}", columns::name(names, column))
}

enum Row {
    /// They are in `values`.
    Numbers,
    Geometry,
    Empty,
    Invalid(String),
}

struct Table<R> {
    names: Vec<String>,
    /// The columns of the boxes, or that of the geometry.
    positions: Vec<usize>,
    maker: Option<BoxMaker>,
    fields: Vec<(Field, usize)>,
    records: Records<R>,
    layer: Layer,
    numbers: Numbers,
    /// By column: the numbers of this row, and the sums of those above.
    values: Vec<f64>,
    sums: Vec<f64>,
    rounding: Option<String>,
}

impl<R: BufRead> Table<R> {
    fn read(&mut self) -> Result<(), String> {
        let last_named = self.names.iter().rposition(|name| !name.is_empty());
        let named_width = last_named.map_or(self.names.len(), |last| last + 1);
        // With nothing but geometry in a table, a row of empty cells is how a null geometry looks.
        let has_only_geometry = (0..named_width).all(|column| self.positions.contains(&column));
        let mut empty_rows = 0;
        let mut short_rows = Incidents::default();
        let mut marked_rows = Incidents::default();
        while self.records.advance()? {
            if self.records.cells().all(<[u8]>::is_empty) {
                empty_rows += usize::from(has_only_geometry && !self.records.is_white());
                continue;
            }
            if self.is_remark() {
                continue;
            }
            for _ in 0..std::mem::take(&mut empty_rows) {
                self.layer.push_empty()?;
                for &(field, _) in &self.fields {
                    self.layer.push_field(field, b"")?;
                }
            }
            let number = self.records.line;
            let line = || format!("line {number}");
            if self.records.width() < named_width {
                short_rows.add(line);
            }
            let row = self.read_row()?;
            if matches!(row, Row::Numbers) && self.is_total() {
                let note = format!("{} holds totals and was left out", line());
                self.layer.remarks.push(note);
                continue;
            }
            let is_marked = matches!(self.records.cell(0), [b'#', ..] | [b'/', b'/', ..]);
            if is_marked && matches!(row, Row::Numbers | Row::Geometry) {
                marked_rows.add(line);
            }
            self.push(row)?;
        }
        let short = short_rows.note(|rows| format!("read {rows} with fewer cells than the header"));
        let marked = marked_rows.note(|rows| {
            format!("read {rows} starting with # or // as data. Delete any that is a comment")
        });
        self.layer.remarks.extend(short.into_iter().chain(marked));
        Ok(())
    }

    fn push(&mut self, row: Row) -> Result<(), String> {
        let records = &self.records;
        let layer = &mut self.layer;
        let place = |column| place(&self.names, records.line, column);
        let first = self.positions[0];
        match (row, &mut self.maker) {
            (Row::Empty, _) => layer.push_empty()?,
            (Row::Invalid(fault), _) => layer.push_invalid(fault)?,
            (_, None) => cell::push(layer, records.cell(first), || place(first))?,
            (_, Some(maker)) => {
                maker.push(layer, &self.values, &self.names, place)?;
                // A column may be named twice, and is added once.
                for &column in &self.positions {
                    self.sums[column] += std::mem::take(&mut self.values[column]);
                }
            }
        }
        for &(field, column) in &self.fields {
            let pushed = layer.push_field(field, records.cell(column));
            pushed.map_err(|cause| format!("{}: {cause}", place(column)))?;
        }
        Ok(())
    }

    /// A comment, the end of a Markdown fence, or the end-of-file byte of DOS.
    fn is_remark(&self) -> bool {
        let first = self.records.cell(0);
        self.records.width() == 1
            && (first.starts_with(b"#") || first == b"```" || first == b"\x1a")
    }

    /// A spreadsheet's totals: so labelled, and the sum of the rows above.
    fn is_total(&self) -> bool {
        let is_sum = |&column: &usize| {
            let sum = self.sums[column];
            sum.is_finite() && (sum - self.values[column]).abs() <= 1e-4 * sum.abs()
        };
        let is_label = |cell| {
            ["total", "totals", "sum", "grandtotal"]
                .contains(&&*simplify(&String::from_utf8_lossy(cell)))
        };
        self.positions.iter().all(is_sum)
            && self.layer.rows() > 1
            && self.records.cells().any(is_label)
    }

    fn read_row(&mut self) -> Result<Row, String> {
        let records = &self.records;
        let width = self.names.len();
        let place = |column| place(&self.names, records.line, column);
        let positions = || self.positions.iter().copied();
        let missing = positions().filter(|&at| at >= records.width()).min();
        let extra = (width..records.width()).find(|&column| !records.cell(column).is_empty());
        if let Some(column) = missing.or(extra) {
            let place = place(column);
            let cells = counted(records.width() as u64, "cell", "cells");
            let mut fault = format!("{place}: the row has {cells} where the table has {width}");
            if extra.is_some() {
                fault += ". A cell that holds the delimiter needs quotes";
            }
            return Ok(Row::Invalid(fault));
        }
        if positions().all(|column| is_null(records.cell(column))) {
            return Ok(Row::Empty);
        }
        if self.maker.is_none() {
            return Ok(Row::Geometry);
        }
        for &column in &self.positions {
            let cell = records.cell(column);
            let place = || place(column);
            match self.numbers.parse(cell, place) {
                Ok(value) if !value.is_nan() => self.values[column] = value,
                Err(BadNumber::MixedMarks(cause)) => return Err(format!("{}: {cause}", place())),
                _ => return Ok(Row::Invalid(columns::not_a_number(&place(), cell))),
            }
            if self.rounding.is_none()
                && let Some(note) = rounding_note(cell, self.values[column])
            {
                self.rounding = Some(format!("{}: {note}", place()));
            }
        }
        Ok(Row::Numbers)
    }
}
