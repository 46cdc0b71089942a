//! Which columns of a table hold its boxes or shapes, and the box that a row of plain numbers stands for.

use boxpairs_columns::{Anchor, Axis, Match, Span, Unclear, match_axes};
use rusqlite::types::ValueRef;

use super::catalog::{Kind, Table, column_names, contains};
use super::geometry::Holds;
use super::{Checked, Reading, Wanted};
use crate::error::{Error, Result};
use crate::host::{Host, quote};
use crate::number::coordinate;

/// The names of xmin, ymin, xmax and ymax that are taken whatever other columns there are.
const PLAIN_NAMES: [[&str; 4]; 5] = [
    ["xmin", "ymin", "xmax", "ymax"],
    ["minx", "miny", "maxx", "maxy"],
    ["min_x", "min_y", "max_x", "max_y"],
    ["x_min", "y_min", "x_max", "y_max"],
    ["west", "south", "east", "north"],
];
/// Names of a geometry column that no metadata table lists.
const GEOMETRY_NAMES: [&str; 3] = ["geom", "geometry", "the_geom"];

pub enum Layout {
    Geometry(GeometryColumn),
    Columns(BoxColumns),
}

pub struct GeometryColumn {
    pub name: String,
    /// The database whose metadata explains an `srs_id`.
    pub schema: String,
    pub srs_id: Option<i32>,
    pub holds: Holds,
}

pub struct BoxColumns {
    /// All the table's columns, which the spans name by position.
    header: Vec<String>,
    /// The positions that are read, in the order of the `SELECT`.
    read: Vec<usize>,
    axes: [Axis; 2],
    is_guess: bool,
}

impl Layout {
    /// `column` is the geometry column that the user named, if any.
    pub fn find(
        table: &Table<'_>,
        column: Option<&str>,
        &Reading { wanted, anchor, .. }: &Reading,
    ) -> Result<Self> {
        let Table {
            host,
            schema,
            name,
            columns,
            ..
        } = table;
        if let Some(column) = column {
            let position = columns
                .iter()
                .position(|own| own.eq_ignore_ascii_case(column));
            let position = position
                .ok_or_else(|| Error::new(format!("no such table or column: {name}.{column}")))?;
            return geometry_at(table, position).map(Self::Geometry);
        }
        if let Some(column) = only_one(table, registered(host, schema, name)?)? {
            return Ok(Self::Geometry(column));
        }
        if wanted == Wanted::Boxes {
            if table.kind == Kind::RTree {
                return rtree_columns(table).map(Self::Columns);
            }
            if let Some(columns) = plain_columns(table) {
                return Ok(Self::Columns(columns));
            }
        }
        if let Some(position) = GEOMETRY_NAMES.iter().find_map(|name| table.position(name)) {
            return geometry_at(table, position).map(Self::Geometry);
        }
        if table.kind == Kind::View {
            let inherited =
                (0..columns.len()).filter_map(|position| inherited(table, position).transpose());
            if let Some(column) = only_one(table, inherited.collect::<Result<_>>()?)? {
                return Ok(Self::Geometry(column));
            }
        }
        let found = if wanted == Wanted::Boxes {
            named_columns(table, anchor)?
        } else {
            None
        };
        found.map(Self::Columns).ok_or_else(|| {
            let lacking = match wanted {
                Wanted::Boxes => "neither a geometry column nor the columns xmin, ymin, xmax, ymax",
                Wanted::Shapes => "no geometry column, which can be named as in 'table.column'",
            };
            Error::new(format!(
                "'{name}' has {lacking}; it has {}",
                columns.join(", ")
            ))
        })
    }

    /// The columns to read.
    pub fn columns(&self) -> Vec<&String> {
        match self {
            Self::Geometry(column) => vec![&column.name],
            Self::Columns(BoxColumns { header, read, .. }) => {
                read.iter().map(|&position| &header[position]).collect()
            }
        }
    }

    /// The columns taken, if others could have been.
    pub fn guess(&self) -> Option<String> {
        let names = || {
            self.columns()
                .into_iter()
                .map(String::as_str)
                .collect::<Vec<_>>()
                .join(", ")
        };
        matches!(self, Self::Columns(BoxColumns { is_guess: true, .. })).then(names)
    }

    fn axis_names(&self) -> Vec<String> {
        match self {
            Self::Geometry(_) => vec![String::new(); 2],
            Self::Columns(columns) => columns.axes.iter().map(|axis| axis.name.clone()).collect(),
        }
    }
}

