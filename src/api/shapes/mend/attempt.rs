//! One try at mending some faults, in rounds.
//!
//! A round redraws the shapes at the faults, and puts them through an update. The exact tests then
//! look at every shape that changed. What they find of the faults to mend, and any fault that is
//! new, is the work of the next round. That is usually nothing, or a few hairlines.

use boxpairs_geometry::gaps::{GapRecord, Scene};
use boxpairs_geometry::mend::{Excuse, Plan, redraw};
use boxpairs_geometry::{Comparer, Envelope, envelope, rounding_width};

use super::faults::{Faults, PairFault, Survey};
use super::request::Mend;
use super::tiling::Tiling;
use crate::Error;
use crate::api::shapes::filter::task_size;
use crate::base::{Buf, Fallible, Job};

/// How coarsely each round rounds crossings.
const COARSENESS: [f64; 10] = [1.0, 1.0, 1.0, 4.0, 4.0, 16.0, 16.0, 64.0, 256.0, 1024.0];
/// The round from which a fault that is still there counts as stubborn.
const FIRST_STUBBORN_ROUND: usize = 2;
/// The share of the time that the first round takes.
const FIRST_ROUND: f32 = 0.9;
/// Redrawing a shape takes about as long as indexing so many boxes.
const BOXES_AS_A_SHAPE: usize = 256;

/// A shape as one round redrew it.
pub struct Redrawn {
    pub id: u32,
    pub round: usize,
    pub wkb: Buf<u8>,
    pub gained: f64,
    pub lost: f64,
}

impl AsRef<[u8]> for Redrawn {
    fn as_ref(&self) -> &[u8] {
        &self.wkb
    }
}

pub struct Attempt<'a> {
    request: &'a Mend<'a>,
    window: Envelope,
    /// The version to mend, and its faults that are to go.
    original: Survey<'a>,
    targets: &'a Faults,
    /// The version with all changes so far.
    pub current: Tiling,
    pub redrawn: Buf<Redrawn>,
    /// The faults of the current version that should have gone, or are new.
    pub remaining: Faults,
    /// Why the last round could not mend some shapes' overlaps, in the order of their ids.
    excuses: Buf<(u32, Excuse)>,
}

impl<'a> Attempt<'a> {
    pub fn run(
        job: Job,
        tiling: &'a Tiling,
        request: &'a Mend,
        window: Envelope,
        targets: &'a Faults,
    ) -> Result<Self, Error> {
        let mut attempt = Self {
            request,
            window,
            original: Survey::new(tiling, request.gap_width),
            targets,
            current: tiling.clone(),
            redrawn: job.buf(),
            remaining: Faults::new(job),
            excuses: job.buf(),
        };
        attempt.remaining.pairs.extend_from_slice(&targets.pairs)?;
        attempt.remaining.gaps.extend_from_slice(&targets.gaps)?;
        attempt
            .remaining
            .invalid
            .extend_from_slice(&targets.invalid)?;
        for round in 0..COARSENESS.len() {
            if attempt.remaining.len() == 0 {
                break;
            }
            let job = match round {
                0 => job.stage(0.0, FIRST_ROUND),
                _ => job.stage(FIRST_ROUND, FIRST_ROUND),
            };
            let has_changed = attempt.round(job, round)?;
            if !has_changed && attempt.excused_pairs(job)?.len() == attempt.remaining.len() {
                break;
            }
        }
        Ok(attempt)
    }

    /// Why an overlap of the original shapes cannot be mended, if it cannot.
    fn excuse(&self, job: Job, pair: &PairFault) -> Fallible<Option<Excuse>> {
        let excuse_of = |id: u32| {
            let found = self.excuses.binary_search_by_key(&id, |&(id, _)| id);
            found.ok().map(|at| self.excuses[at].1)
        };
        let excuse = match pair.ids.map(excuse_of) {
            [Some(Excuse::Equal), Some(Excuse::Equal)] => Excuse::Equal,
            excuses if excuses.contains(&Some(Excuse::Crowded)) => Excuse::Crowded,
            _ => return Ok(None),
        };
        Ok((!self.is_new(job, pair)?).then_some(excuse))
    }

