//! When two shapes count as a pair.

use boxpairs_geometry::Rule;

use crate::Error;
use crate::base::Cause;

/// When two shapes pair, set by chaining. By default their interiors must meet, and an overlap of polygons that is no
/// wider than rounding could make it does not count.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ShapeRule {
    touching: bool,
    min_area: Option<f64>,
}

impl ShapeRule {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether shapes pair when they meet at all.
    pub fn touching(self, touching: bool) -> Self {
        Self { touching, ..self }
    }

    /// Sets the least area of an overlap. With 0 the pairs are exact. Above that, lines, points and shapes that only
    /// touch never pair.
    pub fn min_area(self, min_area: f64) -> Self {
        Self {
            min_area: Some(min_area),
            ..self
        }
    }

    pub(super) fn checked(self) -> Result<Rule, Error> {
        match (self.min_area, self.touching) {
            (Some(least), _) if !(0.0..f64::INFINITY).contains(&least) => {
                Err(Cause::MinArea(least).invalid())
            }
            (Some(least), _) if least > 0.0 => Ok(Rule::Area(least)),
            (_, true) => Ok(Rule::Touching),
            (Some(_), false) => Ok(Rule::Interiors),
            (None, false) => Ok(Rule::BeyondRounding),
        }
    }
}
