//! The tiers of one version, and searches for boxes through all of them.

use super::background::Running;
use super::buffer::Buffer;
use super::edits::LevelTier;
use super::level::Level;
use super::losses::Losses;
use super::patch::Patch;
use super::survivors::Survivors;
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Entry, Slot, Window};
use crate::engine::candidates::Probe;
use crate::engine::frozen::Frozen;
use crate::engine::{Method, Version};

static NO_LOSSES: Losses = Losses::NONE;

/// The tiers of a version, borrowed. They are numbered from the frozen one, which is 0.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a> {
    pub frozen: &'a Frozen,
    pub frozen_losses: &'a Losses,
    pub levels: &'a [LevelTier],
    pub buffer: Option<&'a Buffer>,
    pub running: &'a [Running],
}

/// Where a box lives.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub tier: usize,
    /// Its internal id in that tier.
    pub position: u32,
    pub slot: Slot,
}

/// How a search with a limit ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    All,
    TooMany,
}

impl<'a> Probe<'a> {
    /// A search for all the boxes of a set that meet the window.
    pub(super) fn for_all(set: usize, window: &'a Window) -> Self {
        Self {
            set,
            window,
            group: None,
            most: usize::MAX,
        }
    }
}

impl Version {
    #[inline(always)]
    pub(super) fn stack(&self) -> Stack<'_> {
        match self.edits.as_deref() {
            None => Stack {
                frozen: &self.frozen,
                frozen_losses: &NO_LOSSES,
                levels: &[],
                buffer: None,
                running: &[],
            },
            Some(edits) => Stack {
                frozen: &self.frozen,
                frozen_losses: &edits.frozen_losses,
                levels: &edits.levels,
                buffer: edits.buffer.as_ref(),
                running: &edits.running,
            },
        }
    }
}

impl<'a> Stack<'a> {
    pub fn dims(&self) -> usize {
        self.frozen.boxes.dims
    }

    pub fn sets(&self) -> usize {
        self.frozen.boxes.set_count()
    }

    /// The set in which the boxes of `set` find their partners.
    pub fn opposite(&self, set: usize) -> usize {
        self.frozen.boxes.tallies.opposite(set)
    }

    /// Whether the index has groups, a minimum overlap or a filter. Two boxes that meet then need
    /// not be a pair, so every pair is stored, and no box becomes a hub.
    pub fn stores_every_pair(&self) -> bool {
        self.frozen.rules.have_predicates()
    }

    /// The newest tier.
    pub fn top(&self) -> usize {
        self.levels.len() + usize::from(self.buffer.is_some())
    }

    /// The tiers below `tier`, which must be a level or the place of the next one.
    pub fn below(self, tier: usize) -> Self {
        Self {
            levels: &self.levels[..tier - 1],
            buffer: None,
            ..self
        }
    }

