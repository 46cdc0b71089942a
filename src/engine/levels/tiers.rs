//! The tiers of a version that is being made. It starts as a copy of the lists of the version
//! before, so a failure at any step leaves that version as it was.

use std::ops::RangeInclusive;

use triomphe::Arc;

use super::background::Running;
use super::buffer::Buffer;
use super::edits::{Edits, LevelTier};
use super::history::History;
use super::losses::Losses;
use super::memo::Memo;
use super::merge::{Merge, Merged};
use super::pairs::Paired;
use super::schedule::{Merging, Schedule};
use super::stack::Stack;
use super::task::Task;
use crate::base::{Buf, Context, Error, Fallible, Job, Sets, share};
use crate::boxes::{Extent, Tally};
use crate::engine::Version;
use crate::engine::frozen::Frozen;

/// The fields are those of a [`Version`] and its [`Edits`]. The buffer comes last, if at all.
pub(super) struct Tiers {
    pub frozen: Arc<Frozen>,
    pub tallies: Sets<Tally>,
    pub extent: Option<Extent>,
    pub frozen_losses: Losses,
    pub levels: Buf<LevelTier>,
    pub running: Buf<Running>,
    pub disposal: Option<Arc<Task<()>>>,
}

impl Tiers {
    /// All of a version but its buffer.
    pub fn of(job: Job, version: &Version) -> Fallible<Self> {
        let stack = version.stack();
        let edits = version.edits.as_ref();
        Ok(Self {
            frozen: version.frozen.clone(),
            tallies: version.tallies(),
            extent: version.known_extent(),
            frozen_losses: stack.frozen_losses.clone(),
            levels: copy_of(job, stack.levels)?,
            running: copy_of(job, stack.running)?,
            disposal: edits.and_then(|edits| edits.disposal.clone()),
        })
    }

    /// A copy for a background merge to work on. It keeps no other thread alive.
    pub fn snapshot(&self, job: Job) -> Fallible<Self> {
        Ok(Self {
            frozen: self.frozen.clone(),
            frozen_losses: self.frozen_losses.clone(),
            levels: copy_of(job, &self.levels)?,
            running: Buf::default(),
            disposal: None,
            ..*self
        })
    }

    pub fn stack(&self) -> Stack<'_> {
        Stack {
            frozen: &self.frozen,
            frozen_losses: &self.frozen_losses,
            levels: &self.levels,
            buffer: None,
            running: &self.running,
        }
    }

    /// Nothing for the buffer, which drops what it loses.
    #[inline]
    pub fn losses_mut(&mut self, tier: usize) -> Option<&mut Losses> {
        match tier.checked_sub(1) {
            None => Some(&mut self.frozen_losses),
            Some(level) => self.levels.get_mut(level).map(|tier| &mut tier.losses),
        }
    }

    /// How many pairs a tier was built with. It may stop at `most`.
    pub fn count_pairs(&self, job: Job, tier: usize, most: u64) -> Fallible<u64> {
        let context = &Context::new(job.simd());
        let Frozen { engine, boxes, .. } = &*self.frozen;
        match self.stack().level(tier) {
            Some(level) => level.count_pairs(context, most),
            None => engine.count_up_to(context, boxes, most),
        }
    }

    /// The merge of the tiers from `first` up.
    pub fn merge_from(&self, first: usize, most_hubs: usize) -> Merge<'_> {
        Merge {
            stack: self.stack(),
            tallies: self.tallies,
            first,
            most_hubs,
        }
    }

    /// Makes a tier of `newest`, which must hold the buffer's boxes, and of the tiers from `first`
    /// up, if given.
    pub fn flush(
        &mut self,
        job: Job,
        schedule: &Schedule,
        newest: Paired,
        first: Option<usize>,
    ) -> Result<(), Error> {
        let top = self.levels.len();
        let first = first.unwrap_or(top + 1);
        let tallies = self.tallies;
        for tier in 0..first {
            if let Some(losses) = self.losses_mut(tier) {
                losses.mark_buffer(job, &newest.draft.patch.slots, tallies)?;
            }
        }
        let most_hubs = match schedule.merging {
            Merging::Foreground => schedule.most_hubs,
            // Bridges may take long, so the level is left due for them.
            Merging::Background => usize::MAX,
        };
        let merged = self.merge_from(first, most_hubs).run(job, newest)?;
        if let Merged::Frozen(frozen) = &merged {
            self.extent = Some(frozen.boxes.extent());
        }
        Ok(self.replace(first..=top, merged, Losses::NONE)?)
    }

    /// Puts a merged tier in the place of some tiers, and stops the merges that this makes useless.
    /// A frozen tier replaces all below them too.
    pub fn replace(
        &mut self,
        tiers: RangeInclusive<usize>,
        new: Merged,
        losses: Losses,
    ) -> Fallible {
        let (mut first, last) = tiers.into_inner();
        let mut levels = std::mem::take(&mut self.levels);
        match new {
            Merged::Frozen(frozen) => {
                first = 0;
                self.frozen = frozen;
                self.frozen_losses = losses;
            }
            Merged::Level(level) => {
                // It goes just above the levels that it replaces.
                levels.insert(last, LevelTier { level, losses })?;
            }
        }
        let mut tier = 0;
        levels.retain(|_| {
            tier += 1;
            !(first..=last).contains(&tier)
        });
        self.levels = levels;

        self.running
            .retain(|merge| !(first..=last).contains(&merge.first));
        for merge in self.running.iter_mut() {
            merge.renumber(first, last);
        }
        Ok(())
    }

    pub fn into_version(self, buffer: Option<Buffer>, history: History) -> Fallible<Version> {
        let has_threads = !self.running.is_empty() || self.disposal.is_some();
        let is_all_frozen = self.levels.is_empty() && buffer.is_none() && !has_threads;
        let edits = Edits {
            tallies: self.tallies,
            extent: self.extent,
            frozen_losses: self.frozen_losses,
            levels: self.levels,
            buffer,
            running: self.running,
            disposal: self.disposal,
            caught_up: Memo::new(),
        };
        Ok(Version {
            frozen: self.frozen,
            edits: (!is_all_frozen).then(|| share(edits)).transpose()?,
            history,
        })
    }
}

fn copy_of<T: Clone>(job: Job, items: &[T]) -> Fallible<Buf<T>> {
    let mut copy = job.with_capacity(items.len())?;
    copy.extend(items.iter().cloned())?;
    Ok(copy)
}
