//! The rows of a CSV or TSV file as boxes.

use std::io::BufRead;

use boxpairs::MAX_DIMS;

use super::header::{self, Header};
use super::layer::{Incidents, Layer};
use super::number::{BadNumber, Numbers, is_null};
use super::records::Records;
use super::{Dialect, Source, columns, wkt};
use crate::console::{counted, excerpt};

pub fn read(text: &mut impl BufRead, source: &Source, dialect: &Dialect) -> Result<Layer, String> {
    let mut header = header::find(text.fill_buf().map_err(|error| error.to_string())?, source, dialect)?;
    let mut records = Records::new(text, header.delimiter);
    records.skip_lines(header.lines)?;
    let positions = &header.columns.positions;
    let mut layer = Layer::new(if positions.len() == 1 { 2 } else { positions.len() / 2 });
    layer.origin = vec![
        ("format", "csv".into()),
        ("delimiter", if header.delimiter == b'\t' { "tab".into() } else { char::from(header.delimiter).into() }),
        ("columns", positions.iter().map(|&column| column_name(&header, column)).collect::<Vec<_>>().join(",")),
    ];
    layer.remarks.extend(header.columns.remark.take());
    let numbers = Numbers::new(dialect.decimal);
    Table { header, records, layer, numbers, is_reversed: None, sums: Default::default() }.read(dialect)
}

fn column_name(header: &Header, column: usize) -> String {
    let name = header.names.get(column).filter(|name| !name.is_empty());
    name.map_or_else(
        || (column + 1).to_string(),
        |name| name.chars().take(48).filter(|letter| !letter.is_control()).collect(),
    )
}

fn place(header: &Header, line: u64, column: usize) -> String {
    format!("line {line}, column {}", column_name(header, column))
}

enum Row {
    Box,
    Empty,
    Invalid(String),
}

struct Table<R> {
    header: Header,
    records: Records<R>,
    layer: Layer,
    numbers: Numbers,
    /// Whether `top` is below `bottom` in this file. The first box with a height decides.
    is_reversed: Option<bool>,
    sums: [f64; 2 * MAX_DIMS],
}

