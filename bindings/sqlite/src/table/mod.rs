//! Reads the rows of one table: `catalog` finds it, `layout` finds its boxes, and `geometry` opens one blob.

mod catalog;
mod geometry;
mod groups;
mod layout;
mod reference_system;
mod spatialite;

use std::borrow::Cow;

use boxpairs_columns::Anchor;
use rusqlite::types::ValueRef;
use twox_hash::XxHash3_128;

use crate::error::{Error, Result, row_fault};
use crate::host::{self, Host, quote};
use crate::number::check_order;
pub use catalog::Source;
pub use geometry::Format;
use geometry::{Encoding, Geometry, Holds, Prefix};
pub use groups::Groups;
use layout::{BoxReader, Layout};
use reference_system::Systems;

/// A value, or what is wrong with the row that should hold it.
type Checked<T> = std::result::Result<T, String>;

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Boxes,
    Shapes,
}

/// What a call asks of its tables.
#[derive(Clone, PartialEq)]
pub struct Reading {
    pub wanted: Wanted,
    pub group_column: Option<String>,
    pub anchor: Option<Anchor>,
}

/// Enough of a row to tell whether it has changed.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub id: i64,
    group: u32,
    /// In halves, since a `u128` would pad the struct.
    hash: [u64; 2],
}

/// The rows that go to the library: their boxes or their shapes, and their groups if there are any.
#[derive(Default)]
pub struct Contents {
    boxes: Vec<[f64; 4]>,
    wkb: Vec<u8>,
    wkb_ends: Vec<usize>,
    pub groups: Vec<u32>,
}

impl Contents {
    pub fn boxes(&self) -> &[f64] {
        self.boxes.as_flattened()
    }

    pub fn shapes(&self) -> Result<Vec<&[u8]>> {
        let (mut shapes, mut start) = (Vec::new(), 0);
        shapes.try_reserve_exact(self.wkb_ends.len())?;
        shapes.extend(
            self.wkb_ends
                .iter()
                .map(|&end| &self.wkb[std::mem::replace(&mut start, end)..end]),
        );
        Ok(shapes)
    }
}

fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Result<()> {
    list.try_reserve(items.len())?;
    list.extend_from_slice(items);
    Ok(())
}

/// A table, with what its rows have shown so far.
pub struct Layer<'a> {
    host: &'a Host,
    source: &'a Source,
    last_id: Option<i64>,
    boxes: BoxReader,
    systems: Systems<'a>,
    /// That of the first geometry.
    encoding: Option<Encoding>,
    /// A blob that starts like the one before need not be opened, unless it has changed.
    admitted: Option<Prefix>,
}

pub struct Row<'a, 'r> {
    pub mark: Mark,
    source: &'a Source,
    content: Content<'r>,
}

enum Content<'a> {
    Nothing,
    Box([f64; 4]),
    Blob(&'a [u8], Holds),
}

impl<'a> Layer<'a> {
    pub fn new(host: &'a Host, source: &'a Source) -> Result<Self> {
        let systems = match &source.layout {
            Layout::Geometry(column) => Systems::new(host, &column.schema, column.srs_id)?,
            Layout::Columns(_) => Systems::new(host, &source.schema, None)?,
        };
        Ok(Self {
            host,
            source,
            last_id: None,
            boxes: BoxReader::default(),
            systems,
            encoding: None,
            admitted: None,
        })
    }

    /// Visits the rows in the order of their ids.
    pub fn read(
        &mut self,
        groups: &mut Groups,
        mut visit: impl FnMut(Row<'_, '_>) -> Result<()>,
    ) -> Result<()> {
        let Self { host, source, .. } = *self;
        let names = [&source.id_column]
            .into_iter()
            .chain(&source.group_column)
            .chain(source.layout.columns());
        let columns: Vec<_> = names.map(|name| quote(name)).collect();
        let table = format!("{}.{}", quote(&source.schema), quote(&source.table));
        host.scan(&table, &columns, source.id_is_rowid, &mut |row| {
            visit(self.open(&row, groups)?)
        })
    }

