//! The options that say what counts as a pair.

use boxpairs::{Boundary, Grouping, Index, MAX_DIMS, Measure, Options, ShapeIndex, ShapeRule};

use super::values::OptionValue;
use crate::failure::Failure;
use crate::input::Source;

#[derive(Default)]
pub struct Rules {
    open: bool,
    half_open: bool,
    margin: Option<Margin>,
    pub grouping: Grouping,
    min_overlap: Option<(Measure, f64)>,
    pub shapes: bool,
    touching: bool,
    min_area: Option<f64>,
    min_width: Option<f64>,
    /// Whether areas and widths are in metres on the ground, for coordinates in degrees.
    pub geographic: bool,
}

enum Margin {
    Even([f64; MAX_DIMS]),
    ByAxis(Vec<f64>),
}

impl Rules {
    /// Takes an option if it is a rule, and says whether it was.
    pub(super) fn take(
        &mut self,
        option: &mut OptionValue,
        file: &mut Source,
    ) -> Result<bool, Failure> {
        match option.name {
            "open" => self.open = true,
            "half-open" => self.half_open = true,
            "margin" => {
                self.margin =
                    Some(option.read("a distance of 0 or more, or one for each axis", margin)?)
            }
            "same-group" => (file.groups, self.grouping) = (Some(option.text()?), Grouping::Same),
            "different-group" => {
                (file.groups, self.grouping) = (Some(option.text()?), Grouping::Different)
            }
            "min-iou" => self.min_overlap = Some((Measure::Iou, option.read(SHARE, share)?)),
            "min-of-smaller" => {
                self.min_overlap = Some((Measure::OfSmaller, option.read(SHARE, share)?))
            }
            "shapes" => (self.shapes, file.keeps_shapes) = (true, true),
            "touching" => self.touching = true,
            "min-area" => self.min_area = Some(option.read("an area of 0 or more", extent)?),
            "min-width" => self.min_width = Some(option.read(WIDTH, extent)?),
            "geographic" => self.geographic = true,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn margin(&self, dims: usize) -> Option<&[f64]> {
        self.margin.as_ref().map(|margin| match margin {
            Margin::Even(values) => &values[..dims],
            Margin::ByAxis(values) => &values[..],
        })
    }

    pub fn has_margin(&self) -> bool {
        let margin = self.margin(MAX_DIMS).unwrap_or_default();
        margin.iter().any(|&distance| distance > 0.0)
    }

    pub fn check_dims(&self, dims: usize) -> Result<(), Failure> {
        match self.margin(dims).map(<[f64]>::len) {
            Some(given) if given != dims => Err(Failure::usage(format!(
                "the boxes are {dims}-dimensional: --margin needs one number, or one for \
                 each axis, and has {given}"
            ))),
            _ => Ok(()),
        }
    }

    /// All but the groups, which come from the files.
    pub fn apply<'a>(&'a self, mut options: Options<'a>, dims: usize) -> Options<'a> {
        // Shapes have a rule of their own for touching.
        if self.open && !self.shapes {
            options = options.boundary(Boundary::Open);
        }
        if self.half_open {
            options = options.half_open();
        }
        options = self
            .margin(dims)
            .map_or(options, |margin| options.margin(margin));
        self.min_overlap.map_or(options, |(measure, least)| {
            options.min_overlap(measure, least)
        })
    }

    pub fn shape_rule(&self) -> ShapeRule {
        let mut rule = ShapeRule::new()
            .touching(self.touching)
            .geographic(self.geographic);
        if let Some(area) = self.min_area {
            rule = rule.min_area(area);
        }
        if let Some(width) = self.min_width {
            rule = rule.min_width(width);
        }
        rule
    }

    /// Whether a minimum area or width leaves pairs out.
    pub fn has_minimum_size(&self) -> bool {
        [self.min_area, self.min_width]
            .into_iter()
            .flatten()
            .any(|minimum| minimum > 0.0)
    }

    /// Saved shapes keep their rule too, and do not tell what it was.
    pub fn check_saved_shapes(&self, shapes: &ShapeIndex, name: &str) -> Result<(), Failure> {
        let given = [
            (self.touching, "--touching"),
            (self.min_area.is_some(), "--min-area"),
            (self.min_width.is_some(), "--min-width"),
            (self.min_overlap.is_some(), "the minimum share"),
            (self.geographic && !shapes.is_geographic(), "--geographic"),
        ];
        match given.into_iter().find(|&(is_given, _)| is_given) {
            Some((_, option)) => Err(Failure::usage(format!(
                "{name} is an index: give {option} to build, and not to query"
            ))),
            None => Ok(()),
        }
    }

    /// A saved index keeps the rules it was built with, so any that are given again must be those.
    pub fn check_saved(&self, index: &Index, name: &str) -> Result<(), Failure> {
        let margin = self.margin(index.dims());
        let lacking = [
            (
                self.open && (index.boundary() != Boundary::Open || index.is_half_open()),
                "--open",
            ),
            (self.half_open && !index.is_half_open(), "--half-open"),
            (
                margin.is_some() && margin != index.margin(),
                "this --margin",
            ),
        ];
        if let Some((_, option)) = lacking.iter().find(|(is_lacking, _)| *is_lacking) {
            return Err(Failure::usage(format!(
                "{name} was built without {option}: build it again with it"
            )));
        }
        if self.min_overlap.is_some() {
            return Err(Failure::usage(format!(
                "{name} is an index: give the least overlap to build, and not to query"
            )));
        }
        Ok(())
    }

    /// The rule that keeps a box of zero extent out of every pair, if there is one.
    pub fn against_flat_boxes(&self) -> Option<&'static str> {
        match self {
            Self {
                min_overlap: Some(_),
                shapes: false,
                ..
            } => Some("a minimum overlap, which needs a volume"),
            Self {
                open: true,
                shapes: false,
                ..
            } => Some("--open. --half-open keeps them, and still separates boxes that touch"),
            _ => None,
        }
    }

    /// Whether a box has no extent on some axis, even with the margin.
    pub fn is_flat(&self, bounds: &[f64]) -> bool {
        let dims = bounds.len() / 2;
        let has_margin = |axis: usize| self.margin(dims).is_some_and(|margin| margin[axis] > 0.0);
        (0..dims).any(|axis| bounds[axis] == bounds[dims + axis] && !has_margin(axis))
    }

    pub fn judges_each_pair(&self) -> bool {
        self.min_overlap.is_some()
    }
}

pub(super) const WIDTH: &str = "a width of 0 or more";
const SHARE: &str = "a number above 0 and at most 1";

fn share(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|&share| share > 0.0 && share <= 1.0)
}

pub(super) fn extent(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value| (0.0..f64::INFINITY).contains(value))
}

fn margin(text: &str) -> Option<Margin> {
    let values: Vec<f64> = text.split(',').map(extent).collect::<Option<_>>()?;
    Some(if let [only] = values[..] {
        Margin::Even([only; MAX_DIMS])
    } else {
        Margin::ByAxis(values)
    })
}
