//! Makes the next version.
//!
//! An update first catches up with the merges that its version is due for. It then counts what its
//! edit takes from each tier, and finds the pairs of the new boxes. Those go into a copy of the
//! buffer, or become a level if they do not fit.

use super::background::keep_pace;
use super::buffer::Buffer;
use super::draft::Draft;
use super::edit::{Checked, Edit};
use super::history::Record;
use super::losses::Lost;
use super::pairs::find_pairs;
use super::rebuild::rebuild;
use super::schedule::{Budget, Bulk, Merging, Schedule, cost_of};
use super::stack::{Home, Stack};
use super::tiers::Tiers;
use crate::base::{Array, Context, Error, Fallible, Job};
use crate::boxes::{Key, Slot, SlotFilter};
use crate::engine::{Given, Version};

/// Counting an edit's lost pairs stops at this many times the frozen tier's weight. A full merge is
/// as cheap by then.
const COUNTING_BUDGET: usize = 8;
/// When a tier's pairs must be counted, the count goes this many times as far as is needed. That
/// keeps the next count far away.
const COUNT_AHEAD: u64 = 4;
/// The work between two ticks while losses are counted, in boxes and pairs.
const TICK_EVERY: usize = 256;
/// The progress of an update that must catch up, once it has.
const CAUGHT_UP: f32 = 0.5;
/// The progress of the rest: when the edit is checked, its losses counted, and its pairs found.
const CHECKED: f32 = 0.05;
const COUNTED: f32 = 0.2;
const PAIRED: f32 = 0.5;

impl Version {
    pub fn update(
        &self,
        job: Job,
        edit: &Edit,
        given: &Given,
        merging: Merging,
    ) -> Result<Self, Error> {
        if edit.len() == 0 {
            return Ok(self.clone());
        }
        let schedule = &Schedule::new(job.tuning(), merging);
        keep_pace(job, self.stack())?;
        // A wholesale edit ends in a full merge, which would throw any other away.
        if schedule.is_wholesale(self.stack(), edit.len()) || !self.is_due(job, schedule) {
            return self.apply(job, schedule, edit, given);
        }
        let base = self.caught_up(job.stage(0.0, CAUGHT_UP), schedule)?;
        base.apply(job.stage(CAUGHT_UP, 1.0), schedule, edit, given)
    }

    fn apply(
        &self,
        job: Job,
        schedule: &Schedule,
        edit: &Edit,
        given: &Given,
    ) -> Result<Self, Error> {
        let old = self.stack();
        let Checked {
            patch,
            displaced,
            tallies,
        } = edit.check(job.stage(0.0, CHECKED), old, self.tallies(), given)?;
        let edited = SlotFilter::new(&patch.slots, job.buf())?;
        let mut record = Record::new(job, old, &patch.slots)?;
        let mut tiers = Tiers::of(job, self)?;
        tiers.tallies = tallies;

        let lost_pairs = if schedule.is_wholesale(old, edit.len()) {
            None
        } else {
            let is_edited = |slot| edited.finds(&patch.slots, slot);
            let job = job.stage(CHECKED, COUNTED);
            tiers.count_losses(job, old, &displaced, is_edited, &mut record)?
        };
        let work = patch.len() + lost_pairs.unwrap_or(0);
        let needs_full_merge = lost_pairs.is_none() || {
            tiers.count_doubtful_tiers(job, schedule)?;
            let is_affordable = schedule.budget_after(work).covers(cost_of(old, 0));
            is_affordable && schedule.is_worn(tiers.stack(), 0)
        };
        if needs_full_merge {
            record.forget_pairs();
        }
        if needs_full_merge && !old.stores_every_pair() {
            let job = job.stage(COUNTED, 1.0);
            let frozen = rebuild(job, old, Draft::without_pairs(patch), tallies)?;
            let history = self.history.after(record)?;
            return Ok(Self::all_frozen(frozen, history));
        }

        if let Some(extent) = &mut tiers.extent {
            for position in 0..patch.len() as u32 {
                extent.cover_given(patch.entry(position));
            }
        }
        let mut paired = find_pairs(
            job.stage(COUNTED, PAIRED),
            old,
            patch,
            &edited,
            given.filter,
        )?;
        record.add_new_pairs(&paired.draft)?;
        let budget = schedule.budget_after(work + paired.draft.placed().pairs.len());
        let history = self.history.after(record)?;

        let job = job.stage(PAIRED, 1.0);
        if let Some(buffer) = old.buffer {
            paired = paired.over(job, old.frozen, buffer)?;
        }
        let first = if needs_full_merge {
            Some(0)
        } else {
            tiers.first_to_merge(schedule, &paired.draft, budget)
        };
        if first.is_none() && schedule.fits_the_buffer(&paired.draft) {
            let buffer = Buffer::new(paired.draft, former(job, old, &displaced)?, job.buf())?;
            return Ok(tiers.into_version(Some(buffer), history)?);
        }
        tiers.flush(job, schedule, paired, first)?;
        Ok(tiers.into_version(None, history)?)
    }

