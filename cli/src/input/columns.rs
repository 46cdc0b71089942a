//! Finds the columns that the user names, in any table, and makes boxes of their numbers.

use boxpairs::MAX_DIMS;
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
        let boxes = found.map_err(|unclear| explain(unclear, names))?;
        Ok(boxes.map(Self::Numbers))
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
        let spell = |columns: Vec<usize>| {
            let names: Vec<String> = columns.iter().map(|&at| name(names, at)).collect();
            names.join(",")
        };
        let list = spell(self.positions());
        let boxes = self.boxes();
        let dims = boxes.map_or(2, |boxes| boxes.axes.len());
        let mut layer = Layer::for_reading(reading, dims, format);
        layer.origin.push(("columns", list.clone()));
        let Some(boxes) = boxes else {
            return Ok(layer);
        };
        layer.axes = boxes.axes.iter().map(|axis| axis.name.clone()).collect();
        if layer.keeps_shapes && dims != 2 {
            return Err(format!(
                "--shapes needs geometries or boxes of two axes, and the boxes are {list}"
            ));
        }
        if layer.keeps_shapes {
            let note = "there is no geometry column, so each shape is the rectangle of its box";
            layer.remarks.push(note.into());
        }
        let option = reading.source.prefix;
        let note = match (&reading.source.columns, spell(boxes.left_out(names))) {
            _ if !boxes.is_guess => return Ok(layer),
            (Some(_), _) => format!(
                "read {list} as all minima and then all maxima, though the names suggest otherwise"
            ),
            (None, others) if others.is_empty() => {
                format!("the boxes are {list}. Choose others with --{option}columns")
            }
            (None, others) => {
                format!("the boxes are {list}. To use {others} too, give --{option}columns")
            }
        };
        layer.remarks.push(note);
        Ok(layer)
    }

    pub fn boxes(&self) -> Option<&Boxes> {
        match self {
            Self::Geometry(_) => None,
            Self::Numbers(boxes) => Some(boxes),
        }
    }
}

/// The column that passes a test for holding the geometry, of which there may be only one.
pub fn only_geometry(found: impl IntoIterator<Item = usize>) -> Result<Option<usize>, String> {
    let mut found = found.into_iter();
    match (found.next(), found.next()) {
        (Some(first), Some(second)) => Err(format!(
            "columns {} and {} may both be the geometry. Choose with --columns",
            first + 1,
            second + 1
        )),
        (only, _) => Ok(only),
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
    let name = names.get(column).map_or("", String::as_str);
    if name.is_empty() {
        return (column + 1).to_string();
    }
    let letters = name.chars().take(48);
    letters.filter(|letter| !letter.is_control()).collect()
}

/// The column that the user means by a name. None if there is no such column.
fn find(names: &[String], wanted: &str) -> Result<Option<usize>, String> {
    let simple = simplify(wanted);
    let has_exact = names.iter().any(|name| name == wanted);
    let is_similar = |name: &str| !has_exact && !simple.is_empty() && simplify(name) == simple;
    let mut found = (0..names.len()).filter(|&at| names[at] == wanted || is_similar(&names[at]));
    match (found.next(), found.next()) {
        (Some(first), Some(second)) => Err(format!(
            "columns {} and {} are both called \"{wanted}\". Choose by position",
            first + 1,
            second + 1
        )),
        (only, _) => Ok(only),
    }
}

pub fn is_fid(name: &str) -> bool {
    simplify(name) == "fid"
}

/// Adds a last column for the numbers of the rows, and gives its position. It is called `fid`, as
/// in GDAL, unless the file has a column of that name.
pub fn add_row_numbers(names: &mut Vec<String>) -> usize {
    let is_taken = names.iter().any(|name| is_fid(name));
    names.push(if is_taken { "row number" } else { "fid" }.into());
    names.len() - 1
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
    // No column is at position 0, so these numbers are the names that pandas makes up.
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
        let at = position(wanted).filter(|&column| column < names.len());
        let column = find(names, wanted)?.or(at).ok_or_else(|| {
            let values = field.plural();
            let all = list(names, 12);
            format!("there is no column \"{wanted}\" to take {values} from. The columns are {all}")
        })?;
        Ok((field, column))
    };
    source.fields().map(find_field).collect()
}

pub fn not_a_number(place: &str, cell: &[u8]) -> String {
    match cell {
        [] => format!("{place}: the number is missing"),
        _ => format!("{place}: {} is not a number", excerpt(cell)),
    }
}

/// Makes boxes of the numbers in a table's rows.
pub struct BoxMaker {
    spans: Vec<Span>,
    /// Whether `top` is below `bottom` in this file. The first box with a height decides.
    pub is_reversed: Option<bool>,
}

impl BoxMaker {
    pub fn new(boxes: &Boxes) -> Self {
        Self {
            spans: boxes.axes.iter().map(|axis| axis.span.clone()).collect(),
            is_reversed: None,
        }
    }

    /// Adds the box of `values`, which has one for each column. `place` words a column of the row.
    #[inline]
    pub fn push(
        &mut self,
        layer: &mut Layer,
        values: &[f64],
        names: &[String],
        place: impl Fn(usize) -> String,
    ) -> Result<(), String> {
        let bounds = &mut [0.0; 2 * MAX_DIMS][..2 * layer.dims];
        for (axis, span) in self.spans.iter().enumerate() {
            let [mut min, mut max] = span.ends(|column| values[column]);
            let is_either_way = matches!(span, Span::EitherWay { .. }) && min != max;
            let is_reversed = is_either_way && *self.is_reversed.get_or_insert(min > max);
            if is_reversed {
                (min, max) = (max, min);
            }
            if min <= max {
                bounds[axis] = min;
                bounds[self.spans.len() + axis] = max;
                continue;
            }
            if let Span::Sized { size, .. } = *span {
                let fault = format!("a box cannot have the size {}", values[size]);
                return layer.push_invalid(format!("{}: {fault}", place(size)));
            }
            let columns = span.columns();
            let high = name(names, columns[usize::from(!is_reversed)]);
            let mut fault =
                format!("the minimum {min} is above the maximum {max} in column {high}");
            if axis == 0 && min <= 180.0 && max >= -180.0 && min - max > 180.0 {
                fault += ". A box across the antimeridian must be cut in two";
            }
            let low = place(columns[usize::from(is_reversed)]);
            return layer.push_invalid(format!("{low}: {fault}"));
        }
        layer.push_box(bounds)
    }
}
