//! The faults that a mend leaves, and why.

use std::ffi::CStr;

use boxpairs_geometry::gaps::Scene;
use boxpairs_geometry::mend::Excuse;
use boxpairs_geometry::{Envelope, envelope};

use super::faults::{Faults, Survey};
use super::request::{FaultKind, Unmended};
use crate::base::{Buf, Fallible, Job};

const EQUAL: &CStr = c"the two shapes are equal";
const CROWDED: &CStr = c"one of the shapes would be left with no ground";
const NO_AREA: &CStr = c"the shape has no area to keep";
const FAILED: &CStr = c"no way was found to mend it that passes the exact tests";

/// Faults that have been set aside.
pub struct Left<'a> {
    job: Job<'a>,
    pub faults: Buf<Unmended>,
}

impl<'a> Left<'a> {
    pub fn new(job: Job<'a>) -> Self {
        let faults = job.buf();
        Self { job, faults }
    }

    /// Takes the invalid shapes that enclose nothing.
    pub fn take_shapes_without_area(&mut self, survey: &Survey, faults: &mut Faults) -> Fallible {
        let has_no_area = |id: u32| {
            let shape = survey.view.shape(id);
            shape.is_none_or(|shape| shape.area().is_empty())
        };
        self.take(survey, faults, NO_AREA, |kind, ids, _| {
            kind == FaultKind::Invalid && has_no_area(ids[0])
        })
    }

    /// Takes the overlaps that have an excuse. The excuses are in the order of their pairs.
    pub fn take_excused(
        &mut self,
        survey: &Survey,
        faults: &mut Faults,
        excuses: &[([u32; 2], Excuse)],
    ) -> Fallible {
        for (excuse, reason) in [(Excuse::Equal, EQUAL), (Excuse::Crowded, CROWDED)] {
            self.take(survey, faults, reason, |kind, ids, _| {
                let found = excuses.binary_search_by(|(pair, _)| pair[..].cmp(ids));
                kind == FaultKind::Overlap && found.is_ok_and(|at| excuses[at].1 == excuse)
            })?;
        }
        Ok(())
    }

    /// Takes the faults that may have led to some failures: those at the same places, or else those
    /// of the same shapes, or else all.
    pub fn take_causes(
        &mut self,
        survey: &Survey,
        faults: &mut Faults,
        failures: &[Unmended],
    ) -> Fallible {
        let count = faults.len();
        self.take(survey, faults, FAILED, |_, _, bounds| {
            let is_there = |failure: &Unmended| envelope::meet(failure.bounds, bounds);
            failures.iter().any(is_there)
        })?;
        if faults.len() == count {
            self.take(survey, faults, FAILED, |_, ids, _| {
                let mut involved = failures.iter().flat_map(|failure| &failure.shapes);
                involved.any(|id| ids.contains(id))
            })?;
        }
        if faults.len() == count {
            self.take_all(survey, faults)?;
        }
        Ok(())
    }

    /// Takes all the faults, as ones that could not be mended.
    pub fn take_all(&mut self, survey: &Survey, faults: &mut Faults) -> Fallible {
        self.take(survey, faults, FAILED, |_, _, _| true)
    }

    /// Takes the faults that `is_wanted` accepts, given their kinds, shapes and boxes.
    fn take(
        &mut self,
        survey: &Survey,
        faults: &mut Faults,
        reason: &'static CStr,
        is_wanted: impl Fn(FaultKind, &[u32], Envelope) -> bool,
    ) -> Fallible {
        let mut outcome = Ok(());
        let mut stays = |kind, shapes: &[u32], bounds| {
            let goes = is_wanted(kind, shapes, bounds);
            if goes && outcome.is_ok() {
                outcome = self.add(kind, shapes, bounds, reason);
            }
            !goes
        };
        let Faults {
            pairs,
            gaps,
            invalid,
        } = faults;
        pairs.retain(|pair| stays(FaultKind::Overlap, &pair.ids, pair.misfit.place));
        gaps.retain(|&name| {
            let gap = survey.gap(name);
            gap.is_some_and(|gap| stays(FaultKind::Gap, gap.shapes, gap.bounds))
        });
        invalid.retain(|&id| stays(FaultKind::Invalid, &[id], survey.envelope(id)));
        outcome
    }

    fn add(
        &mut self,
        kind: FaultKind,
        shapes: &[u32],
        bounds: Envelope,
        reason: &'static CStr,
    ) -> Fallible {
        self.faults.push(Unmended {
            kind,
            shapes: self.job.vec_of(shapes)?,
            bounds,
            reason: reason.to_str().expect("a reason is ASCII"),
            reason_c: reason,
        })
    }
}