impl<R: BufRead> Table<R> {
    fn read(mut self, dialect: &Dialect) -> Result<Layer, String> {
        let Header { names, columns, .. } = &self.header;
        let named_width = names.iter().rposition(|name| !name.is_empty()).map_or(names.len(), |last| last + 1);
        // With nothing but geometry in a table, a row of empty cells is how a null geometry looks.
        let has_only_geometry = (0..named_width).all(|column| columns.positions.contains(&column));
        let mut empty_rows = 0;
        let mut short_rows = Incidents::default();
        let mut bounds = [0.0; 2 * MAX_DIMS];
        let bounds = &mut bounds[..2 * self.layer.dims];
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
                self.header.id.map_or(Ok(()), |_| self.layer.push_label(b""))?;
            }
            if self.records.width() < named_width {
                short_rows.add(|| format!("line {}", self.records.line));
            }
            let row = self.read_row(bounds)?;
            if matches!(row, Row::Box) && self.is_total(bounds) {
                self.layer.remarks.push(format!("line {} holds totals and was left out", self.records.line));
                continue;
            }
            match row {
                Row::Box => {
                    self.sums.iter_mut().zip(&*bounds).for_each(|(sum, value)| *sum += value);
                    self.layer.push(bounds)?;
                }
                Row::Empty => self.layer.push_empty()?,
                Row::Invalid(fault) if dialect.skip_invalid => self.layer.push_invalid(fault)?,
                Row::Invalid(fault) => return Err(format!("{fault}. --skip-invalid skips such rows")),
            }
            if let Some(id) = self.header.id {
                self.layer.push_label(self.records.cell(id)).map_err(|cause| format!("{}: {cause}", self.place(id)))?;
            }
        }
        self.layer.remarks.extend(self.numbers.finish(self.header.delimiter)?);
        self.layer.remarks.extend(short_rows.note(|rows| format!("read {rows} with fewer cells than the header")));
        Ok(self.layer)
    }

    fn place(&self, column: usize) -> String {
        place(&self.header, self.records.line, column)
    }

    /// A comment, the end of a Markdown fence, or the end-of-file byte of DOS.
    fn is_remark(&self) -> bool {
        let first = self.records.cell(0);
        self.records.width() == 1 && (first.starts_with(b"#") || first == b"```" || first == b"\x1a")
    }

    /// A spreadsheet's totals: so labelled, and the sum of the rows above.
    fn is_total(&self, bounds: &[f64]) -> bool {
        let is_sum = |(value, sum): (&f64, &f64)| sum.is_finite() && (sum - value).abs() <= 1e-4 * sum.abs();
        let is_label = |cell| {
            ["total", "totals", "sum", "grandtotal"]
                .contains(&columns::simplify(&String::from_utf8_lossy(cell)).as_str())
        };
        bounds.iter().zip(&self.sums).all(is_sum) && self.layer.rows() > 1 && self.records.cells().any(is_label)
    }

    fn read_row(&mut self, bounds: &mut [f64]) -> Result<Row, String> {
        let (records, width) = (&self.records, self.header.names.len());
        let positions = &self.header.columns.positions;
        let missing = positions.iter().copied().filter(|&column| column >= records.width()).min();
        let extra = (width..records.width()).find(|&column| !records.cell(column).is_empty());
        if let Some(column) = missing.or(extra) {
            let (place, cells) = (self.place(column), counted(records.width() as u64, "cell", "cells"));
            let hint = if extra.is_some() { ". A cell that holds the delimiter needs quotes" } else { "" };
            return Ok(Row::Invalid(format!("{place}: the row has {cells} where the table has {width}{hint}")));
        }
        if positions.iter().all(|&column| is_null(records.cell(column))) {
            return Ok(Row::Empty);
        }
        let &[column] = &positions[..] else { return self.read_numbers(bounds) };
        Ok(match wkt::envelope(records.cell(column)) {
            Ok(Some(envelope)) => {
                bounds.copy_from_slice(&envelope);
                Row::Box
            }
            Ok(None) => Row::Empty,
            Err(cause) => Row::Invalid(format!("{}: {cause}", self.place(column))),
        })
    }

    fn read_numbers(&mut self, bounds: &mut [f64]) -> Result<Row, String> {
        let (header, records) = (&self.header, &self.records);
        let positions = &header.columns.positions;
        for (bound, &column) in bounds.iter_mut().zip(positions) {
            let (cell, place) = (records.cell(column), || place(header, records.line, column));
            match self.numbers.parse(cell, place) {
                Ok(value) if !value.is_nan() => *bound = value,
                Err(BadNumber::MixedMarks(cause)) => return Err(format!("{}: {cause}", place())),
                _ if cell.is_empty() => return Ok(Row::Invalid(format!("{}: the number is missing", place()))),
                _ => return Ok(Row::Invalid(format!("{}: {} is not a number", place(), excerpt(cell)))),
            }
        }
        let dims = self.layer.dims;
        let mut reversed_axis = None;
        if let Some(axis) = header.columns.reversible_axis.filter(|&axis| bounds[axis] != bounds[dims + axis])
            && *self.is_reversed.get_or_insert(bounds[axis] > bounds[dims + axis])
        {
            bounds.swap(axis, dims + axis);
            reversed_axis = Some(axis);
        }
        let Some(axis) = (0..dims).find(|&axis| bounds[axis] > bounds[dims + axis]) else { return Ok(Row::Box) };
        let (mut low, mut high) = (positions[axis], positions[dims + axis]);
        if reversed_axis == Some(axis) {
            (low, high) = (high, low);
        }
        let (min, max) = (bounds[axis], bounds[dims + axis]);
        let wraps = axis == 0 && min <= 180.0 && max >= -180.0 && min - max > 180.0;
        let hint = if wraps { ". A box across the antimeridian must be cut in two" } else { "" };
        let (place, other) = (self.place(low), column_name(header, high));
        Ok(Row::Invalid(format!("{place}: the minimum {min} is above the maximum {max} in column {other}{hint}")))
    }
}
