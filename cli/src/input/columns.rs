//! The columns of a table, in text or in Parquet: finding those that the user names, and making boxes of their numbers.

use boxpairs_columns::{Boxes, Found, Span, Unclear, simplify};

use super::{Field, Layer, Reading, Source, list};
use crate::console::excerpt;

/// Where a table has its boxes.
pub enum Columns {
    Geometry(usize),
    Numbers(Boxes),
}

impl Columns {
    /// Words the answer of the rules.
    pub fn found(found: Found, names: &[String]) -> Result<Option<Self>, String> {
        found
            .map(|boxes| boxes.map(Self::Numbers))
            .map_err(|unclear| explain(unclear, names))
    }

    /// The columns of `--columns`.
    pub fn chosen(reading: Reading, names: &[String], positions: &[usize]) -> Result<Self, String> {
        if let [only] = *positions {
            return Ok(Self::Geometry(only));
        }
        let boxes = boxpairs_columns::chosen(names, positions, reading.dialect.anchor);
        boxes
            .map(Self::Numbers)
            .map_err(|unclear| explain(unclear, names))
    }

    pub fn positions(&self) -> Vec<usize> {
        match self {
            Self::Geometry(column) => vec![*column],
            Self::Numbers(boxes) => boxes.columns(),
        }
    }

    /// An empty layer that has these axes, and says how they were found.
    pub fn new_layer(
        &self,
        reading: Reading,
        format: &str,
        names: &[String],
    ) -> Result<Layer, String> {
        let list = self
            .positions()
            .into_iter()
            .map(|column| name(names, column))
            .collect::<Vec<_>>()
            .join(",");
        let boxes = if let Self::Numbers(boxes) = self {
            Some(boxes)
        } else {
            None
        };
        let mut layer = reading.new_layer(boxes.map_or(2, |boxes| boxes.axes.len()), format);
        layer.origin.push(("columns", list.clone()));
        let (Some(boxes), source) = (boxes, reading.source) else {
            return Ok(layer);
        };
        layer.axes = boxes.axes.iter().map(|axis| axis.name.clone()).collect();
        if source.keeps_shapes && layer.dims != 2 {
            return Err(format!(
                "--shapes needs geometries or boxes of two axes, and the boxes are {list}"
            ));
        }
        if source.keeps_shapes {
            layer.remarks.push(
                "there is no geometry column, so each shape is the rectangle of its box".into(),
            );
        }
        if boxes.is_guess {
            layer.remarks.push(match source.columns {
                Some(_) => format!("read {list} as all minima and then all maxima, though the names suggest otherwise"),
                None => format!("the boxes are {list}. Choose others with --{}columns", source.prefix),
            });
        }
        Ok(layer)
    }
}

fn explain(unclear: Unclear, names: &[String]) -> String {
    let cause =
        unclear.cause(|column| format!("column {} {}", column + 1, excerpt(&names[column])));
    match unclear {
        Unclear::Anchor(_) => format!("{cause}. Say which with --anchor corner or --anchor centre"),
        Unclear::NoMaximum(_) | Unclear::NoMinimum(_) => format!("{cause}. See --columns"),
        Unclear::Same(..) | Unclear::TooManyAxes(_) => format!("{cause}. Choose with --columns"),
    }
}

/// The usual names for a column of WKB, beside those for any geometry.
pub fn is_wkb_name(name: &str) -> bool {
    ["wkb", "wkbgeometry"].contains(&&*simplify(name))
}

/// What a message calls a column.
pub fn name(names: &[String], column: usize) -> String {
    names
        .get(column)
        .filter(|name| !name.is_empty())
        .map_or_else(
            || (column + 1).to_string(),
            |name| {
                name.chars()
                    .take(48)
                    .filter(|letter| !letter.is_control())
                    .collect()
            },
        )
}

