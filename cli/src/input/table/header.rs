//! Finds the delimiter, the header and the box columns of a table, from its first rows.
//!
//! Every delimiter is tried. The header is the first row that names boxes, so titles do no harm.

use boxpairs_columns::is_geometry_name;

use super::number::{Numbers, is_null};
use super::records::{Records, TOO_WIDE};
use crate::input::columns::{self, Columns};
use crate::input::{Reading, cell, hex, list};

const DELIMITERS: &[u8] = b"\t,;|";
const ROWS_SEARCHED: usize = 200;
const NO_BOXES: &str = "no box columns (such as xmin,ymin,xmax,ymax)";

pub struct Header {
    pub delimiter: u8,
    /// The lines before the first row of data.
    pub lines: u64,
    /// All empty if the table has no header row.
    pub names: Vec<String>,
    pub columns: Columns,
    pub remark: Option<String>,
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
        Header {
            delimiter: self.delimiter,
            lines: self.last_line,
            names: self.cells.clone(),
            columns,
            remark: None,
        }
    }

    fn as_data(&self, columns: Columns) -> Header {
        Header {
            lines: self.line - 1,
            names: vec![String::new(); self.cells.len()],
            ..self.as_header(columns)
        }
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn holds_data(&self, column: usize) -> bool {
        let cell = self.cell(column);
        let number = Numbers::new(None).parse(cell.as_bytes(), String::new);
        number.is_ok() || is_shape(cell)
    }

    /// Whether the row's numbers are 0, 1, 2 and so on, as pandas heads columns without names.
    fn counts_columns(&self) -> bool {
        let is_number = |&column: &usize| self.holds_data(column);
        let numbers: Vec<usize> = (0..self.cells.len()).filter(is_number).collect();
        let counts = |(at, &column): (usize, &usize)| self.cell(column).parse() == Ok(at);
        numbers.len() > 1 && numbers.iter().enumerate().all(counts)
    }

    /// A first row of numbers, where the columns are known by their positions.
    fn as_numbers(&self, columns: Columns) -> Header {
        let mut header = self.as_data(columns);
        if !self.counts_columns() {
            return header;
        }
        let mut reading = "a box, though it may be the numbers of the columns";
        // That is how pandas heads its index.
        if ["", "Unnamed: 0"].contains(&self.cell(0)) {
            header.lines = self.last_line;
            reading = "pandas' header, which numbers the columns";
        }
        header.remark = Some(format!("line {} was read as {reading}", self.line));
        header
    }
}

fn is_shape(cell: &str) -> bool {
    cell::is_wkt(cell) || hex::is_wkb(cell.as_bytes()) || cell::is_other_form(cell)
}

/// A way to recognise the header at `rows[at]`.
type Rule<'a> = &'a dyn Fn(&[Row], usize) -> Result<Option<Header>, String>;

