//! Makes the next version. Nothing that exists is written to, so a failure at any step leaves all as it was.
//!
//! An edit goes into a copy of the buffer. A full buffer becomes a level, and takes in the levels of about its size and
//! those that have lost their share. When the levels weigh a share of the frozen tier, or that has lost its own,
//! everything is built again.

use super::bridge::bridges;
use super::changes::{Buffer, Changes, Draft};
use super::edit::{Checked, Edit};
use super::level::Level;
use super::losses::{Losses, SHARE};
use super::rebuild::rebuild;
use super::stack::{Home, Stack};
use super::{Edits, Sealed, pairs};
use crate::base::{Array, Buf, Context, Error, Fallible, Job, share};
use crate::boxes::{Key, Slot, SlotFilter, Window};
use crate::engine::candidates::Finder;
use crate::engine::frozen::Frozen;
use crate::engine::{Counting, Given, Method, Query, Version};

/// The most changes in the buffer, and the most pairs for each of them. Every query scans it and every update copies it.
const BUFFER: usize = 64;
const BUFFERED_PAIRS_PER_CHANGE: usize = 3;
/// The most seeds of a level without bridges.
const MOST_SEEDS: usize = 256;
/// A new level takes in the one below unless that weighs more than this many of it. More makes merges dearer, and leaves
/// a query fewer levels to search.
const GROWTH: usize = 4;
/// Counting an edit's lost pairs stops at this many times the frozen tier's weight, where building again is as cheap.
const COUNTING_BUDGET: usize = 8;
/// Rough shares of a large update's time, for progress: checking, then counting losses, then finding pairs.
const CHECKED: f32 = 0.05;
const COUNTED: f32 = 0.2;
const PAIRED: f32 = 0.5;
/// Of the rest, the share that a level takes before its bridges.
const SEALED: f32 = 0.2;

fn most_seeds(job: Job) -> usize {
    job.tuning().most_seeds.unwrap_or(MOST_SEEDS)
}

fn frozen_weight(frozen: &Frozen) -> usize {
    frozen.boxes.keys().count() + frozen.engine.stored_pairs()
}

impl Edits {
    fn losses_mut(&mut self, tier: usize) -> Option<&mut Losses> {
        match tier.checked_sub(1) {
            None => Some(&mut self.frozen_losses),
            Some(level) => self.levels.get_mut(level).map(|sealed| &mut sealed.losses),
        }
    }

