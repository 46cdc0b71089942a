//! When two shapes count as a pair.

use std::io;

use boxpairs_geometry::{Rule, Ruler, Whole};

use crate::api::rules::check_least_overlap;
use crate::base::Cause;
use crate::file::{Reader, Stored, Writer, damaged};
use crate::{Boundary, Error, Measure, Options, Strategy};

/// When two shapes pair, set by chaining. By default their interiors must meet, and an overlap of
/// polygons that is no wider than rounding could make it does not count.
///
/// A minimum share of the shapes' areas is set by [`Options::min_overlap`]. A pair must reach every
/// minimum that is set. With a minimum above 0, shapes that only touch never pair.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ShapeRule {
    touching: bool,
    min_area: Option<f64>,
    min_width: Option<f64>,
    geographic: bool,
    pub(super) gaps: bool,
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

    /// Sets the minimum area of an overlap. With 0 the pairs are exact. Above 0, lines and points
    /// never pair.
    pub fn min_area(self, min_area: f64) -> Self {
        Self {
            min_area: Some(min_area),
            ..self
        }
    }

    /// Sets the minimum [width](crate::Measures::width) of an overlap of polygons. With 0 the pairs
    /// are exact. A line whose end overshoots another line by less than this does not cross it.
    pub fn min_width(self, min_width: f64) -> Self {
        Self {
            min_width: Some(min_width),
            ..self
        }
    }

    /// Says that x and y are longitude and latitude. Areas are then in square metres and widths in
    /// metres, on the WGS 84 ellipsoid. Nothing is projected, so the same shapes meet.
    pub fn geographic(self, geographic: bool) -> Self {
        Self { geographic, ..self }
    }

    /// Sets whether the index also keeps the [gaps](crate::ShapeIndex::gaps) between its polygons,
    /// which [mending](crate::ShapeIndex::mend) needs. The minimum area and width apply to them as
    /// to overlaps. Gaps need one set, with neither groups nor `touching`.
    pub fn gaps(self, gaps: bool) -> Self {
        Self { gaps, ..self }
    }

    /// Refuses gaps together with what would leave them without a meaning.
    pub(super) fn check_gaps(self, set_count: usize, options: &Options) -> Result<(), Error> {
        let what = if !self.gaps {
            return Ok(());
        } else if set_count > 1 {
            "two sets"
        } else if options.rules.groups.iter().any(Option::is_some) {
            "groups"
        } else if self.touching {
            "the rule that touching shapes pair"
        } else {
            return Ok(());
        };
        Err(Cause::GapsWith(what).invalid())
    }

    /// The rule of a build with these options.
    pub(super) fn checked(self, options: &Options) -> Result<Rule, Error> {
        let min_area = self.min_area.unwrap_or(0.0);
        let min_width = self.min_width.unwrap_or(0.0);
        if !is_size(min_area) {
            return Err(Cause::MinArea(min_area).invalid());
        }
        check_min_width(min_width)?;
        let min_share = match options.rules.min_overlap {
            Some((Measure::Iou, least)) => Some((Whole::Union, least)),
            Some((Measure::OfSmaller, least)) => Some((Whole::Smaller, least)),
            None => None,
        };
        if let Some((_, least)) = min_share {
            check_least_overlap(least)?;
        }
        let touching = self.touching && min_area == 0.0 && min_width == 0.0 && min_share.is_none();
        Ok(Rule {
            touching,
            beyond_rounding: !touching && self.min_area.is_none() && self.min_width.is_none(),
            min_area,
            min_width,
            min_share,
            ruler: ruler_for(self.geographic),
        })
    }
}

fn ruler_for(geographic: bool) -> Ruler {
    if geographic {
        Ruler::Ellipsoid
    } else {
        Ruler::Plane
    }
}

fn is_size(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

pub(crate) fn check_min_width(min_width: f64) -> Result<(), Error> {
    if is_size(min_width) {
        Ok(())
    } else {
        Err(Cause::MinWidth(min_width).invalid())
    }
}

pub(super) fn refuse_rules_of_boxes(options: &Options) -> Result<(), Error> {
    let what = if options.boundary != Boundary::Closed || options.rules.half_open {
        "a boundary"
    } else if options.rules.margin.is_some() {
        "a margin"
    } else if options.rules.filter.is_some() {
        "a filter"
    } else if options.strategy != Strategy::Auto {
        "a strategy other than auto"
    } else {
        return Ok(());
    };
    Err(Cause::OnlyBoxes(what).invalid())
}

impl Stored for Rule {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        [self.touching, self.beyond_rounding].save(writer)?;
        [self.min_area, self.min_width].save(writer)?;
        self.min_share.is_some().save(writer)?;
        if let Some((whole, least)) = self.min_share {
            (whole == Whole::Smaller).save(writer)?;
            least.save(writer)?;
        }
        (self.ruler == Ruler::Ellipsoid).save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let [touching, beyond_rounding] = Stored::load(reader)?;
        let [min_area, min_width] = Stored::load(reader)?;
        let mut min_share = None;
        if bool::load(reader)? {
            let whole = if bool::load(reader)? {
                Whole::Smaller
            } else {
                Whole::Union
            };
            min_share = Some((whole, f64::load(reader)?));
        }
        let is_share = |(_, least)| check_least_overlap(least).is_ok();
        if !(is_size(min_area) && is_size(min_width) && min_share.is_none_or(is_share)) {
            return damaged("a minimum of its shapes' rule is out of range");
        }
        Ok(Self {
            touching,
            beyond_rounding,
            min_area,
            min_width,
            min_share,
            ruler: ruler_for(bool::load(reader)?),
        })
    }
}
