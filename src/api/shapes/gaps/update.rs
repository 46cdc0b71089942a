//! What an edit does to the gaps.
//!
//! Stretches change only on the edges that come near an edited shape, as it was or as it is. The
//! gaps whose rims had a stretch that went have ended, and the rims through the stretches that came
//! are the gaps that begin. A gap is also traced again if an island in its box has changed.

use boxpairs_geometry::gaps::{Address, Anchor, Exposer, Rims, Scene, Tracer};
use boxpairs_geometry::{Envelope, Point, Rule, envelope};

use super::{BOXES_AS_A_SHAPE, Gaps, SHORTEST_RUN, View, sort_out, trace};
use crate::api::shapes::layer::Layer;
use crate::api::shapes::records::Records;
use crate::base::{Buf, Fallible, Job};
use crate::{Error, Options};

/// A shape whose stretches may change.
#[derive(Clone, Copy)]
struct Affected {
    id: u32,
    /// A box around the edited shapes that come near it.
    changed: Envelope,
    is_edited: bool,
}

/// The stretches of one version that the other version lacks.
struct Difference {
    /// In order.
    addresses: Buf<Address>,
    /// The sum of their turning.
    turning: i64,
}

/// A gap of the old version that lies near the edit.
#[derive(Clone, Copy)]
struct Nearby {
    anchor: Anchor,
    /// Its set's position in `Gaps::sets`, and its id there.
    set: usize,
    id: u32,
}

impl Gaps {
    /// The gaps of `after`, which is `before` with the shapes of the `edited` ids changed. These
    /// are the gaps of `before`.
    pub fn update(
        &self,
        job: Job,
        [before, after]: [&Layer; 2],
        edited: impl Iterator<Item = u32>,
        rule: &Rule,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut edited = job.collect(edited)?;
        edited.sort_unstable();
        edited.dedup();
        let locating = job.stage(0.0, 0.05);
        let locator = self
            .locator
            .update(locating, [before, after], &edited, options)?;
        let old = self.view(before);
        let unexposed = View {
            locator: &locator,
            layer: after,
            ..old
        };
        let affected = find_affected(job, [&old, &unexposed], &edited)?;
        let stretches = expose(job.stage(0.05, 0.6), &unexposed, &affected)?;
        let new = View {
            stretches: &stretches,
            ..unexposed
        };

        let went = Difference::new(job, &affected, &old, &new)?;
        let came = Difference::new(job, &affected, &new, &old)?;
        let mut outcome = Outcome::new(job);
        outcome.follow_rims(self, rule, [(&old, &went), (&new, &came)])?;
        outcome.add_gaps_around_islands(self, &new)?;

        let traced = trace(job.stage(0.6, 0.9), &new, rule, &outcome.begun)?;
        let [counted, minor] = sort_out(job, &traced, rule)?;
        let job = job.stage(0.9, 1.0);
        Ok(Self {
            counted: self
                .counted
                .update(job, &outcome.ended_in(0)?, &counted, options)?,
            minor: self
                .minor
                .update(job, &outcome.ended_in(1)?, &minor, options)?,
            locator,
            stretches,
        })
    }

    /// Adds the gaps whose boxes meet a window.
    fn add_nearby(&self, window: Envelope, nearby: &mut Buf<Nearby>) -> Fallible {
        for (set, gaps) in self.sets().into_iter().enumerate() {
            for &id in gaps.meeting(window)?.iter() {
                let anchor = gaps.get(id).map(|gap| gap.anchor);
                nearby.extend(anchor.map(|anchor| Nearby { anchor, set, id }))?;
            }
        }
        Ok(())
    }
}

