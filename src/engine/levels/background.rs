//! Merges on a thread of their own.
//!
//! The thread merges a snapshot of the newest tiers, while updates go on adding tiers above them.
//! Those name boxes by slot and carry their own places, so they stay valid when a later update
//! *adopts* the merged tier in place of the snapshot's. The merged tier has then lost exactly what
//! the snapshot's tiers have lost in the meantime, so nothing needs to be searched again.
//!
//! The tiers above may become due for a large merge of their own, so a few can run at once.

use std::io;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::sleep;
use std::time::{Duration, Instant};

use triomphe::Arc;

use super::losses::{Losses, Lost};
use super::merge::Merged;
use super::pairs::Paired;
use super::schedule::{Merging, cost_of};
use super::stack::Stack;
use super::task::Task;
use super::tiers::Tiers;
use crate::base::{Error, Fallible, Job, Settings};
use crate::file::{Stored, Writer};

/// The most merges that run at once.
pub(super) const MOST_RUNNING: usize = 3;
/// A thread counts up to this many of its new tier's pairs for each unit of the tier's weight. An
/// update could not tell whether the tier is worn without them, and counting would pause it.
const COUNTED_PER_WEIGHT: u64 = 16;
/// Updates slow down once more levels than this lie above the newest running merge.
const LEVELS_BEFORE_SLOWING: usize = 6;
/// An update then waits this long, and twice as long for each further level.
const PAUSE: Duration = Duration::from_micros(50);
/// How long the tiers that a full merge has replaced wait for the older versions to go.
const PATIENCE: Duration = Duration::from_millis(100);

/// What a merge made.
struct Outcome {
    merged: Merged,
    /// The merged tier has at least this many pairs.
    pairs_at_least: u64,
}

/// A merge that has not been adopted, as one version sees it.
#[derive(Clone)]
pub(super) struct Running {
    /// Its result holds nothing if the merge failed.
    task: Arc<Task<Option<Outcome>>>,
    /// The oldest tier that it takes in.
    pub first: usize,
    /// The newest.
    last: usize,
    /// What those tiers have lost since the snapshot.
    lost: Lost,
    /// What the tiers below them have lost since then. The merge may turn into a full one.
    lost_below: Lost,
    /// How many updates have been made since the snapshot.
    age: usize,
}

impl Running {
    pub fn takes_in(&self, tier: usize) -> bool {
        (self.first..=self.last).contains(&tier)
    }

    /// Follows the replacement of the tiers from `first` to `last` by one.
    pub fn renumber(&mut self, first: usize, last: usize) {
        for tier in [&mut self.first, &mut self.last] {
            // A new level on top, which replaces none, has a `first` above every tier.
            if *tier >= first.max(last) {
                *tier -= last - first;
            }
        }
    }

    /// Follows an update that has turned the tiers `before` into `after`, without a merge.
    fn follow(&mut self, before: Stack, after: Stack) {
        for tier in 0..=self.last {
            let lost = after.losses(tier).lost.since(before.losses(tier).lost);
            if tier >= self.first {
                self.lost = self.lost.plus(lost);
            } else {
                self.lost_below = self.lost_below.plus(lost);
            }
        }
        self.age += 1;
    }

    pub fn has_ended(&self, job: Job) -> bool {
        let Some(updates) = job.tuning().merges_end_after else {
            return self.task.has_ended();
        };
        while self.age >= updates && !self.task.has_ended() && !self.task.is_orphaned() {
            sleep(PAUSE);
        }
        self.age >= updates
    }

    /// Shows a writer the memory of the merged tier, once there is one.
    pub fn show_memory(&self, writer: &mut dyn Writer) -> io::Result<()> {
        let outcome = self.task.result().and_then(Option::as_ref);
        match outcome.map(|outcome| &outcome.merged) {
            Some(Merged::Level(level)) => level.save(writer),
            Some(Merged::Frozen(frozen)) => frozen.save(writer),
            None => Ok(()),
        }
    }
}

/// Whether a merge could be started.
#[derive(PartialEq, Eq)]
pub(super) enum Start {
    Started,
    NoThread,
}

