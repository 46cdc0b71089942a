//! Before its own edit, an update makes the merges that the version is due for.

use super::background::{MOST_RUNNING, Start};
use super::pairs::Paired;
use super::schedule::{Budget, Bulk, Merging, Schedule};
use super::tiers::Tiers;
use crate::base::{Error, Job};
use crate::engine::Version;

impl Version {
    pub(super) fn is_due(&self, job: Job, schedule: &Schedule) -> bool {
        let stack = self.stack();
        let buffer = stack.buffer;
        if buffer.is_some_and(|buffer| schedule.fills_the_buffer(&buffer.draft)) {
            return true;
        }
        if stack.running.iter().any(|merge| merge.has_ended(job)) {
            return true;
        }
        let budget = if stack.running.len() < MOST_RUNNING {
            Budget::UNLIMITED
        } else {
            schedule.foreground_budget()
        };
        let due = schedule.oldest_due(stack, Bulk::default(), budget);
        due.is_some()
    }

    /// The same boxes and pairs with an empty buffer, and with every due merge made or started. It
    /// is worked out once, however many updates start from this version.
    pub(super) fn caught_up(&self, job: Job, schedule: &Schedule) -> Result<Self, Error> {
        match &self.edits {
            Some(edits) => edits
                .caught_up
                .get_or_make(job, || self.catch_up(job, *schedule)),
            None => Ok(self.clone()),
        }
    }

    fn catch_up(&self, job: Job, mut schedule: Schedule) -> Result<Self, Error> {
        let foreground = Schedule::new(job.tuning(), Merging::Foreground);
        let mut tiers = Tiers::of(job, self)?;
        let failures = tiers.adopt_ended(job, schedule.merging)?;
        if failures > 0 {
            // The merge is still due. If it fails here too, the caller learns why.
            schedule = foreground;
        }

        let mut buffered = Paired::empty(job, &tiers.frozen)?;
        if let Some(buffer) = self.stack().buffer {
            buffered = buffered.over(job, &tiers.frozen, buffer)?;
        }
        let bulk = Bulk::of(&buffered.draft);
        let first = schedule.oldest_due(tiers.stack(), bulk, schedule.foreground_budget());
        if bulk.weight > 0 || first.is_some() {
            tiers.flush(job, &schedule, buffered, first)?;
        }

        if schedule.merging == Merging::Background
            && tiers.running.len() < MOST_RUNNING
            && let Some(first) =
                schedule.oldest_due(tiers.stack(), Bulk::default(), Budget::UNLIMITED)
            && tiers.start_merge(job, first, schedule.most_hubs)? == Start::NoThread
        {
            tiers.flush(
                job,
                &foreground,
                Paired::empty(job, &tiers.frozen)?,
                Some(first),
            )?;
        }
        Ok(tiers.into_version(None, self.history.clone())?)
    }
}
