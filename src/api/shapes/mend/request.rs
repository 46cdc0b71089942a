//! What a mend is asked to do, and what it answers.

use std::ffi::CStr;

use crate::Pair;

/// Which faults to mend and how, set by chaining. By default it is all of them.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Mend<'a> {
    pub(super) gap_width: f64,
    pub(super) window: Option<&'a [f64]>,
    pub(super) priorities: Option<&'a [f64]>,
    pub(super) chosen: Option<Chosen<'a>>,
    pub(super) favourite: Option<u32>,
}

/// The faults that a caller named.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Chosen<'a> {
    pub overlaps: &'a [Pair],
    pub gaps: &'a [u32],
    pub invalid: &'a [u32],
}

impl<'a> Mend<'a> {
    /// Mends every overlap, every invalid polygon, and every gap that is no wider than `gap_width`.
    /// The width is in the coordinates' unit, or in metres if the index is geographic.
    pub fn new(gap_width: f64) -> Self {
        Self {
            gap_width,
            window: None,
            priorities: None,
            chosen: None,
            favourite: None,
        }
    }

    /// Mends only the faults whose boxes meet a window. Each of those is mended whole.
    pub fn window(self, window: &'a [f64]) -> Self {
        let window = Some(window);
        Self { window, ..self }
    }

    /// Sets a priority for each id. Ground goes to the shape with the highest. By default all are
    /// equal.
    pub fn priorities(self, priorities: &'a [f64]) -> Self {
        let priorities = Some(priorities);
        Self { priorities, ..self }
    }

    /// Mends the overlaps of these pairs, and no fault that is not named.
    pub fn overlaps(mut self, pairs: &'a [Pair]) -> Self {
        self.chosen.get_or_insert_default().overlaps = pairs;
        self
    }

    /// Fills the gaps with these [ids](crate::Gap::id), however wide they are, and mends no fault
    /// that is not named.
    pub fn gaps(mut self, ids: &'a [u32]) -> Self {
        self.chosen.get_or_insert_default().gaps = ids;
        self
    }

    /// Makes the shapes with these ids valid, and mends no fault that is not named.
    pub fn invalid(mut self, ids: &'a [u32]) -> Self {
        self.chosen.get_or_insert_default().invalid = ids;
        self
    }

    /// Ranks one shape above all others. It takes a long gap whole.
    pub fn give_to(self, id: u32) -> Self {
        let favourite = Some(id);
        Self { favourite, ..self }
    }
}

/// The shapes that a mend must change. The first four lists have one entry for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mended {
    /// Their ids, in order.
    pub ids: Vec<u32>,
    /// Their new shapes, as little-endian WKB in two dimensions. Each is a valid polygon or
    /// multipolygon, or a collection if it had lines or points too.
    pub shapes: Vec<Vec<u8>>,
    /// The area that each takes from gaps.
    pub gained: Vec<f64>,
    /// The area that each gives up to other shapes.
    pub lost: Vec<f64>,
    /// The faults that were to be mended and are still there.
    pub left: Vec<Unmended>,
}

/// A kind of fault in a layer of polygons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// Two shapes overlap, or a vertex of one lies inside an edge of the other.
    Overlap,
    /// No shape covers some ground.
    Gap,
    /// A shape is invalid.
    Invalid,
}

/// A fault that a mend left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unmended {
    /// What kind of fault it is.
    pub kind: FaultKind,
    /// The ids of the shapes that have it or border it, in order.
    pub shapes: Vec<u32>,
    /// A box around it.
    pub bounds: [f64; 4],
    /// Why it was left, such as "the two shapes are equal".
    pub reason: &'static str,
    /// The same text, for C.
    pub(super) reason_c: &'static CStr,
}

impl Unmended {
    #[cfg(feature = "capi")]
    pub(crate) fn reason_c(&self) -> &'static CStr {
        self.reason_c
    }
}