/// Puts the second table's axes in the order of the first's. Fails with the name of an axis that cannot be placed.
pub fn align_axes(first: &Layout, second: &mut Layout) -> Checked<()> {
    match (
        match_axes(&first.axis_names(), &second.axis_names()),
        second,
    ) {
        (Match::Conflict(axis), _) => return Err(axis),
        (Match::ByName(order), Layout::Columns(columns)) if order == [1, 0] => {
            columns.axes.reverse()
        }
        (Match::ByPosition { is_guess: true }, Layout::Columns(columns)) => columns.is_guess = true,
        _ => {}
    }
    Ok(())
}

fn only_one(table: &Table<'_>, mut found: Vec<GeometryColumn>) -> Result<Option<GeometryColumn>> {
    if let [GeometryColumn { name: column, .. }, _, ..] = &found[..] {
        let table = &table.name;
        return Err(Error::new(format!(
            "'{table}' has several geometry columns; name one, as in '{table}.{column}'"
        )));
    }
    Ok(found.pop())
}

fn geometry_at(table: &Table<'_>, position: usize) -> Result<GeometryColumn> {
    let name = &table.columns[position];
    if let Some(column) = registered_as(table.host, &table.schema, &table.name, name)? {
        return Ok(column);
    }
    let unlisted = || GeometryColumn {
        name: name.clone(),
        schema: table.schema.clone(),
        srs_id: None,
        holds: Holds::Any,
    };
    Ok(inherited(table, position)?.unwrap_or_else(unlisted))
}

/// A view's column that shows a registered geometry has that one's reference system, which plain WKB does not carry.
fn inherited(table: &Table<'_>, position: usize) -> Result<Option<GeometryColumn>> {
    let name = &table.columns[position];
    let select = table
        .host
        .statement(&format!("SELECT {} FROM {}", quote(name), table.path()))?;
    let Some(origin) = select.origin(0) else {
        return Ok(None);
    };
    let found = registered_as(table.host, &origin.schema, &origin.table, &origin.column)?;
    // The other branches of a union may hold another kind of blob.
    Ok(found.map(|column| GeometryColumn {
        name: name.clone(),
        holds: Holds::Inherited,
        ..column
    }))
}

fn registered_as(
    host: &Host,
    schema: &str,
    table: &str,
    name: &str,
) -> Result<Option<GeometryColumn>> {
    Ok(registered(host, schema, table)?
        .into_iter()
        .find(|column| column.name.eq_ignore_ascii_case(name)))
}

