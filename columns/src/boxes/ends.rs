//! Boxes given by the two ends of each axis, or by corners: rules 1, 4 and 5.

use std::collections::BTreeMap;

use super::names::{self, AxisName, End};
use super::{Axis, Boxes, Found, MAX_AXES, Span, Unclear};

/// The columns that hold the lower end of an axis, and those that hold the upper.
struct Range {
    axis: AxisName,
    sides: [Vec<usize>; 2],
}

impl Range {
    fn is_whole(&self) -> bool {
        self.sides.iter().all(|columns| !columns.is_empty())
    }

    fn to_axis(&self, names: &[String]) -> Result<Axis, Unclear> {
        let span = match (&self.sides[0][..], &self.sides[1][..]) {
            (&[a, b, ..], _) | (_, &[a, b, ..]) => return Err(Unclear::Same(a, b)),
            (&[bottom], &[top]) if names::plain(&names[bottom]) == "bottom" => {
                Span::EitherWay { bottom, top }
            }
            (&[min], &[max]) => Span::Ends { min, max },
            (&[only], []) => return Err(Unclear::NoMaximum(only)),
            ([], upper) => return Err(Unclear::NoMinimum(upper[0])),
        };
        Ok(Axis {
            name: self.axis.text(),
            span,
        })
    }
}

/// A range for each axis that has an end, in the order of the header.
fn ranges(ends: impl IntoIterator<Item = Option<End>>) -> Vec<Range> {
    let mut ranges = Vec::new();
    let mut places = BTreeMap::new();
    for (column, end) in ends.into_iter().enumerate() {
        let Some(End { axis, is_upper }) = end else {
            continue;
        };
        let at = *places.entry(axis.clone()).or_insert(ranges.len());
        if at == ranges.len() {
            ranges.push(Range {
                axis,
                sides: Default::default(),
            });
        }
        ranges[at].sides[usize::from(is_upper)].push(column);
    }
    ranges
}

fn to_axes(ranges: &[Range], names: &[String]) -> Result<Vec<Axis>, Unclear> {
    let axes = ranges
        .iter()
        .map(|range| range.to_axis(names))
        .collect::<Result<Vec<_>, _>>()?;
    if axes.len() > MAX_AXES {
        Err(Unclear::TooManyAxes(axes.len()))
    } else {
        Ok(axes)
    }
}

/// Rule 1.
pub fn known(names: &[String]) -> Found {
    let mut ranges = ranges(names::ends(names));
    ranges.retain(|range| !matches!(range.axis, AxisName::Other(_)));
    ranges.sort_by(|a, b| a.axis.cmp(&b.axis));
    let leading = ranges
        .iter()
        .filter(|range| matches!(range.axis, AxisName::Known(0 | 1) | AxisName::Numbered(_)));
    if leading.count() < 2 || !ranges.iter().any(Range::is_whole) {
        return Ok(None);
    }
    let mut boxes = Boxes {
        axes: to_axes(&ranges, names)?,
        is_guess: false,
    };
    let has_stray_corner = take_all_corners(&mut boxes.axes, names)?;
    let is_doubtful = |(at, range): (usize, &Range)| match range.axis {
        AxisName::Known(2) => at != 2 || !boxes.columns().is_sorted(),
        AxisName::Known(axis) => axis != at || axis == 3,
        _ => false,
    };
    boxes.is_guess = has_stray_corner || ranges.iter().enumerate().any(is_doubtful);
    Ok(Some(boxes))
}

/// Extends axes that are given as two corners to all corners. Returns whether a further corner was
/// left out.
fn take_all_corners(axes: &mut [Axis], names: &[String]) -> Result<bool, Unclear> {
    let corner_of = |column: usize| names::corner(&names::plain(&names[column]));
    let lower_corner = |axis: &Axis| corner_of(axis.span.columns()[0]);
    let [Some((0, first)), Some((1, _))] = [0, 1].map(|at| axes.get(at).and_then(lower_corner))
    else {
        return Ok(false);
    };
    let mut further = BTreeMap::new();
    for column in 0..names.len() {
        let corner = corner_of(column).filter(|&(_, number)| number >= first + 2);
        if let Some(other) = corner.and_then(|corner| further.insert(corner, column)) {
            return Err(Unclear::Same(other, column));
        }
    }
    let is_in_plane =
        |&number: &usize| further.contains_key(&(0, number)) && further.contains_key(&(1, number));
    let numbers: Vec<usize> = (first + 2..).take_while(is_in_plane).collect();
    for axis in axes {
        let Some((letter, _)) = lower_corner(axis) else {
            continue;
        };
        let more: Vec<usize> = numbers
            .iter()
            .map_while(|&number| further.remove(&(letter, number)))
            .collect();
        if !more.is_empty() {
            axis.span = Span::Corners([axis.span.columns(), more].concat());
        }
    }
    Ok(!further.is_empty())
}

fn extremes(names: &[String]) -> Vec<Range> {
    ranges(
        names::ends(names)
            .into_iter()
            .zip(names)
            .map(|(end, name)| end.or_else(|| names::inner_extreme(name))),
    )
}

fn worded_ends(names: &[String]) -> Vec<Range> {
    ranges(names.iter().map(|name| names::worded_end(name)))
}

/// Rule 4.
pub fn any(names: &[String]) -> Found {
    every_whole(extremes(names), names)
}

/// Rule 5.
pub fn worded(names: &[String]) -> Found {
    every_whole(worded_ends(names), names)
}

fn every_whole(mut ranges: Vec<Range>, names: &[String]) -> Found {
    ranges.retain(Range::is_whole);
    let plane_axis = |range: &Range| match range.axis {
        AxisName::Known(axis) => Some(axis),
        _ => names::plane_axis(&names[range.sides[0][0]]),
    };
    let on = |axis| {
        (0..ranges.len())
            .filter(|&at| plane_axis(&ranges[at]) == Some(axis))
            .collect::<Vec<_>>()
    };
    if let (&[x], &[y]) = (&on(0)[..], &on(1)[..]) {
        ranges[x].axis = AxisName::Known(0);
        ranges[y].axis = AxisName::Known(1);
        ranges.sort_by_key(|range| {
            if let AxisName::Known(axis @ 0..2) = range.axis {
                axis
            } else {
                2
            }
        });
    }
    let axes = to_axes(&ranges, names)?;
    Ok((!axes.is_empty()).then_some(Boxes {
        axes,
        is_guess: true,
    }))
}

/// The columns of every possible axis that has both its ends outside those that are `taken`.
pub fn left_out(names: &[String], taken: &[usize]) -> Vec<usize> {
    let mut candidates = extremes(names);
    candidates.extend(worded_ends(names));
    candidates.extend(ranges(names.iter().map(|name| names::hinted_end(name))));

    let mut columns = Vec::new();
    for mut range in candidates {
        for side in &mut range.sides {
            side.retain(|column| !taken.contains(column));
        }
        if range.is_whole() {
            columns.extend(range.sides.concat());
        }
    }
    columns.sort_unstable();
    columns.dedup();
    columns
}
