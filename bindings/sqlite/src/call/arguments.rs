//! The arguments of one call: one or two tables, a window, a boundary, and rules.

use boxpairs::{Grouping, Measure};
use boxpairs_columns::Anchor;
use rusqlite::types::{ToSqlOutput, Value, ValueRef};

use super::plan::{Comparison, Input, Plan};
use super::signature::{COLUMN_COUNT, Column, Signature, WINDOW, Yields};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::index::{Edges, Key, Rules};
use crate::number::{check_order, coordinate};
use crate::table::{Reading, Wanted};

const BOUNDARIES: &str = "the boundary must be 'closed' or 'open', or for boxes 'half-open'";

pub struct Arguments {
    /// Each argument that was given, at its column's number. After an `OR`, SQLite compares the
    /// columns with the values again, so each is kept in a form that it finds equal.
    given: [Option<Value>; COLUMN_COUNT],
    pub key: Key,
    pub window: Option<[f64; 4]>,
    /// The row id that `id_a` or `id_b` must be.
    pub look_up: Option<(Column, i64)>,
}

impl Arguments {
    /// `None` if no row can meet the conditions, as when they give an argument two values.
    pub fn parse<'a>(
        host: &Host,
        signature: &Signature,
        plan: &Plan,
        mut values: impl Iterator<Item = ValueRef<'a>>,
    ) -> Result<Option<Self>> {
        let mut given = [const { None }; COLUMN_COUNT];
        let mut look_up = None;
        let mut is_possible = true;
        for (input, value) in plan.inputs.iter().zip(&mut values) {
            if !input.column.is_argument() {
                look_up = row_id(value).map(|id| (input.column, id));
                is_possible &= look_up.is_some();
            } else if let Some(value) = normalise(signature, input, value)? {
                match &given[input.column as usize] {
                    None => given[input.column as usize] = Some(value),
                    Some(first) if *first == value => {}
                    Some(first)
                        if input.column == Column::WindowXmin
                            && edges(first).or(edges(&value)).is_some() =>
                    {
                        return Err(Error::new(
                            "beside a named window, name the boundary too: boundary = 'open'",
                        ));
                    }
                    Some(_) => is_possible = false,
                }
            }
        }
        // Without a window, the boundary comes straight after the tables, in the place of the
        // window's first side.
        if let Some(early) = given[Column::WindowXmin as usize].as_ref().and_then(edges) {
            let named = given[Column::Boundary as usize]
                .get_or_insert_with(|| Value::Text(early.name().into()));
            is_possible &= edges(named) == Some(early);
        }
        let read = Given(&given);
        let tables = [Column::TableA, Column::TableB][..signature.tables]
            .iter()
            .map(|&column| read.text(column));
        let tables = tables
            .collect::<Option<_>>()
            .ok_or_else(|| no_table(signature))?;
        let wanted = if signature.yields == Yields::BoxPairs {
            Wanted::Boxes
        } else {
            Wanted::Shapes
        };
        let key = Key {
            tables,
            reading: read.reading(wanted)?,
            rules: read.rules(signature.yields)?,
        };
        let window = read.window()?;

        let arguments = Self {
            given,
            key,
            window,
            look_up,
        };
        let lacks = |column| {
            if WINDOW.contains(&column) {
                window.is_none()
            } else {
                !arguments.has(column)
            }
        };
        for (&Comparison { column, operator }, right) in plan.comparisons.iter().zip(values) {
            // Not `value` for every column: without a window, its first side may hold the boundary.
            let default = if column == Column::Boundary {
                arguments.value(column)
            } else {
                ValueRef::Null
            };
            if lacks(column) && !holds(host, default, operator, right)? {
                return Err(not_given(column));
            }
        }
        match plan.needed.iter().find(|&&column| lacks(column)) {
            Some(&column) => Err(not_given(column)),
            None => Ok(is_possible.then_some(arguments)),
        }
    }

    pub fn has(&self, column: Column) -> bool {
        self.given[column as usize].is_some()
    }

    /// What an argument's hidden column holds.
    pub fn value(&self, column: Column) -> ValueRef<'_> {
        match column {
            Column::Boundary => self.key.rules.edges.name().into(),
            _ => self.given[column as usize]
                .as_ref()
                .map_or(ValueRef::Null, ValueRef::from),
        }
    }

    /// Equal for two calls just when their hidden columns are.
    pub fn identity(&self, columns: &[Column]) -> String {
        format!(
            "{:?}",
            columns
                .iter()
                .map(|&column| self.value(column))
                .collect::<Vec<_>>()
        )
    }
}

