//! Markdown tables that also line up in a terminal.

use std::fmt;

/// Three significant digits, or all those before the point, with commas between thousands.
pub fn figure(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    if value < 99.95 {
        let decimals = (2.0 - (value * 1.0005).log10().floor()).min(4.0) as usize;
        return format!("{value:.decimals$}");
    }
    whole(value.round() as usize)
}

pub fn whole(value: usize) -> String {
    if value < 1000 {
        value.to_string()
    } else {
        format!("{},{:03}", whole(value / 1000), value % 1000)
    }
}

pub fn times(ratio: f64) -> String {
    figure(ratio) + "×"
}

/// A row as its cells under their headings. An empty cell is left out.
#[derive(Default)]
pub struct Row(Vec<(String, String)>);

impl Row {
    pub fn of(heading: &str, text: impl ToString) -> Self {
        Self::default().text(heading, text)
    }

    pub fn text(mut self, heading: &str, text: impl ToString) -> Self {
        self.0.push((heading.to_owned(), text.to_string()));
        self
    }

    pub fn figure(self, heading: &str, value: impl Into<Option<f64>>) -> Self {
        self.text(heading, value.into().map(figure).unwrap_or_default())
    }

    pub fn times(self, heading: &str, ratio: impl Into<Option<f64>>) -> Self {
        self.text(heading, ratio.into().map(times).unwrap_or_default())
    }

    fn cell(&self, heading: &str) -> &str {
        self.0
            .iter()
            .find(|cell| cell.0 == heading)
            .map_or("", |cell| &cell.1)
    }
}

pub struct Table {
    /// The name of its markers in the page.
    pub name: &'static str,
    caption: &'static str,
    rows: Vec<Row>,
}

impl Table {
    pub fn new(name: &'static str, caption: &'static str) -> Self {
        Self {
            name,
            caption,
            rows: Vec::new(),
        }
    }

    pub fn push(&mut self, row: Row) {
        self.rows.push(row);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The headings that have a cell in some row, in order of first mention.
    fn headings(&self) -> Vec<&str> {
        let mut headings = Vec::new();
        for (heading, _) in self.rows.iter().flat_map(|row| &row.0) {
            if !headings.contains(&heading.as_str())
                && self.rows.iter().any(|row| !row.cell(heading).is_empty())
            {
                headings.push(heading.as_str());
            }
        }
        headings
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = vec![String::from("|"); self.rows.len() + 2];
        for heading in self.headings() {
            let cells = || self.rows.iter().map(|row| row.cell(heading));
            let width = cells()
                .chain([heading, "---"])
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0);
            // "10 boxes" is text, and "1.5 to 2.5" is a number.
            let is_number = |cell: &str| {
                let is_word = |word: &str| word != "to" && word.starts_with(char::is_alphabetic);
                cell == "never" || !cell.split(' ').any(is_word)
            };
            let numeric = cells().all(is_number);
            let rule = "-".repeat(width - 1) + if numeric { ":" } else { "-" };
            for (line, cell) in lines
                .iter_mut()
                .zip([heading, &rule].into_iter().chain(cells()))
            {
                *line += &if numeric {
                    format!(" {cell:>width$} |")
                } else {
                    format!(" {cell:<width$} |")
                };
            }
        }
        write!(f, "{}\n\n{}", self.caption, lines.join("\n"))
    }
}
