//! What one name means.

/// The axes that are taken without being asked for, in the order of a window. The first name is the
/// usual one.
pub const KNOWN_AXES: [&[&str]; 4] = [
    &["x", "lon", "long", "lng", "longitude", "easting"],
    &["y", "lat", "latitude", "northing"],
    &["z"],
    &["t", "time"],
];
const EXTREMES: [(&str, bool); 4] = [
    ("minimum", false),
    ("maximum", true),
    ("min", false),
    ("max", true),
];
const COMPASS: [[&str; 2]; 2] = [["west", "east"], ["south", "north"]];
const SIDES: [[&str; 2]; 2] = [["left", "right"], ["bottom", "top"]];
/// The words of rule 5: for the lower end, and for the upper.
const OTHER_ENDS: [[&[&str]; 2]; 4] = [
    [&["start", "begin"], &["end", "stop"]],
    [&["lo"], &["hi"]],
    [&["low"], &["high"]],
    [&["lower"], &["upper"]],
];
/// Words that often mark a lower end, and words that often mark an upper one. They are too vague
/// to make an axis, but leaving out such a pair of columns is worth a note.
const HINTS: [&str; 2] = [
    "floor base bottom bot ground below from since first earliest near front down in open \
     start begin lo low lower lowest min onset entry arrival checkin",
    "ceiling ceil roof top above to until till thru through last latest far back up out close \
     end stop finish hi high upper highest max offset exit departure checkout",
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum AxisName {
    Known(usize),
    Numbered(u8),
    Other(String),
}

impl AxisName {
    fn of(stem: &str) -> Self {
        (known_axis(stem)
            .map(Self::Known)
            .or_else(|| stem.parse().ok().map(Self::Numbered)))
        .unwrap_or_else(|| Self::Other(stem.to_owned()))
    }

    pub fn text(&self) -> String {
        match self {
            Self::Known(axis) => KNOWN_AXES[*axis][0].to_owned(),
            Self::Numbered(number) => number.to_string(),
            Self::Other(stem) if stem.is_empty() => "min".to_owned(),
            Self::Other(stem) => stem.clone(),
        }
    }
}

/// A column that holds one end of an axis.
#[derive(Clone)]
pub struct End {
    pub axis: AxisName,
    pub is_upper: bool,
}

fn without_unit(name: &str) -> &str {
    name.split(['(', '[', '\u{ff08}']).next().unwrap_or(name)
}

/// A name without case, punctuation or a unit in brackets: "Min X (m)" is "minx".
pub fn simplify(name: &str) -> String {
    without_unit(name)
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// A name as the rules compare it.
pub fn plain(name: &str) -> String {
    let simple = simplify(name);
    simple
        .strip_prefix("bbox")
        .map_or_else(|| simple.clone(), str::to_owned)
}

pub fn is_geometry_name(name: &str) -> bool {
    [
        "wkt",
        "geometry",
        "geom",
        "thegeom",
        "wktgeom",
        "geomwkt",
        "geometrywkt",
        "stastext",
    ]
    .contains(&&*simplify(name))
}

pub fn known_axis(word: &str) -> Option<usize> {
    KNOWN_AXES.iter().position(|names| names.contains(&word))
}

/// What is left of a name without a word at its start or its end.
pub fn without<'a>(name: &'a str, word: &str) -> Option<&'a str> {
    name.strip_prefix(word).or_else(|| name.strip_suffix(word))
}

/// The axis and the number of a plain name such as "y3".
pub fn corner(name: &str) -> Option<(usize, usize)> {
    let axis = name
        .bytes()
        .next()
        .and_then(|letter| b"xyz".iter().position(|&axis| axis == letter))?;
    let number: usize = name[1..].parse().ok()?;
    (number.to_string() == name[1..]).then_some((axis, number))
}

fn side(word: &str, sides: [[&str; 2]; 2]) -> Option<End> {
    let at = sides.as_flattened().iter().position(|&side| side == word)?;
    Some(End {
        axis: AxisName::Known(at / 2),
        is_upper: at % 2 == 1,
    })
}

