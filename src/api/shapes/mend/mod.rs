//! Mends overlaps, gaps and invalid polygons, and proves the result by the exact tests.
//!
//! `faults` finds what is wrong, and an `attempt` mends it. If that leaves a fault which it has no
//! excuse for, the faults at that place are set aside and the rest are tried again from the start.
//! So a place is either mended or exactly as it was.

mod attempt;
mod faults;
mod request;

use std::ffi::CStr;

use boxpairs_geometry::gaps::Scene;
use boxpairs_geometry::mend::Excuse;
use boxpairs_geometry::{Envelope, envelope};

use super::ShapeIndex;
use crate::base::{Buf, Cause, Fallible, Job};
use crate::{Error, Options, Set};
use attempt::Attempt;
use faults::{Faults, Survey};
pub use request::{FaultKind, Mend, Mended, Unmended};

const EQUAL: &CStr = c"the two shapes are equal";
const CROWDED: &CStr = c"one of the shapes would be left with no ground";
const NO_AREA: &CStr = c"the shape has no area to keep";
const FAILED: &CStr = c"no way was found to mend it that passes the exact tests";

/// The share of the time that finding the faults takes.
const FINDING: f32 = 0.25;
/// After so many attempts, all faults are set aside.
const MAX_ATTEMPTS: usize = 16;

impl ShapeIndex {
    /// Works out the shapes that must change for some faults to go. The index stays as it is, and
    /// the result can be handed to [`ShapeIndex::update`]. Of the options, threads, progress and
    /// the memory limit apply, and the result is the same on any number of threads.
    ///
    /// Hairlines count as faults here, and so does a vertex that lies inside a neighbour's edge.
    ///
    /// # Errors
    ///
    /// Fails if the index keeps no gaps, on a request that is out of range, when memory is short,
    /// and when cancelled.
    pub fn mend(&self, request: &Mend, options: &Options) -> Result<Mended, Error> {
        let survey = Survey::new(self, request.gap_width)?;
        let window = self.envelope_of(request.window)?;
        self.check_request(request)?;
        Job::run(&options.settings, usize::MAX, |job| {
            let finding = job.stage(0.0, FINDING);
            let mut targets = match request.chosen {
                Some(chosen) => survey.chosen(finding, chosen, window)?,
                None => survey.in_window(finding, window)?,
            };
            let mut left = job.buf();
            let has_no_area = |id| {
                survey
                    .view
                    .shape(id)
                    .is_none_or(|shape| shape.area().is_empty())
            };
            set_aside(
                job,
                &survey,
                &mut targets,
                &mut left,
                NO_AREA,
                |kind, ids, _| kind == FaultKind::Invalid && has_no_area(ids[0]),
            )?;

            for number in 1.. {
                let mut attempt = Attempt::run(job.stage(FINDING, 1.0), self, request, &targets)?;
                let mut excused = job.buf();
                let failures = sort_out_remaining(job, &mut attempt, request, &mut excused)?;
                if failures.is_empty() {
                    left.extend(excused.drain())?;
                    return Ok(gather(job, attempt, left)?);
                }
                drop(attempt);
                let count = targets.len();
                set_aside(
                    job,
                    &survey,
                    &mut targets,
                    &mut left,
                    FAILED,
                    |_, _, bounds| {
                        failures
                            .iter()
                            .any(|failure| envelope::meet(failure.bounds, bounds))
                    },
                )?;
                let has_shrunk = targets.len() < count;
                set_aside(
                    job,
                    &survey,
                    &mut targets,
                    &mut left,
                    FAILED,
                    |_, ids, _| {
                        let shares_a_shape =
                            |failure: &Unmended| ids.iter().any(|id| failure.shapes.contains(id));
                        !has_shrunk && failures.iter().any(shares_a_shape)
                    },
                )?;
                let gives_up = targets.len() == count || number == MAX_ATTEMPTS;
                set_aside(job, &survey, &mut targets, &mut left, FAILED, |_, _, _| {
                    gives_up
                })?;
            }
            unreachable!("an attempt with no faults to mend does not fail");
        })
    }

