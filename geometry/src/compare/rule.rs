//! When two shapes pair, and the measures that it depends on.

use crate::Ruler;

/// When two shapes pair. By default their interiors must meet, exactly.
///
/// The interior of a collection is that of its polygons together, its lines, and its points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rule {
    /// Whether any common point is enough. The minima must then be unset.
    pub touching: bool,
    /// Whether to leave out an overlap of polygons that rounding, or the flattening of an arc,
    /// could have made.
    pub beyond_rounding: bool,
    /// The minimum area of an overlap. Above 0, only polygons pair.
    pub min_area: f64,
    /// The minimum width of an overlap of polygons, and the length by which the end of a line may
    /// overshoot another line without crossing it.
    pub min_width: f64,
    /// The minimum for an overlap's area over that of a whole. With one, only polygons pair.
    pub min_share: Option<(Whole, f64)>,
    /// How areas and widths are measured.
    pub ruler: Ruler,
}

/// What the area of an overlap is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whole {
    /// The area that the two shapes cover together.
    Union,
    /// The area of the smaller shape.
    Smaller,
}

/// The size of what two shapes share. All are 0 unless their polygons overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    /// The area.
    pub area: f64,
    /// The width of its widest connected piece.
    pub width: f64,
    /// The area over that of the smaller shape.
    pub share: f64,
}

impl Rule {
    pub(super) fn admits_lines_and_points(&self) -> bool {
        self.min_area == 0.0 && self.min_share.is_none()
    }
}

impl Whole {
    /// The share that `common` is of two shapes with these areas, from 0 to 1.
    pub(super) fn share(self, common: f64, [a, b]: [f64; 2]) -> f64 {
        /// The overlap and the shapes are summed in different orders, and so round differently.
        const AS_GOOD_AS_ALL: f64 = 1.0 - 1e-12;

        let whole = match self {
            Self::Union => a + b - common,
            Self::Smaller => a.min(b),
        };
        if common == 0.0 {
            0.0
        } else if common >= AS_GOOD_AS_ALL * whole {
            1.0
        } else {
            common / whole
        }
    }
}
