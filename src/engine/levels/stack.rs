//! The boxes of one version, whichever tier they live in.

use super::Sealed;
use super::changes::{Buffer, Changes};
use super::losses::{Losses, Survivors};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Entry, Extent, Slot, Window};
use crate::engine::candidates::Probe;
use crate::engine::frozen::Frozen;
use crate::engine::{Method, Version};

static NO_LOSSES: Losses = Losses::NONE;

/// The tiers of a version, numbered from the frozen one up.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a> {
    pub frozen: &'a Frozen,
    pub frozen_losses: &'a Losses,
    pub levels: &'a [Sealed],
    pub buffer: Option<&'a Buffer>,
}

/// Where a box lives: its tier, and its internal id there.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub tier: usize,
    pub at: u32,
    pub slot: Slot,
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

    /// The newest tier.
    pub fn top(&self) -> usize {
        self.levels.len() + usize::from(self.buffer.is_some())
    }

    #[inline(always)]
    pub fn sealed(&self, tier: usize) -> Option<&'a Sealed> {
        self.levels.get(tier.wrapping_sub(1))
    }

    /// Nothing for the frozen tier.
    #[inline(always)]
    pub fn changes(&self, tier: usize) -> Option<&'a Changes> {
        let buffer = || self.buffer.filter(|_| tier > 0).map(Buffer::changes);
        self.sealed(tier)
            .map(|sealed| &sealed.level.changes)
            .or_else(buffer)
    }

    #[inline(always)]
    fn boxes(&self, tier: usize) -> &'a Boxes {
        self.changes(tier)
            .map_or(&self.frozen.boxes, |changes| &changes.boxes)
    }

    #[inline(always)]
    pub fn entry(&self, home: Home) -> Entry<'a> {
        self.boxes(home.tier).entry(home.at)
    }

    #[inline(always)]
    pub fn prefetch(&self, home: Home) {
        self.boxes(home.tier).keys().prefetch(home.at);
    }

    #[inline(always)]
    pub fn losses(&self, tier: usize) -> &'a Losses {
        if tier == 0 {
            self.frozen_losses
        } else {
            self.sealed(tier)
                .map_or(&NO_LOSSES, |sealed| &sealed.losses)
        }
    }

    #[inline(always)]
    pub fn survivors(&self, tier: usize) -> Survivors<'a> {
        self.losses(tier).survivors(self.buffer, self.sets())
    }

    /// Where a box lives, or was last removed. Nothing for an id that was never given.
    pub fn locate(&self, slot: Slot) -> Option<Home> {
        let ids = self.frozen.boxes.ids(slot.set());
        if (slot.id() as usize) < ids.len() && self.survivors(0).has(slot) {
            return Some(Home {
                tier: 0,
                at: ids.start + slot.id(),
                slot,
            });
        }
        (1..=self.top()).rev().find_map(|tier| {
            Some(Home {
                tier,
                at: self.changes(tier)?.position(slot)?,
                slot,
            })
        })
    }

    /// Visits the `wanted` living boxes, up to tier `newest`, that a probe asks for. If they are more than the probe's
    /// most, it may stop early and return false. `found` is scratch.
    #[inline]
    pub fn each_meeting(
        &self,
        context: &Context,
        probe: Probe,
        newest: usize,
        found: &mut Buf<u32>,
        wanted: impl Fn(Slot) -> bool,
        mut visit: impl FnMut(Home) -> Fallible,
    ) -> Fallible<bool> {
        let (first, mut room) = (self.frozen.boxes.ids(probe.set).start, probe.most);
        for tier in 0..=newest {
            let (changes, survivors) = (self.changes(tier), self.survivors(tier));
            let slot = |at: u32| match changes {
                Some(changes) => changes.slots.at(at as usize),
                None => Slot::new(probe.set, at.wrapping_sub(first)),
            };
            // Lost boxes must not count towards the most, so a search that they cut short is made again, longer.
            let mut most = room;
            loop {
                found.clear();
                self.search(context, tier, Probe { most, ..probe }, found)?;
                let whole = found.len() <= most;
                context.count(found.len());
                let mut kept = 0;
                for at in 0..found.len() {
                    let (id, slot) = (found[at], slot(found[at]));
                    found[kept] = id;
                    kept += usize::from(survivors.has(slot) && wanted(slot));
                }
                found.truncate(kept);
                if found.len() > room {
                    return Ok(false);
                } else if whole {
                    break;
                }
                most = most.saturating_add(4).saturating_mul(4);
            }
            room -= found.len();
            found.iter().try_for_each(|&at| {
                visit(Home {
                    tier,
                    at,
                    slot: slot(at),
                })
            })?;
        }
        Ok(true)
    }

    fn search(
        &self,
        context: &Context,
        tier: usize,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        match (self.sealed(tier), self.changes(tier)) {
            (Some(Sealed { level, .. }), _) => {
                level
                    .finder
                    .search(context, &level.changes.boxes, probe, found)
            }
            (None, Some(buffered)) => buffered.scan(context, probe.set, &probe.window.0, found),
            (None, None) => self
                .frozen
                .engine
                .search(context, &self.frozen.boxes, probe, found),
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
        let (entry, sets) = (self.entry(home), self.sets());
        let all_listed = home.tier > self.levels.len()
            && self
                .buffer
                .is_some_and(|top| top.changes().seeds.is_empty());
        if !entry.can_pair() {
            return Ok(());
        } else if !all_listed && !self.frozen.rules.have_tests() {
            let probe = Probe {
                set: self.opposite(home.slot.set()),
                window: &entry.window(),
                group: None,
                most: usize::MAX,
            };
            let visit = |other: Home| visit(other.slot, other.tier.max(home.tier));
            return self
                .each_meeting(
                    context,
                    probe,
                    self.top(),
                    found,
                    |slot| slot != home.slot,
                    visit,
                )
                .map(drop);
        }
        for tier in home.tier..=self.levels.len() {
            let stored = self
                .sealed(tier)
                .map_or(self.frozen.tested_pairs(), |sealed| {
                    sealed.level.pairs.as_ref()
                });
            let partners = stored
                .into_iter()
                .flat_map(|stored| stored.partners(context, home.slot));
            partners
                .filter(|&slot| self.survivors(tier).has(slot))
                .try_for_each(|slot| visit(slot, tier))?;
        }
        for &pair in self
            .buffer
            .map_or(&[][..], |buffer| buffer.draft.placed().pairs)
        {
            match Slot::of(pair, sets) {
                [own, other] | [other, own] if own == home.slot => visit(other, self.top())?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Version {
    #[inline(always)]
    pub(super) fn stack(&self) -> Stack<'_> {
        let frozen = &*self.frozen;
        match self.edits.as_deref() {
            None => Stack {
                frozen,
                frozen_losses: &NO_LOSSES,
                levels: &[],
                buffer: None,
            },
            Some(edits) => Stack {
                frozen,
                frozen_losses: &edits.frozen_losses,
                levels: &edits.levels,
                buffer: edits.buffer.as_ref(),
            },
        }
    }

    /// The box of an id below its set's count, unless it is skipped.
    pub fn entry(&self, set: usize, id: u32) -> Option<Entry<'_>> {
        let stack = self.stack();
        stack
            .locate(Slot::new(set, id))
            .map(|home| stack.entry(home))
            .filter(Entry::is_valid)
    }

    /// The ids of a set's boxes that meet the window.
    pub fn search(&self, context: &Context, set: usize, window: &Window) -> Fallible<Buf<u32>> {
        let (stack, mut ids) = (self.stack(), Buf::default());
        let probe = Probe {
            set,
            window,
            group: None,
            most: usize::MAX,
        };
        if self.edits.is_none() {
            let first = self.frozen.boxes.ids(set).start;
            stack.search(context, 0, probe, &mut ids)?;
            ids.iter_mut().for_each(|id| *id = id.wrapping_sub(first));
        } else {
            stack.each_meeting(
                context,
                probe,
                stack.top(),
                &mut Buf::default(),
                |_| true,
                |at| ids.push(at.slot.id()),
            )?;
        }
        Ok(ids)
    }

    /// The partners of an id below its set's count.
    pub fn partners(&self, context: &Context, set: usize, id: u32) -> Fallible<Buf<u32>> {
        let (stack, mut ids) = (self.stack(), Buf::default());
        if let Some(home) = stack.locate(Slot::new(set, id)) {
            stack.each_partner(context, home, &mut Buf::default(), |slot, _| {
                ids.push(slot.id())
            })?;
        }
        Ok(ids)
    }

    /// The bounds of the valid boxes. If a box that reached them has gone, this looks at every other.
    pub fn extent(&self) -> Extent {
        let Some(edits) = &self.edits else {
            return self.frozen.boxes.extent();
        };
        edits.extent.unwrap_or_else(|| {
            let (stack, mut extent) = (self.stack(), Extent::empty(self.frozen.boxes.dims));
            for tier in 0..=stack.top() {
                let (boxes, changes, survivors) = (
                    stack.boxes(tier),
                    stack.changes(tier),
                    stack.survivors(tier),
                );
                let slot = |at: u32| {
                    changes.map_or_else(|| boxes.slot(at), |changes| changes.slots.at(at as usize))
                };
                let living = (0..boxes.keys().count() as u32).filter(|&at| survivors.has(slot(at)));
                living.for_each(|at| extent.cover_given(boxes.entry(at)));
            }
            extent
        })
    }
}