    /// The same boxes and pairs, all frozen.
    pub fn compact(&self, job: Job) -> Result<Self, Error> {
        if self.edits.is_none() {
            return Ok(self.clone());
        }
        let nothing = Draft::empty(job, &self.frozen)?;
        let frozen = rebuild(job, self.stack(), nothing, self.tallies())?;
        Ok(Self::all_frozen(frozen, self.history.clone()))
    }
}

impl Tiers {
    /// Charges each tier with the boxes and pairs that an edit takes from it. Returns how many
    /// pairs it looked at, or nothing if it gave up.
    fn count_losses(
        &mut self,
        job: Job,
        old: Stack,
        displaced: &[Home],
        is_edited: impl Fn(Slot) -> bool,
        record: &mut Record,
    ) -> Fallible<Option<usize>> {
        let context = Context::new(job.simd());
        let most = COUNTING_BUDGET * (cost_of(old, 0) + TICK_EVERY);
        let mut found = job.buf();
        let mut pairs = 0;
        let mut next_tick = TICK_EVERY;
        for (boxes, &home) in displaced.iter().enumerate() {
            if let Some(losses) = self.losses_mut(home.tier) {
                losses.add(Lost::BOX);
            }
            self.extent
                .take_if(|extent| extent.is_reached_by(old.entry(home)));
            old.each_partner(&context, home, &mut found, |partner, tier| {
                pairs += 1;
                // Of two boxes that both go, the earlier counts their pair.
                if partner < home.slot && is_edited(partner) {
                    return Ok(());
                }
                if let Some(losses) = self.losses_mut(tier) {
                    losses.add(Lost::PAIR);
                }
                record.add_old_pair(home.slot.pair_with(partner))
            })?;
            if pairs > most {
                return Ok(None);
            }
            if boxes + pairs >= next_tick {
                next_tick = boxes + pairs + TICK_EVERY;
                job.reach(boxes as f32 / displaced.len() as f32);
                job.tick()?;
            }
        }
        self.tell_running(old);
        Ok(Some(pairs))
    }

    /// A tier that derives pairs may have far more than it stores. So before one is taken for worn,
    /// its pairs are counted, unless that would pause an update that must not pause.
    fn count_doubtful_tiers(&mut self, job: Job, schedule: &Schedule) -> Fallible {
        for tier in 0..=self.levels.len() {
            let stack = self.stack();
            if !schedule.has_lost_many_pairs(stack, tier)
                || !schedule.foreground_budget().covers(cost_of(stack, tier))
            {
                continue;
            }
            let needed = stack
                .losses(tier)
                .pairs_to_be_unworn(schedule.buffered_boxes);
            let count = self.count_pairs(job, tier, needed.saturating_mul(COUNT_AHEAD))?;
            if let Some(losses) = self.losses_mut(tier) {
                losses.pairs_at_least = count;
            }
        }
        Ok(())
    }

    /// The oldest tier to merge with an edit's draft, if any.
    fn first_to_merge(&self, schedule: &Schedule, draft: &Draft, budget: Budget) -> Option<usize> {
        let stack = self.stack();
        let stays_buffered = schedule.fits_the_buffer(draft)
            && schedule
                .oldest_due(stack, Bulk::default(), budget)
                .is_none();
        if stays_buffered {
            return None;
        }
        schedule.oldest_due(stack, Bulk::of(draft), budget)
    }
}

/// The keys of the boxes that the tiers below have lost to the buffer, with this edit.
fn former(job: Job, old: Stack, displaced: &[Home]) -> Fallible<Array<Key>> {
    let earlier: &[Key] = old.buffer.map_or(&[], |buffer| &buffer.former);
    let taken = displaced
        .iter()
        .filter(|home| home.tier <= old.levels.len());
    let added = taken.clone().count() * 2 * old.dims();
    let mut former = job.with_capacity(earlier.len() + added)?;
    former.extend_from_slice(earlier)?;
    for &home in taken {
        former.extend_from_slice(old.entry(home).keys)?;
    }
    Array::new(former)
}