    #[inline(always)]
    fn level_tier(&self, tier: usize) -> Option<&'a LevelTier> {
        self.levels.get(tier.wrapping_sub(1))
    }

    /// Nothing for the frozen tier and the buffer.
    #[inline(always)]
    pub fn level(&self, tier: usize) -> Option<&'a Level> {
        self.level_tier(tier).map(|tier| &*tier.level)
    }

    /// Nothing for the frozen tier.
    #[inline(always)]
    pub fn patch(&self, tier: usize) -> Option<&'a Patch> {
        match self.level(tier) {
            Some(level) => Some(&level.patch),
            None if tier == 0 => None,
            None => self.buffer.map(Buffer::patch),
        }
    }

    #[inline(always)]
    pub fn boxes(&self, tier: usize) -> &'a Boxes {
        match self.patch(tier) {
            Some(patch) => &patch.boxes,
            None => &self.frozen.boxes,
        }
    }

    /// Every box of a tier, lost or not.
    pub fn homes(self, tier: usize) -> impl Iterator<Item = Home> {
        let count = self.boxes(tier).keys().count() as u32;
        (0..count).map(move |position| Home {
            tier,
            position,
            slot: match self.patch(tier) {
                Some(patch) => patch.slot(position),
                None => self.frozen.boxes.slot(position),
            },
        })
    }

    #[inline(always)]
    pub fn entry(&self, home: Home) -> Entry<'a> {
        self.boxes(home.tier).entry(home.position)
    }

    #[inline(always)]
    pub fn prefetch(&self, home: Home) {
        self.boxes(home.tier).keys().prefetch(home.position);
    }

    #[inline(always)]
    pub fn losses(&self, tier: usize) -> &'a Losses {
        match self.level_tier(tier) {
            Some(tier) => &tier.losses,
            None if tier == 0 => self.frozen_losses,
            None => &NO_LOSSES,
        }
    }

    #[inline(always)]
    pub fn survivors(&self, tier: usize) -> Survivors<'a> {
        self.losses(tier).survivors(self.buffer, self.sets())
    }

    /// Where a box lives, or where it was last removed. Nothing for an id that was never given.
    pub fn locate(&self, slot: Slot) -> Option<Home> {
        let frozen_ids = self.frozen.boxes.ids(slot.set());
        if (slot.id() as usize) < frozen_ids.len() && self.survivors(0).has(slot) {
            return Some(Home {
                tier: 0,
                position: frozen_ids.start + slot.id(),
                slot,
            });
        }
        (1..=self.top()).rev().find_map(|tier| {
            let position = self.patch(tier)?.position(slot)?;
            Some(Home {
                tier,
                position,
                slot,
            })
        })
    }

    /// Visits the living boxes that a probe asks for, in the tiers up to `newest`. The probe must
    /// have no limit. `found` is scratch.
    #[inline]
    pub fn each_meeting(
        &self,
        context: &Context,
        probe: Probe,
        newest: usize,
        found: &mut Buf<u32>,
        visit: impl FnMut(Home) -> Fallible,
    ) -> Fallible {
        self.each_wanted(context, probe, newest, found, |_| true, visit)?;
        Ok(())
    }

    /// As `each_meeting`, for the `wanted` boxes alone. It stops if those pass the probe's limit.
    #[inline]
    pub fn each_wanted(
        &self,
        context: &Context,
        probe: Probe,
        newest: usize,
        found: &mut Buf<u32>,
        wanted: impl Fn(Slot) -> bool,
        mut visit: impl FnMut(Home) -> Fallible,
    ) -> Fallible<Found> {
        let first_frozen = self.frozen.boxes.ids(probe.set).start;
        let mut room = probe.most;
        for tier in 0..=newest {
            let patch = self.patch(tier);
            let survivors = self.survivors(tier);
            let slot_at = |position: u32| match patch {
                Some(patch) => patch.slot(position),
                None => Slot::new(probe.set, position.wrapping_sub(first_frozen)),
            };
            // Lost boxes must not count towards the limit. So a search that they cut short is made
            // again with a higher one.
            let mut most = room;
            loop {
                found.clear();
                self.search(context, tier, Probe { most, ..probe }, found)?;
                context.count(found.len());
                let was_cut_short = found.len() > most;
                keep_without_branches(found, |position| {
                    let slot = slot_at(position);
                    survivors.has(slot) && wanted(slot)
                });
                if found.len() > room {
                    return Ok(Found::TooMany);
                }
                if !was_cut_short {
                    break;
                }
                most = most.saturating_add(4).saturating_mul(4);
            }
            room -= found.len();
            for &position in found.iter() {
                visit(Home {
                    tier,
                    position,
                    slot: slot_at(position),
                })?;
            }
        }
        Ok(Found::All)
    }

    /// Adds the positions of one tier's boxes that a probe asks for, lost ones included.
    pub fn search(
        &self,
        context: &Context,
        tier: usize,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        if let Some(Level { finder, patch, .. }) = self.level(tier) {
            finder.search(context, &patch.boxes, probe, found)
        } else if let Some(buffered) = self.patch(tier) {
            buffered.scan(context, probe.set, &probe.window.0, found)
        } else {
            let Frozen { engine, boxes, .. } = self.frozen;
            engine.search(context, boxes, probe, found)
        }
    }

    /// Visits each partner of a living box, with the tier that their pair belongs to.
    #[inline]
    pub fn each_partner(
        &self,
        context: &Context,
        home: Home,
        found: &mut Buf<u32>,
        mut visit: impl FnMut(Slot, usize) -> Fallible,
    ) -> Fallible {
        let entry = self.entry(home);
        if !entry.can_pair() {
            return Ok(());
        }
        if self.stores_pairs_of(home) {
            return self.each_stored_partner(context, home, visit);
        }
        let window = entry.window();
        let probe = Probe::for_all(self.opposite(home.slot.set()), &window);
        self.each_meeting(context, probe, self.top(), found, |other| {
            if other.slot == home.slot {
                return Ok(());
            }
            visit(other.slot, other.tier.max(home.tier))
        })
    }

    /// Whether all the pairs of a box can be looked up by its slot.
    pub fn stores_pairs_of(&self, home: Home) -> bool {
        let is_buffered = home.tier > self.levels.len();
        let has_no_hubs = |buffer: &Buffer| buffer.patch().hubs.is_empty();
        self.stores_every_pair() || (is_buffered && self.buffer.is_some_and(has_no_hubs))
    }

    fn each_stored_partner(
        &self,
        context: &Context,
        home: Home,
        mut visit: impl FnMut(Slot, usize) -> Fallible,
    ) -> Fallible {
        for tier in home.tier..=self.levels.len() {
            let stored = match self.level(tier) {
                Some(level) => level.pairs.as_ref(),
                None => self.frozen.listed_pairs(),
            };
            let Some(stored) = stored else { continue };
            let survivors = self.survivors(tier);
            for partner in stored.partners(context, home.slot) {
                if survivors.has(partner) {
                    visit(partner, tier)?;
                }
            }
        }
        let Some(buffer) = self.buffer else {
            return Ok(());
        };
        for &pair in buffer.draft.placed().pairs {
            let [first, second] = Slot::of(pair, self.sets());
            if first == home.slot {
                visit(second, self.top())?;
            } else if second == home.slot {
                visit(first, self.top())?;
            }
        }
        Ok(())
    }
}

/// `retain`, for a choice that the CPU could not predict.
#[inline(always)]
fn keep_without_branches(list: &mut Buf<u32>, keep: impl Fn(u32) -> bool) {
    let mut kept = 0;
    for position in 0..list.len() {
        let item = list[position];
        list[kept] = item;
        kept += usize::from(keep(item));
    }
    list.truncate(kept);
}