pub fn not_given(column: Column) -> Error {
    let name = column.name();
    Error::new(format!(
        "the statement tests the argument {name}, but does not give it to this call. Put it in \
         the brackets or write {name} = value, with any table that the value comes from earlier \
         in the FROM clause. Under an OR, give it in each branch"
    ))
}

/// SQLite's own verdict on a comparison.
fn holds(host: &Host, left: ValueRef<'_>, operator: &str, right: ValueRef<'_>) -> Result<bool> {
    let sides = [left, right].map(ToSqlOutput::Borrowed);
    Ok(host.query_row(
        &format!("SELECT ifnull(?1 COLLATE NOCASE {operator} ?2, 0)"),
        sides,
        |row| row.get(0),
    )?)
}

fn no_table(Signature { name, tables, .. }: &Signature) -> Error {
    Error::new(match tables {
        1 => format!("expected a table name as text, as in {name}('parcels')"),
        _ => format!("expected two table names as text, as in {name}('parcels', 'buildings')"),
    })
}

/// The integer that SQLite would find equal to a value.
fn row_id(value: ValueRef<'_>) -> Option<i64> {
    let whole = |real: f64| {
        i64::try_from(real as i128)
            .ok()
            .filter(|_| real.fract() == 0.0)
    };
    match value {
        ValueRef::Integer(id) => Some(id),
        ValueRef::Real(real) => whole(real),
        ValueRef::Text(bytes) => {
            let text = str::from_utf8(bytes).ok()?.trim_ascii();
            text.parse().ok().or_else(|| whole(text.parse().ok()?))
        }
        ValueRef::Null | ValueRef::Blob(_) => None,
    }
}

fn edges(value: &Value) -> Option<Edges> {
    if let Value::Text(word) = value {
        Edges::named(word)
    } else {
        None
    }
}

fn anchor(word: &str) -> Option<Anchor> {
    match &*word.to_ascii_lowercase() {
        "corner" => Some(Anchor::Corner),
        "centre" | "center" => Some(Anchor::Centre),
        _ => None,
    }
}

/// Checks an argument's value, and makes it a number or text. `None` if it says that the argument
/// is left out.
fn normalise(signature: &Signature, input: &Input, value: ValueRef<'_>) -> Result<Option<Value>> {
    let column = input.column;
    let name = column.name();
    let text = if let ValueRef::Text(bytes) = value {
        Some(String::from_utf8_lossy(bytes))
    } else {
        None
    };
    let refuse = |message: String| Err(Error::new(message));
    Ok(Some(match (column, text.as_deref()) {
        (
            Column::TableA | Column::TableB | Column::SameGroup | Column::DifferentGroup,
            Some(text),
        ) => Value::Text(text.into()),
        (Column::TableA | Column::TableB, None) => return Err(no_table(signature)),
        (Column::Boundary, word) => Value::Text(
            word.and_then(Edges::named)
                .ok_or_else(|| Error::new(BOUNDARIES))?
                .name()
                .into(),
        ),
        _ if value == ValueRef::Null && input.is_nullable => return Ok(None),
        (Column::SameGroup | Column::DifferentGroup, None) => {
            return refuse(format!(
                "{name} must be a column's name as text, as in {name} = 'net'"
            ));
        }
        (Column::Anchor, Some(word)) if anchor(word).is_some() => {
            Value::Text(word.to_ascii_lowercase())
        }
        (Column::Anchor, _) => return refuse(format!("{name} must be 'corner' or 'centre'")),
        (Column::WindowXmin, Some(word)) if Edges::named(word).is_some() => {
            Value::Text(word.into())
        }
        (_, text) => match (coordinate(value), text) {
            // To SQLite, 'inf' is no number.
            (Ok(Some(number)), Some(text)) if number.is_infinite() => Value::Text(text.into()),
            // Adding zero makes one spelling of -0 and 0.
            (Ok(Some(number)), _) => Value::Real(number + 0.0),
            (Ok(None), _) => return refuse(format!("{name} is NULL or empty")),
            (Err(fault), Some(_)) if column == Column::WindowXmin => {
                return refuse(format!("{name} {fault}; and {BOUNDARIES}"));
            }
            (Err(fault), _) => return refuse(format!("{name} {fault}")),
        },
    }))
}

struct Given<'a>(&'a [Option<Value>; COLUMN_COUNT]);

