//! Finds the pairs of the boxes that one edit gives. This is the only place where an update checks
//! groups and overlaps, and asks the filter.

use std::ops::ControlFlow;

use super::buffer::Buffer;
use super::draft::Draft;
use super::patch::Patch;
use super::stack::{Found, Home, Stack};
use crate::base::{Array, Buf, Context, Error, Fallible, Job};
use crate::boxes::{Entry, Slot, SlotFilter};
use crate::engine::candidates::{Finder, Probe};
use crate::engine::frozen::Frozen;
use crate::engine::rules::LibraryFilter;
use crate::engine::sieve::Sieve;
use crate::engine::{Filter, Strategy};
use crate::simd::Pair;

/// A new box with more partners than this becomes a hub.
const MOST_PARTNERS: usize = 64;
/// Up to this many new boxes are compared each with each. More get a finder.
const MOST_SCANNED: usize = 64;
/// The work between two ticks, in partners.
const TICK_EVERY: usize = 4096;
/// A search is about as much work as this many partners.
const SEARCH_WORK: usize = 16;

/// A draft, with the finder of its patch if one has been built.
pub(super) struct Paired {
    pub draft: Draft,
    pub finder: Option<Finder>,
}

impl Paired {
    pub fn empty(job: Job, frozen: &Frozen) -> Fallible<Self> {
        Ok(Self {
            draft: Draft::empty(job, frozen)?,
            finder: None,
        })
    }

    /// This draft merged with the buffer below it.
    pub fn over(self, job: Job, frozen: &Frozen, buffer: &Buffer) -> Fallible<Self> {
        let pairs = buffer.draft.placed();
        Ok(Self {
            draft: self.draft.absorb(job, frozen, buffer.patch(), pairs)?,
            finder: None,
        })
    }
}

/// Looks for the boxes that meet a new box, among the old boxes that stay and the other new ones.
struct Search<'a> {
    context: Context,
    stack: Stack<'a>,
    patch: &'a Patch,
    /// Over the patch's slots.
    edited: &'a SlotFilter,
    finder: Option<&'a Finder>,
    /// The most partners of a box that is not a hub.
    most: usize,
    /// The old boxes that the last search found.
    old: Buf<Home>,
    /// The positions of the new boxes that it found, the box itself among them.
    new: Buf<u32>,
}

impl Search<'_> {
    fn run(&mut self, slot: Slot, entry: Entry) -> Fallible<Found> {
        let stack = self.stack;
        let context = &self.context;
        let probe = Probe {
            set: stack.opposite(slot.set()),
            window: &entry.window(),
            group: stack.frozen.rules.need_same_group().then_some(entry.group),
            most: self.most,
        };

        self.old.clear();
        let stays = |other| !self.edited.finds(&self.patch.slots, other);
        let keep = |home| self.old.push(home);
        let scratch = &mut self.new;
        if stack.each_wanted(context, probe, stack.top(), scratch, stays, keep)? == Found::TooMany {
            return Ok(Found::TooMany);
        }
        for &home in self.old.iter() {
            stack.prefetch(home);
        }

        self.new.clear();
        // One edit changes one set, so with two sets its boxes do not pair with each other.
        if stack.sets() > 1 {
            return Ok(Found::All);
        }
        let most = (self.most - self.old.len()).saturating_add(1);
        let probe = Probe { most, ..probe };
        match self.finder {
            Some(finder) => finder.search(context, &self.patch.boxes, probe, &mut self.new)?,
            None => self
                .patch
                .scan(context, 0, &probe.window.0, &mut self.new)?,
        }
        if self.new.len() > most {
            return Ok(Found::TooMany);
        }
        Ok(Found::All)
    }

    /// Offers the pairs that the last search found for the box at `position`.
    fn offer(&self, position: u32, sieve: &mut Sieve) -> Result<(), Error> {
        let slot = self.patch.slot(position);
        let entry = self.patch.entry(position);
        for &home in self.old.iter() {
            sieve.offer(slot.pair_with(home.slot), entry, self.stack.entry(home))?;
        }
        // Of two new boxes, the earlier offers their pair.
        for &other in self.new.iter().filter(|&&other| other > position) {
            let pair = slot.pair_with(self.patch.slot(other));
            sieve.offer(pair, entry, self.patch.entry(other))?;
        }
        Ok(())
    }
}