    /// Charges each tier with the boxes and pairs that an edit takes from it. Returns false if it gave up counting.
    fn charge(
        &mut self,
        job: Job,
        old: Stack,
        displaced: &[Home],
        is_changed: impl Fn(Slot) -> bool,
    ) -> Fallible<bool> {
        let (context, mut found, mut steps) = (Context::new(job.simd()), job.buf(), 0usize);
        for (at, &home) in displaced.iter().enumerate() {
            self.losses_mut(home.tier)
                .into_iter()
                .for_each(|losses| losses.add(1, 0));
            self.extent
                .take_if(|extent| extent.is_reached_by(old.entry(home)));
            let before = steps;
            old.each_partner(&context, home, &mut found, |partner, tier| {
                steps += 1;
                // Of two boxes that both go, the earlier counts their pair.
                if let Some(losses) = self
                    .losses_mut(tier)
                    .filter(|_| partner > home.slot || !is_changed(partner))
                {
                    losses.add(0, 1);
                }
                Ok(())
            })?;
            if at % 256 == 255 || steps - before > 256 {
                job.reach(at as f32 / displaced.len() as f32);
                job.tick()?;
            }
            if steps / COUNTING_BUDGET > frozen_weight(old.frozen) + BUFFER {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The oldest tier that has lost its share.
    fn oldest_worn(&mut self, job: Job, frozen: &Frozen, slack: usize) -> Fallible<Option<usize>> {
        let (context, boxes) = (&Context::new(job.simd()), &frozen.boxes);
        let count = |most| {
            let window = &Window::everywhere(boxes.dims);
            Counting { among: None, most }.pairs(
                &frozen.engine,
                Query {
                    context,
                    boxes,
                    window,
                },
            )
        };
        if self
            .frozen_losses
            .wear_out(boxes.keys().count(), slack, count)?
        {
            return Ok(Some(0));
        }
        for (at, Sealed { level, losses }) in self.levels.iter_mut().enumerate() {
            if losses.wear_out(level.box_count(), slack, |most| {
                level.count_pairs(context, most)
            })? {
                return Ok(Some(at + 1));
            }
        }
        Ok(None)
    }

    /// Makes a level of the draft, with the levels from tier `worn` up and those of about its size.
    fn seal(
        &mut self,
        job: Job,
        frozen: &Frozen,
        (mut draft, mut finder): (Draft, Option<Finder>),
        worn: usize,
    ) -> Fallible<Level> {
        while let Some(Sealed { level, .. }) = self.levels.last()
            && (self.levels.len() >= worn || level.weight() <= GROWTH * draft.weight())
        {
            (draft, finder) = (
                draft.absorb(job, frozen, &level.changes, level.placed())?,
                None,
            );
            self.levels.pop();
        }
        let (sets, ids) = (
            self.tallies.count(),
            self.tallies
                .iter()
                .map(|tally| tally.count)
                .max()
                .unwrap_or(0),
        );
        for tier in 0..=self.levels.len() {
            self.losses_mut(tier).map_or(Ok(()), |losses| {
                losses.settle(job, &draft.changes.slots, sets, ids)
            })?;
        }
        Level::seal(job, frozen, draft, finder)
    }

    /// Puts the draft on the stack as a level. If its bridges would cost as much as building everything again, it gives
    /// that level's changes back instead.
    fn flush(
        &mut self,
        job: Job,
        frozen: &Frozen,
        draft: (Draft, Option<Finder>),
        worn: usize,
    ) -> Result<Option<Changes>, Error> {
        let failed = |failure| job.error(failure);
        let sealing = if draft.0.changes.seeds.is_empty() {
            job
        } else {
            job.stage(0.0, SEALED)
        };
        let mut level = self.seal(sealing, frozen, draft, worn).map_err(failed)?;
        if level.changes.seeds.len() > most_seeds(job) {
            let below = Stack {
                frozen,
                frozen_losses: &self.frozen_losses,
                levels: &self.levels,
                buffer: None,
            };
            match bridges(job.stage(SEALED, 1.0), below, &level.changes)? {
                Some(bridges) => level.bridges = bridges,
                None => return Ok(Some(level.changes)),
            }
        }
        share(level)
            .and_then(|level| {
                self.levels.push(Sealed {
                    level,
                    losses: Losses::NONE,
                })
            })
            .map_err(failed)?;
        Ok(None)
    }
}

/// The keys of the boxes that the buffer has taken from the tiers below it, with this edit.
fn former(job: Job, old: Stack, displaced: &[Home]) -> Fallible<Array<Key>> {
    let before: &[Key] = old.buffer.map_or(&[], |buffer| &buffer.former);
    let taken = displaced
        .iter()
        .filter(|home| home.tier <= old.levels.len());
    let mut former = job.with_capacity(before.len() + taken.clone().count() * 2 * old.dims())?;
    former.extend_from_slice(before)?;
    taken
        .into_iter()
        .try_for_each(|&home| former.extend_from_slice(old.entry(home).keys))?;
    Array::new(former)
}

impl Version {
    pub fn update(&self, job: Job, edit: &Edit, given: &Given) -> Result<Self, Error> {
        let (failed, old, frozen) = (|failure| job.error(failure), self.stack(), &*self.frozen);
        let Checked {
            changes,
            displaced,
            tallies,
        } = edit.check(job.stage(0.0, CHECKED), old, self.tallies(), given)?;
        if changes.slots.is_empty() {
            return Ok(self.clone());
        }
        let buffer = job.tuning().buffer.unwrap_or(BUFFER);
        let mut levels: Buf<Sealed> = job.with_capacity(old.levels.len() + 1).map_err(failed)?;
        levels.extend(old.levels.iter().cloned()).map_err(failed)?;
        let extent = self
            .edits
            .as_ref()
            .map_or_else(|| Some(frozen.boxes.extent()), |edits| edits.extent);
        let mut next = Edits {
            tallies,
            extent,
            frozen_losses: old.frozen_losses.clone(),
            levels,
            buffer: None,
        };

        let changed = SlotFilter::new(&changes.slots, job.buf()).map_err(failed)?;
        let is_changed = |slot| changed.finds(&changes.slots, slot);
        let is_large = changes.slots.len() > buffer.max(frozen.boxes.keys().count() / SHARE);
        let worn = match !is_large
            && next
                .charge(job.stage(CHECKED, COUNTED), old, &displaced, is_changed)
                .map_err(failed)?
        {
            true => next.oldest_worn(job, frozen, buffer).map_err(failed)?,
            false => Some(0),
        };
        if worn == Some(0) && !frozen.rules.have_tests() {
            let draft = Draft::without_pairs(changes);
            return rebuild(job.stage(COUNTED, 1.0), old, Some(draft), tallies);
        }
        if let Some(extent) = &mut next.extent {
            (0..changes.slots.len() as u32)
                .for_each(|at| extent.cover_given(changes.boxes.entry(at)));
        }

        let (mut draft, mut finder) = pairs::draft(
            job.stage(COUNTED, PAIRED),
            old,
            (changes, &changed),
            given.filter,
        )?;
        let job = job.stage(PAIRED, 1.0);
        if let Some(Buffer { draft: older, .. }) = old.buffer {
            (draft, finder) = (
                draft
                    .absorb(job, frozen, &older.changes, older.placed())
                    .map_err(failed)?,
                None,
            );
        }
        let (changes, below) = (
            &draft.changes,
            Stack {
                buffer: None,
                ..old
            },
        );
        let fits = changes.slots.len() <= buffer
            && draft.placed().pairs.len() <= buffer * BUFFERED_PAIRS_PER_CHANGE;
        let weight = || {
            draft.weight()
                + old
                    .levels
                    .iter()
                    .map(|sealed| sealed.level.weight())
                    .sum::<usize>()
        };
        if fits && changes.seeds.len() <= most_seeds(job) && worn.is_none() {
            let buffer = former(job, old, &displaced)
                .and_then(|former| Buffer::new(draft, former, job.buf()));
            next.buffer = Some(buffer.map_err(failed)?);
        } else if worn == Some(0) || weight() > frozen_weight(frozen) / SHARE {
            return rebuild(job, below, Some(draft), tallies);
        } else if let Some(changes) =
            next.flush(job, frozen, (draft, finder), worn.unwrap_or(usize::MAX))?
        {
            // There are seeds, so there are no tests, and the boxes are all that is needed.
            let draft = Draft::without_pairs(changes);
            return rebuild(job.stage(SEALED, 1.0), below, Some(draft), tallies);
        }
        Ok(Self {
            frozen: self.frozen.clone(),
            edits: Some(share(next).map_err(failed)?),
        })
    }

    /// The same boxes and pairs, all frozen.
    pub fn compact(&self, job: Job) -> Result<Self, Error> {
        if self.edits.is_none() {
            Ok(self.clone())
        } else {
            rebuild(job, self.stack(), None, self.tallies())
        }
    }
}
