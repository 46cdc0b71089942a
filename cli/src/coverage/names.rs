//! How a report refers to a feature: by an id that finds it, and by a name that a reader knows.

use crate::attributes::{self, Column};
use crate::console::printable;
use crate::input::{Layer, Original, Source};
use crate::output::{self, Cell};

pub struct Names {
    /// The column of the ids, or "row".
    pub id_column: String,
    /// One for each row. Empty if rows go by their numbers.
    ids: Vec<String>,
    /// One for each row. Empty if the layer has no column of names.
    names: Vec<String>,
    /// The SQL type of the ids.
    pub id_type: &'static str,
}

impl Names {
    /// Ids come from `--id`, or else from the file's own feature ids. Names come from a column
    /// called `name`, or else from the first column of text with that word in its name.
    pub fn new(source: &Source, layer: &Layer, original: &Original) -> Self {
        let rows = 0..layer.rows();
        // Names only help the reader, so a column that cannot be decoded stops nothing.
        let is_name = |name: &str| name.to_lowercase().contains("name");
        let mut columns = attributes::read(original, &is_name).unwrap_or_default();
        columns.retain(|column| column.values.len() == rows.len());
        let texts = |column: &Column| rows.clone().map(|row| column.text(row)).collect();
        let (id_column, ids) = match (&source.id, columns.iter().find(|column| column.is_key)) {
            (Some(name), _) => {
                let labels = rows.clone().map_while(|row| layer.label(row));
                (name.clone(), labels.map(str::to_owned).collect())
            }
            (None, Some(key)) => (key.name.clone(), texts(key)),
            (None, None) => ("row".into(), Vec::<String>::new()),
        };
        let candidates = columns.iter().filter(|column| {
            let is_text = ["TEXT", "VARCHAR"]
                .iter()
                .any(|kind| column.sql_type.to_uppercase().starts_with(kind));
            is_text && is_name(&column.name)
        });
        let best = candidates.min_by_key(|column| !column.name.eq_ignore_ascii_case("name"));
        Self {
            id_column,
            id_type: output::id_type(ids.iter().map(String::as_str)),
            ids,
            names: best.map(texts).unwrap_or_default(),
        }
    }

    pub fn id(&self, row: u32) -> Cell<'_> {
        let id = self.ids.get(row as usize);
        let number = id
            .filter(|_| self.id_type == output::INTEGER)
            .and_then(|id| id.parse().ok());
        number.map_or(Cell::name(row, id.map(String::as_str)), Cell::Whole)
    }

    pub fn id_text(&self, row: u32) -> String {
        self.ids
            .get(row as usize)
            .cloned()
            .unwrap_or_else(|| row.to_string())
    }

    /// Empty if the feature has none.
    pub fn name(&self, row: u32) -> &str {
        self.names.get(row as usize).map_or("", String::as_str)
    }

    /// Such as "Ticino (fid 21)" or "row 20".
    pub fn describe(&self, row: u32) -> String {
        let id = self.id_text(row);
        let column = &self.id_column;
        printable(&match self.name(row) {
            _ if id.is_empty() => format!("row {row}"),
            "" => format!("{column} {id}"),
            name if name == id => id,
            name => format!("{name} ({column} {id})"),
        })
    }

    /// The first few of several features, as a phrase.
    pub fn describe_all(&self, rows: &[u32]) -> String {
        const MOST: usize = 4;
        let named = if rows.len() > MOST { MOST - 1 } else { MOST };
        let mut all: Vec<String> = rows
            .iter()
            .take(named)
            .map(|&row| self.describe(row))
            .collect();
        if rows.len() > MOST {
            all.push(format!("{} more", rows.len() - named));
        }
        match all.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => all.concat(),
        }
    }
}