    /// The remaining overlaps that cannot be mended, in order, each with its excuse.
    pub fn excused_pairs(&self, job: Job) -> Fallible<Buf<([u32; 2], Excuse)>> {
        let mut excused = job.buf();
        for pair in self.remaining.pairs.iter() {
            excused.extend(self.excuse(job, pair)?.map(|excuse| (pair.ids, excuse)))?;
        }
        Ok(excused)
    }

    /// Returns whether a shape changed.
    fn round(&mut self, job: Job, round: usize) -> Result<bool, Error> {
        let survey = Survey::new(&self.current, self.request.gap_width);
        let faults = &self.remaining;
        let gaps = job.collect(faults.gaps.iter().filter_map(|&name| survey.gap(name)))?;
        let mut at_faults = job.collect(faults.pairs.iter().flat_map(|pair| pair.ids))?;
        at_faults.push_all(gaps.iter().flat_map(|gap| gap.shapes).copied())?;
        at_faults.extend_from_slice(&faults.invalid)?;

        let was_given_vertices = |&id: &u32| {
            let shape = survey.view.shape(id);
            shape.is_some_and(|shape| shape.has_added_vertices())
        };
        let in_pairs = faults.pairs.iter().flat_map(|pair| pair.ids);
        let mut rewrite = job.collect(in_pairs.filter(was_given_vertices))?;
        rewrite.extend_from_slice(&faults.invalid)?;
        rewrite.sort_unstable();
        let mut stubborn = job.buf();
        if round >= FIRST_STUBBORN_ROUND {
            stubborn.extend(faults.pairs.iter().map(|pair| pair.misfit.place))?;
            stubborn.extend(gaps.iter().map(|gap| gap.bounds))?;
        }
        // Where every fault is to be mended, a neighbour that needs a vertex has a fault itself.
        let is_everything = self.request.window.is_none() && self.request.chosen.is_none();
        let places_to_search = if is_everything && round == 0 {
            &[][..]
        } else {
            &faults.pairs
        };
        let plan = Plan {
            shapes: &with_neighbours(job, &survey, &at_faults, places_to_search)?,
            pairs: &job.collect(faults.pairs.iter().map(|pair| pair.ids))?,
            gaps: &job.collect(gaps.iter().map(|gap| gap.anchor))?,
            rewrite: &rewrite,
            stubborn: &stubborn,
            priorities: self.request.priorities.unwrap_or_default(),
            favourite: self.request.favourite,
            ruler: self.current.rule.ruler,
            coarseness: COARSENESS[round],
        };
        let first_redrawn = self.redrawn.len();
        self.excuses = redraw_all(
            job.stage(0.0, 0.6),
            &survey,
            &plan,
            round,
            &mut self.redrawn,
        )?;
        let redrawn = &self.redrawn[first_redrawn..];
        if redrawn.is_empty() {
            return Ok(false);
        }
        drop(gaps);

        let ids = job.collect(redrawn.iter().map(|shape| shape.id))?;
        let updating = job.stage(0.6, 0.9);
        self.current = self.current.with_shapes(updating, &ids, &redrawn)?;
        at_faults.extend_from_slice(&ids)?;
        at_faults.sort_unstable();
        at_faults.dedup();
        self.remaining = self.check(job.stage(0.9, 1.0), &at_faults)?;
        Ok(true)
    }

    /// The faults around some shapes that are this attempt's to mend.
    fn check(&self, job: Job, shapes: &[u32]) -> Result<Faults, Error> {
        let survey = Survey::new(&self.current, self.request.gap_width);
        let found = survey.around(job, shapes)?;
        let mut ours = Faults::new(job);
        for pair in found.pairs.iter() {
            if self.targets.has_pair(pair.ids) || self.is_new(job, pair)? {
                ours.pairs.push(*pair)?;
            }
        }
        for (step, &name) in found.gaps.iter().enumerate() {
            job.tick_at(step)?;
            let Some(gap) = survey.gap(name) else {
                continue;
            };
            if !self.is_spared(&survey, &gap)? {
                ours.gaps.push(name)?;
            }
        }
        // A shape that was redrawn must be valid. Another is ours only if it was named.
        for &id in found.invalid.iter() {
            let is_target = self.targets.invalid.binary_search(&id).is_ok();
            if is_target || self.redrawn.iter().any(|shape| shape.id == id) {
                ours.invalid.push(id)?;
            }
        }
        Ok(ours)
    }