    #[inline(always)]
    fn open<'r>(&mut self, row: &host::Row<'r>, groups: &mut Groups) -> Result<Row<'a, 'r>> {
        let source @ Source {
            name,
            id_column,
            group_column,
            layout,
            ..
        } = self.source;
        let ValueRef::Integer(id) = row.value(0)? else {
            return Err(Error::new(format!(
                "the ids of '{name}', in its column {id_column}, must be integers"
            )));
        };
        if self.last_id.replace(id) == Some(id) {
            return Err(Error::new(format!(
                "'{name}' has the id {id} twice in its column {id_column}"
            )));
        }
        let fault = |fault: String| row_fault(name, id, &fault);
        let (group, first) = if group_column.is_some() {
            (groups.number(row.value(1)?)?, 2)
        } else {
            (0, 1)
        };
        let (content, hash) = match layout {
            Layout::Columns(columns) => match self
                .boxes
                .read(columns, |at| row.value(first + at))?
                .map_err(fault)?
            {
                Some(sides) => (
                    Content::Box(sides),
                    XxHash3_128::oneshot(sides.map(f64::to_le_bytes).as_flattened()),
                ),
                None => (Content::Nothing, 0),
            },
            Layout::Geometry(column) => match row.value(first)? {
                ValueRef::Null => (Content::Nothing, 0),
                ValueRef::Blob(blob) => {
                    if !self.admitted.is_some_and(|prefix| prefix.starts(blob)) {
                        self.admit(blob, column.holds)?.map_err(fault)?;
                    }
                    (
                        Content::Blob(blob, column.holds),
                        XxHash3_128::oneshot(blob),
                    )
                }
                other => {
                    let found = other.data_type();
                    return Err(fault(format!(
                        "{} holds a value of type {found}, not a geometry blob",
                        column.name
                    )));
                }
            },
        };
        let mark = Mark {
            id,
            group,
            hash: [hash as u64, (hash >> 64) as u64],
        };
        Ok(Row {
            mark,
            source,
            content,
        })
    }

    #[cold]
    fn admit(&mut self, blob: &[u8], holds: Holds) -> Result<Checked<()>> {
        let geometry = match Geometry::open(blob, holds) {
            Ok(geometry) => geometry,
            Err(fault) => return Ok(Err(fault)),
        };
        self.encoding.get_or_insert(geometry.encoding());
        let checked = self.systems.admit(&geometry)?;
        self.admitted =
            Prefix::of(blob, &geometry).filter(|_| self.systems.accepts(geometry.srs_id()));
        Ok(checked)
    }

    /// How to write the overlaps of layers that have been read. It is an error if their reference systems differ.
    pub fn common_format(layers: &[Self]) -> Result<Format> {
        if let [first, second] = layers
            && let (Some(a), Some(b)) = (first.systems.defined(), second.systems.defined())
            && !a.matches(b)
        {
            return Err(Error::new(format!(
                "'{}' and '{}' are in different reference systems, {a} and {b}; reproject one of them",
                first.source.name, second.source.name
            )));
        }
        // A host looks a system's number up in its main file.
        let rank = |layer: &&Self| {
            (
                layer.systems.defined().is_none(),
                !layer.systems.is_of_main(),
            )
        };
        let model = layers.iter().min_by_key(rank).expect("a call has a table");
        let is_registered = matches!(&model.source.layout, Layout::Geometry(column) if column.holds.is_registered());
        Ok(Format::like(
            model.encoding,
            is_registered,
            model.systems.srs_id(),
        ))
    }
}

impl Row<'_, '_> {
    /// Checks the row and adds it, unless it has no box. Returns whether it has one.
    #[inline(never)]
    pub fn add_to(self, contents: &mut Contents) -> Result<bool> {
        let fault = |fault: String| row_fault(&self.source.name, self.mark.id, &fault);
        let open = |blob, holds| Geometry::open(blob, holds).map_err(fault);
        let (sides, wkb) = match (self.content, self.source.wanted) {
            (Content::Nothing, _) => (None, Cow::default()),
            (Content::Box(sides), _) => (Some(sides), Cow::default()),
            (Content::Blob(blob, holds), Wanted::Boxes) => (
                open(blob, holds)?.envelope().map_err(fault)?,
                Cow::default(),
            ),
            (Content::Blob(blob, holds), Wanted::Shapes) => {
                open(blob, holds)?.shape().map_err(fault)?
            }
        };
        let Some(sides) = sides.map(check_order).transpose().map_err(fault)? else {
            return Ok(false);
        };
        if let Some(column) = &self.source.group_column {
            if self.mark.group == Groups::MISSING {
                return Err(fault(format!(
                    "its group, {column}, is NULL or empty; give it a value or leave the row out, with a view"
                )));
            }
            append(&mut contents.groups, &[self.mark.group])?;
        }
        match self.source.wanted {
            Wanted::Boxes => append(&mut contents.boxes, &[sides])?,
            Wanted::Shapes => {
                append(&mut contents.wkb, &wkb)?;
                append(&mut contents.wkb_ends, &[contents.wkb.len()])?;
            }
        }
        Ok(true)
    }
}
