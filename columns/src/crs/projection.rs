//! A map projection, in a form that does not depend on who wrote it down.
//!
//! EPSG, GDAL and Esri each have their own names for methods and parameters, and Esri states some
//! projections with other parameters altogether.

use super::datum::Datum;
use super::registry::key;
use super::wkt::Node;
use super::{UNITS, is_near};

#[derive(Clone, Copy, PartialEq)]
enum Family {
    TransverseMercator,
    ObliqueMercator,
    WebMercator,
    Mercator,
    ConformalConic,
    Albers,
    AzimuthalEqualArea,
    CylindricalEqualArea,
    Equirectangular,
    DoubleStereographic,
    Stereographic,
    Cassini,
    Polyconic,
    Krovak,
}

/// A method belongs to the first family for which its name has one of the words.
const FAMILIES: [(Family, &[&str]); 14] = [
    (
        Family::TransverseMercator,
        &["transversemercator", "gausskruger"],
    ),
    (
        Family::ObliqueMercator,
        &["obliquemercator", "rectifiedskew", "laborde"],
    ),
    (
        Family::WebMercator,
        &["pseudomercator", "mercatorauxiliarysphere"],
    ),
    (Family::Mercator, &["mercator"]),
    (
        Family::ConformalConic,
        &["conformalconic", "conicconformal"],
    ),
    (Family::Albers, &["albers"]),
    (Family::AzimuthalEqualArea, &["azimuthalequalarea"]),
    (
        Family::CylindricalEqualArea,
        &["cylindricalequalarea", "behrmann"],
    ),
    (
        Family::Equirectangular,
        &["equirectangular", "equidistantcylindrical", "platecarree"],
    ),
    (
        Family::DoubleStereographic,
        &["obliquestereographic", "doublestereographic"],
    ),
    (Family::Stereographic, &["stereographic"]),
    (Family::Cassini, &["cassini"]),
    (Family::Polyconic, &["polyconic"]),
    (Family::Krovak, &["krovak"]),
];

/// About a decimetre on the ground, which allows for writers that keep six decimals.
const DEGREES_APART: f64 = 1e-6;

#[derive(Clone, Default)]
pub struct Projection {
    family: Option<Family>,
    /// The key of the method's name, for comparing methods of no known family.
    method: String,
    /// Angles are in degrees.
    longitude: f64,
    latitude: Option<f64>,
    parallels: Vec<f64>,
    /// Negative if the map is turned half round, as in southern Africa.
    scale: f64,
    /// The false easting and northing, in metres.
    false_origin: [f64; 2],
    /// Every other parameter, under the key of its name.
    others: Vec<(String, f64)>,
}

impl Projection {
    /// `metres` and `radians` are the units of parameters that state none.
    pub fn of(projected: &Node, datum: &Datum, metres: f64, radians: f64) -> Option<Self> {
        let conversion = projected.child(&["CONVERSION"]);
        let holder = conversion.as_ref().unwrap_or(projected);
        let method = key(holder.child(&["PROJECTION", "METHOD"])?.name());
        let mut projection = Self {
            family: family(&method, projected),
            method,
            scale: 1.0,
            ..Self::default()
        };
        for parameter in holder.children(&["PARAMETER"]) {
            let value = parameter.number(1)?;
            let unit = parameter.child(UNITS).and_then(|unit| unit.number(1));
            let length = value * unit.unwrap_or(metres);
            let angle = (value * unit.unwrap_or(radians)).to_degrees();
            let name = key(parameter.name());
            let has = |word| name.contains(word);
            match () {
                () if has("easting") => projection.false_origin[0] = length,
                () if has("northing") => projection.false_origin[1] = length,
                () if has("scalefactor") => projection.scale = value,
                () if has("point") => projection.others.push((name, angle)),
                () if has("longitude") || has("meridian") => projection.longitude = angle,
                () if has("parallel") => projection.parallels.push(angle),
                () if has("azimuth") || has("coneaxis") => {
                    projection.others.push(("azimuth".into(), angle))
                }
                () if has("rectified") => projection.others.push(("skew".into(), angle)),
                () if has("latitude") => projection.latitude = Some(angle),
                () => projection.others.push((name, value)),
            }
        }
        projection.normalise(datum);
        Some(projection)
    }

    /// Picks one of the ways in which the same projection can be stated.
    fn normalise(&mut self, datum: &Datum) {
        if self.method.contains("southorientated") {
            self.scale = -self.scale;
        }
        // A cylinder's standard parallel only sets its scale at the equator.
        if self.family == Some(Family::Mercator)
            && let Some(parallel) = self.parallels.pop()
        {
            let (sine, cosine) = parallel.to_radians().sin_cos();
            self.scale *= cosine / (1.0 - datum.eccentricity_squared() * sine * sine).sqrt();
        }
        self.parallels.sort_by(f64::total_cmp);
        // A lone parallel may be stated as such, as the latitude of the origin, or as both.
        if let [parallel] = self.parallels[..]
            && self.latitude.is_none_or(|latitude| latitude == parallel)
        {
            self.latitude = self.parallels.pop();
        }
        if self.parallels.iter().all(|&parallel| parallel == 0.0) {
            self.parallels.clear();
        }
    }

    /// `None` if the numbers agree, but the methods have different names and one is not known.
    pub fn is_same(&self, other: &Self) -> Option<bool> {
        let same_method = match (self.family, other.family) {
            (Some(ours), Some(theirs)) => Some(ours == theirs),
            _ => (self.method == other.method).then_some(true),
        };
        if self.numbers_agree(other) {
            same_method
        } else {
            Some(false)
        }
    }

    fn numbers_agree(&self, other: &Self) -> bool {
        let same_angle = |ours: f64, theirs: f64| {
            let apart = (ours - theirs).rem_euclid(360.0);
            apart.min(360.0 - apart) <= DEGREES_APART
        };
        let same_parallels = self.parallels.len() == other.parallels.len()
            && std::iter::zip(&self.parallels, &other.parallels).all(|(a, b)| same_angle(*a, *b));
        // A parameter that only one states is a default that the other leaves out.
        let same_others = self.others.iter().all(|(name, ours)| {
            let theirs = other.others.iter().find(|(other, _)| other == name);
            theirs.is_none_or(|(_, theirs)| same_angle(*ours, *theirs))
        });
        same_angle(self.longitude, other.longitude)
            && same_angle(self.latitude.unwrap_or(0.0), other.latitude.unwrap_or(0.0))
            && same_parallels
            && is_near(self.scale, other.scale, 1e-7)
            && is_near(self.false_origin[0], other.false_origin[0], 0.01)
            && is_near(self.false_origin[1], other.false_origin[1], 0.01)
            && same_others
    }
}

fn family(method: &str, projected: &Node) -> Option<Family> {
    // GDAL's WKT 1 calls the web's projection Mercator, and corrects that in an extension.
    let extension = projected.child(&["EXTENSION"]);
    let is_for_web = extension.is_some_and(|extension| extension.text(1).contains("@null"))
        || key(projected.name()).contains("pseudomercator");
    if is_for_web && method.starts_with("mercator") {
        return Some(Family::WebMercator);
    }
    let has_word = |words: &[&str]| words.iter().any(|word| method.contains(word));
    let (family, _) = FAMILIES.iter().find(|(_, words)| has_word(words))?;
    Some(*family)
}
