//! Finds the box columns of a table by their names. The comments number the rules as the manual
//! does.

mod ends;
mod names;
mod sizes;

pub use names::{is_geometry_name, simplify};

/// The library's `MAX_DIMS`.
const MAX_AXES: usize = 8;

/// What a bare `x` and `y` beside a width and a height are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Corner,
    Centre,
}

/// The columns that give a box's extent on one axis, by their positions in the header.
#[derive(Clone, Debug, PartialEq)]
pub enum Span {
    Ends {
        min: usize,
        max: usize,
    },
    /// Maps count upward and pictures downward, so the first box with a height decides which is the
    /// minimum.
    EitherWay {
        bottom: usize,
        top: usize,
    },
    Corners(Vec<usize>),
    /// `before` is the share of the size that lies below the position: 0, a half or 1.
    Sized {
        position: usize,
        size: usize,
        before: f64,
    },
}

impl Span {
    pub fn columns(&self) -> Vec<usize> {
        match *self {
            Self::Ends { min: a, max: b }
            | Self::EitherWay { bottom: a, top: b }
            | Self::Sized {
                position: a,
                size: b,
                ..
            } => vec![a, b],
            Self::Corners(ref columns) => columns.clone(),
        }
    }

    /// The minimum and the maximum, from the numbers of a row. For `EitherWay`, the bottom and the
    /// top.
    #[inline]
    pub fn ends(&self, value: impl Fn(usize) -> f64) -> [f64; 2] {
        match *self {
            Self::Ends { min, max }
            | Self::EitherWay {
                bottom: min,
                top: max,
            } => [value(min), value(max)],
            Self::Corners(ref columns) => {
                let values = || columns.iter().map(|&column| value(column));
                if values().any(f64::is_nan) {
                    return [f64::NAN; 2];
                }
                [
                    values().fold(f64::INFINITY, f64::min),
                    values().fold(f64::NEG_INFINITY, f64::max),
                ]
            }
            Self::Sized {
                position,
                size,
                before,
            } => {
                // No share of an infinite size is nothing, where the product would be NaN.
                let part = |share: f64| {
                    if share == 0.0 {
                        0.0
                    } else {
                        share * value(size)
                    }
                };
                [
                    value(position) - part(before),
                    value(position) + part(1.0 - before),
                ]
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Axis {
    /// "x", "y", "z", "t", a number, or what the names of its ends share. Empty if the user chose
    /// the columns.
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Boxes {
    pub axes: Vec<Axis>,
    /// Whether another reading was possible, so that the user should be told of this one.
    pub is_guess: bool,
}

impl Boxes {
    /// The columns in the order in which a user would list them: each axis's first, then each one's
    /// second, and so on.
    pub fn columns(&self) -> Vec<usize> {
        let lists: Vec<Vec<usize>> = self.axes.iter().map(|axis| axis.span.columns()).collect();
        let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
        (0..longest)
            .flat_map(|at| lists.iter().filter_map(move |list| list.get(at).copied()))
            .collect()
    }

    /// The other columns that are named like the two ends of an axis, such as `floor` and
    /// `ceiling`. The note on a guess should name them.
    pub fn left_out(&self, names: &[String]) -> Vec<usize> {
        ends::left_out(names, &self.columns())
    }
}

/// Why a header that names boxes cannot be read. The numbers are positions in the header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unclear {
    Same(usize, usize),
    NoMaximum(usize),
    NoMinimum(usize),
    TooManyAxes(usize),
    /// This position may be a corner or a centre.
    Anchor(usize),
}

impl Unclear {
    /// The cause, to which an interface adds its own way out. `column` words a column.
    pub fn cause(self, column: impl Fn(usize) -> String) -> String {
        match self {
            Self::Same(a, b) => format!("{} and {} mean the same", column(a), column(b)),
            Self::NoMaximum(only) => format!("{} has no maximum to go with it", column(only)),
            Self::NoMinimum(only) => format!("{} has no minimum to go with it", column(only)),
            Self::TooManyAxes(count) => {
                format!("there are {count} axes and at most {MAX_AXES} fit")
            }
            Self::Anchor(position) => {
                format!(
                    "the boxes have a width and a height, and {} may be a corner or a centre",
                    column(position)
                )
            }
        }
    }
}

/// `None` if no rule applies.
pub type Found = Result<Option<Boxes>, Unclear>;

/// Rule 1 alone, which comes before a geometry column.
pub fn find_ends(names: &[String]) -> Found {
    Ok(ends::known(names)?.map(|boxes| mind_the_rest(boxes, names)))
}

/// Rules 1, 3, 4 and 5.
pub fn find(names: &[String], anchor: Option<Anchor>) -> Found {
    let rules: [&dyn Fn() -> Found; 4] = [
        &|| ends::known(names),
        &|| sizes::find(names, anchor),
        &|| ends::any(names),
        &|| ends::worded(names),
    ];
    let found = rules
        .iter()
        .find_map(|rule| rule().transpose())
        .transpose()?;
    Ok(found.map(|boxes| mind_the_rest(boxes, names)))
}

/// Leaving out what could have been an axis, or the boxes themselves, is a guess.
fn mind_the_rest(mut boxes: Boxes, names: &[String]) -> Boxes {
    boxes.is_guess |=
        names.iter().any(|name| is_geometry_name(name)) || !boxes.left_out(names).is_empty();
    boxes
}

/// The boxes in an even number of columns that the user chose. It is a guess if their names suggest
/// another order.
pub fn chosen(
    names: &[String],
    columns: &[usize],
    anchor: Option<Anchor>,
) -> Result<Boxes, Unclear> {
    let (firsts, seconds) = columns.split_at(columns.len() / 2);
    let pairs = || firsts.iter().copied().zip(seconds.iter().copied());
    let meanings = names::ends(names);
    let is_maximum = |&column: &usize| meanings[column].as_ref().is_some_and(|end| end.is_upper);
    let are_sizes = firsts != seconds && sizes::are_sizes(names, seconds)
        || anchor.is_some() && !seconds.iter().all(is_maximum);
    let span = |(first, second)| match are_sizes {
        true => sizes::chosen(names, first, second, anchor),
        false => Ok(Span::Ends {
            min: first,
            max: second,
        }),
    };
    let axes = pairs().map(|pair| {
        Ok(Axis {
            name: String::new(),
            span: span(pair)?,
        })
    });
    let axis_of = |column: usize| meanings[column].as_ref().map(|end| &end.axis);
    let is_mixed = |(a, b)| Option::zip(axis_of(a), axis_of(b)).is_some_and(|(a, b)| a != b);
    Ok(Boxes {
        axes: axes.collect::<Result<_, _>>()?,
        is_guess: firsts.len() > 1 && pairs().any(is_mixed),
    })
}

/// How the axes of a second table line up with those of a first that has as many.
#[derive(Debug, PartialEq)]
pub enum Match {
    /// For each axis of the first, its place in the second.
    ByName(Vec<usize>),
    /// `is_guess` if both have names, which differ.
    ByPosition { is_guess: bool },
    /// The name of an axis that the two have in different places, while their other axes differ.
    Conflict(String),
}

pub fn match_axes(first: &[String], second: &[String]) -> Match {
    if first.iter().chain(second).any(String::is_empty) {
        return Match::ByPosition { is_guess: false };
    }
    let places: Vec<Option<usize>> = first
        .iter()
        .map(|name| second.iter().position(|other| other == name))
        .collect();
    if let Some(order) = places.iter().copied().collect() {
        return Match::ByName(order);
    }
    match (0..places.len()).find(|&at| places[at].is_some_and(|place| place != at)) {
        Some(at) => Match::Conflict(first[at].clone()),
        None => Match::ByPosition { is_guess: true },
    }
}
