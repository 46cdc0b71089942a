//! Finds the pairs of the boxes that one edit gives. This is the only place where an update runs the tests.

use super::changes::{Changes, Draft};
use super::stack::{Home, Stack};
use crate::base::{Array, Buf, Context, Error, Fallible, Job};
use crate::boxes::{Entry, Slot, SlotFilter};
use crate::engine::candidates::{Finder, Probe};
use crate::engine::sieve::Sieve;
use crate::engine::{Filter, Strategy};

/// A new box with more partners than this becomes a seed.
const MOST_LISTED: usize = 64;
/// Up to this many new boxes are compared each with each.
const MOST_SCANNED: usize = 64;

/// Looks for the partners of new boxes, among the old boxes that stay and among each other.
struct Search<'a> {
    context: Context,
    stack: Stack<'a>,
    changes: &'a Changes,
    changed: &'a SlotFilter,
    finder: Option<&'a Finder>,
    most: usize,
    old: Buf<Home>,
    new: Buf<u32>,
}

impl Search<'_> {
    /// Fills `old` and `new`, or returns false if the partners are too many.
    fn run(&mut self, slot: Slot, entry: Entry) -> Fallible<bool> {
        let Self {
            context,
            stack,
            changes,
            changed,
            finder,
            most,
            old,
            new,
        } = self;
        let group = stack.frozen.rules.need_same_group().then_some(entry.group);
        let probe = Probe {
            set: stack.opposite(slot.set()),
            window: &entry.window(),
            group,
            most: *most,
        };
        old.clear();
        let stays = |other| other != slot && !changed.finds(&changes.slots, other);
        if !stack.each_meeting(context, probe, stack.top(), new, stays, |home| {
            old.push(home)
        })? {
            return Ok(false);
        }
        old.iter().for_each(|&home| stack.prefetch(home));
        new.clear();
        // One edit changes one set, and a box finds itself.
        let most = (*most - old.len()).saturating_add(1);
        match finder {
            _ if stack.sets() > 1 => {}
            Some(finder) => finder.search(context, &changes.boxes, Probe { most, ..probe }, new)?,
            None => changes.scan(context, 0, &probe.window.0, new)?,
        }
        Ok(new.len() <= most)
    }
}

/// Gives the changes their seeds and pairs. Also gives their finder, if it needed one.
pub(super) fn draft(
    job: Job,
    stack: Stack,
    (changes, changed): (Changes, &SlotFilter),
    filter: Option<Filter>,
) -> Result<(Draft, Option<Finder>), Error> {
    let (failed, frozen, count) = (
        |failure| job.error(failure),
        stack.frozen,
        changes.slots.len(),
    );
    let finder = (count > MOST_SCANNED && stack.sets() == 1)
        .then(|| changes.finder(job.stage(0.0, 0.0), frozen));
    let finder = finder.transpose().map_err(failed)?;
    let most = match frozen.strategy() {
        // Only the tests can tell a pair, so all are listed.
        _ if frozen.rules.have_tests() => usize::MAX,
        Strategy::Auto => job.tuning().light_cap.unwrap_or(MOST_LISTED),
        // A table would not hold the paper's bounds.
        _ => 0,
    };
    let (context, old, new) = (Context::new(job.simd()), job.buf(), job.buf());
    let mut search = Search {
        context,
        stack,
        changes: &changes,
        changed,
        finder: finder.as_ref(),
        most,
        old,
        new,
    };
    let mut sieve =
        Sieve::new(job.stage(0.0, 0.0), &frozen.rules, filter, stack.dims()).keeping_places();
    let (mut seeds, mut since_tick) = (job.buf(), 0);
    for (at, &slot) in (0..).zip(changes.slots.iter()) {
        let entry = changes.boxes.entry(at);
        if !entry.can_pair() {
            continue;
        } else if !search.run(slot, entry).map_err(failed)? {
            seeds.push(at).map_err(failed)?;
        } else {
            for &home in search.old.iter() {
                sieve.offer(slot.pair_with(home.slot), entry, stack.entry(home))?;
            }
            for &other in search.new.iter().filter(|&&other| other > at) {
                sieve.offer(
                    slot.pair_with(changes.slots[other as usize]),
                    entry,
                    changes.boxes.entry(other),
                )?;
            }
        }
        since_tick += 16 + search.old.len() + search.new.len();
        if since_tick > 4096 {
            since_tick = 0;
            job.reach(at as f32 / count as f32);
            job.tick().map_err(failed)?;
        }
    }
    drop(search);
    let list = sieve.finish()?;
    let changes = Changes {
        seeds: Array::new(seeds).map_err(failed)?,
        ..changes
    };
    Ok((
        Draft::of_edit(job, stack.sets(), changes, list).map_err(failed)?,
        finder,
    ))
}
