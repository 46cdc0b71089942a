//! Finds the table that a name stands for, and the columns that hold its ids and groups.

use rusqlite::{OptionalExtension, Params, Row};

use super::layout::{Layout, align_axes};
use super::{Reading, Wanted};
use crate::error::{Error, Result};
use crate::host::{Host, quote};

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

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Ordinary,
    View,
    RTree,
    OtherVirtual,
}

pub struct Table<'a> {
    pub host: &'a Host,
    pub schema: String,
    pub name: String,
    pub kind: Kind,
    pub columns: Vec<String>,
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
                    "'{}' and '{}' have the axis {axis} in different places, and their other axes differ; name the \
                     columns xmin, ymin, xmax, ymax in a view",
                    first.name, second.name
                ))
            })?;
        }
        Ok(sources)
    }

    /// `name` is `[schema.]table[.column]`. A table whose own name has dots in it comes first.
    fn find(host: &Host, name: &str, reading: &Reading) -> Result<Self> {
        let mut schemas = strings(host, "SELECT name FROM pragma_database_list", [])?;
        schemas.sort_by_key(|schema| schema != "temp");

        let with_column = name
            .rsplit_once('.')
            .map(|(table, column)| (table, Some(column)));
        for (path, column) in [(name, None)].into_iter().chain(with_column) {
            let unqualified = schemas.iter().map(|schema| (schema, path));
            let qualified = path.split_once('.').and_then(|(prefix, table)| {
                Some((
                    schemas
                        .iter()
                        .find(|schema| schema.eq_ignore_ascii_case(prefix))?,
                    table,
                ))
            });
            for (schema, table) in unqualified.chain(qualified) {
                let Some(table) = Table::open(host, schema, table)? else {
                    continue;
                };
                // A new temporary table makes SQLite recompile every statement, so `temp` needs no watching.
                let earlier = schemas
                    .iter()
                    .take_while(|other| *other != schema)
                    .filter(|other| *other != "temp");
                let (layout, id_column) =
                    (Layout::find(&table, column, reading)?, table.id_column()?);
                return Ok(Self {
                    name: name.into(),
                    layout,
                    wanted: reading.wanted,
                    id_is_rowid: table.kind == Kind::Ordinary
                        && !contains(&table.columns, &id_column),
                    id_column,
                    group_column: reading
                        .group_column
                        .as_ref()
                        .map(|column| table.group_column(column))
                        .transpose()?,
                    computed: matches!(table.kind, Kind::View | Kind::OtherVirtual),
                    depends_on: earlier.chain([schema]).cloned().collect(),
                    schema: table.schema,
                    table: table.name,
                });
            }
        }
        Err(Error::new(format!("no such table: {name}")))
    }
}

impl<'a> Table<'a> {
    fn open(host: &'a Host, schema: &str, name: &str) -> Result<Option<Self>> {
        let sql = format!(
            "SELECT name, type = 'view', ifnull(rootpage, 0) = 0 FROM {}.sqlite_master \
             WHERE type IN ('table', 'view') AND name = ?1 COLLATE NOCASE",
            quote(schema)
        );
        let found = host.query_row(&sql, [name], |row| {
            Ok((row.get::<_, String>(0)?, row.get(1)?, row.get(2)?))
        });
        let Some((name, is_view, is_virtual)) = found.optional()? else {
            return Ok(None);
        };
        let columns = column_names(host, schema, &name)?;
        let kind = match (is_view, is_virtual) {
            (true, _) => Kind::View,
            (_, false) => Kind::Ordinary,
            // An R*Tree is known by its table of nodes, however it was declared. Geopoly has one too.
            _ if column_names(host, schema, &format!("{name}_node"))? == ["nodeno", "data"]
                && columns.first().is_some_and(|first| first != "_shape") =>
            {
                Kind::RTree
            }
            _ => Kind::OtherVirtual,
        };
        Ok(Some(Self {
            host,
            schema: schema.into(),
            name,
            kind,
            columns,
        }))
    }

    /// The table's name, ready for use in SQL.
    pub fn path(&self) -> String {
        format!("{}.{}", quote(&self.schema), quote(&self.name))
    }

    /// A CSV header's spaces stay in the names that the shell's `.import` gives, so they need not be typed.
    pub fn position(&self, name: &str) -> Option<usize> {
        let find = |trim: fn(&str) -> &str| {
            self.columns
                .iter()
                .position(|own| trim(own).eq_ignore_ascii_case(name))
        };
        find(|own| own).or_else(|| find(str::trim))
    }

    fn group_column(&self, name: &str) -> Result<String> {
        self.position(name)
            .map(|at| self.columns[at].clone())
            .ok_or_else(|| {
                Error::new(format!(
                    "'{}' has no column {name} for the groups; it has {}",
                    self.name,
                    self.columns.join(", ")
                ))
            })
    }

    fn id_column(&self) -> Result<String> {
        let id = if matches!(self.kind, Kind::View | Kind::RTree) {
            self.columns.first().cloned()
        } else {
            // A column may have taken one of the row id's names, and a WITHOUT ROWID table has none.
            let rowid = ["rowid", "_rowid_", "oid"]
                .into_iter()
                .find(|alias| !contains(&self.columns, alias));
            match rowid.filter(|alias| {
                self.host
                    .prepare(&format!("SELECT {alias} FROM {}", self.path()))
                    .is_ok()
            }) {
                Some(alias) => Some(alias.into()),
                None => {
                    let sql = "SELECT name FROM pragma_table_info(?1, ?2) WHERE pk";
                    let mut key = strings(self.host, sql, [&self.name, &self.schema])?;
                    key.pop().filter(|_| key.is_empty())
                }
            }
        };
        id.ok_or_else(|| {
            Error::new(format!(
                "'{}' has neither a rowid nor a primary key of one column",
                self.name
            ))
        })
    }
}

/// Empty if there is no such table. Generated columns are included.
pub fn column_names(host: &Host, schema: &str, table: &str) -> Result<Vec<String>> {
    strings(
        host,
        "SELECT name FROM pragma_table_xinfo(?1, ?2)",
        [table, schema],
    )
}

pub fn contains(names: &[String], wanted: &str) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
}

fn strings(host: &Host, sql: &str, parameters: impl Params) -> Result<Vec<String>> {
    // A column that is not ours to read may have a name that is not UTF-8.
    let text =
        |row: &Row<'_>| Ok(String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?).into_owned());
    Ok(host
        .prepare(sql)?
        .query_map(parameters, text)?
        .collect::<rusqlite::Result<_>>()?)
}
