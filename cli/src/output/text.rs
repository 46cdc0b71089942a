//! Text in a cell of CSV or TSV, written so that no spreadsheet takes it for a formula.

use std::io::{self, Write};

/// Where a spreadsheet that expects another delimiter than the comma starts a new cell or row.
const OTHER_BREAKS: [char; 4] = [';', '\t', '\r', '\n'];

pub fn write_text(
    out: &mut impl Write,
    text: &str,
    delimiter: u8,
    starts_line: bool,
) -> io::Result<()> {
    let is_csv = delimiter == b',';
    let guard = if is_formula(text) { "'" } else { "" };
    let needs_quotes =
        text.contains(['\t', '"', '\r', '\n']) || is_csv && text.contains([',', ';']);
    if !needs_quotes {
        out.write_all(guard.as_bytes())?;
        return out.write_all(text.as_bytes());
    }
    // A spreadsheet that splits at semicolons honours a quote only at the start of a line. Later in
    // the line it splits the cell, so each piece needs a guard of its own.
    let may_be_split = is_csv && !starts_line;
    write!(out, "\"{guard}")?;
    for (at, piece) in text.split_inclusive(OTHER_BREAKS).enumerate() {
        let content = piece.trim_start_matches(['"', ' ']);
        if may_be_split && at > 0 && is_formula(content.trim_end_matches(OTHER_BREAKS)) {
            out.write_all(b"'")?;
        }
        out.write_all(piece.replace('"', "\"\"").as_bytes())?;
    }
    out.write_all(b"\"")
}

/// Whether a spreadsheet would evaluate the text. A signed number evaluates to itself.
fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite)
}
