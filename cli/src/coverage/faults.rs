//! The invalid shapes, overlaps and gaps of a layer.

use boxpairs::{Gap, Measures, Pair, Set, ShapeIndex};
use boxpairs_geometry::{Envelope, Point};

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;

pub struct Invalid {
    pub row: u32,
    pub reason: &'static str,
    /// Where its flaw is.
    pub place: Option<Point>,
}

/// The faults in the window. Overlaps and gaps are sorted by area, the largest first.
pub struct Faults {
    pub invalid: Vec<Invalid>,
    pub overlaps: Vec<(Pair, Measures)>,
    /// None if they were not looked for.
    pub gaps: Option<Vec<Gap>>,
    /// The number of gaps that were left out for being too wide.
    pub wide_gaps: usize,
}

impl Faults {
    pub fn find(shapes: &ShapeIndex, args: &Args, console: &Console) -> Result<Self, Failure> {
        let window = args.window.as_deref();
        let progress = console.progress("measuring");
        let report = |fraction| progress.fraction(fraction);
        let options = args.options().progress(&report);

        let mut pairs = shapes.index().query(window)?;
        pairs.sort_unstable_by_key(|pair| (pair.first, pair.second));
        let measures = shapes.measures(&pairs, &options)?;
        let mut overlaps: Vec<_> = pairs.into_iter().zip(measures).collect();
        overlaps.sort_by(|a, b| b.1.area.total_cmp(&a.1.area));

        let mut gaps = if args.skips_gaps {
            Vec::new()
        } else {
            shapes.gaps(window, &options)?
        };
        let all_gaps = gaps.len();
        gaps.retain(|gap| args.gap_width.is_none_or(|widest| gap.width <= widest));
        gaps.sort_by(|a, b| b.area.total_cmp(&a.area));
        Ok(Self {
            invalid: invalid_shapes(shapes, window),
            overlaps,
            wide_gaps: all_gaps - gaps.len(),
            gaps: (!args.skips_gaps).then_some(gaps),
        })
    }

    pub fn gaps(&self) -> &[Gap] {
        self.gaps.as_deref().unwrap_or_default()
    }

    pub fn is_clean(&self) -> bool {
        self.invalid.is_empty() && self.overlaps.is_empty() && self.gaps().is_empty()
    }
}

/// An invalid shape is in a window if its flaw is. If the flaw has no place, its box decides.
fn invalid_shapes(shapes: &ShapeIndex, window: Option<&[f64]>) -> Vec<Invalid> {
    let meets = |bounds: Envelope| {
        window.is_none_or(|window| {
            (0..2).all(|axis| bounds[axis] <= window[axis + 2] && window[axis] <= bounds[axis + 2])
        })
    };
    let mut found = Vec::new();
    for (row, reason) in shapes.invalid(Set::A) {
        let place = shapes.flaw_place(Set::A, row);
        let whole = || shapes.index().get_box(Set::A, row)?[..].try_into().ok();
        if place
            .map(|[x, y]| [x, y, x, y])
            .or_else(whole)
            .is_none_or(meets)
        {
            found.push(Invalid { row, reason, place });
        }
    }
    found
}
