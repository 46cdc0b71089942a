//! Merges all tiers into a new frozen one. Pairs that passed the tests are moved, and never tested again.

use super::changes::{Changes, Draft, Placed};
use super::stack::Stack;
use crate::base::{Error, Fallible, Job, Sets};
use crate::boxes::{Boxes, Keys, Slot, SlotFilter, Tally, meet};
use crate::engine::frozen::Frozen;
use crate::engine::listed::{Listed, StoredPairs};
use crate::engine::sieve::{PairList, overlap};
use crate::engine::{Engine, Version};
use crate::simd::Pair;

/// The rough share of the time that gathering the boxes and pairs takes.
const GATHERING_SHARE: f32 = 0.1;

/// `newest` lies on top of the stack.
pub(super) fn rebuild(
    job: Job,
    stack: Stack,
    newest: Option<Draft>,
    tallies: Sets<Tally>,
) -> Result<Version, Error> {
    let (failed, old) = (|failure| job.error(failure), stack.frozen);
    let job = job.sized(tallies.iter().map(|tally| tally.count).sum());
    let draft = merge(job, stack, newest).map_err(failed)?;
    let (boxes, members) = boxes(job, old, &draft.changes, tallies)
        .and_then(|all| all.surveyed(job))
        .map_err(failed)?;
    let pairs = old
        .tested_pairs()
        .map(|stored| pairs(job, (old, stored), &draft, &boxes))
        .transpose()
        .map_err(failed)?;
    drop(draft);
    let job = job.stage(GATHERING_SHARE, 1.0);
    let engine = match pairs {
        Some(pairs) => Engine::Listed(
            Listed::build(job, &boxes, members.members(), &old.rules, pairs).map_err(failed)?,
        ),
        None => Engine::build(job, &boxes, members, old.strategy(), old.delta)?,
    };
    Version::unedited(Frozen {
        boxes,
        delta: old.delta,
        engine,
        rules: old.rules,
    })
    .map_err(failed)
}

/// All the tiers above the frozen one, as one.
fn merge(job: Job, stack: Stack, newest: Option<Draft>) -> Fallible<Draft> {
    let nothing = || Changes::none(job, stack.frozen).map(Draft::without_pairs);
    let buffer = stack
        .buffer
        .map(|buffer| (buffer.changes(), buffer.draft.placed()));
    let levels = stack
        .levels
        .iter()
        .rev()
        .map(|sealed| (&sealed.level.changes, sealed.level.placed()));
    buffer.into_iter().chain(levels).try_fold(
        newest.map_or_else(nothing, Ok)?,
        |draft, (changes, placed)| {
            let needed = if stack.frozen.rules.have_tests() {
                placed.pairs
            } else {
                &[]
            };
            draft.absorb(
                job,
                stack.frozen,
                changes,
                Placed {
                    pairs: needed,
                    ..placed
                },
            )
        },
    )
}

fn boxes(job: Job, old: &Frozen, changes: &Changes, tallies: Sets<Tally>) -> Fallible<Boxes> {
    let mut list = old.rules.box_list(
        job,
        old.boxes.dims,
        tallies.iter().map(|tally| tally.count).sum(),
    )?;
    for set in tallies.numbers() {
        let (ids, count) = (old.boxes.ids(set), tallies[set].count);
        let mut changed = (0..)
            .zip(changes.slots.iter())
            .filter(|(_, slot)| slot.set() == set)
            .peekable();
        let mut id = 0;
        while id < count {
            job.tick_at(id)?;
            // Only a forged file has slots out of order, or an id without a box.
            while changed
                .next_if(|(_, slot)| (slot.id() as usize) < id)
                .is_some()
            {}
            let until = changed
                .peek()
                .map_or(count, |(_, slot)| slot.id() as usize)
                .min(ids.len())
                .min(id + (1 << 16));
            if id < until {
                job.tick()?;
                list.copy(
                    &old.boxes,
                    ids.start as usize + id..ids.start as usize + until,
                )?;
                id = until;
                continue;
            }
            match changed.next_if(|(_, slot)| slot.id() as usize == id) {
                Some((at, _)) => list.push(changes.boxes.entry(at))?,
                None => list.push_skipped()?,
            }
            id += 1;
        }
    }
    list.finish(tallies.b.map(|_| tallies.a.count))
}

/// The frozen pairs that are left, and the draft's. Only a filter's need their places.
fn pairs(
    job: Job,
    (old, stored): (&Frozen, &StoredPairs),
    draft: &Draft,
    boxes: &Boxes,
) -> Fallible<PairList> {
    let (dims, sets, slots, new) = (
        boxes.dims,
        boxes.set_count(),
        &draft.changes.slots,
        draft.placed(),
    );
    let (placed, most) = (
        old.rules.filtered && old.rules.sides.margin.is_none(),
        stored.pairs().len() + new.pairs.len(),
    );
    let places = job.with_capacity(if placed { most * 2 * dims } else { 0 })?;
    let mut list = PairList {
        pairs: job.with_capacity(most)?,
        places,
    };
    let mut add = |pair: Pair, places: Keys, at: usize| {
        job.tick_at(at)?;
        let exists = (pair.first as usize) < boxes.ids(0).len()
            && (pair.second as usize) < boxes.ids(sets - 1).len();
        let [one, other] =
            [pair.first, pair.second.wrapping_add(boxes.offset())].map(|id| boxes.entry(id));
        // A forged file may name any two boxes.
        if !(exists && one.can_pair() && other.can_pair() && meet(one.keys, other.keys, dims)) {
            return Ok(());
        } else if placed && places.all.is_empty() {
            list.places.extend(overlap(one.keys, other.keys))?;
        } else if placed {
            list.places.extend_from_slice(places.of(at as u32))?;
        }
        list.pairs.push(pair)
    };
    let changed = SlotFilter::new(slots, job.buf())?;
    for (at, &pair) in stored.pairs().iter().enumerate() {
        if !Slot::of(pair, sets)
            .into_iter()
            .any(|slot| changed.finds(slots, slot))
        {
            add(
                pair,
                Keys {
                    all: &stored.places,
                    dims,
                },
                at,
            )?;
        }
    }
    new.pairs
        .iter()
        .enumerate()
        .try_for_each(|(at, &pair)| add(pair, new.places, at))?;
    Ok(list)
}
