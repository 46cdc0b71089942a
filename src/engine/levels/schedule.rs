//! Which merges are due, and which of them an update makes.
//!
//! A merge takes in one tier and all those above it. A tier is *due* for one if
//! - it is worn, which means that it has lost a quarter of its boxes or pairs;
//! - it weighs at most `GROWTH` times as much as all that is above it; or
//! - it has many hubs and no bridges.
//!
//! An update makes only a merge that is not much dearer than its own edit. It leaves a larger one
//! due, and the next update *catches up*. So the larger merge does not depend on that next edit,
//! and all updates from one version can share it.

use super::draft::Draft;
use super::stack::Stack;
use crate::base::Tuning;
use crate::engine::Method;

/// The most boxes in the buffer.
const BUFFERED_BOXES: usize = 64;
/// The buffer is full at this many pairs for each of those boxes.
const FULL_AT_PAIRS_PER_BOX: usize = 3;
/// It can hold this many, so that an ordinary edit fits a buffer that is not full.
const MOST_PAIRS_PER_BOX: usize = 4;
/// The most hubs of a tier without bridges.
const MOST_HUBS: usize = 256;
/// More makes merges dearer, and leaves a query fewer levels to search.
pub(super) const GROWTH: usize = 4;
/// An update makes a merge that weighs up to this many times as much as its own work.
const AFFORDABLE: usize = 16;
/// A merge of more weight than this goes to the background. It takes about half a millisecond.
const LARGE_MERGE: usize = 4096;

/// Who makes the large merges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merging {
    /// The update that finds one due.
    Foreground,
    /// A thread of their own.
    Background,
}

/// The size of some tiers.
#[derive(Clone, Copy, Default)]
pub(super) struct Bulk {
    /// Their boxes and stored pairs.
    pub weight: usize,
    /// The copies of boxes in their bridges.
    pub bridged_boxes: usize,
    pub hubs: usize,
}

impl Bulk {
    pub fn of(draft: &Draft) -> Self {
        Self {
            weight: draft.weight(),
            bridged_boxes: 0,
            hubs: draft.patch.hubs.len(),
        }
    }

    fn of_tier(stack: Stack, tier: usize) -> Self {
        match stack.level(tier) {
            Some(level) => Self {
                weight: level.weight(),
                bridged_boxes: level.bridged_boxes(),
                hubs: level.patch.hubs.len(),
            },
            None => Self {
                weight: stack.frozen.boxes.keys().count() + stack.frozen.engine.stored_pairs(),
                ..Self::default()
            },
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            bridged_boxes: self.bridged_boxes + other.bridged_boxes,
            hubs: self.hubs + other.hubs,
        }
    }

    /// About what it costs to build.
    fn cost(self) -> usize {
        self.weight + self.bridged_boxes
    }
}

/// About what it costs to build a tier again.
pub(super) fn cost_of(stack: Stack, tier: usize) -> usize {
    Bulk::of_tier(stack, tier).cost()
}

/// The largest merge to make.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    cost: usize,
    hubs: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self {
        cost: usize::MAX,
        hubs: usize::MAX,
    };

    pub fn covers(self, cost: usize) -> bool {
        cost <= self.cost
    }
}

/// The cut-offs of one update.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub merging: Merging,
    pub buffered_boxes: usize,
    pub most_hubs: usize,
    large_merge: usize,
}

impl Schedule {
    pub fn new(tuning: Tuning, merging: Merging) -> Self {
        Self {
            merging,
            buffered_boxes: tuning.buffer.unwrap_or(BUFFERED_BOXES),
            most_hubs: tuning.most_hubs.unwrap_or(MOST_HUBS),
            large_merge: tuning.large_merge.unwrap_or(LARGE_MERGE),
        }
    }

    pub fn fits_the_buffer(&self, draft: &Draft) -> bool {
        draft.patch.len() <= self.buffered_boxes
            && draft.placed().pairs.len() <= self.buffered_boxes * MOST_PAIRS_PER_BOX
            && draft.patch.hubs.len() <= self.most_hubs
    }

    pub fn fills_the_buffer(&self, draft: &Draft) -> bool {
        draft.patch.len() >= self.buffered_boxes
            || draft.placed().pairs.len() >= self.buffered_boxes * FULL_AT_PAIRS_PER_BOX
    }

    /// Whether an edit of this many ids changes so much that a full merge is the cheapest way.
    pub fn is_wholesale(&self, stack: Stack, ids: usize) -> bool {
        let frozen_boxes = stack.frozen.boxes.keys().count();
        ids > self.buffered_boxes.max(frozen_boxes / GROWTH)
    }

    /// The largest merge that is made on the caller's thread.
    pub fn foreground_budget(&self) -> Budget {
        match self.merging {
            Merging::Foreground => Budget::UNLIMITED,
            Merging::Background => Budget {
                cost: self.large_merge,
                hubs: self.most_hubs,
            },
        }
    }

    /// The largest merge that an update makes after `work` on its own edit.
    pub fn budget_after(&self, work: usize) -> Budget {
        let most = self.foreground_budget();
        Budget {
            cost: most.cost.min(work.saturating_mul(AFFORDABLE)),
            ..most
        }
    }

    /// The oldest due tier whose merge is within the budget. `newest` lies above the levels.
    pub fn oldest_due(&self, stack: Stack, newest: Bulk, budget: Budget) -> Option<usize> {
        let mut oldest = None;
        let mut above = newest;
        for tier in (0..=stack.levels.len()).rev() {
            let own = Bulk::of_tier(stack, tier);
            let merged = own.plus(above);
            if merged.cost() > budget.cost || merged.hubs > budget.hubs {
                break;
            }
            let is_being_merged = stack.running.iter().any(|merge| merge.takes_in(tier));
            if !is_being_merged && self.is_due(stack, tier, own, above) {
                oldest = Some(tier);
            }
            above = merged;
        }
        oldest
    }

    fn is_due(&self, stack: Stack, tier: usize, own: Bulk, above: Bulk) -> bool {
        let Some(level) = stack.level(tier) else {
            // Bridges count here, since this is the rule that bounds memory.
            let is_outgrown = above.cost() > own.weight / GROWTH;
            return is_outgrown || self.is_worn(stack, tier);
        };
        let is_outgrown = own.weight <= GROWTH * above.weight;
        let lacks_bridges = own.hubs > self.most_hubs && level.bridges.is_empty();
        is_outgrown || lacks_bridges || self.is_worn(stack, tier)
    }

    /// A tier may lose a buffer's worth more than a quarter. Otherwise a small one would be built
    /// again for every edit.
    pub fn is_worn(&self, stack: Stack, tier: usize) -> bool {
        let boxes = stack.boxes(tier).keys().count();
        let losses = stack.losses(tier);
        losses.lost_many_boxes(boxes, self.buffered_boxes) || self.has_lost_many_pairs(stack, tier)
    }

    pub fn has_lost_many_pairs(&self, stack: Stack, tier: usize) -> bool {
        let own = Bulk::of_tier(stack, tier);
        let boxes = stack.boxes(tier).keys().count();
        let stored_pairs = own.weight - boxes;
        let size = stored_pairs.max(boxes + own.bridged_boxes);
        stack
            .losses(tier)
            .lost_many_pairs(size, self.buffered_boxes)
    }
}