fn most_partners(job: Job, stack: Stack) -> usize {
    if stack.stores_every_pair() {
        usize::MAX
    } else if stack.frozen.strategy() == Strategy::Auto {
        job.tuning().light_cap.unwrap_or(MOST_PARTNERS)
    } else {
        // A table of pairs would not hold the paper's bounds.
        0
    }
}

/// Gives an edit's patch its hubs and its pairs. `edited` is a filter over the patch's slots.
pub(super) fn find_pairs(
    job: Job,
    stack: Stack,
    patch: Patch,
    edited: &SlotFilter,
    filter: Option<Filter>,
) -> Result<Paired, Error> {
    let frozen = stack.frozen;
    let silent = job.stage(0.0, 0.0);
    let mut sieve = Sieve::new(silent, &frozen.rules, filter, stack.dims()).keeping_places();
    if let Some(Filter::Library(own)) = filter
        && !frozen.rules.need_same_group()
        && let Some(offered) = offer_candidates(job, stack, &patch, own, &mut sieve)
    {
        offered?;
        let draft = Draft::of_edit(job, stack.sets(), patch, sieve.finish()?)?;
        return Ok(Paired {
            draft,
            finder: None,
        });
    }

    let needs_finder = patch.len() > MOST_SCANNED && stack.sets() == 1;
    let build_finder = || patch.build_finder(silent, frozen);
    let finder = needs_finder.then(build_finder).transpose()?;
    let mut search = Search {
        context: Context::new(job.simd()),
        stack,
        patch: &patch,
        edited,
        finder: finder.as_ref(),
        most: most_partners(job, stack),
        old: job.buf(),
        new: job.buf(),
    };
    let mut hubs = job.buf();

    let mut since_tick = 0;
    for position in 0..patch.len() as u32 {
        let entry = patch.entry(position);
        if !entry.can_pair() {
            continue;
        }
        match search.run(patch.slot(position), entry)? {
            Found::All => search.offer(position, &mut sieve)?,
            Found::TooMany => hubs.push(position)?,
        }
        since_tick += SEARCH_WORK + search.old.len() + search.new.len();
        if since_tick > TICK_EVERY {
            since_tick = 0;
            job.reach(position as f32 / patch.len() as f32);
            job.tick()?;
        }
    }
    drop(search);

    let list = sieve.finish()?;
    let hubs = Array::new(hubs)?;
    let draft = Draft::of_edit(job, stack.sets(), Patch { hubs, ..patch }, list)?;
    Ok(Paired { draft, finder })
}

/// Asks the filter for its own candidates, and offers the sieve those that have a box of the patch.
/// Returns nothing if the filter has no way to find candidates.
fn offer_candidates(
    job: Job,
    stack: Stack,
    patch: &Patch,
    filter: &dyn LibraryFilter,
    sieve: &mut Sieve,
) -> Option<Result<(), Error>> {
    let entry_of = |slot| match patch.position(slot) {
        Some(position) => Some(patch.entry(position)),
        None => stack.locate(slot).map(|home| stack.entry(home)),
    };
    let mut offer = |&pair: &Pair| {
        let slots = Slot::of(pair, stack.sets());
        if slots.iter().all(|&slot| patch.position(slot).is_none()) {
            return Ok(());
        }
        // Only in a forged file does a candidate lack its boxes.
        match slots.map(|slot| entry_of(slot).filter(Entry::can_pair)) {
            [Some(one), Some(other)] => sieve.offer(pair, one, other),
            _ => Ok(()),
        }
    };
    let mut outcome = Ok(());
    let flow = filter.each_candidate(job, &mut |pairs| {
        outcome = pairs.iter().try_for_each(&mut offer);
        match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    })?;
    Some(flow.and(outcome))
}