impl Tiers {
    /// Starts a merge of the tiers from `first` up.
    pub fn start_merge(&mut self, job: Job, first: usize, most_hubs: usize) -> Fallible<Start> {
        let snapshot = self.snapshot(job)?;
        let memory_limit = job.memory_limit();
        let tuning = job.tuning();
        let task = Task::start(move |should_stop| {
            let go_on = |_| match should_stop() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            let settings = Settings {
                threads: 1,
                memory_limit,
                progress: Some(&go_on),
                tuning,
            };
            let merge = |job: Job| snapshot.merge_alone(job, first, most_hubs);
            let outcome = catch_unwind(AssertUnwindSafe(|| Job::run(&settings, 0, merge)));
            outcome.ok()?.ok()
        })?;
        let Some(task) = task else {
            return Ok(Start::NoThread);
        };
        self.running.push(Running {
            task,
            first,
            last: self.levels.len(),
            lost: Lost::default(),
            lost_below: Lost::default(),
            age: 0,
        })?;
        Ok(Start::Started)
    }

    /// The work of a merge's thread, on its snapshot.
    fn merge_alone(mut self, job: Job, first: usize, most_hubs: usize) -> Result<Outcome, Error> {
        let nothing = Paired::empty(job, &self.frozen)?;
        let merged = self.merge_from(first, most_hubs).run(job, nothing)?;
        self.replace(first..=self.levels.len(), merged.clone(), Losses::NONE)?;
        let tier = self.levels.len();
        let most = cost_of(self.stack(), tier) as u64 * COUNTED_PER_WEIGHT;
        Ok(Outcome {
            merged,
            pairs_at_least: self.count_pairs(job, tier, most)?,
        })
    }

    /// Tells the running merges what an edit has taken from the tiers, which were `before`.
    pub fn tell_running(&mut self, before: Stack) {
        let mut running = std::mem::take(&mut self.running);
        for merge in running.iter_mut() {
            merge.follow(before, self.stack());
        }
        self.running = running;
    }

    /// Adopts the merges that have ended. Returns how many of them had failed.
    pub fn adopt_ended(&mut self, job: Job, merging: Merging) -> Fallible<usize> {
        let mut failures = 0;
        while let Some(merge) = self.running.iter().find(|merge| merge.has_ended(job)) {
            let merge = merge.clone();
            self.running
                .retain(|other| !Arc::ptr_eq(&other.task, &merge.task));
            match merge.task.result() {
                Some(Some(outcome)) => {
                    let is_full = matches!(outcome.merged, Merged::Frozen(_));
                    if is_full && merging == Merging::Background {
                        self.start_disposal(job)?;
                    }
                    self.adopt(job, &merge, outcome)?;
                }
                _ => failures += 1,
            }
        }
        // In the child of a fork the other merges will never end. Their tiers become due again.
        self.running.retain(|merge| !merge.task.is_orphaned());
        self.disposal
            .take_if(|task| task.has_ended() || task.is_orphaned());
        Ok(failures)
    }

    /// Giving a large index's memory back to the system takes milliseconds. So a thread holds the
    /// tiers that a full merge replaces, and frees them if the older versions go soon.
    fn start_disposal(&mut self, job: Job) -> Fallible {
        let replaced = self.snapshot(job)?;
        self.disposal = Task::start(move |should_stop| {
            let start = Instant::now();
            while !replaced.frozen.is_unique() && !should_stop() && start.elapsed() < PATIENCE {
                sleep(Duration::from_millis(1));
            }
            drop(replaced);
        })?;
        Ok(())
    }

    fn adopt(&mut self, job: Job, merge: &Running, outcome: &Outcome) -> Fallible {
        let mut losses = Losses::NONE;
        losses.pairs_at_least = outcome.pairs_at_least;
        losses.add(merge.lost);
        if let Merged::Frozen(_) = outcome.merged {
            losses.add(merge.lost_below);
        }
        for above in &self.levels[merge.last..] {
            losses.mark(job, &above.level.patch.slots, self.tallies)?;
        }
        self.replace(merge.first..=merge.last, outcome.merged.clone(), losses)
    }
}

/// Slows an update down if edits are outrunning the merges. The pause doubles with each level, so
/// the levels stay few however slow the merges are, and no single update waits for a whole merge.
pub(super) fn keep_pace(job: Job, stack: Stack) -> Fallible {
    let Some(newest_merged) = stack.running.iter().map(|merge| merge.last).max() else {
        return Ok(());
    };
    let above = stack.levels.len() - newest_merged;
    let Some(excess) = above.checked_sub(LEVELS_BEFORE_SLOWING + 1) else {
        return Ok(());
    };
    for _ in 0..2_u64.saturating_pow(excess as u32) {
        if !stack.running.iter().all(|merge| merge.task.is_at_work()) {
            break;
        }
        job.tick()?;
        sleep(PAUSE);
    }
    Ok(())
}
