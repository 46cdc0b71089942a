//! Where results go: to the terminal, and on request into a page.

pub mod plot;
pub mod table;
pub mod targets;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use plot::Panel;
use table::Table;
use targets::Targets;

pub struct Report {
    /// The Markdown page to rewrite, if any.
    pub page: Option<PathBuf>,
    pub targets: Targets,
    /// Whether any table had a row.
    pub measured: bool,
}

/// `page` with `text` in place of whatever stood between `<!-- name -->` and `<!-- /name -->`. A
/// page shows only what it has markers for.
pub fn splice(page: &str, name: &str, text: &str) -> Result<String> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let Some((before, rest)) = page.split_once(&open) else {
        return Ok(page.to_owned());
    };
    let (_, after) = rest
        .split_once(&close)
        .with_context(|| format!("the page has no {close} after {open}"))?;
    Ok(format!("{before}{open}\n{text}\n{close}{after}"))
}

impl Report {
    pub fn new(page: Option<PathBuf>) -> Self {
        Self {
            page,
            targets: Targets::default(),
            measured: false,
        }
    }

    pub fn text(&self, name: &str, text: &str) -> Result<()> {
        println!("\n{text}");
        let Some(page) = &self.page else {
            return Ok(());
        };
        let rewrite = || {
            Ok::<_, anyhow::Error>(fs::write(
                page,
                splice(&fs::read_to_string(page)?, name, text)?,
            )?)
        };
        rewrite().with_context(|| format!("cannot update {}", page.display()))
    }

    pub fn table(&mut self, table: Table) -> Result<()> {
        if table.is_empty() {
            return Ok(());
        }
        self.measured = true;
        self.text(table.name, &table.to_string())
    }

    /// Prints a table whose figures reach the page as a plot, in `img/NAME.svg`.
    pub fn plot(&mut self, table: Table, panels: &[Panel]) -> Result<()> {
        if table.is_empty() {
            return Ok(());
        }
        self.measured = true;
        println!("\n{table}");
        let Some(page) = &self.page else {
            return Ok(());
        };
        let folder = page.with_file_name("img");
        fs::create_dir_all(&folder)?;
        plot::draw(panels, &folder.join(table.name).with_extension("svg"))
    }
}