    fn check_request(&self, request: &Mend) -> Result<(), Error> {
        if request.gap_width.is_nan() || request.gap_width < 0.0 {
            return Err(Cause::GapWidth(request.gap_width).invalid());
        }
        let count = self.index.box_count(Set::A);
        if let Some(priorities) = request.priorities {
            if priorities.len() != count {
                let given = priorities.len();
                return Err(Cause::PriorityCount { given, count }.invalid());
            }
            if let Some(id) = priorities.iter().position(|priority| priority.is_nan()) {
                return Err(Cause::PriorityIsNan(id as u32).invalid());
            }
        }
        let chosen = request.chosen.unwrap_or_default();
        let of_pairs = chosen
            .overlaps
            .iter()
            .flat_map(|pair| [pair.first, pair.second]);
        let mut ids = of_pairs
            .chain(chosen.invalid.iter().copied())
            .chain(request.favourite);
        match ids.find(|&id| id as usize >= count) {
            Some(id) => Err(Cause::NoSuchBox { id, count }.invalid()),
            None => Ok(()),
        }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/gaps.md")]
struct Manual;

/// Moves the faults that `is_wanted` accepts into `left`, with a reason.
fn set_aside(
    job: Job,
    survey: &Survey,
    faults: &mut Faults,
    left: &mut Buf<Unmended>,
    reason: &'static CStr,
    is_wanted: impl Fn(FaultKind, &[u32], Envelope) -> bool,
) -> Fallible {
    let mut outcome = Ok(());
    let mut stays = |kind, shapes: &[u32], bounds| {
        let goes = is_wanted(kind, shapes, bounds);
        if goes && outcome.is_ok() {
            outcome = job.vec_of(shapes).and_then(|shapes| {
                left.push(Unmended {
                    kind,
                    shapes,
                    bounds,
                    reason: reason.to_str().expect("a reason is ASCII"),
                    reason_c: reason,
                })
            });
        }
        !goes
    };
    faults
        .pairs
        .retain(|pair| stays(FaultKind::Overlap, &pair.ids, pair.misfit.place));
    faults.gaps.retain(|&name| {
        let gap = survey.gap(name);
        gap.is_some_and(|gap| stays(FaultKind::Gap, gap.shapes, gap.bounds))
    });
    faults
        .invalid
        .retain(|&id| stays(FaultKind::Invalid, &[id], survey.envelope(id)));
    outcome
}

/// Moves the faults that remain after an attempt into `excused`, and returns those with no excuse.
fn sort_out_remaining(
    job: Job,
    attempt: &mut Attempt,
    request: &Mend,
    excused: &mut Buf<Unmended>,
) -> Result<Buf<Unmended>, Error> {
    let mut excuses = job.buf();
    for pair in attempt.remaining.pairs.iter() {
        excuses.push((pair.ids, attempt.excuse(job, pair)?))?;
    }
    let survey = Survey::new(&attempt.current, request.gap_width)?;
    let remaining = &mut attempt.remaining;
    for (excuse, reason) in [(Excuse::Equal, EQUAL), (Excuse::Crowded, CROWDED)] {
        set_aside(job, &survey, remaining, excused, reason, |kind, ids, _| {
            let found = excuses.binary_search_by(|(pair, _)| pair[..].cmp(ids));
            kind == FaultKind::Overlap && found.is_ok_and(|at| excuses[at].1 == Some(excuse))
        })?;
    }
    let mut failures = job.buf();
    set_aside(job, &survey, remaining, &mut failures, FAILED, |_, _, _| {
        true
    })?;
    Ok(failures)
}

/// The last form of each shape that an attempt redrew, with its gains and losses over all rounds.
fn gather(job: Job, mut attempt: Attempt, left: Buf<Unmended>) -> Fallible<Mended> {
    let redrawn = &mut attempt.redrawn;
    redrawn.sort_unstable_by_key(|shape| (shape.id, shape.round));
    let mut ids = job.buf();
    let mut shapes = job.buf();
    let mut gained = job.buf();
    let mut lost = job.buf();
    for rounds in redrawn.chunk_by_mut(|a, b| a.id == b.id) {
        gained.push(rounds.iter().map(|shape| shape.gained).sum())?;
        lost.push(rounds.iter().map(|shape| shape.lost).sum())?;
        let last = rounds.last_mut().expect("a chunk is not empty");
        ids.push(last.id)?;
        shapes.push(std::mem::take(&mut last.wkb).into_vec())?;
    }
    Ok(Mended {
        ids: ids.into_vec(),
        shapes: shapes.into_vec(),
        gained: gained.into_vec(),
        lost: lost.into_vec(),
        left: left.into_vec(),
    })
}