pub fn find(reading: Reading, head: &[u8]) -> Result<Header, String> {
    let source = reading.source;
    let stated = reading.dialect.delimiter.or(declared_delimiter(head));
    let delimiters = stated.map_or(DELIMITERS.to_vec(), |one| vec![one]);
    let (tables, errors): (Vec<_>, Vec<_>) = delimiters
        .into_iter()
        .map(|delimiter| first_rows(head, delimiter))
        .unzip();
    let named = |row: &Row, found| {
        Ok(Columns::found(found, &row.cells)?.map(|columns| row.as_header(columns)))
    };
    let ends: Rule = &|rows, at| named(&rows[at], boxpairs_columns::find_ends(&rows[at].cells));
    let anchor = reading.dialect.anchor;
    let any: Rule = &|rows, at| named(&rows[at], boxpairs_columns::find(&rows[at].cells, anchor));
    // Titles have words such as "start" and "end" too, so a row above numbers is tried first.
    let any_above_numbers: Rule =
        &|rows, at| Ok(any(rows, at)?.filter(|header| fit(header, rows).0 > 0));
    let geometry: [Rule; 4] = [
        &|rows, at| named_geometry(&rows[at], is_geometry_name),
        &|rows, at| unnamed_geometry(rows, at, cell::is_wkt),
        &|rows, at| named_geometry(&rows[at], columns::is_wkb_name),
        &|rows, at| unnamed_geometry(rows, at, |cell| hex::is_wkb(cell.as_bytes())),
    ];
    let other_form: Rule = &|rows, at| unnamed_geometry(rows, at, cell::is_other_form);
    let bare: Rule = &|rows, at| bare(reading, rows, at);
    let chosen: Rule = &|rows, at| chosen(reading, &rows[at]);
    let rules = match source.columns {
        Some(_) => vec![chosen],
        None if source.keeps_shapes => {
            [&geometry[..], &[ends, any_above_numbers, other_form, any]].concat()
        }
        None => [
            &[ends],
            &geometry[..],
            &[any_above_numbers, other_form, any, bare],
        ]
        .concat(),
    };
    let mut objection = None;
    for rule in rules {
        let mut found = Vec::new();
        for rows in &tables {
            let first = (0..rows.len()).find_map(|at| {
                rule(rows, at)
                    .map_err(|cause| format!("line {}: {cause}", rows[at].line))
                    .transpose()
            });
            match first {
                Some(Ok(header)) => found.push((fit(&header, rows), header)),
                Some(Err(cause)) => _ = objection.get_or_insert(cause),
                None => {}
            }
        }
        // On a tie the tab wins, which leaves the commas of a lone unquoted WKT column alone.
        if let Some((_, header)) = found.into_iter().rev().max_by_key(|(fit, _)| *fit) {
            return Ok(header);
        }
    }
    let mut errors = errors.into_iter().flatten();
    let error = errors.find(|error| error.ends_with(TOO_WIDE)).or(objection);
    Err(error.unwrap_or_else(|| nothing_found(reading, head, &tables)))
}

/// How well a delimiter suits: the readable box cells in the first row of data, and the columns.
fn fit(header: &Header, rows: &[Row]) -> (usize, usize) {
    let first = rows.iter().find(|row| row.line > header.lines);
    let mut readable = header.columns.positions();
    readable.retain(|&column| first.is_some_and(|row| row.holds_data(column)));
    (readable.len(), header.names.len())
}

/// Excel's "sep=;" line.
fn declared_delimiter(head: &[u8]) -> Option<u8> {
    match head.strip_prefix(b"\"").unwrap_or(head) {
        [b's', b'e', b'p', b'=', delimiter, b'\n' | b'"', ..] if !b"\"\n".contains(delimiter) => {
            Some(*delimiter)
        }
        _ => None,
    }
}

/// With the error that ended them, if one did.
fn first_rows(head: &[u8], delimiter: u8) -> (Vec<Row>, Option<String>) {
    // The head may end inside a long quoted geometry. Closing the quote keeps that row in view.
    let closing: &[u8] = if head.len() > 1 << 18 { b"\"" } else { b"" };
    let mut records = Records::new(std::io::Read::chain(head, closing), delimiter);
    let mut rows = Vec::new();
    while rows.len() < ROWS_SEARCHED {
        let more = records.advance();
        if more != Ok(true) {
            return (rows, more.err());
        }
        if records.cells().any(|cell| !cell.is_empty()) {
            let text = |cell| String::from_utf8_lossy(cell).trim().to_owned();
            rows.push(Row {
                delimiter,
                line: records.line,
                last_line: records.lines_read,
                cells: records.cells().map(text).collect(),
            });
        }
    }
    (rows, None)
}

/// The columns of `--columns`. Positions alone allow a table without a header.
fn chosen(reading: Reading, row: &Row) -> Result<Option<Header>, String> {
    let wanted = reading.source.columns.as_deref().unwrap_or_default();
    let Some(positions) = columns::find_all(&row.cells, wanted)? else {
        return Ok(None);
    };
    let is_empty = |&column: &usize| is_null(row.cell(column).as_bytes());
    let is_data = columns::are_positions(wanted)
        && (positions.iter().all(is_empty) || positions.iter().any(|&at| row.holds_data(at)));
    let columns = Columns::chosen(reading, &row.cells, &positions)?;
    Ok(Some(if is_data {
        row.as_numbers(columns)
    } else {
        row.as_header(columns)
    }))
}