/// The edited shapes, and those that come near them, in the order of their ids.
fn find_affected(job: Job, [old, new]: [&View; 2], edited: &[u32]) -> Fallible<Buf<Affected>> {
    let mut mentions = job.buf();
    let mut places = job.buf();
    for (step, &id) in edited.iter().enumerate() {
        job.tick_at(step)?;
        mentions.push(Affected {
            id,
            changed: envelope::EVERYTHING,
            is_edited: true,
        })?;
        places.clear();
        for shape in [old.shape(id), new.shape(id)].into_iter().flatten() {
            shape.cover_area(&mut places)?;
        }
        // One search serves for a shape that stays in about the same place.
        if let [was, is] = places[..]
            && envelope::meet(was, is)
        {
            places[0] = envelope::union(was, is);
            places.truncate(1);
        }
        for &changed in places.iter() {
            let near = new.shapes_meeting(changed)?;
            mentions.extend(near.iter().map(|&id| Affected {
                id,
                changed,
                is_edited: false,
            }))?;
        }
    }
    mentions.sort_unstable_by_key(|mention| mention.id);
    job.collect(mentions.chunk_by(|a, b| a.id == b.id).map(|same| {
        let boxes = same.iter().map(|mention| mention.changed);
        Affected {
            id: same[0].id,
            changed: boxes.fold(envelope::NOTHING, envelope::union),
            is_edited: same.iter().any(|mention| mention.is_edited),
        }
    }))
}

/// All the stretches of the new version. `unexposed` has the new shapes and the old stretches.
fn expose(job: Job, unexposed: &View, affected: &[Affected]) -> Fallible<Records> {
    let sized = job.sized(affected.len() * BOXES_AS_A_SHAPE);
    let (found, _) =
        Records::build_in_runs(sized, affected.len(), SHORTEST_RUN, |part, run, job| {
            let mut exposer = Exposer::new(job.work(), unexposed);
            for position in part {
                job.tick_at(position)?;
                let shape = affected[position];
                let kept = (!shape.is_edited).then(|| unexposed.stretches(shape.id));
                exposer.expose(
                    shape.id,
                    shape.changed,
                    kept.unwrap_or_default(),
                    &mut run.words,
                )?;
                run.end_record()?;
            }
            Ok(())
        })?;
    let mut stretches = unexposed.stretches.clone();
    for (position, shape) in affected.iter().enumerate() {
        job.tick_at(position)?;
        let record = found.get(position as u32);
        if record != stretches.get(shape.id) {
            stretches.set(job, shape.id, record)?;
        }
    }
    Ok(stretches)
}

impl Difference {
    fn new(job: Job, affected: &[Affected], ours: &View, theirs: &View) -> Fallible<Self> {
        let mut addresses = job.buf();
        let mut turning = 0;
        for (step, shape) in affected.iter().enumerate() {
            job.tick_at(step)?;
            // The same words may mean another stretch once the shape has been edited.
            let others = (!shape.is_edited).then(|| theirs.stretches(shape.id));
            let shape = shape.id;
            ours.stretches(shape).each_not_in(
                others.unwrap_or_default(),
                |position, stretch| {
                    turning += i64::from(stretch.turning);
                    addresses.push(Address { shape, position })
                },
            )?;
        }
        Ok(Self { addresses, turning })
    }
}

/// The gaps that an edit ends and begins.
struct Outcome<'a> {
    job: Job<'a>,
    ended: Buf<Nearby>,
    /// A stretch of the outer rim of each.
    begun: Buf<Address>,
    /// A point on each island, old or new, whose rim has changed.
    islands: Buf<Point>,
}

impl<'a> Outcome<'a> {
    fn new(job: Job<'a>) -> Self {
        Self {
            job,
            ended: job.buf(),
            begun: job.buf(),
            islands: job.buf(),
        }
    }

