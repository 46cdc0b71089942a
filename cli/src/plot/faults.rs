//! What the plot of `check` adds to that of a query: gaps, and the flaws of invalid shapes.

use std::io::{self, Write};

use super::outline::Outline;
use super::rectangles::Rectangles;
use super::view::View;
use crate::console::counted;
use crate::coverage::{Faults, Names};
use crate::output::Geometry;

pub const GAP_COLOUR: &str = "#0284c7";
pub const FLAW_COLOUR: &str = "#a21caf";
/// More rings than this would hide the layer.
const MAX_FLAWS: usize = 2000;

pub struct FaultMarks<'a> {
    pub caption: String,
    pub names: &'a Names,
    pub has_gaps: bool,
    gaps: Rectangles,
    /// One for each gap in view, while they are few enough to be drawn one by one.
    outlines: Vec<Outline>,
    /// In pixels.
    flaws: Vec<[f64; 2]>,
}

impl<'a> FaultMarks<'a> {
    pub fn new(faults: &Faults, names: &'a Names, view: &View) -> Self {
        let mut gaps = Rectangles::new(view.size);
        let mut outlines = Vec::new();
        for gap in faults.gaps() {
            let Some(rect) = view.place(gap.bounds) else {
                continue;
            };
            gaps.add(rect, 0);
            if gaps.outlines().is_some() {
                outlines.push(Outline::new(&Geometry::from_wkb(&gap.wkb).parts, view));
            }
        }
        let places = faults.invalid.iter().filter_map(|invalid| invalid.place);
        let flaws = places.filter_map(|[x, y]| view.place([x, y, x, y]));
        let overlaps = counted(faults.overlaps.len() as u64, "overlap", "overlaps");
        let invalid = counted(
            faults.invalid.len() as u64,
            "invalid shape",
            "invalid shapes",
        );
        let gap_count = faults
            .gaps
            .as_ref()
            .map(|gaps| counted(gaps.len() as u64, "gap", "gaps"));
        Self {
            caption: match gap_count {
                Some(gaps) => format!("{overlaps}, {gaps} and {invalid}"),
                None => format!("{overlaps} and {invalid}"),
            },
            names,
            has_gaps: faults.gaps.is_some(),
            gaps,
            outlines,
            flaws: flaws.take(MAX_FLAWS).map(|[x, y, ..]| [x, y]).collect(),
        }
    }

    pub fn write_gaps(&self, out: &mut impl Write) -> io::Result<()> {
        if self.gaps.outlines().is_none() {
            return self.gaps.write_density(GAP_COLOUR, [0.35, 1.0], out);
        }
        writeln!(
            out,
            r#"<g id="gaps" fill="{GAP_COLOUR}" fill-opacity="0.3" fill-rule="evenodd"
 stroke="{GAP_COLOUR}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round">"#
        )?;
        for Outline { rings, lines } in &self.outlines {
            writeln!(out, r#"<path d="{rings}{lines}"/>"#)?;
        }
        writeln!(out, "</g>")
    }

    pub fn write_flaws(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(
            out,
            r#"<g id="flaws" fill="none" stroke="{FLAW_COLOUR}" stroke-width="2">"#
        )?;
        for [x, y] in &self.flaws {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="8"/>"#)?;
        }
        writeln!(out, "</g>")
    }
}