/// What the GeoPackage's or SpatiaLite's metadata says of a table.
fn registered(host: &Host, schema: &str, name: &str) -> Result<Vec<GeometryColumn>> {
    for (metadata, table, column, srs_id) in [
        (
            "gpkg_geometry_columns",
            "table_name",
            "column_name",
            "srs_id",
        ),
        (
            "geometry_columns",
            "f_table_name",
            "f_geometry_column",
            "srid",
        ),
    ] {
        let fields = column_names(host, schema, metadata)?;
        if ![table, column, srs_id]
            .iter()
            .all(|field| contains(&fields, field))
        {
            continue;
        }
        let is_wkb = if contains(&fields, "geometry_format") {
            "upper(geometry_format) IS 'WKB'"
        } else {
            "0"
        };
        let sql = format!(
            "SELECT {column}, {srs_id}, {is_wkb} FROM {}.{metadata} WHERE {table} = ?1 COLLATE NOCASE",
            quote(schema)
        );
        let found = (host.prepare(&sql)?)
            .query_map([name], |row| {
                let holds = if row.get(2)? {
                    Holds::Wkb
                } else {
                    Holds::Headed
                };
                Ok(GeometryColumn {
                    name: row.get(0)?,
                    schema: schema.into(),
                    srs_id: row.get(1)?,
                    holds,
                })
            })?
            .collect::<rusqlite::Result<Vec<_>>>()?;
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

impl BoxColumns {
    fn new(table: &Table<'_>, axes: [Axis; 2], is_guess: bool) -> Self {
        let read = boxpairs_columns::Boxes {
            axes: axes.to_vec(),
            is_guess,
        }
        .columns();
        Self {
            header: table.columns.clone(),
            read,
            axes,
            is_guess,
        }
    }
}

fn ends(name: &str, min: usize, max: usize) -> Axis {
    Axis {
        name: name.into(),
        span: Span::Ends { min, max },
    }
}

/// An R*Tree's columns go by position: the id, a minimum and a maximum for each axis, then auxiliary ones.
fn rtree_columns(table: &Table<'_>) -> Result<BoxColumns> {
    let auxiliary = column_names(table.host, &table.schema, &format!("{}_rowid", table.name))?
        .len()
        .saturating_sub(2);
    match table.columns.len().saturating_sub(auxiliary) / 2 {
        2 => Ok(BoxColumns::new(
            table,
            [ends("", 1, 2), ends("", 3, 4)],
            false,
        )),
        axes => Err(Error::new(format!(
            "the R*Tree '{}' must have 2 axes, not {axes}",
            table.name
        ))),
    }
}

fn plain_columns(table: &Table<'_>) -> Option<BoxColumns> {
    PLAIN_NAMES.iter().find_map(|names| {
        let [xmin, ymin, xmax, ymax] = names.map(|name| table.position(name));
        let axes = [ends("x", xmin?, xmax?), ends("y", ymin?, ymax?)];
        let by_the_rules = boxpairs_columns::find(&table.columns, None);
        let is_sure =
            matches!(by_the_rules, Ok(Some(boxes)) if !boxes.is_guess && boxes.axes.len() == 2);
        Some(BoxColumns::new(table, axes, !is_sure))
    })
}

/// By the rules of docs/columns.md.
fn named_columns(table: &Table<'_>, anchor: Option<Anchor>) -> Result<Option<BoxColumns>> {
    let refuse = |cause: String, way_out: &str| {
        Error::new(format!("in '{}', {cause}. {way_out}", table.name))
    };
    let found = boxpairs_columns::find(&table.columns, anchor).map_err(|unclear| {
        let way_out = match unclear {
            Unclear::Anchor(_) => "Say which, with WHERE box_anchor = 'corner' or 'centre'",
            _ => "Choose the columns with a view that names them xmin, ymin, xmax, ymax",
        };
        refuse(
            unclear.cause(|position| format!("column {}", table.columns[position])),
            way_out,
        )
    })?;
    let Some(boxes) = found else { return Ok(None) };
    let axes = match &boxes.axes[..] {
        [first, second] => [first.clone(), second.clone()],
        [x, y, ..] if x.name == "x" && y.name == "y" => [x.clone(), y.clone()],
        axes => {
            let names = axes
                .iter()
                .map(|axis| axis.name.as_str())
                .collect::<Vec<_>>()
                .join(", ");
            let way_out = "Give them as xmin, ymin, xmax, ymax in a view, with 0 and 1 for an axis that is lacking";
            return Err(refuse(
                format!("the boxes must have 2 axes, not {} ({names})", axes.len()),
                way_out,
            ));
        }
    };
    Ok(Some(BoxColumns::new(
        table,
        axes,
        boxes.is_guess || boxes.axes.len() > 2,
    )))
}

/// Makes boxes of one table's rows.
#[derive(Default)]
pub struct BoxReader {
    /// By position in the header.
    numbers: Vec<f64>,
    /// Whether `top` is below `bottom`, as in a picture. The first box with a height decides.
    is_downward: Option<bool>,
}

impl BoxReader {
    /// `value` gives the columns of `Layout::columns`. `None` for a row in which all are missing.
    pub fn read<'a>(
        &mut self,
        columns: &BoxColumns,
        value: impl Fn(usize) -> Result<ValueRef<'a>>,
    ) -> Result<Checked<Option<[f64; 4]>>> {
        let BoxColumns {
            header, read, axes, ..
        } = columns;
        self.numbers.resize(header.len(), 0.0);
        let (mut missing, mut present) = (None, false);
        for (at, &position) in read.iter().enumerate() {
            match coordinate(value(at)?) {
                Ok(Some(number)) => (self.numbers[position], present) = (number, true),
                Ok(None) => missing = missing.or(Some(position)),
                Err(fault) => return Ok(Err(format!("{} {fault}", header[position]))),
            }
        }
        if let Some(position) = missing {
            let fault = || {
                format!(
                    "{} is NULL or empty, though the box has other sides",
                    header[position]
                )
            };
            return Ok(if present { Err(fault()) } else { Ok(None) });
        }
        let [[xmin, xmax], [ymin, ymax]] = axes.each_ref().map(|Axis { span, .. }| {
            let [first, second] = span.ends(|position| self.numbers[position]);
            let may_turn = matches!(span, Span::EitherWay { .. }) && first != second;
            if may_turn && *self.is_downward.get_or_insert(second < first) {
                [second, first]
            } else {
                [first, second]
            }
        });
        Ok(Ok(Some([xmin, ymin, xmax, ymax])))
    }
}
