//! The paragraphs that the reports of `check` and `mend` are made of.

use indicatif::HumanCount;

pub fn count(count: usize) -> String {
    HumanCount(count as u64).to_string()
}

/// Aligns the first column to the left, and the others to the right. Rows may be short.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let cell = |(column, cell): (usize, &String)| match column {
        0 => format!("{cell:<0$}", width(column)),
        _ => format!("   {cell:>0$}", width(column)),
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(cell).collect::<String>();
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A title with indented lines below it. Without lines it is empty.
pub fn list(title: &str, lines: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = lines.collect();
    if lines.is_empty() {
        return String::new();
    }
    format!("{title}:\n  {}", lines.join("\n  "))
}

/// Leaves out the empty ones.
pub fn join(mut paragraphs: Vec<String>) -> String {
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n\n")
}
