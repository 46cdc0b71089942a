//! How a system is tied to the Earth. Datums on one ellipsoid can be metres apart, and only their
//! names tell them apart.

use super::registry::{self, key};
use super::wkt::Node;
use super::{UNITS, is_near};

/// The longitude of Paris in grads. No other meridian is stated in them.
const PARIS_IN_GRADS: f64 = 2.5969213;

#[derive(Clone)]
pub struct Datum {
    /// The keys of its own name and of its geographic system's. Writers agree on one or the other.
    pub names: Vec<String>,
    /// The equatorial radius, in metres.
    radius: f64,
    /// 0 for a sphere.
    inverse_flattening: f64,
    /// Degrees east of Greenwich.
    prime_meridian: f64,
}

impl Datum {
    pub fn of(geographic: &Node) -> Option<Self> {
        let datum = geographic.child(&["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"])?;
        let ellipsoid = datum.child(&["SPHEROID", "ELLIPSOID"])?;
        let unit = ellipsoid.child(UNITS).and_then(|unit| unit.number(1));
        let meridian = geographic.child(&["PRIMEM", "PRIMEMERIDIAN"]);
        let prime_meridian = match meridian.and_then(|meridian| meridian.number(1)) {
            Some(grads) if is_near(grads, PARIS_IN_GRADS, 1e-6) => 0.9 * grads,
            degrees => degrees.unwrap_or(0.0),
        };
        let mut names = vec![key(datum.name()), key(geographic.name())];
        names.retain(|name| !["", "unknown", "unnamed"].contains(&name.as_str()));
        Some(Self {
            names,
            radius: ellipsoid.number(1)? * unit.unwrap_or(1.0),
            inverse_flattening: ellipsoid.number(2)?,
            prime_meridian,
        })
    }

    pub fn eccentricity_squared(&self) -> f64 {
        if self.inverse_flattening == 0.0 {
            return 0.0;
        }
        let flattening = self.inverse_flattening.recip();
        flattening * (2.0 - flattening)
    }

    /// `None` if the numbers agree, but the names differ and one of them is not in the registry.
    pub fn is_same(&self, other: &Self) -> Option<bool> {
        let numbers_agree = is_near(self.radius, other.radius, 0.01)
            && is_near(self.inverse_flattening, other.inverse_flattening, 1e-3)
            && is_near(self.prime_meridian, other.prime_meridian, 1e-6);
        if !numbers_agree {
            return Some(false);
        }
        if self.shares_a_name(other) {
            return Some(true);
        }
        Some(self.registered()? == other.registered()?)
    }

    fn shares_a_name(&self, other: &Self) -> bool {
        self.names.iter().any(|name| other.names.contains(name))
    }

    /// The first geographic system of the registry that is on this datum.
    fn registered(&self) -> Option<u16> {
        let is_on_it = |wkt| Self::of(&Node::parse(wkt)).is_some_and(|it| it.shares_a_name(self));
        registry::definitions()
            .find(|(_, wkt)| wkt.starts_with("GEOGCS") && is_on_it(wkt))
            .map(|(code, _)| code)
    }
}
