//! Mends overlaps, gaps and invalid polygons, and proves the result by the exact tests.
//!
//! `faults` finds what is wrong, and an `attempt` mends it. If that leaves a fault which it has no
//! excuse for, the faults at that place are set aside and the rest are tried again from the start.
//! So a place is either mended or exactly as it was.

mod attempt;
mod faults;
mod left;
mod request;
mod tiling;

use super::ShapeIndex;
use crate::base::{Cause, Fallible, Job};
use crate::{Error, Options, Set};
use attempt::{Attempt, Redrawn};
use faults::Survey;
use left::Left;
pub use request::{FaultKind, Mend, Mended, Unmended};
use tiling::Tiling;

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
        let tiling = Tiling::of(self)?;
        let survey = Survey::new(&tiling, request.gap_width);
        let window = self.envelope_of(request.window)?;
        self.check_request(request)?;
        Job::run(&options.settings, usize::MAX, |job| {
            let finding = job.stage(0.0, FINDING);
            let mut targets = match request.chosen {
                Some(chosen) => survey.chosen(finding, chosen, window)?,
                None => survey.in_window(finding, &self.index, window)?,
            };
            let mut left = Left::new(job);
            left.take_shapes_without_area(&survey, &mut targets)?;

            // Each failure takes some faults out, and an attempt with none to mend cannot fail.
            let mut attempts = 0;
            loop {
                let mending = job.stage(FINDING, 1.0);
                let mut attempt = Attempt::run(mending, &tiling, request, window, &targets)?;
                let excuses = attempt.excused_pairs(job)?;
                let after = Survey::new(&attempt.current, request.gap_width);
                if excuses.len() == attempt.remaining.len() {
                    left.take_excused(&after, &mut attempt.remaining, &excuses)?;
                    return Ok(gather(job, &mut attempt.redrawn, left)?);
                }
                Left::new(job).take_excused(&after, &mut attempt.remaining, &excuses)?;
                let mut failures = Left::new(job);
                failures.take_all(&after, &mut attempt.remaining)?;
                drop(attempt);

                attempts += 1;
                if attempts < MAX_ATTEMPTS {
                    left.take_causes(&survey, &mut targets, &failures.faults)?;
                } else {
                    left.take_all(&survey, &mut targets)?;
                }
            }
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

/// The last form of each shape that an attempt redrew, with its gains and losses over all rounds.
fn gather(job: Job, redrawn: &mut [Redrawn], left: Left) -> Fallible<Mended> {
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
        left: left.faults.into_vec(),
    })
}