    /// Whether the original shapes had no such fault, or only a lesser one.
    fn is_new(&self, job: Job, pair: &PairFault) -> Fallible<bool> {
        job.tick()?;
        let before = self
            .original
            .misfit(&mut Comparer::new(job.work()), pair.ids)?;
        let Some(before) = before.map(|before| before.misfit) else {
            return Ok(true);
        };
        let has_entered = self.has_entered(before.place, pair.misfit.place);
        Ok(has_entered || (pair.misfit.is_overlap && !before.is_overlap))
    }

    /// Whether rounding has brought a fault's box into the window.
    fn has_entered(&self, before: Envelope, now: Envelope) -> bool {
        envelope::meet(now, self.window) && !envelope::meet(before, self.window)
    }

    /// Whether a narrow gap is one of the original ones that were not to be filled, or is what
    /// became of one when an edge of it was bent.
    fn is_spared(&self, survey: &Survey, gap: &GapRecord) -> Fallible<bool> {
        let slack = COARSENESS[COARSENESS.len() - 1] * rounding_width(gap.bounds);
        let mut is_spared = false;
        for (name, old) in self
            .original
            .gaps_meeting(envelope::grown(gap.bounds, slack))?
            .iter()
        {
            let is_target = self.targets.gaps.binary_search(name).is_ok();
            if old.looks_like(gap) {
                return Ok(!is_target);
            }
            let still_exists = survey.gap(*name).is_some_and(|now| now.looks_like(old));
            if still_exists || !envelope::holds(envelope::grown(old.bounds, slack), gap.bounds) {
                continue;
            }
            if is_target {
                return Ok(false);
            }
            is_spared |= self.original.is_narrow(old) && !self.has_entered(old.bounds, gap.bounds);
        }
        Ok(is_spared)
    }
}

/// The shapes at the faults, and those near their overlaps, whose edges may need a new vertex too.
fn with_neighbours(
    job: Job,
    survey: &Survey,
    at_faults: &[u32],
    pairs: &[PairFault],
) -> Fallible<Buf<u32>> {
    let mut shapes = job.collect(at_faults.iter().copied())?;
    for (step, pair) in pairs.iter().enumerate() {
        job.tick_at(step)?;
        let place = pair.misfit.place;
        let window = envelope::grown(place, rounding_width(place));
        shapes.extend_from_slice(&survey.view.shapes_meeting(window)?)?;
    }
    shapes.sort_unstable();
    shapes.dedup();
    Ok(shapes)
}

/// Carries out a plan, and appends the shapes that change. Returns the excuses.
fn redraw_all(
    job: Job,
    survey: &Survey,
    plan: &Plan,
    round: usize,
    redrawn: &mut Buf<Redrawn>,
) -> Fallible<Buf<(u32, Excuse)>> {
    let outcome = redraw(job.work(), &survey.view, plan)?;
    let count = outcome.changes.len();
    let size = task_size(count);
    let job = job
        .stage(0.6, 1.0)
        .sized(count.saturating_mul(BOXES_AS_A_SHAPE));
    let mut parts = job.map(count.div_ceil(size), |task, job| {
        let mut part = job.with_capacity(size)?;
        for (position, change) in outcome
            .changes
            .iter()
            .enumerate()
            .skip(task * size)
            .take(size)
        {
            job.tick()?;
            let mut wkb = job.buf();
            if let Some(old) = survey.view.shape(change.id) {
                outcome.write(job.work(), position, old, &mut wkb)?;
            }
            // A shape that rounding would empty stays as it is, and so does its fault.
            if !wkb.is_empty() {
                part.push(Redrawn {
                    id: change.id,
                    round,
                    wkb,
                    gained: change.gained,
                    lost: change.lost,
                })?;
            }
        }
        Ok(part)
    })?;
    for mut part in parts.drain() {
        redrawn.extend(part.drain())?;
    }
    Ok(outcome.excused)
}
