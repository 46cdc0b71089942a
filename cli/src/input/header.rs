//! Finds the delimiter, the header and the box columns of a table, from its first rows.
//!
//! Every delimiter is tried, and the header is the first row that names boxes, so titles above it do no harm.

use super::columns::{self, Columns};
use super::number::{Numbers, is_null};
use super::records::Records;
use super::{Dialect, Source, wkt};
use crate::console::excerpt;

const DELIMITERS: &[u8] = b"\t,;|";
const ROWS_SEARCHED: usize = 200;

pub struct Header {
    pub delimiter: u8,
    /// The lines before the first row of data.
    pub lines: u64,
    /// All empty if the table has no header row.
    pub names: Vec<String>,
    pub columns: Columns,
    pub id: Option<usize>,
}

/// One of the first rows, as split by one delimiter.
struct Row {
    delimiter: u8,
    line: u64,
    last_line: u64,
    cells: Vec<String>,
}

impl Row {
    fn as_header(&self, columns: Columns) -> Header {
        Header { delimiter: self.delimiter, lines: self.last_line, names: self.cells.clone(), columns, id: None }
    }

    fn as_data(&self, columns: Columns) -> Header {
        let names = vec![String::new(); self.cells.len()];
        Header { delimiter: self.delimiter, lines: self.line - 1, names, columns, id: None }
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn holds_data(&self, column: usize) -> bool {
        let cell = self.cell(column);
        wkt::is_wkt(cell) || Numbers::new(None).parse(cell.as_bytes(), String::new).is_ok()
    }
}

/// A way to recognise the header at `rows[at]`.
type Rule<'a> = &'a dyn Fn(&[Row], usize) -> Result<Option<Header>, String>;

pub fn find(head: &[u8], source: &Source, dialect: &Dialect) -> Result<Header, String> {
    let delimiters =
        dialect.delimiter.or_else(|| declared_delimiter(head)).map_or(DELIMITERS.to_vec(), |one| vec![one]);
    let tables: Vec<Vec<Row>> = delimiters.into_iter().map(|delimiter| first_rows(head, delimiter)).collect();
    let named = |any_axis| {
        move |rows: &[Row], at: usize| {
            Ok(columns::boxes(&rows[at].cells, any_axis)?.map(|found| rows[at].as_header(found)))
        }
    };
    let rules: &[Rule] = match &source.columns {
        Some(wanted) => &[&|rows, at| chosen(&rows[at], wanted)],
        None => &[&named(false), &named_wkt, &unnamed_wkt, &named(true), &|rows, at| Ok(bare(rows, at, source))],
    };
    let mut objection = None;
    for rule in rules {
        let mut found = Vec::new();
        for rows in &tables {
            let first = (0..rows.len())
                .find_map(|at| rule(rows, at).map_err(|cause| format!("line {}: {cause}", rows[at].line)).transpose());
            match first {
                Some(Ok(header)) => found.push((fit(&header, rows), header)),
                Some(Err(cause)) => _ = objection.get_or_insert(cause),
                None => {}
            }
        }
        // On a tie the tab wins, which leaves the commas of a lone unquoted WKT column alone.
        if let Some((_, header)) = found.into_iter().rev().max_by_key(|(fit, _)| *fit) {
            return with_id(header, source);
        }
    }
    Err(objection.unwrap_or_else(|| nothing_found(head, &tables, source)))
}

/// How well a delimiter suits: by the box cells it makes readable in the first row of data, then by the columns.
fn fit(header: &Header, rows: &[Row]) -> (usize, usize) {
    let first = rows.iter().find(|row| row.line > header.lines);
    let readable = header.columns.positions.iter().filter(|&&column| first.is_some_and(|row| row.holds_data(column)));
    (readable.count(), header.names.len())
}

/// Excel's "sep=;" line.
fn declared_delimiter(head: &[u8]) -> Option<u8> {
    match head.strip_prefix(b"\"").unwrap_or(head) {
        [b's', b'e', b'p', b'=', delimiter, b'\n' | b'"', ..] if !b"\"\n".contains(delimiter) => Some(*delimiter),
        _ => None,
    }
}

fn first_rows(head: &[u8], delimiter: u8) -> Vec<Row> {
    // The head may end inside a long quoted geometry. Closing the quote keeps that row in view.
    let closing: &[u8] = if head.len() > 1 << 18 { b"\"" } else { b"" };
    let mut records = Records::new(std::io::Read::chain(head, closing), delimiter);
    let mut rows = Vec::new();
    while rows.len() < ROWS_SEARCHED && records.advance() == Ok(true) {
        if records.cells().any(|cell| !cell.is_empty()) {
            let cells = records.cells().map(|cell| String::from_utf8_lossy(cell).trim().to_owned()).collect();
            rows.push(Row { delimiter, line: records.line, last_line: records.lines_read, cells });
        }
    }
    rows
}

fn position(text: &str) -> Option<usize> {
    text.parse::<usize>().ok()?.checked_sub(1)
}

/// The columns of `--columns`. Positions alone allow a table without a header.
fn chosen(row: &Row, wanted: &[String]) -> Result<Option<Header>, String> {
    let mut positions = Vec::new();
    for name in wanted {
        let found = match position(name) {
            Some(column) => Some(column).filter(|&column| column < row.cells.len()),
            None => columns::find(&row.cells, name)?,
        };
        let Some(column) = found else { return Ok(None) };
        positions.push(column);
    }
    let by_position = wanted.iter().all(|name| position(name).is_some());
    let is_null_row = positions.iter().all(|&column| is_null(row.cell(column).as_bytes()));
    let is_data = by_position && (is_null_row || positions.iter().any(|&column| row.holds_data(column)));
    let mut columns = Columns::at(positions);
    // pandas calls nameless columns 0, 1, 2 and so on.
    if is_data && row.cells.iter().enumerate().all(|(at, cell)| cell.parse() == Ok(at)) {
        columns.remark =
            Some(format!("line {} was read as a box, though it may be the numbers of the columns", row.line));
    }
    Ok(Some(if is_data { row.as_data(columns) } else { row.as_header(columns) }))
}

fn only_column(row: &Row, test: impl Fn(&str) -> bool) -> Result<Option<usize>, String> {
    match (0..row.cells.len()).filter(|&column| test(row.cell(column))).collect::<Vec<_>>()[..] {
        [a, b, ..] => Err(format!("columns {} and {} may both be the geometry. Choose with --columns", a + 1, b + 1)),
        ref found => Ok(found.first().copied()),
    }
}

fn named_wkt(rows: &[Row], at: usize) -> Result<Option<Header>, String> {
    Ok(only_column(&rows[at], columns::is_geometry_name)?.map(|column| rows[at].as_header(Columns::at(vec![column]))))
}

/// A column of any name that holds WKT. Its header is the nearest row above with something in that column.
fn unnamed_wkt(rows: &[Row], at: usize) -> Result<Option<Header>, String> {
    let Some(column) = only_column(&rows[at], wkt::is_wkt)? else { return Ok(None) };
    // Inside an open bracket it is part of a collection, cut up by the wrong delimiter.
    let count = |bracket| rows[at].cells[..column].iter().map(|cell| cell.matches(bracket).count()).sum::<usize>();
    if count('(') > count(')') {
        return Ok(None);
    }
    let columns = Columns::at(vec![column]);
    Ok(match rows[..at].iter().rfind(|row| !is_null(row.cell(column).as_bytes())) {
        Some(row) if row.holds_data(column) => None,
        Some(row) if !is_broken_shape(row.cell(column)) => Some(row.as_header(columns)),
        _ => Some(rows[0].as_data(columns)),
    })
}

/// A geometry that cannot be read must be reported, and not pass for the name of its column.
fn is_broken_shape(cell: &str) -> bool {
    let inside = cell.split_once('(').map_or("", |(_, inside)| inside);
    inside.contains(' ') && inside.contains(|letter: char| letter.is_ascii_digit())
}

/// Windows need no header, as their order is that of `--window`.
fn bare(rows: &[Row], at: usize, source: &Source) -> Option<Header> {
    let (row, width) = (&rows[at], 2 * source.bare_dims?);
    let fits = at == 0 && row.cells.len() == width && (0..width).all(|column| row.holds_data(column));
    fits.then(|| row.as_data(Columns::at((0..width).collect())))
}

fn with_id(mut header: Header, source: &Source) -> Result<Header, String> {
    let Some(wanted) = &source.id else { return Ok(header) };
    let by_position = position(wanted).filter(|&column| column < header.names.len());
    header.id = columns::find(&header.names, wanted)?.or(by_position);
    if header.id.is_none() {
        return Err(format!(
            "there is no column \"{wanted}\" to take ids from. The columns are {}",
            list(&header.names)
        ));
    }
    Ok(header)
}

pub fn list(names: &[String]) -> String {
    let shown: Vec<String> = names.iter().take(12).map(excerpt).collect();
    shown.join(", ") + if names.len() > shown.len() { ", ..." } else { "" }
}

fn nothing_found(head: &[u8], tables: &[Vec<Row>], source: &Source) -> String {
    let Some(row) = tables.iter().flat_map(|rows| rows.iter().take(10)).rev().max_by_key(|row| row.cells.len()) else {
        return Records::new(head, b',').advance().err().unwrap_or_else(|| "there is no header and no data".into());
    };
    let seen = format!("Line {} has {}", row.line, list(&row.cells));
    match &source.columns {
        Some(wanted) => format!("no row has all of the columns {}. {seen}", wanted.join(",")),
        None => format!(
            "no box columns (such as xmin,ymin,xmax,ymax) and no WKT column were found. {seen}. Give the minima and \
             then the maxima with --columns, by name or by position, as in --columns 1,2,3,4"
        ),
    }
}
