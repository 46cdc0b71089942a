//! The parts of each tier that a query takes its pairs from.

use super::bridge::Bridge;
use super::draft::Placed;
use super::stack::{Home, Stack};
use super::survivors::Survivors;
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Window};
use crate::engine::Query;
use crate::engine::candidates::Probe;
use crate::engine::listed::StoredPairs;
use crate::engine::sieve::overlap;
use crate::simd::Pair;

/// Some of a tier's pairs.
pub(super) enum Part<'a> {
    Frozen,
    /// The stored pairs of a level, if it has any.
    Table(Option<&'a StoredPairs>),
    Bridge(&'a Bridge),
    Buffered(Placed<'a>),
    /// The pairs of the hub at this position.
    Hub(u32),
}

/// One window, asked of all tiers.
#[derive(Clone, Copy)]
pub(super) struct TierQuery<'a> {
    pub stack: Stack<'a>,
    pub context: &'a Context,
    pub window: &'a Window,
    /// Whether the buffer has taken a box from the window.
    pub lost_to_buffer: bool,
}

impl<'a> TierQuery<'a> {
    pub fn new(stack: Stack<'a>, context: &'a Context, window: &'a Window) -> Self {
        let lost_to_buffer = stack
            .buffer
            .is_some_and(|buffer| buffer.took_from(context, &window.0));
        Self {
            stack,
            context,
            window,
            lost_to_buffer,
        }
    }

    /// Part 0 is a tier's stored pairs. Then come its bridges, or if it has none, its hubs.
    #[inline(always)]
    pub fn part(&self, tier: usize, part: usize) -> Option<Part<'a>> {
        let level = self.stack.level(tier);
        let Some(number) = part.checked_sub(1) else {
            return match level {
                Some(level) => Some(Part::Table(level.pairs.as_ref())),
                None if tier == 0 => Some(Part::Frozen),
                None => Some(Part::Buffered(self.stack.buffer?.draft.placed())),
            };
        };
        match level {
            Some(level) if !level.bridges.is_empty() => level.bridges.get(number).map(Part::Bridge),
            _ => Some(Part::Hub(*self.stack.patch(tier)?.hubs.get(number)?)),
        }
    }

    #[inline(always)]
    pub fn survivors(&self, tier: usize) -> Survivors<'a> {
        let buffer = self.stack.buffer.filter(|_| self.lost_to_buffer);
        self.stack.losses(tier).survivors(buffer, self.stack.sets())
    }

    /// The same window, asked of one engine's boxes.
    #[inline(always)]
    pub fn of(&self, boxes: &'a Boxes) -> Query<'a> {
        Query {
            context: self.context,
            boxes,
            window: self.window,
        }
    }

    pub fn each_buffered(
        &self,
        Placed { pairs, places }: Placed,
        mut give: impl FnMut(Pair) -> Fallible,
    ) -> Fallible {
        self.context.count(pairs.len());
        places.each_meeting(&self.window.0, |position| {
            pairs.get(position).map_or(Ok(()), |&pair| give(pair))
        })
    }

    /// Gives a hub's pairs in the window. Its partners are the boxes that meet its own part of the
    /// window. `found` is scratch.
    pub fn each_of_hub(
        &self,
        tier: usize,
        hub: u32,
        found: &mut Buf<u32>,
        mut give: impl FnMut(Pair) -> Fallible,
    ) -> Fallible {
        let Some(patch) = self.stack.patch(tier) else {
            return Ok(());
        };
        let slot = patch.slot(hub);
        let keys = patch.boxes.keys();
        self.context.count(1);
        if !keys.meets(hub, &self.window.0)
            || !self.survivors(tier).has(slot)
            || !patch.entry(hub).can_pair()
        {
            return Ok(());
        }

        let mut own_part = *self.window;
        let sides = overlap(keys.of(hub), &self.window.0);
        for (side, key) in own_part.0.iter_mut().zip(sides) {
            *side = key;
        }
        let probe = Probe::for_all(self.stack.opposite(slot.set()), &own_part);
        let visit = |other: Home| {
            // Of two hubs in one tier, the earlier gives their pair.
            if other.tier == tier && other.position <= hub && patch.is_hub(other.position) {
                return Ok(());
            }
            give(slot.pair_with(other.slot))
        };
        self.stack
            .each_meeting(self.context, probe, tier, found, visit)
    }
}
