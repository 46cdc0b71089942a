//! One pass over a table's rows.

use boxpairs_columns::Crs;
use rusqlite::types::ValueRef;
use twox_hash::XxHash3_128;

use super::box_columns::BoxReader;
use super::geometry::{Encoding, Format, Geometry, Holds, Prefix};
use super::groups::Groups;
use super::layout::{GeometryColumn, Layout};
use super::reference_system::Systems;
use super::row::{Content, Contents, Mark, Row};
use super::source::Source;
use crate::error::{Checked, Error, Result, row_fault};
use crate::host::{self, Host, quote};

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
        let mut columns = vec![quote(&source.id_column)];
        columns.extend(source.group_column.as_deref().map(quote));
        columns.extend(source.layout.columns().into_iter().map(quote));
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
        let group = match group_column {
            Some(_) => groups.number(row.value(1)?)?,
            None => 0,
        };
        let first = 1 + usize::from(group_column.is_some());
        let content = match layout {
            Layout::Columns(columns) => {
                let sides = self.boxes.read(columns, |at| row.value(first + at))?;
                sides.map(|sides| sides.map_or(Content::Nothing, Content::Box))
            }
            Layout::Geometry(column) => self.blob(row.value(first)?, column)?,
        };
        let content = content.map_err(|fault| row_fault(name, id, &fault))?;
        let hash = match content {
            Content::Nothing => 0,
            Content::Box(sides) => XxHash3_128::oneshot(sides.map(f64::to_le_bytes).as_flattened()),
            Content::Blob(blob, _) => XxHash3_128::oneshot(blob),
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

    #[inline(always)]
    fn blob<'r>(
        &mut self,
        value: ValueRef<'r>,
        column: &GeometryColumn,
    ) -> Result<Checked<Content<'r>>> {
        let content = |blob| Content::Blob(blob, column.holds);
        Ok(match value {
            ValueRef::Null => Ok(Content::Nothing),
            ValueRef::Blob(blob) if self.admitted.is_some_and(|prefix| prefix.starts(blob)) => {
                Ok(content(blob))
            }
            ValueRef::Blob(blob) => self.admit(blob, column.holds)?.map(|()| content(blob)),
            other => Err(format!(
                "{} holds a value of type {}, not a geometry blob",
                column.name,
                other.data_type()
            )),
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

    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// Its reference system, once it has been read.
    pub fn crs(&self) -> Option<&Crs> {
        self.systems.crs()
    }

    /// Whether its system is in degrees, and `contents`, the rows just read, can be.
    pub fn is_in_degrees(&self, contents: &Contents) -> bool {
        self.crs().is_some_and(Crs::is_in_degrees) && !contents.exceeds_degrees
    }

    /// For a call that says that the coordinates are longitudes and latitudes.
    pub fn check_can_be_degrees(&self, contents: &Contents) -> Result<()> {
        let cause = match self.crs() {
            Some(crs) if crs.unit_name().is_some() && !crs.is_in_degrees() => {
                format!("is in {crs}")
            }
            _ if contents.exceeds_degrees => "has larger coordinates".into(),
            _ => return Ok(()),
        };
        Err(Error::new(format!(
            "geographic = 1 is for degrees, but '{}' {cause}",
            self.name()
        )))
    }

    /// Tells of columns that were guessed, and of a row in `contents` that may be misread.
    pub fn warn(&self, contents: &Contents) {
        let name = self.name();
        if let Layout::Columns(columns) = &self.source.layout
            && let Some(taken) = columns.guess()
        {
            self.host.warn(&format!(
                "the boxes of '{name}' are {taken}; choose others with a view"
            ));
        }
        if let Some(note) = &self.boxes.rounding {
            self.host.warn(&format!("in '{name}', {note}"));
        }
        if let Some(id) = contents.crossing.filter(|_| self.is_in_degrees(contents)) {
            self.host.warn(&format!(
                "row {id} of '{name}' seems to cross the antimeridian, but was read as going the \
                 long way round; cut such geometries at 180 degrees"
            ));
        }
    }

    /// Fails if two layers that have been read are in different reference systems.
    pub fn check_same_crs(&self, other: &Self) -> Result<()> {
        let (Some(ours), Some(theirs)) = (self.crs(), other.crs()) else {
            return Ok(());
        };
        let both = format!("'{}' and '{}'", self.name(), other.name());
        let is_same = ours.is_same(theirs);
        if is_same == Some(true) {
            return Ok(());
        }
        // Two definitions that cannot be read, and that differ, are more likely two systems.
        if is_same.is_none() && ours.unit_name().and(theirs.unit_name()).is_some() {
            let note =
                format!("{both} are in {ours} and {theirs}, which were taken to be one system");
            self.host.warn(&note);
            return Ok(());
        }
        Err(Error::new(format!(
            "{both} are in different reference systems, {ours} and {theirs}; reproject one of \
             them, or add WHERE same_crs = 1 if one is mislabelled"
        )))
    }

    /// How to write the overlaps of layers that have been read.
    pub fn common_format(layers: &[Self]) -> Format {
        // A host looks a system's number up in its main file.
        let rank = |layer: &&Self| (layer.crs().is_none(), !layer.systems.is_of_main());
        let model = layers.iter().min_by_key(rank).expect("a call has a table");
        let is_registered = match &model.source.layout {
            Layout::Geometry(column) => column.holds.is_registered(),
            Layout::Columns(_) => false,
        };
        Format::like(model.encoding, is_registered, model.systems.srs_id())
    }
}