impl Given<'_> {
    fn text(&self, column: Column) -> Option<String> {
        if let Some(Value::Text(text)) = &self.0[column as usize] {
            Some(text.clone())
        } else {
            None
        }
    }

    fn number(&self, column: Column) -> Option<f64> {
        coordinate(self.0[column as usize].as_ref()?.into()).ok()?
    }

    fn window(&self) -> Result<Option<[f64; 4]>> {
        match WINDOW.map(|side| self.number(side)) {
            [None, None, None, None] => Ok(None),
            [Some(xmin), Some(ymin), Some(xmax), Some(ymax)] => {
                check_order([xmin, ymin, xmax, ymax])
                    .map(Some)
                    .map_err(|fault| {
                        Error::new(format!("the window's {fault}; give xmin, ymin, xmax, ymax"))
                    })
            }
            _ => Err(Error::new(
                "a window needs all four of window_xmin, window_ymin, window_xmax, window_ymax. \
                 Rules go by name, in the WHERE clause",
            )),
        }
    }

    fn size(&self, column: Column) -> Result<Option<f64>> {
        match self.number(column) {
            Some(size) if !(0.0..f64::INFINITY).contains(&size) => Err(Error::new(format!(
                "{} is {size}, but must be finite and 0 or more",
                column.name()
            ))),
            size => Ok(size),
        }
    }

    fn share(&self, column: Column) -> Result<Option<f64>> {
        match self.number(column) {
            Some(share) if share <= 0.0 || share > 1.0 => Err(Error::new(format!(
                "{} is {share}, but must be above 0 and at most 1",
                column.name()
            ))),
            share => Ok(share),
        }
    }

    fn flag(&self, column: Column) -> Result<bool> {
        match self.number(column) {
            None | Some(0.0) => Ok(false),
            Some(1.0) => Ok(true),
            Some(_) => Err(Error::new(format!("{} must be 0 or 1", column.name()))),
        }
    }

    fn reading(&self, wanted: Wanted) -> Result<Reading> {
        Ok(Reading {
            wanted,
            group_column: self
                .text(Column::SameGroup)
                .or(self.text(Column::DifferentGroup)),
            anchor: self.text(Column::Anchor).and_then(|word| anchor(&word)),
            same_crs: self.flag(Column::SameCrs)?,
        })
    }

    fn rules(&self, yields: Yields) -> Result<Rules> {
        use Column::{
            Boundary, DifferentGroup, Margin, MarginX, MarginY, MinArea, MinIou, MinOfSmaller,
            SameGroup,
        };
        const CLASHES: [(&[Column], &[Column]); 4] = [
            (&[Margin], &[MarginX, MarginY]),
            (&[SameGroup], &[DifferentGroup]),
            (&[MinIou], &[MinOfSmaller]),
            (&[Margin, MarginX, MarginY], &[MinIou, MinOfSmaller]),
        ];
        let first_given = |columns: &[Column]| {
            columns
                .iter()
                .copied()
                .find(|&one| self.0[one as usize].is_some())
        };
        if let Some((one, other)) = CLASHES
            .iter()
            .find_map(|(one, other)| first_given(one).zip(first_given(other)))
        {
            return Err(Error::new(format!(
                "{} and {} cannot be used together",
                one.name(),
                other.name()
            )));
        }
        if yields == Yields::Gaps
            && let Some(column) = first_given(&[SameGroup, DifferentGroup, MinIou, MinOfSmaller])
        {
            return Err(Error::new(format!(
                "{} is a rule for pairs, and does not apply to gaps",
                column.name()
            )));
        }
        let edges = match (self.0[Boundary as usize].as_ref().and_then(edges), yields) {
            (Some(Edges::Closed | Edges::HalfOpen), Yields::Gaps) => {
                return Err(Error::new("the boundary of gaps must be 'open'"));
            }
            (Some(Edges::HalfOpen), Yields::ShapePairs) => {
                return Err(Error::new(
                    "the boundary of shapes must be 'closed' or 'open', not 'half-open'",
                ));
            }
            (Some(edges), _) => edges,
            (None, Yields::BoxPairs) => Edges::Closed,
            (None, _) => Edges::Open,
        };
        let both = self.size(Margin)?.unwrap_or(0.0);
        let group = |column, grouping| first_given(&[column]).and(Some(grouping));
        let least = |column, measure| {
            self.share(column)
                .map(|share| share.map(|share| (measure, share)))
        };
        Ok(Rules {
            edges,
            margin: [
                self.size(MarginX)?.unwrap_or(both),
                self.size(MarginY)?.unwrap_or(both),
            ],
            grouping: group(SameGroup, Grouping::Same)
                .or(group(DifferentGroup, Grouping::Different)),
            min_overlap: least(MinIou, Measure::Iou)?.or(least(MinOfSmaller, Measure::OfSmaller)?),
            min_area: self.size(MinArea)?,
            min_width: self.size(Column::MinWidth)?,
            gaps: yields == Yields::Gaps,
            geographic: self.flag(Column::Geographic)?,
        })
    }
}
