//! What a definition says about x and y. Heights and the order of the axes play no part, since
//! GIS files put x first whatever their system declares.

use super::datum::Datum;
use super::projection::Projection;
use super::wkt::Node;
use super::{UNITS, is_near};

const GEOGRAPHIC: &[&str] = &[
    "GEOGCS",
    "GEOGCRS",
    "GEOGRAPHICCRS",
    "BASEGEOGCRS",
    "BASEGEODCRS",
];
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const LOCAL: &[&str] = &["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const DEGREE: f64 = std::f64::consts::PI / 180.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Geographic,
    Projected,
    /// A plane that is not tied to the Earth, such as a building site's.
    Local,
}

#[derive(Clone)]
struct Unit {
    name: String,
    /// In metres, or in radians for an angle.
    size: f64,
}

/// The parts of a definition. A part is `None` if the definition lacks it.
#[derive(Clone)]
pub struct Plane {
    pub kind: Kind,
    unit: Option<Unit>,
    datum: Option<Datum>,
    projection: Option<Projection>,
    /// Whether an axis counts toward the west.
    is_westward: Option<bool>,
}

impl Plane {
    pub fn of(definition: &Node) -> Option<Self> {
        let system = definition.horizontal();
        let kind = kind(&system)?;
        let unit = unit(&system);
        let base = system.child(GEOGRAPHIC);
        let datum = Datum::of(base.as_ref().unwrap_or(&system));
        let radians = base.as_ref().and_then(self::unit);
        let radians = radians.map_or(DEGREE, |unit| unit.size);
        let projection = match (&datum, &unit) {
            (Some(datum), Some(unit)) => Projection::of(&system, datum, unit.size, radians),
            _ => None,
        };
        let axes = system.children(&["AXIS"]);
        let point_west = axes.map(|axis| axis.text(1).eq_ignore_ascii_case("west"));
        Some(Self {
            kind,
            unit,
            datum,
            projection,
            is_westward: point_west.reduce(|first, second| first || second),
        })
    }

    /// Adds the names that another definition of the same system has for the datum. EPSG renames
    /// datums from time to time.
    pub fn also_named_as(mut self, other: Option<Self>) -> Self {
        if let (Some(ours), Some(theirs)) = (&mut self.datum, other.and_then(|it| it.datum)) {
            ours.names.extend(theirs.names);
        }
        self
    }

    /// The usual name of the unit of x and y, or else the definition's own.
    pub fn unit_name(&self) -> Option<&str> {
        let usual: &[(f64, &str)] = match self.kind {
            Kind::Geographic => &[(DEGREE, "degree")],
            _ => &[
                (1.0, "metre"),
                (0.3048, "foot"),
                (1200.0 / 3937.0, "US survey foot"),
            ],
        };
        let unit = self.unit.as_ref()?;
        let found = usual.iter().find(|&&(size, _)| unit.has_size(size));
        Some(found.map_or(&unit.name, |(_, name)| name))
    }

    /// Whether a number means another thing in the other plane, even if the datums are the same.
    pub fn contradicts(&self, other: &Self) -> bool {
        self.compare_grids(other).contains(&Some(false))
    }

    /// `None` if no part differs, but some part cannot be compared.
    pub fn is_same(&self, other: &Self) -> Option<bool> {
        let grids = self.compare_grids(other);
        if grids.contains(&Some(false)) {
            return Some(false);
        }
        let same_datum = self.datum.as_ref()?.is_same(other.datum.as_ref()?)?;
        if same_datum && grids.contains(&None) {
            return None;
        }
        Some(same_datum)
    }

    /// Whether the kinds, the units, the directions and the projections are the same.
    fn compare_grids(&self, other: &Self) -> [Option<bool>; 4] {
        let units = Option::zip(self.unit.as_ref(), other.unit.as_ref());
        let directions = Option::zip(self.is_westward, other.is_westward);
        let same_projection = match (&self.projection, &other.projection) {
            (Some(ours), Some(theirs)) => ours.is_same(theirs),
            _ => (self.kind == Kind::Geographic).then_some(true),
        };
        [
            Some(self.kind == other.kind),
            units.map(|(ours, theirs)| ours.has_size(theirs.size)),
            Some(directions.is_none_or(|(ours, theirs)| ours == theirs)),
            same_projection,
        ]
    }
}

impl Unit {
    /// The two kinds of foot differ by 2 in a million.
    fn has_size(&self, size: f64) -> bool {
        is_near(self.size / size, 1.0, 5e-7)
    }
}

fn kind(system: &Node) -> Option<Kind> {
    // The first edition of WKT 2 has one keyword for geographic and for geocentric systems.
    let is_ellipsoidal = |axes: Node| axes.name().eq_ignore_ascii_case("ellipsoidal");
    let is_geographic = system.is(GEOGRAPHIC)
        || system.is(&["GEODCRS", "GEODETICCRS"])
            && system.child(&["CS"]).is_some_and(is_ellipsoidal);
    // A rotated pole is written as a geographic system with a conversion.
    if is_geographic && system.child(&["DERIVINGCONVERSION"]).is_none() {
        Some(Kind::Geographic)
    } else if system.is(PROJECTED) {
        Some(Kind::Projected)
    } else {
        system.is(LOCAL).then_some(Kind::Local)
    }
}

/// WKT 1 states one unit for a system. WKT 2 may state it on each axis.
fn unit(system: &Node) -> Option<Unit> {
    let of_first_axis = || system.child(&["AXIS"])?.child(UNITS);
    let unit = system.child(UNITS).or_else(of_first_axis)?;
    Some(Unit {
        name: unit.name().into(),
        size: unit.number(1)?,
    })
}