/// The end that each column holds, by the table of ends.
pub fn ends(names: &[String]) -> Vec<Option<End>> {
    let names: Vec<String> = names.iter().map(|name| plain(name)).collect();
    let first_corner = usize::from(!names.iter().any(|name| name == "x0"));
    let end = |name: &String| {
        if let Some((axis, number)) = corner(name) {
            let at = number.checked_sub(first_corner).filter(|&at| at < 2)?;
            return Some(End {
                axis: AxisName::Known(axis),
                is_upper: at == 1,
            });
        }
        let extreme = |&(word, is_upper)| {
            Some(End {
                axis: AxisName::of(without(name, word)?),
                is_upper,
            })
        };
        side(name, COMPASS)
            .or_else(|| side(name, SIDES))
            .or_else(|| EXTREMES.iter().find_map(extreme))
    };
    names.iter().map(end).collect()
}

fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_small = false;
    for letter in without_unit(name).chars() {
        if !letter.is_alphanumeric() || after_small && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|_| letter.is_alphanumeric()));
        after_small = letter.is_lowercase();
    }
    let ends = || {
        EXTREMES
            .iter()
            .map(|end| &end.0)
            .chain(OTHER_ENDS.as_flattened().iter().copied().flatten())
    };
    let apart = |word| {
        let glued = ends().find_map(|&end| {
            Some([
                without(word, end).filter(|rest| known_axis(rest).is_some())?,
                end,
            ])
        });
        glued.map_or(vec![word], Vec::from)
    };
    spaced
        .split_whitespace()
        .flat_map(apart)
        .map(str::to_owned)
        .collect()
}

/// 0 if the name has a word for x, or 1 if it has one for y, whichever comes first.
pub fn plane_axis(name: &str) -> Option<usize> {
    words(name)
        .iter()
        .find_map(|word| known_axis(word).filter(|&axis| axis < 2))
}

/// An end of rule 4 whose word stands inside the name.
pub fn inner_extreme(name: &str) -> Option<End> {
    plane_axis(name)?;
    let mut words = words(name);
    let (at, is_upper) = EXTREMES.iter().find_map(|&(end, is_upper)| {
        Some((words.iter().position(|word| word == end)?, is_upper))
    })?;
    words.remove(at);
    Some(End {
        axis: AxisName::of(&words.concat()),
        is_upper,
    })
}

/// An end of rule 5. An axis that has no other name takes that of its lower end.
pub fn worded_end(name: &str) -> Option<End> {
    let mut words = words(name);
    if let Some(end) = words.iter().find_map(|word| side(word, COMPASS)) {
        return Some(end);
    }
    let ends = OTHER_ENDS
        .iter()
        .flat_map(|[lower, upper]| [(lower, false, lower[0]), (upper, true, lower[0])]);
    let (at, is_upper, fallback) = { ends }.find_map(|(ends, is_upper, fallback)| {
        Some((
            words
                .iter()
                .position(|word| ends.contains(&word.as_str()))?,
            is_upper,
            fallback,
        ))
    })?;
    words.remove(at);
    let stem = words.concat();
    Some(End {
        axis: AxisName::of(if stem.is_empty() { fallback } else { &stem }),
        is_upper,
    })
}

/// An end by the looser signs of `HINTS`, or a third axis numbered like a corner, such as `t0`.
pub fn hinted_end(name: &str) -> Option<End> {
    let mut words = words(name);
    for (hints, is_upper) in HINTS.into_iter().zip([false, true]) {
        let is_hint = |word: &String| hints.split(' ').any(|hint| hint == word);
        if let Some(at) = words.iter().position(is_hint) {
            words.remove(at);
            let axis = AxisName::Other(words.concat());
            return Some(End { axis, is_upper });
        }
    }
    let name = plain(name);
    let stem = name.strip_suffix(['0', '1', '2'])?;
    let is_axis = ["t", "time", "depth", "alt", "altitude", "elev", "elevation"].contains(&stem);
    // Whether the ends are numbered 0 and 1 or 1 and 2, one of them is 1.
    is_axis.then(|| End {
        axis: AxisName::Other(stem.into()),
        is_upper: name.ends_with('1'),
    })
}
