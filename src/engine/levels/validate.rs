//! Checks the invariants of a version's tiers, for tests. It looks at every box and pair.

use std::collections::{BTreeMap, BTreeSet};

use super::background::MOST_RUNNING;
use super::part::TierQuery;
use super::schedule::{GROWTH, Merging, Schedule};
use super::stack::Stack;
use crate::base::{Buf, Context, Tuning};
use crate::boxes::{Slot, Window};
use crate::engine::Version;

/// For each slot that a patch names, the newest tier that does.
type NewestTiers = BTreeMap<u32, usize>;

impl Version {
    /// Panics with the reason if an invariant is broken. `tuning` is that of the updates.
    pub fn validate(&self, context: &Context, tuning: Tuning) {
        let stack = self.stack();
        let schedule = Schedule::new(tuning, Merging::Foreground);
        let mut newest = NewestTiers::new();
        for tier in 1..=stack.top() {
            check_patch(stack, tier);
            newest.extend(stack.homes(tier).map(|home| (home.slot.number, tier)));
        }
        for tier in 0..=stack.top() {
            check_lost_boxes(stack, tier, &newest);
            check_lost_pairs(context, stack, tier);
        }
        check_sizes(stack, &schedule);
        self.check_tallies();
    }

    fn check_tallies(&self) {
        let tallies = self.tallies();
        for set in tallies.numbers() {
            let ids = 0..tallies[set].count as u32;
            let skipped = ids.filter(|&id| self.entry(set, id).is_none()).count();
            assert_eq!(skipped, tallies[set].skipped, "the count of skipped boxes");
        }
    }

    /// How many levels there are, how many of them have bridges, and how many merges are running.
    pub(in crate::engine) fn level_counts(&self) -> [usize; 3] {
        let stack = self.stack();
        let levels = stack.levels.iter();
        let bridged = levels.filter(|tier| !tier.level.bridges.is_empty());
        [stack.levels.len(), bridged.count(), stack.running.len()]
    }
}

fn check_patch(stack: Stack, tier: usize) {
    let patch = stack.patch(tier).expect("a tier above the frozen one");
    assert!(patch.len() > 0, "tier {tier} is empty");
    assert!(patch.agrees_with(stack.frozen), "tier {tier} lacks boxes");
    let slots_rise = patch.slots.is_sorted_by(|one, next| one < next);
    assert!(slots_rise, "the slots of tier {tier} are out of order");
    let hubs_rise = patch.hubs.is_sorted_by(|one, next| one < next);
    assert!(hubs_rise, "the hubs of tier {tier} are out of order");
    let may_have_hubs = !stack.stores_every_pair();
    assert!(may_have_hubs || patch.hubs.is_empty(), "a hub under rules");

    let stored = match (stack.level(tier), stack.buffer) {
        (Some(level), _) => level.placed(),
        (None, buffer) => buffer.expect("the top tier").draft.placed(),
    };
    let mut seen = BTreeSet::new();
    for &pair in stored.pairs {
        assert!(seen.insert(pair), "tier {tier} stores {pair:?} twice");
        let positions = Slot::of(pair, stack.sets()).map(|slot| patch.position(slot));
        let mut own = positions.into_iter().flatten().peekable();
        assert!(own.peek().is_some(), "{pair:?} is not tier {tier}'s");
        let has_a_hub = own.any(|position| patch.is_hub(position));
        assert!(!has_a_hub, "tier {tier} stores {pair:?} of a hub");
    }
}

fn check_lost_boxes(stack: Stack, tier: usize, newest: &NewestTiers) {
    let survivors = stack.survivors(tier);
    let mut lost = 0;
    for home in stack.homes(tier) {
        let is_lost = newest.get(&home.slot.number).is_some_and(|&at| at > tier);
        let id = home.slot.id();
        assert_eq!(
            !survivors.has(home.slot),
            is_lost,
            "box {id} of tier {tier}"
        );
        lost += u64::from(is_lost);
    }
    let counted = stack.losses(tier).lost.boxes;
    assert_eq!(counted, lost, "the count of tier {tier}'s lost boxes");
}

fn check_lost_pairs(context: &Context, stack: Stack, tier: usize) {
    let built_with = match stack.level(tier) {
        None if tier == 0 => {
            let frozen = stack.frozen;
            frozen.engine.count_up_to(context, &frozen.boxes, u64::MAX)
        }
        Some(level) if level.patch.hubs.is_empty() || !level.bridges.is_empty() => {
            level.count_pairs(context, u64::MAX)
        }
        // The buffer drops what it loses, and a search for a hub's partners finds no lost one.
        _ => return,
    };
    let built_with = built_with.expect("memory for a count");
    let everywhere = Window::everywhere(stack.dims());
    let query = TierQuery::new(stack, context, &everywhere);
    let living = query.count_in_tier(tier, &mut Buf::default());
    let lost = built_with - living.expect("memory for a count");
    let losses = stack.losses(tier);
    assert_eq!(
        losses.lost.pairs, lost,
        "the count of tier {tier}'s lost pairs"
    );
    let claimed = losses.pairs_at_least;
    assert!(
        claimed <= built_with,
        "tier {tier} never had {claimed} pairs"
    );
}

/// The invariants that bound the number of levels, and the work of a query.
fn check_sizes(stack: Stack, schedule: &Schedule) {
    if let Some(buffer) = stack.buffer {
        assert!(schedule.fits_the_buffer(&buffer.draft), "a large buffer");
    }
    assert!(stack.running.len() <= MOST_RUNNING, "too many merges");
    if stack.running.len() == MOST_RUNNING {
        // Due merges wait for a thread.
        return;
    }
    // The top level may be the last update's own, and have made a merge due.
    let mut above = 0;
    for tier in (1..stack.levels.len()).rev() {
        let level = stack.level(tier).expect("a level");
        let weight = level.weight();
        if !stack.running.iter().any(|merge| merge.takes_in(tier)) {
            assert!(
                weight > GROWTH * above,
                "level {tier} weighs {weight}, and those above it {above}"
            );
            let is_searched = level.bridges.is_empty();
            let hubs = level.patch.hubs.len();
            assert!(
                !is_searched || hubs <= schedule.most_hubs,
                "level {tier} has {hubs} hubs and no bridge"
            );
        }
        above += weight;
    }
}
