//! Rules: what counts as a pair.
//!
//! The boundary and the margin only move a box's [`Sides`]. The others are *predicates*, which each
//! pair of boxes that meet must pass. Predicates run when a box enters the index, and only the
//! pairs that pass are stored.

use std::io;
use std::ops::ControlFlow;

use crate::base::{Error, Failure, Fallible, Job};
use crate::boxes::{BoxList, Entry, Sides, Visitor, value_of};
use crate::file::{Reader, Stored, Writer, damaged};
use crate::simd::Pair;

/// How the groups of a pair's two boxes must compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grouping {
    /// They must differ, as the nets of a short circuit do.
    #[default]
    Different,
    /// They must be the same, as the picture of two detections is.
    Same,
}

/// What the volume of an overlap is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// The volume of the union of the two boxes.
    Iou,
    /// The volume of the smaller box.
    OfSmaller,
}

/// A batch of pairs that have passed the other rules, for a [filter](crate::Options::filter) to
/// judge.
#[derive(Debug)]
#[non_exhaustive]
pub struct Candidates<'a> {
    /// The pairs. None is ever given twice.
    pub pairs: &'a [Pair],
    /// Whether to keep each. It starts all true.
    pub keep: &'a mut [bool],
    /// Each pair's overlap, as `2 * dims` numbers, which the filter may shrink. A kept pair is then
    /// reported only where its place, taken as closed, meets the window too. With a margin there
    /// are no places.
    pub places: Option<&'a mut [f64]>,
}

#[derive(Clone, Copy)]
pub(crate) enum Filter<'a> {
    Caller(&'a (dyn Fn(Candidates) -> ControlFlow<()> + Sync)),
    #[cfg_attr(
        not(feature = "shapes"),
        expect(dead_code, reason = "only shapes have one")
    )]
    Library(&'a dyn LibraryFilter),
}

/// A filter of the library's own, which may use the job's threads. Its index has closed boxes and
/// no margin.
pub(crate) trait LibraryFilter: Sync {
    /// It is given blank places, and sets that of each pair it keeps to a box within their overlap.
    fn judge(&self, job: Job, candidates: Candidates) -> Fallible;

    /// Hands `visitor` all candidates of the index that is being made, each once, if it knows a
    /// better way to find them than by the index's boxes. They must be among those boxes' pairs.
    fn each_candidate(&self, job: Job, visitor: Visitor) -> Option<Result<ControlFlow<()>, Error>>;
}

impl Filter<'_> {
    pub fn ask(self, job: Job, candidates: Candidates) -> Fallible {
        match self {
            Self::Caller(filter) => match filter(candidates) {
                ControlFlow::Break(()) => Err(Failure::Cancelled),
                ControlFlow::Continue(()) => job.tick(),
            },
            Self::Library(filter) => filter.judge(job, candidates),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    pub sides: Sides,
    pub grouping: Option<Grouping>,
    /// The least that the overlap of a pair must be, by some measure.
    pub min_overlap: Option<(Measure, f64)>,
    /// Whether there is a filter. The index does not keep the filter itself.
    pub filtered: bool,
}

impl Rules {
    pub fn have_predicates(&self) -> bool {
        self.grouping.is_some() || self.min_overlap.is_some() || self.filtered
    }

    /// Whether the keys are those of the boxes as given, and any two boxes that meet are a pair.
    pub fn are_plain(&self) -> bool {
        !self.have_predicates() && !self.sides.hide_maxima()
    }

    pub fn need_same_group(&self) -> bool {
        self.grouping == Some(Grouping::Same)
    }

    pub fn box_list(&self, job: Job, dims: usize, capacity: usize) -> Fallible<BoxList<'_>> {
        BoxList::new(job, dims, &self.sides, self.grouping.is_some(), capacity)
    }

    /// Whether two boxes that meet pass every predicate but the filter.
    #[inline]
    pub fn admit(&self, one: Entry, other: Entry) -> bool {
        self.grouping
            .is_none_or(|grouping| (one.group == other.group) == (grouping == Grouping::Same))
            && self
                .min_overlap
                .is_none_or(|(measure, least)| overlap_reaches(one, other, measure, least))
    }
}

/// Whether the overlap of two boxes, as they were given, is at least `least` by a measure.
fn overlap_reaches(one: Entry, other: Entry, measure: Measure, least: f64) -> bool {
    let dims = one.keys.len() / 2;
    // The volumes of the two boxes and of their overlap.
    let mut a = 1.0;
    let mut b = 1.0;
    let mut common = 1.0;
    for axis in 0..dims {
        let [lows, highs] = [axis, dims + axis].map(|at| [one.given(at), other.given(at)]);
        let extent = |low, high| value_of(high) - value_of(low);
        a *= extent(lows[0], highs[0]);
        b *= extent(lows[1], highs[1]);
        common *= extent(lows[0].max(lows[1]), highs[0].min(highs[1]));
    }
    let whole = match measure {
        Measure::Iou => a + b - common,
        Measure::OfSmaller => f64::min(a, b),
    };
    common > 0.0 && common / whole >= least
}

impl Stored for Rules {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.sides.save(writer)?;
        self.grouping
            .map(|grouping| grouping == Grouping::Same)
            .save(writer)?;
        self.min_overlap
            .map(|(measure, least)| [measure as u64, least.to_bits()])
            .save(writer)?;
        self.filtered.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let sides = Sides::load(reader)?;
        let grouping = Option::load(reader)?.map(|same| {
            if same {
                Grouping::Same
            } else {
                Grouping::Different
            }
        });
        let min_overlap = match Option::<[u64; 2]>::load(reader)? {
            None => None,
            Some([0, least]) => Some((Measure::Iou, f64::from_bits(least))),
            Some([1, least]) => Some((Measure::OfSmaller, f64::from_bits(least))),
            Some(_) => return damaged("its least overlap has an unknown measure"),
        };
        Ok(Self {
            sides,
            grouping,
            min_overlap,
            filtered: bool::load(reader)?,
        })
    }
}
