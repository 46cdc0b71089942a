//! The full merge, which builds a new frozen tier. Stored pairs that have passed the rules are
//! moved, and never checked again.

use triomphe::Arc;

use super::draft::{Draft, Placed};
use super::patch::Patch;
use super::stack::Stack;
use crate::base::{Error, Fallible, Job, Sets, share};
use crate::boxes::{BoxList, Boxes, Slot, SlotFilter, Tally, meet};
use crate::engine::Engine;
use crate::engine::frozen::Frozen;
use crate::engine::listed::{Listed, StoredPairs};
use crate::engine::sieve::{PairList, overlap};
use crate::simd::Pair;

/// The progress when the boxes and pairs are gathered.
const GATHERED: f32 = 0.1;
/// The most frozen boxes that are copied between two ticks.
const COPIED_AT_ONCE: usize = 1 << 16;

/// Merges all tiers of `stack`, and `newest`, which lies on top of them.
pub(super) fn rebuild(
    job: Job,
    stack: Stack,
    newest: Draft,
    tallies: Sets<Tally>,
) -> Result<Arc<Frozen>, Error> {
    let old = stack.frozen;
    let job = job.sized(tallies.iter().map(|tally| tally.count).sum());
    let draft = absorb_all(job, stack, newest)?;
    let (boxes, members) = gather_boxes(job, old, &draft.patch, tallies)?.surveyed(job)?;
    let pairs = match old.listed_pairs() {
        Some(stored) => Some(gather_pairs(job, old, stored, &draft, &boxes)?),
        None => None,
    };
    drop(draft);

    let job = job.stage(GATHERED, 1.0);
    let engine = match pairs {
        Some(pairs) => {
            let listed = Listed::build(job, &boxes, members.members(), &old.rules, pairs)?;
            Engine::Listed(listed)
        }
        None => Engine::build(job, &boxes, members, old.strategy(), old.delta)?,
    };
    Ok(share(Frozen {
        boxes,
        delta: old.delta,
        engine,
        rules: old.rules,
    })?)
}

/// All the tiers above the frozen one, as one draft.
fn absorb_all(job: Job, stack: Stack, mut draft: Draft) -> Fallible<Draft> {
    let buffer = stack.buffer.map(|top| (top.patch(), top.draft.placed()));
    let levels = stack.levels.iter().rev();
    let levels = levels.map(|tier| (&tier.level.patch, tier.level.placed()));
    for (patch, mut placed) in buffer.into_iter().chain(levels) {
        if !stack.stores_every_pair() {
            // The new engine finds the pairs itself.
            placed.pairs = &[];
        }
        draft = draft.absorb(job, stack.frozen, patch, placed)?;
    }
    Ok(draft)
}

fn gather_boxes(job: Job, old: &Frozen, patch: &Patch, tallies: Sets<Tally>) -> Fallible<Boxes> {
    let total = tallies.iter().map(|tally| tally.count).sum();
    let mut list = old.rules.box_list(job, old.boxes.dims, total)?;
    for set in tallies.numbers() {
        gather_set(job, &old.boxes, patch, set, tallies[set].count, &mut list)?;
    }
    list.finish(tallies.b.map(|_| tallies.a.count))
}

/// Adds the `count` boxes of one set, each from the patch if that names it.
fn gather_set(
    job: Job,
    frozen: &Boxes,
    patch: &Patch,
    set: usize,
    count: usize,
    list: &mut BoxList,
) -> Fallible {
    let frozen_ids = frozen.ids(set);
    let first_frozen = frozen_ids.start as usize;
    let id_at = |position: u32| patch.slot(position).id() as usize;
    let mut patched = (0..patch.len() as u32)
        .filter(|&position| patch.slot(position).set() == set)
        .peekable();

    let mut id = 0;
    while id < count {
        job.tick_at(id)?;
        // Only a forged file has slots out of order.
        while patched.next_if(|&position| id_at(position) < id).is_some() {}
        let next_patched = patched.peek().map_or(count, |&position| id_at(position));
        let until = next_patched.min(frozen_ids.len()).min(id + COPIED_AT_ONCE);
        if id < until {
            job.tick()?;
            list.copy(frozen, first_frozen + id..first_frozen + until)?;
            id = until;
            continue;
        }
        match patched.next_if(|&position| id_at(position) == id) {
            Some(position) => list.push(patch.entry(position))?,
            // Only a forged file has an id without a box.
            None => list.push_skipped()?,
        }
        id += 1;
    }
    Ok(())
}

/// The frozen pairs that are not lost, and the draft's.
fn gather_pairs(
    job: Job,
    old: &Frozen,
    stored: &StoredPairs,
    draft: &Draft,
    boxes: &Boxes,
) -> Fallible<PairList> {
    let dims = boxes.dims;
    let frozen = Placed::new(stored.pairs(), &stored.places, dims);
    let new = draft.placed();
    let most = frozen.pairs.len() + new.pairs.len();
    // Only a filter can make a pair's place differ from the overlap of its boxes.
    let needs_places = old.rules.filtered && old.rules.sides.margin.is_none();
    let mut list = PairList {
        pairs: job.with_capacity(most)?,
        places: job.with_capacity(if needs_places { most * 2 * dims } else { 0 })?,
    };
    let mut add = |source: Placed, position: usize| {
        job.tick_at(position)?;
        let pair = source.pairs[position];
        if !is_possible(pair, boxes) {
            return Ok(());
        }
        if needs_places && source.places.all.is_empty() {
            let keys = boxes.keys();
            let second = pair.second + boxes.offset();
            list.places
                .extend(overlap(keys.of(pair.first), keys.of(second)))?;
        } else if needs_places {
            let place = source.places.of(position as u32);
            list.places.extend_from_slice(place)?;
        }
        list.pairs.push(pair)
    };

    let slots = &draft.patch.slots;
    let edited = SlotFilter::new(slots, job.buf())?;
    for (position, &pair) in frozen.pairs.iter().enumerate() {
        let [first, second] = Slot::of(pair, boxes.set_count());
        if !edited.finds(slots, first) && !edited.finds(slots, second) {
            add(frozen, position)?;
        }
    }
    for position in 0..new.pairs.len() {
        add(new, position)?;
    }
    Ok(list)
}

/// Whether both boxes exist and meet. A forged file may name any two.
fn is_possible(pair: Pair, boxes: &Boxes) -> bool {
    let last_set = boxes.set_count() - 1;
    if pair.first as usize >= boxes.ids(0).len()
        || pair.second as usize >= boxes.ids(last_set).len()
    {
        return false;
    }
    let one = boxes.entry(pair.first);
    let other = boxes.entry(pair.second + boxes.offset());
    one.can_pair() && other.can_pair() && meet(one.keys, other.keys, boxes.dims)
}