fn only_column(row: &Row, test: impl Fn(&str) -> bool) -> Result<Option<usize>, String> {
    columns::only_geometry((0..row.cells.len()).filter(|&column| test(row.cell(column))))
}

fn named_geometry(row: &Row, is_name: impl Fn(&str) -> bool) -> Result<Option<Header>, String> {
    Ok(only_column(row, is_name)?.map(|column| row.as_header(Columns::Geometry(column))))
}

/// A column of any name that holds a geometry. Its header is the nearest filled cell above.
fn unnamed_geometry(
    rows: &[Row],
    at: usize,
    is_geometry: impl Fn(&str) -> bool,
) -> Result<Option<Header>, String> {
    let Some(column) = only_column(&rows[at], is_geometry)? else {
        return Ok(None);
    };
    // Inside an open bracket or after an SRID, it is a piece that the wrong delimiter has cut off.
    let before = &rows[at].cells[..column];
    let count = |bracket| before.concat().matches(bracket).count();
    let has_srid = |cell: &String| cell.to_ascii_uppercase().contains("SRID=");
    let has_lost_srid = rows[at].delimiter == b';' && before.last().is_some_and(has_srid);
    if count('(') > count(')') || has_lost_srid {
        return Ok(None);
    }
    let columns = Columns::Geometry(column);
    let is_filled = |row: &&Row| !is_null(row.cell(column).as_bytes());
    Ok(match rows[..at].iter().rfind(is_filled) {
        Some(row) if row.holds_data(column) => None,
        Some(row) if !is_broken_shape(row.cell(column)) => Some(row.as_header(columns)),
        _ => Some(rows[0].as_data(columns)),
    })
}

/// A geometry that cannot be read must be reported, and not pass for the name of its column.
fn is_broken_shape(cell: &str) -> bool {
    let inside = cell.split_once('(').map_or("", |(_, inside)| inside);
    inside.contains(' ') && inside.contains(|letter: char| letter.is_ascii_digit())
        || hex::is_meant(cell.as_bytes())
}

/// Windows need no header, as their order is that of `--window`.
fn bare(reading: Reading, rows: &[Row], at: usize) -> Result<Option<Header>, String> {
    let row = &rows[at];
    let width = 2 * reading.source.bare_dims.unwrap_or(0);
    if at > 0 || row.cells.len() != width || !(0..width).all(|column| row.holds_data(column)) {
        return Ok(None);
    }
    // `--anchor` is about sizes, which a window does not have.
    let boxes = boxpairs_columns::chosen(&row.cells, &Vec::from_iter(0..width), None);
    Ok(Columns::found(boxes.map(Some), &row.cells)?.map(|columns| row.as_numbers(columns)))
}

fn nothing_found(reading: Reading, head: &[u8], tables: &[Vec<Row>]) -> String {
    let first_rows = tables.iter().flat_map(|rows| rows.iter().take(10));
    let Some(row) = first_rows.rev().max_by_key(|row| row.cells.len()) else {
        let error = Records::new(head, b',').advance().err();
        return error.unwrap_or_else(|| "there is no header and no data".into());
    };
    let mut seen = format!("Line {} has {}", row.line, list(&row.cells, 12));
    if tables.iter().any(|rows| rows.len() == ROWS_SEARCHED) {
        seen += &format!(". Only the first {ROWS_SEARCHED} rows are searched for a header");
    } else if head.len() >= 1 << 20 {
        seen +=
            ". Only the first MiB is searched for a header, and a table may have 65,536 columns";
    }
    let option = reading.source.prefix;
    match &reading.source.columns {
        Some(wanted) => format!("no row has all of the columns {}. {seen}", wanted.join(",")),
        None if reading.source.bare_dims.is_some() => {
            format!("{NO_BOXES}, WKT or rows of bare numbers were found. {seen}")
        }
        None => format!(
            "{NO_BOXES} and no geometry column were found. {seen}. Give the minima and then the \
             maxima by name or by position, as in --{option}columns 1,2,3,4. If they are positions \
             and sizes, add --anchor"
        ),
    }
}
