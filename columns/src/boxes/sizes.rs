//! Boxes given by a position and a size on each axis: rule 3.

use super::names::{self, AxisName, End, KNOWN_AXES};
use super::{Anchor, Axis, Boxes, Found, Span, Unclear};

const SIZES: [[&str; 2]; 3] = [["width", "w"], ["height", "h"], ["depth", "d"]];
const CENTRES: [&str; 4] = ["center", "centre", "mid", "c"];

/// Where on its axis a position lies, in the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Lower,
    Upper,
    Centre,
    Unsaid,
}

fn place(name: &str, end: Option<&End>, axis: usize) -> Option<Place> {
    let name = names::plain(name);
    let is_axis = |word: &str| names::known_axis(word) == Some(axis);
    match end.filter(|end| end.axis == AxisName::Known(axis)) {
        // A top with a height comes from a picture or a screen, where y runs downward.
        Some(end) if end.is_upper && name != "top" => Some(Place::Upper),
        Some(_) => Some(Place::Lower),
        None if CENTRES
            .iter()
            .any(|word| names::without(&name, word).is_some_and(is_axis)) =>
        {
            Some(Place::Centre)
        }
        None => is_axis(&name).then_some(Place::Unsaid),
    }
}

fn span(
    position: usize,
    place: Place,
    size: usize,
    anchor: Option<Anchor>,
) -> Result<Span, Unclear> {
    let before = match (place, anchor) {
        (Place::Lower, _) | (Place::Unsaid, Some(Anchor::Corner)) => 0.0,
        (Place::Centre, _) | (Place::Unsaid, Some(Anchor::Centre)) => 0.5,
        (Place::Upper, _) => 1.0,
        (Place::Unsaid, None) => return Err(Unclear::Anchor(position)),
    };
    Ok(Span::Sized {
        position,
        size,
        before,
    })
}

fn is_size(name: &str, axis: usize) -> bool {
    SIZES
        .get(axis)
        .is_some_and(|sizes| sizes.contains(&names::plain(name).as_str()))
}

pub fn find(names: &[String], anchor: Option<Anchor>) -> Found {
    let ends = names::ends(names);
    let candidates = [0, 1, 2].map(|axis| {
        let placed =
            |column: usize| Some((place(&names[column], ends[column].as_ref(), axis)?, column));
        let mut positions: Vec<(Place, usize)> = (0..names.len()).filter_map(placed).collect();
        positions.sort_unstable();
        (
            positions,
            (0..names.len())
                .filter(|&column| is_size(&names[column], axis))
                .collect::<Vec<_>>(),
        )
    });
    let dims = candidates
        .iter()
        .take_while(|(positions, sizes)| !positions.is_empty() && !sizes.is_empty())
        .count();
    if dims < 2 {
        return Ok(None);
    }
    let mut axes = Vec::new();
    for (axis, (positions, sizes)) in candidates[..dims].iter().enumerate() {
        let (place, position) = positions[0];
        let span = match (positions.get(1), &sizes[..]) {
            (Some(&(rival_place, rival)), _) if rival_place == place => {
                Err(Unclear::Same(position, rival))
            }
            (_, &[a, b, ..]) => Err(Unclear::Same(a, b)),
            _ => span(position, place, sizes[0], anchor),
        };
        axes.push(Axis {
            name: KNOWN_AXES[axis][0].to_owned(),
            span: span?,
        });
    }
    Ok(Some(Boxes {
        axes,
        is_guess: dims == 2 && !candidates[2].0.is_empty(),
    }))
}

/// Whether chosen columns are named as sizes, in any order. One letter alone could be anything.
pub fn are_sizes(names: &[String], columns: &[usize]) -> bool {
    let is_any_size = |&column: &usize| (0..SIZES.len()).any(|axis| is_size(&names[column], axis));
    columns.iter().all(is_any_size)
        && (columns.len() > 1 || columns.iter().all(|&column| names[column].len() > 1))
}

pub fn chosen(
    names: &[String],
    position: usize,
    size: usize,
    anchor: Option<Anchor>,
) -> Result<Span, Unclear> {
    let ends = names::ends(names);
    let place =
        (0..SIZES.len()).find_map(|axis| place(&names[position], ends[position].as_ref(), axis));
    span(position, place.unwrap_or(Place::Unsaid), size, anchor)
}
