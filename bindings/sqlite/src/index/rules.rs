//! What counts as a pair.

use boxpairs::{Boundary, Grouping, Measure, Options, ShapeRule};

/// The values of the argument `boundary`.
#[derive(Clone, Copy, PartialEq)]
pub enum Edges {
    Closed,
    Open,
    HalfOpen,
}

impl Edges {
    pub fn name(self) -> &'static str {
        match self {
            Self::Closed => "closed",
            Self::Open => "open",
            Self::HalfOpen => "half-open",
        }
    }

    pub fn named(word: &str) -> Option<Self> {
        [Self::Closed, Self::Open, Self::HalfOpen]
            .into_iter()
            .find(|edges| edges.name().eq_ignore_ascii_case(word))
    }
}

#[derive(Clone, PartialEq)]
pub struct Rules {
    pub edges: Edges,
    pub margin: [f64; 2],
    pub grouping: Option<Grouping>,
    pub min_overlap: Option<(Measure, f64)>,
    pub min_area: Option<f64>,
    pub min_width: Option<f64>,
    pub geographic: bool,
    /// Whether the index keeps gaps.
    pub gaps: bool,
}

impl Rules {
    /// The rules that decide whether boxes meet each other or a window.
    pub fn meeting<'a>(&'a self, options: Options<'a>) -> Options<'a> {
        let options = match self.edges {
            Edges::Closed => options,
            Edges::Open => options.boundary(Boundary::Open),
            Edges::HalfOpen => options.half_open(),
        };
        if self.margin == [0.0; 2] {
            options
        } else {
            options.margin(&self.margin)
        }
    }

    /// What a user who thinks in metres should know, if the coordinates are degrees.
    pub fn note_on_degrees(&self) -> Option<&'static str> {
        if self.margin != [0.0; 2] {
            Some("the margin is in degrees too")
        } else if self.geographic {
            None
        } else if self.min_area > Some(0.0) {
            Some("min_area is in square degrees; add geographic = 1 for square metres")
        } else if self.min_width > Some(0.0) {
            Some("min_width is in degrees too; add geographic = 1 for metres")
        } else {
            None
        }
    }

    pub fn with_min_overlap<'a>(&self, options: Options<'a>) -> Options<'a> {
        match self.min_overlap {
            Some((measure, least)) => options.min_overlap(measure, least),
            None => options,
        }
    }

    pub fn for_shapes(&self) -> ShapeRule {
        let mut rule = ShapeRule::new()
            .touching(self.edges == Edges::Closed)
            .gaps(self.gaps)
            .geographic(self.geographic);
        if let Some(area) = self.min_area {
            rule = rule.min_area(area);
        }
        if let Some(width) = self.min_width {
            rule = rule.min_width(width);
        }
        rule
    }
}
