//! Finds the table that a name stands for, and all the columns to read from it.

use super::catalog::{Kind, Table, contains, schemas};
use super::layout::{Layout, align_axes};
use super::reading::{Reading, Wanted};
use crate::error::{Error, Result};
use crate::host::Host;

pub struct Source {
    /// The name as the user wrote it.
    pub name: String,
    pub schema: String,
    pub table: String,
    pub id_column: String,
    /// Whether the table is stored in the order of that column.
    pub id_is_rowid: bool,
    pub group_column: Option<String>,
    pub layout: Layout,
    pub wanted: Wanted,
    /// The rows of a view or of a foreign virtual table can change without any write.
    pub computed: bool,
    /// The databases in which a change could alter the rows, or which table the name stands for.
    pub depends_on: Vec<String>,
}

impl Source {
    /// One table, or two with the second's axes in the order of the first's.
    pub fn find_all(host: &Host, names: &[String], reading: &Reading) -> Result<Vec<Self>> {
        let mut sources = names
            .iter()
            .map(|name| Self::find(host, name, reading))
            .collect::<Result<Vec<_>>>()?;
        if let [first, second] = &mut sources[..] {
            align_axes(&first.layout, &mut second.layout).map_err(|axis| {
                Error::new(format!(
                    "'{}' and '{}' have the axis {axis} in different places, and their other axes \
                     differ; name the columns xmin, ymin, xmax, ymax in a view",
                    first.name, second.name
                ))
            })?;
        }
        Ok(sources)
    }

    /// `name` is `[schema.]table[.column]`. A table whose own name has dots in it comes first.
    fn find(host: &Host, name: &str, reading: &Reading) -> Result<Self> {
        let schemas = schemas(host)?;
        let with_column = name
            .rsplit_once('.')
            .map(|(path, column)| (path, Some(column)));
        for (path, column) in [(name, None)].into_iter().chain(with_column) {
            let unqualified = schemas.iter().map(|schema| (schema, path));
            let qualified = path.split_once('.').and_then(|(prefix, table)| {
                let schema = schemas
                    .iter()
                    .find(|own| own.eq_ignore_ascii_case(prefix))?;
                Some((schema, table))
            });
            for (schema, table) in unqualified.chain(qualified) {
                if let Some(table) = Table::open(host, schema, table)? {
                    return Self::of(table, name, column, reading, &schemas);
                }
            }
        }
        Err(Error::new(format!("no such table: {name}")))
    }

    fn of(
        table: Table<'_>,
        name: &str,
        geometry_column: Option<&str>,
        reading: &Reading,
        schemas: &[String],
    ) -> Result<Self> {
        let layout = Layout::find(&table, geometry_column, reading)?;
        let id_column = table.id_column()?;
        let group_column = reading.group_column.as_ref();
        let group_column = group_column.map(|column| table.group_column(column));
        // A new temporary table makes SQLite recompile every statement, so `temp` is not watched.
        let earlier = schemas
            .iter()
            .take_while(|schema| **schema != table.schema)
            .filter(|schema| *schema != "temp");
        Ok(Self {
            name: name.into(),
            layout,
            wanted: reading.wanted,
            id_is_rowid: table.kind == Kind::Ordinary && !contains(&table.columns, &id_column),
            id_column,
            group_column: group_column.transpose()?,
            computed: matches!(table.kind, Kind::View | Kind::OtherVirtual),
            depends_on: earlier.chain([&table.schema]).cloned().collect(),
            schema: table.schema,
            table: table.name,
        })
    }
}
