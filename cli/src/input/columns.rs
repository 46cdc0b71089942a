//! What the names in a header mean.

use boxpairs::MAX_DIMS;

use crate::console::excerpt;

/// Positions of the minima and then the maxima, or of the one WKT column.
pub struct Columns {
    pub positions: Vec<usize>,
    /// The axis given as top and bottom: maps count it upward and images downward.
    pub reversible_axis: Option<usize>,
    /// Set where another choice was possible.
    pub remark: Option<String>,
}

impl Columns {
    pub fn at(positions: Vec<usize>) -> Self {
        Self { positions, reversible_axis: None, remark: None }
    }
}

/// A name without case, punctuation or a unit in brackets: "Min X (m)" is "minx".
pub fn simplify(name: &str) -> String {
    let name = name.split(['(', '[', '\u{ff08}']).next().unwrap_or(name);
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column that the user means by a name. None if there is no such column.
pub fn find(names: &[String], wanted: &str) -> Result<Option<usize>, String> {
    let simple = simplify(wanted);
    let tests: [&dyn Fn(&str) -> bool; 2] =
        [&|name| name == wanted, &|name| !simple.is_empty() && simplify(name) == simple];
    for test in tests {
        match (0..names.len()).filter(|&at| test(&names[at])).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(Some(only)),
            [a, b, ..] => {
                return Err(format!(
                    "columns {} and {} are both called \"{wanted}\". Choose by position",
                    a + 1,
                    b + 1
                ));
            }
        }
    }
    Ok(None)
}

pub fn is_geometry_name(name: &str) -> bool {
    let name = simplify(name);
    ["wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "geometrywkt", "stastext"].contains(&name.as_str())
}

/// The axes that are taken without being asked for, in the order of a window.
const KNOWN_AXES: [&[&str]; 4] = [
    &["x", "lon", "long", "lng", "longitude", "easting"],
    &["y", "lat", "latitude", "northing"],
    &["z"],
    &["t", "time"],
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Axis {
    Known(usize),
    Numbered(u8),
    Other(String),
}

/// The axis of a column, and whether it holds the maximum (1) or the minimum (0).
fn meaning(name: &str, corners_from_zero: bool) -> Option<(Axis, usize)> {
    let name = name.strip_prefix("bbox").unwrap_or(name);
    let known = |axis, side| Some((Axis::Known(axis), side));
    match name {
        "left" | "west" => return known(0, 0),
        "right" | "east" => return known(0, 1),
        "bottom" | "south" => return known(1, 0),
        "top" | "north" => return known(1, 1),
        _ => {}
    }
    if let &[axis @ b'x'..=b'z', corner @ b'0'..=b'2'] = name.as_bytes() {
        let side = (corner - b'0').checked_sub(u8::from(!corners_from_zero)).filter(|&side| side < 2)?;
        return known(usize::from(axis - b'x'), usize::from(side));
    }
    let (stem, side) = [("minimum", 0), ("maximum", 1), ("min", 0), ("max", 1)]
        .into_iter()
        .find_map(|(word, side)| Some((name.strip_prefix(word).or_else(|| name.strip_suffix(word))?, side)))?;
    let axis = match (KNOWN_AXES.iter().position(|names| names.contains(&stem)), stem.parse()) {
        (Some(axis), _) => Axis::Known(axis),
        (None, Ok(number)) => Axis::Numbered(number),
        (None, Err(_)) => Axis::Other(stem.to_owned()),
    };
    Some((axis, side))
}

/// For each axis that the header mentions, in its order: the columns of the minimum and of the maximum.
type Ranges = Vec<(Axis, [Vec<usize>; 2])>;

fn ranges(names: &[String]) -> Ranges {
    let simple: Vec<String> = names.iter().map(|name| simplify(name)).collect();
    let corners_from_zero = simple.iter().any(|name| name == "x0");
    let mut ranges = Ranges::new();
    for (column, name) in simple.iter().enumerate() {
        let Some((axis, side)) = meaning(name, corners_from_zero) else { continue };
        let at = ranges.iter().position(|range| range.0 == axis).unwrap_or(ranges.len());
        if at == ranges.len() {
            ranges.push((axis, Default::default()));
        }
        ranges[at].1[side].push(column);
    }
    ranges
}

fn is_whole(sides: &[Vec<usize>; 2]) -> bool {
    sides.iter().all(|columns| !columns.is_empty())
}

/// Box columns on x and y (with z and t) or on numbered axes. Failing those, and if `any_axis`, every min and max pair.
pub fn boxes(names: &[String], any_axis: bool) -> Result<Option<Columns>, String> {
    let all = ranges(names);
    let mut chosen: Vec<_> = all.iter().filter(|range| !matches!(range.0, Axis::Other(_))).collect();
    chosen.sort();
    if chosen.iter().filter(|range| matches!(range.0, Axis::Known(0 | 1) | Axis::Numbered(_))).count() < 2 {
        chosen = all.iter().filter(|range| any_axis && is_whole(&range.1)).collect();
    }
    if !chosen.iter().any(|range| is_whole(&range.1)) {
        return Ok(None);
    }
    let describe = |column: usize| format!("column {} {}", column + 1, excerpt(&names[column]));
    for (_, sides) in &chosen {
        match (&sides[0][..], &sides[1][..]) {
            ([a, b, ..], _) | (_, [a, b, ..]) => {
                return Err(format!("{} and {} mean the same. Choose with --columns", describe(*a), describe(*b)));
            }
            ([only], []) => return Err(format!("{} has no maximum to go with it. See --columns", describe(*only))),
            ([], [only]) => return Err(format!("{} has no minimum to go with it. See --columns", describe(*only))),
            _ => {}
        }
    }
    if chosen.len() > MAX_DIMS {
        return Err(format!("there are {} axes and at most {MAX_DIMS} fit. Choose with --columns", chosen.len()));
    }
    let positions: Vec<usize> = (0..2).flat_map(|side| chosen.iter().map(move |range| range.1[side][0])).collect();
    let is_plain = chosen.iter().enumerate().all(|(at, range)| match range.0 {
        Axis::Known(axis) => axis == at && axis < 3,
        Axis::Numbered(_) => true,
        Axis::Other(_) => false,
    });
    let has_choice = !is_plain
        || chosen.len() == 1
        || names.iter().any(|name| is_geometry_name(name))
        || all.iter().filter(|range| is_whole(&range.1)).count() > chosen.len();
    let list = || positions.iter().map(|&column| names[column].as_str()).collect::<Vec<_>>().join(",");
    let remark = has_choice.then(|| format!("the boxes are {}. Choose others with --columns", list()));
    let reversible_axis = reversible_axis(names, &positions);
    Ok(Some(Columns { positions, reversible_axis, remark }))
}

fn reversible_axis(names: &[String], positions: &[usize]) -> Option<usize> {
    positions[..positions.len() / 2].iter().position(|&column| simplify(&names[column]).ends_with("bottom"))
}