/// The column that the user means by a name. None if there is no such column.
fn find(names: &[String], wanted: &str) -> Result<Option<usize>, String> {
    let simple = simplify(wanted);
    let tests: [&dyn Fn(&str) -> bool; 2] = [&|name| name == wanted, &|name| {
        !simple.is_empty() && simplify(name) == simple
    }];
    for test in tests {
        match (0..names.len())
            .filter(|&at| test(&names[at]))
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [only] => return Ok(Some(only)),
            [a, b, ..] => {
                let (a, b) = (a + 1, b + 1);
                return Err(format!(
                    "columns {a} and {b} are both called \"{wanted}\". Choose by position"
                ));
            }
        }
    }
    Ok(None)
}

fn position(text: &str) -> Option<usize> {
    text.parse::<usize>().ok()?.checked_sub(1)
}

/// Whether a list of columns needs no header.
pub fn are_positions(wanted: &[String]) -> bool {
    wanted.iter().all(|name| position(name).is_some())
}

/// The positions of the columns of `--columns`. None if one is missing.
pub fn find_all(names: &[String], wanted: &[String]) -> Result<Option<Vec<usize>>, String> {
    // No column is at position 0, so the numbers are names, as pandas gives them to columns that have none.
    let numbers_are_names = wanted.iter().any(|name| name == "0");
    let find = |name: &String| match position(name).filter(|_| !numbers_are_names) {
        Some(column) => Ok(Some(column).filter(|&column| column < names.len())),
        None => find(names, name),
    };
    wanted.iter().map(find).collect()
}

/// The column of each wanted field.
pub fn find_fields(source: &Source, names: &[String]) -> Result<Vec<(Field, usize)>, String> {
    let find_field = |(field, wanted): (Field, &str)| {
        let column =
            find(names, wanted)?.or(position(wanted).filter(|&column| column < names.len()));
        let (values, all) = (field.plural(), || list(names, 12));
        let missing = || {
            format!(
                "there is no column \"{wanted}\" to take {values} from. The columns are {}",
                all()
            )
        };
        Ok((field, column.ok_or_else(missing)?))
    };
    source.fields().map(find_field).collect()
}

/// Makes boxes of the numbers in a table's rows.
pub struct BoxMaker {
    spans: Vec<Span>,
    /// Whether `top` is below `bottom` in this file. The first box with a height decides.
    is_reversed: Option<bool>,
}

impl BoxMaker {
    pub fn new(boxes: &Boxes) -> Self {
        Self {
            spans: boxes.axes.iter().map(|axis| axis.span.clone()).collect(),
            is_reversed: None,
        }
    }

    /// Fills `bounds` from `values`, which has a place for every column. A fault comes with its column.
    #[inline]
    pub fn make(
        &mut self,
        values: &[f64],
        names: &[String],
        bounds: &mut [f64],
    ) -> Result<(), (usize, String)> {
        for (axis, span) in self.spans.iter().enumerate() {
            let [mut min, mut max] = span.ends(|column| values[column]);
            let is_either_way = matches!(span, Span::EitherWay { .. }) && min != max;
            let is_reversed = is_either_way && *self.is_reversed.get_or_insert(min > max);
            if is_reversed {
                (min, max) = (max, min);
            }
            if min <= max {
                (bounds[axis], bounds[self.spans.len() + axis]) = (min, max);
                continue;
            }
            if let Span::Sized { size, .. } = *span {
                return Err((size, format!("a box cannot have the size {}", values[size])));
            }
            let columns = span.columns();
            let (low, high) = (
                columns[usize::from(is_reversed)],
                name(names, columns[usize::from(!is_reversed)]),
            );
            let wraps = axis == 0 && min <= 180.0 && max >= -180.0 && min - max > 180.0;
            let hint = if wraps {
                ". A box across the antimeridian must be cut in two"
            } else {
                ""
            };
            return Err((
                low,
                format!("the minimum {min} is above the maximum {max} in column {high}{hint}"),
            ));
        }
        Ok(())
    }
}