    /// Follows the rims through the stretches that went, and then through those that came.
    ///
    /// Both kinds of rim hold the same unchanged stretches. So the turning of all the new rims
    /// follows from that of the old, and tells whether the one that is not walked is a gap's.
    fn follow_rims(
        &mut self,
        gaps: &Gaps,
        rule: &Rule,
        [(old, went), (new, came)]: [(&View, &Difference); 2],
    ) -> Fallible {
        let work = self.job.work();
        let nearby = self.gaps_at(gaps, old, &went.addresses)?;
        let rim_length = |gap: &Nearby| Some(gaps.sets()[gap.set].get(gap.id)?.rim_length);
        // A rim that is longer than those of all the gaps here is an island's.
        let patience = nearby.iter().filter_map(rim_length).max().unwrap_or(0);
        let old_rims = Rims::through(work, old, &went.addresses, patience)?;
        let mut turning = came.turning - went.turning;
        let mut tracer = Tracer::new(work, old, rule.ruler);
        for rim in old_rims.with_open_turning(1) {
            turning += rim.turning;
            if rim.turning > 0 {
                self.islands.extend(start_of(old, rim.start))?;
            } else if let Some(anchor) = tracer.anchor(rim.start)? {
                let found = nearby.binary_search_by_key(&anchor, |gap| gap.anchor);
                self.ended.extend(found.ok().map(|at| nearby[at]))?;
            }
        }

        let new_rims = Rims::through(work, new, &came.addresses, 0)?;
        turning -= new_rims.closed.iter().map(|rim| rim.turning).sum::<i64>();
        for rim in new_rims.with_open_turning(turning) {
            if rim.turning > 0 {
                self.islands.extend(start_of(new, rim.start))?;
            } else {
                self.begun.push(rim.start)?;
            }
        }
        Ok(())
    }

    /// The gaps that may have some stretches in their rims, in the order of their anchors.
    fn gaps_at(&self, gaps: &Gaps, old: &View, addresses: &[Address]) -> Fallible<Buf<Nearby>> {
        let mut nearby = self.job.buf();
        let mut window = envelope::NOTHING;
        for (step, run) in addresses.chunk_by(|a, b| a.shape == b.shape).enumerate() {
            self.job.tick_at(step)?;
            let points = run.iter().filter_map(|&address| start_of(old, address));
            let bounds = points
                .map(envelope::of_point)
                .fold(envelope::NOTHING, envelope::union);
            if bounds != envelope::NOTHING && !envelope::holds(window, bounds) {
                window = bounds;
                gaps.add_nearby(window, &mut nearby)?;
            }
        }
        nearby.sort_unstable_by_key(|gap| gap.anchor);
        Ok(nearby)
    }

    /// Ends each gap that may hold a changed island, and begins it again from the same outer rim.
    fn add_gaps_around_islands(&mut self, gaps: &Gaps, new: &View) -> Fallible {
        let mut around = self.job.buf();
        for (step, &point) in self.islands.iter().enumerate() {
            self.job.tick_at(step)?;
            gaps.add_nearby(envelope::of_point(point), &mut around)?;
        }
        around.sort_unstable_by_key(|gap| gap.anchor);
        self.ended.sort_unstable_by_key(|gap| gap.anchor);
        let already_ended = self.ended.len();
        for gap in around
            .chunk_by(|a, b| a.anchor == b.anchor)
            .map(|same| same[0])
        {
            let ended = &self.ended[..already_ended];
            if ended
                .binary_search_by_key(&gap.anchor, |gap| gap.anchor)
                .is_err()
            {
                self.ended.push(gap)?;
                self.begun.extend(gap.anchor.address(new))?;
            }
        }
        Ok(())
    }

    fn ended_in(&self, set: usize) -> Fallible<Buf<u32>> {
        let in_set = self.ended.iter().filter(|gap| gap.set == set);
        self.job.collect(in_set.map(|gap| gap.id))
    }
}

/// Where a stretch starts.
fn start_of(view: &View, address: Address) -> Option<Point> {
    let stretch = view.stretches(address.shape).get(address.position)?;
    Some(stretch.from).filter(|point| point.iter().all(|value| value.is_finite()))
}
