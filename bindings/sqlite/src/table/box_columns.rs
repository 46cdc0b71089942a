//! Boxes that a table holds as plain numbers: which columns they are in, and the box of one row.

use boxpairs_columns::{Anchor, Axis, Boxes, Span, Unclear, rounding_note};
use rusqlite::types::ValueRef;

use super::catalog::{Table, column_names};
use crate::error::{Checked, Error, Result};
use crate::number::coordinate;

/// The names of xmin, ymin, xmax and ymax that are taken whatever other columns there are.
const PLAIN_NAMES: [[&str; 4]; 5] = [
    ["xmin", "ymin", "xmax", "ymax"],
    ["minx", "miny", "maxx", "maxy"],
    ["min_x", "min_y", "max_x", "max_y"],
    ["x_min", "y_min", "x_max", "y_max"],
    ["west", "south", "east", "north"],
];

pub struct BoxColumns {
    /// All the table's columns, which the spans name by position.
    header: Vec<String>,
    /// The positions that are read, in the order of the `SELECT`.
    read: Vec<usize>,
    /// Always has two axes.
    pub boxes: Boxes,
}

impl BoxColumns {
    fn new(table: &Table<'_>, axes: [Axis; 2], is_guess: bool) -> Self {
        let boxes = Boxes {
            axes: axes.to_vec(),
            is_guess,
        };
        Self {
            header: table.columns.clone(),
            read: boxes.columns(),
            boxes,
        }
    }

    pub fn names(&self) -> Vec<&str> {
        self.names_at(&self.read)
    }

    fn names_at(&self, positions: &[usize]) -> Vec<&str> {
        positions.iter().map(|&at| &*self.header[at]).collect()
    }

    /// The columns that were taken, if others could have been.
    pub fn guess(&self) -> Option<String> {
        let taken = self.names().join(", ");
        self.boxes
            .is_guess
            .then(|| match &self.boxes.left_out(&self.header)[..] {
                [] => taken,
                others => format!("{taken}, without {}", self.names_at(others).join(", ")),
            })
    }
}

fn ends(name: &str, min: usize, max: usize) -> Axis {
    Axis {
        name: name.into(),
        span: Span::Ends { min, max },
    }
}

/// An R*Tree's columns go by position: the id, a minimum and a maximum for each axis, then
/// auxiliary ones.
pub fn rtree_columns(table: &Table<'_>) -> Result<BoxColumns> {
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

pub fn plain_columns(table: &Table<'_>) -> Option<BoxColumns> {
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
pub fn named_columns(table: &Table<'_>, anchor: Option<Anchor>) -> Result<Option<BoxColumns>> {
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
            let way_out = "Give them as xmin, ymin, xmax, ymax in a view, with 0 and 1 for an \
                           axis that is lacking";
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
    /// The note on the first text that had more digits than a double holds.
    pub rounding: Option<String>,
}

impl BoxReader {
    /// `value` gives the columns of `Layout::columns`. `None` for a row in which all are missing.
    pub fn read<'a>(
        &mut self,
        columns: &BoxColumns,
        value: impl Fn(usize) -> Result<ValueRef<'a>>,
    ) -> Result<Checked<Option<[f64; 4]>>> {
        let BoxColumns {
            header,
            read,
            boxes,
        } = columns;
        self.numbers.resize(header.len(), 0.0);
        let mut first_missing = None;
        let mut has_a_side = false;
        for (at, &position) in read.iter().enumerate() {
            let value = value(at)?;
            match coordinate(value) {
                Ok(Some(number)) => {
                    if let ValueRef::Text(text) = value
                        && self.rounding.is_none()
                    {
                        self.rounding = rounding_note(text, number);
                    }
                    self.numbers[position] = number;
                    has_a_side = true;
                }
                Ok(None) => first_missing = first_missing.or(Some(&header[position])),
                Err(fault) => return Ok(Err(format!("{} {fault}", header[position]))),
            }
        }
        Ok(match first_missing {
            Some(_) if !has_a_side => Ok(None),
            Some(name) => Err(format!(
                "{name} is NULL or empty, though the box has other sides"
            )),
            None => {
                let [xmin, xmax] = self.ends(&boxes.axes[0].span);
                let [ymin, ymax] = self.ends(&boxes.axes[1].span);
                Ok(Some([xmin, ymin, xmax, ymax]))
            }
        })
    }

    fn ends(&mut self, span: &Span) -> [f64; 2] {
        let [first, second] = span.ends(|position| self.numbers[position]);
        let may_turn = matches!(span, Span::EitherWay { .. }) && first != second;
        if may_turn && *self.is_downward.get_or_insert(second < first) {
            [second, first]
        } else {
            [first, second]
        }
    }
}
