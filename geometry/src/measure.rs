//! Areas, lengths and widths, in the plane or on the ground.
//!
//! On the ground, x and y are longitude and latitude, and edges stay straight in degrees. Nothing
//! is projected. Each step is weighted by the length of a degree at its latitude on the WGS 84
//! ellipsoid. Those lengths come from a table, and are taken as linear between its rows, which is
//! right to one part in a million. The integrals along an edge are then exact for those weights, so
//! the long sides of a sliver cancel as they do in the plane.

use crate::exact::Edge;
use crate::{Envelope, Point, envelope};

/// The width put down to rounding, as a share of the size of a coordinate. It is 16 to 32 steps
/// between doubles, which leaves room for a vertex that was computed from others that were.
pub const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// WGS 84: the radius of the equator in metres, and the flattening.
const EQUATOR: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;

/// The table has a row at each border of a band of latitude, from the south pole up.
const BANDS_PER_DEGREE: f64 = 8.0;
const BANDS: usize = 180 * BANDS_PER_DEGREE as usize;
/// The latitude beyond which an edge is measured in several pieces.
const NEAR_A_POLE: f64 = 86.0;

/// The metres in a degree of longitude and in one of latitude. The compiler fills the table in,
/// since doing so at run time would take more stack than a host's thread may have.
static DEGREES: [[f64; 2]; BANDS + 1] = {
    let eccentricity_squared = FLATTENING * (2.0 - FLATTENING);
    let mut rows = [[0.0; 2]; BANDS + 1];
    let mut row = 0;
    while row <= BANDS {
        let sin = sine(latitude_of(row));
        let cos = sine(90.0 - latitude_of(row).abs());
        let bulge = 1.0 - eccentricity_squared * sin * sin;
        let across = EQUATOR / root_near_one(bulge);
        let along_meridian = across * (1.0 - eccentricity_squared) / bulge;
        rows[row] = [(across * cos).to_radians(), along_meridian.to_radians()];
        row += 1;
    }
    rows
};

/// The sine of an angle of at most 90 degrees, by its Taylor series. `f64::sin` is not `const`.
const fn sine(degrees: f64) -> f64 {
    let x = degrees.to_radians();
    let mut factor = 1.0;
    let mut power = 23.0;
    while power > 1.0 {
        factor = 1.0 - factor * x * x / (power * (power - 1.0));
        power -= 2.0;
    }
    x * factor
}

/// The square root of a number within 1% of 1, by three steps of Newton's method.
const fn root_near_one(number: f64) -> f64 {
    let first = (1.0 + number) / 2.0;
    let second = (first + number / first) / 2.0;
    (second + number / second) / 2.0
}

/// How the coordinates are measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ruler {
    /// In their own unit.
    #[default]
    Plane,
    /// As longitude and latitude, giving metres on the WGS 84 ellipsoid.
    Ellipsoid,
}

/// The size of a piece of ground.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extent {
    /// Never negative.
    pub area: f64,
    /// The length of all its rings.
    pub perimeter: f64,
}

impl Extent {
    /// Twice the area over the perimeter. That of a sliver is its mean width.
    pub fn width(self) -> f64 {
        if self.perimeter > 0.0 {
            2.0 * self.area / self.perimeter
        } else {
            0.0
        }
    }
}

/// The greatest width, in the coordinates' unit, that rounding could give a sliver within `bounds`.
pub fn rounding_width(bounds: Envelope) -> f64 {
    ROUNDING * envelope::magnitude(bounds)
}

impl Ruler {
    /// The size of the ground on the left of some edges. They form closed rings, in any order.
    #[inline]
    pub fn extent(self, edges: impl IntoIterator<Item = Edge>) -> Extent {
        let mut origin = None;
        let mut total = Extent::default();
        for edge in edges {
            // Measuring from a vertex keeps the digits that map coordinates would cancel.
            let origin = *origin.get_or_insert(edge.from);
            let part = match self {
                Self::Plane => in_plane(edge, origin),
                Self::Ellipsoid => on_ellipsoid(edge, origin[0]),
            };
            total.area += part.area;
            total.perimeter += part.perimeter;
        }
        total.area = if total.area > 0.0 { total.area } else { 0.0 };
        total
    }

    /// The length of an edge.
    pub fn length(self, edge: Edge) -> f64 {
        match self {
            Self::Plane => edge.length(),
            Self::Ellipsoid => on_ellipsoid(edge, edge.from[0]).perimeter,
        }
    }
}

/// An edge's length, and the signed area of the triangle that it makes with `origin`.
#[inline]
fn in_plane(edge: Edge, origin: Point) -> Extent {
    let arm = [edge.from[0] - origin[0], edge.from[1] - origin[1]];
    let step = edge.step();
    Extent {
        area: (arm[0] * step[1] - arm[1] * step[0]) / 2.0,
        perimeter: edge.length(),
    }
}

const fn latitude_of(row: usize) -> f64 {
    row as f64 / BANDS_PER_DEGREE - 90.0
}

fn band_of(latitude: f64) -> usize {
    (((latitude + 90.0) * BANDS_PER_DEGREE) as usize).min(BANDS - 1)
}

/// An edge's length, and the signed area between it and a meridian.
fn on_ellipsoid(edge: Edge, meridian: f64) -> Extent {
    let goes_south = edge.to[1] < edge.from[1];
    let northward = if goes_south { edge.reversed() } else { edge };
    let [south, north] = [northward.from, northward.to].map(|[x, y]| [x - meridian, y]);

    let mut total = Extent::default();
    let mut from = south;
    let last_band = band_of(north[1]);
    for band in band_of(south[1])..=last_band {
        let to = if band == last_band {
            north
        } else {
            let border = latitude_of(band + 1);
            let share = (border - south[1]) / (north[1] - south[1]);
            [south[0] + share.min(1.0) * (north[0] - south[0]), border]
        };
        let part = in_band(Edge { from, to }, band);
        total.area += if goes_south { -part.area } else { part.area };
        total.perimeter += part.perimeter;
        from = to;
    }
    total
}

/// The same within one band, with x measured from the meridian. The area's integrand is a cubic
/// there, for which Simpson's rule is exact.
#[inline]
fn in_band(edge: Edge, band: usize) -> Extent {
    let lower = DEGREES[band];
    let upper = DEGREES[band + 1];
    let degree_at = |latitude: f64| {
        let share = (latitude - latitude_of(band)) * BANDS_PER_DEGREE;
        [0, 1].map(|axis| lower[axis] + share * (upper[axis] - lower[axis]))
    };
    let strip_at = |[x, y]: Point| {
        let [wide, high] = degree_at(y);
        x * wide * high
    };
    let middle = edge.middle();
    let step = edge.step();
    let area = step[1] * (strip_at(edge.from) + 4.0 * strip_at(middle) + strip_at(edge.to)) / 6.0;

    // Near a pole, a degree of longitude changes much along one edge.
    let pieces = if middle[1].abs() > NEAR_A_POLE { 32 } else { 1 };
    let length_at = |piece: u8| {
        let share = (f64::from(piece) + 0.5) / f64::from(pieces);
        let [wide, high] = degree_at(edge.from[1] + share * step[1]);
        ((step[0] * wide).powi(2) + (step[1] * high).powi(2)).sqrt()
    };
    let perimeter = (0..pieces).map(length_at).sum::<f64>() / f64::from(pieces);
    Extent { area, perimeter }
}
