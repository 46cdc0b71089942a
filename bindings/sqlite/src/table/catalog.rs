//! What tables there are, and which of their columns hold ids and groups.

use rusqlite::{OptionalExtension, Params, Row};

use crate::error::{Error, Result};
use crate::host::{Host, quote};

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

impl<'a> Table<'a> {
    pub fn open(host: &'a Host, schema: &str, name: &str) -> Result<Option<Self>> {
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
            // An R*Tree is known by its table of nodes, however it was declared. Geopoly has one
            // too.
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

    /// A CSV header's spaces stay in the names that the shell's `.import` gives, so they need not
    /// be typed.
    pub fn position(&self, name: &str) -> Option<usize> {
        let find = |trim: fn(&str) -> &str| {
            self.columns
                .iter()
                .position(|own| trim(own).eq_ignore_ascii_case(name))
        };
        find(|own| own).or_else(|| find(str::trim))
    }

    pub fn group_column(&self, name: &str) -> Result<String> {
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

    pub fn id_column(&self) -> Result<String> {
        if let (Kind::View | Kind::RTree, [first, ..]) = (self.kind, &self.columns[..]) {
            return Ok(first.clone());
        }
        // A column may have taken one of the row id's names, and a WITHOUT ROWID table has none.
        let mut aliases = ["rowid", "_rowid_", "oid"].into_iter();
        if let Some(alias) = aliases.find(|alias| !contains(&self.columns, alias)) {
            let select = format!("SELECT {alias} FROM {}", self.path());
            if self.host.prepare(&select).is_ok() {
                return Ok(alias.into());
            }
        }
        let sql = "SELECT name FROM pragma_table_info(?1, ?2) WHERE pk";
        match &strings(self.host, sql, [&self.name, &self.schema])?[..] {
            [key] => Ok(key.clone()),
            _ => Err(Error::new(format!(
                "'{}' has neither a rowid nor a primary key of one column",
                self.name
            ))),
        }
    }
}

/// The attached databases, in the order in which SQLite looks for a bare name.
pub fn schemas(host: &Host) -> Result<Vec<String>> {
    let mut schemas = strings(host, "SELECT name FROM pragma_database_list", [])?;
    schemas.sort_by_key(|schema| schema != "temp");
    Ok(schemas)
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
