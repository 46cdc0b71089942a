//! The pairs of a level with many seeds, without a search for each.
//!
//! A *bridge* is a static engine, of the index's own strategy, over copies of the seeds and of their *guests*: the boxes
//! of that level and below that meet one. So the seeds' pairs get the bound that they would have in a fresh index. One
//! set needs a bridge among the seeds and one to their guests; two sets need one from the seeds of each.

use super::changes::Changes;
use super::losses::SHARE;
use super::stack::{Home, Stack};
use crate::base::{Array, Buf, Context, Error, Fallible, Job};
use crate::boxes::{BoxList, Boxes, Entry, Slot};
use crate::engine::Engine;
use crate::engine::candidates::{Finder, Probe};
use crate::file::stored;
use crate::simd::Pair;

/// Finding the guests may take this many steps for each frozen box. Beyond that, building everything again is cheaper.
const STEPS_PER_BOX: usize = 16;

stored! {
    pub(super) struct Bridge {
        pub boxes: Boxes,
        /// By internal id.
        pub slots: Array<Slot>,
        pub engine: Engine,
    }
}

impl Bridge {
    /// Turns pairs of its engine into the caller's.
    pub fn translate(&self, pairs: &mut [Pair]) {
        let slot = |id: u32| self.slots.at(id as usize);
        for pair in pairs {
            *pair = slot(pair.first).pair_with(slot(pair.second.wrapping_add(self.boxes.offset())));
        }
    }
}

/// The boxes of a bridge: its seeds, and then any guests.
struct Span<'a> {
    boxes: BoxList<'a>,
    slots: Buf<Slot>,
    seeds: usize,
}

impl<'a> Span<'a> {
    fn new(
        job: Job,
        below: Stack<'a>,
        changes: &Changes,
        seeds: &[u32],
        guests: &[u32],
    ) -> Fallible<Self> {
        let boxes = below
            .frozen
            .rules
            .box_list(job, below.dims(), seeds.len() + guests.len())?;
        let mut span = Self {
            boxes,
            slots: job.buf(),
            seeds: seeds.len(),
        };
        for &at in seeds.iter().chain(guests) {
            span.add(changes.slots.at(at as usize), changes.boxes.entry(at))?;
        }
        Ok(span)
    }

    fn add(&mut self, slot: Slot, entry: Entry) -> Fallible {
        self.slots.push(slot)?;
        self.boxes.push(entry)
    }

    /// Adds the boxes of the opposite set that meet a seed: those below, and those of the level that `rest` finds.
    /// Returns false if they are too many for a bridge to be worth it.
    fn add_guests(
        &mut self,
        job: Job,
        below: Stack,
        (changes, rest): (&Changes, &Finder),
        seeds: &[u32],
    ) -> Fallible<bool> {
        let (context, frozen) = (&Context::new(job.simd()), below.frozen.boxes.keys().count());
        let (mut invited, mut found, mut steps) = (job.buf::<u64>(), job.buf(), 0);
        for &seed in seeds {
            job.tick()?;
            let mut invite = |slot: Slot, entry: Entry| {
                let (word, bit) = (slot.id() as usize / 64, 1 << (slot.id() % 64));
                invited.resize(invited.len().max(word + 1), 0)?;
                steps += 1;
                let is_new = invited[word] & bit == 0;
                invited[word] |= bit;
                if is_new {
                    self.add(slot, entry)
                } else {
                    Ok(())
                }
            };
            let (set, window) = (
                changes.slots.at(seed as usize).set(),
                &changes.boxes.entry(seed).window(),
            );
            let probe = Probe {
                set: below.opposite(set),
                window,
                group: None,
                most: usize::MAX,
            };
            let visit = |home: Home| invite(home.slot, below.entry(home));
            below.each_meeting(context, probe, below.top(), &mut found, |_| true, visit)?;
            found.clear();
            rest.search(context, &changes.boxes, probe, &mut found)?;
            found.iter().try_for_each(|&at| {
                invite(changes.slots.at(at as usize), changes.boxes.entry(at))
            })?;
            if self.slots.len() > frozen / SHARE || steps > frozen * STEPS_PER_BOX {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn build(self, job: Job, below: Stack) -> Result<Bridge, Error> {
        let failed = |failure| job.error(failure);
        let first_guest = (self.slots.len() > self.seeds).then_some(self.seeds);
        let (boxes, members) = self
            .boxes
            .finish(first_guest)
            .and_then(|boxes| boxes.surveyed(job))
            .map_err(failed)?;
        let job = job.sized(self.slots.len());
        let engine = Engine::build(
            job,
            &boxes,
            members,
            below.frozen.strategy(),
            below.frozen.delta,
        )?;
        Ok(Bridge {
            boxes,
            slots: Array::new(self.slots).map_err(failed)?,
            engine,
        })
    }
}

/// Nothing if the guests are too many.
fn spans<'a>(job: Job, below: Stack<'a>, changes: &Changes) -> Fallible<Option<Buf<Span<'a>>>> {
    let seeds = changes.members(job, below.sets(), |at| changes.is_seed(at))?;
    let rest = changes.members(job, below.sets(), |at| !changes.is_seed(at))?;
    let (rest, mut spans) = (
        Finder::build(job, &changes.boxes, rest.members(), &below.frozen.rules)?,
        job.buf(),
    );
    for (set, own) in seeds.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        // With two sets, set A's bridge takes the pairs of two seeds.
        let mut span = Span::new(
            job,
            below,
            changes,
            own,
            seeds.members().b.filter(|_| set == 0).unwrap_or(&[]),
        )?;
        if !span.add_guests(job, below, (changes, &rest), own)? {
            return Ok(None);
        }
        spans.extend((span.slots.len() > own.len()).then_some(span))?;
    }
    // Even seeds without a partner need some bridge, to show that no search is wanted.
    if below.sets() == 1 || spans.is_empty() {
        spans.push(Span::new(
            job,
            below,
            changes,
            if below.sets() == 1 { &seeds.a } else { &[] },
            &[],
        )?)?;
    }
    Ok(Some(spans))
}

/// The bridges of a level that is to lie on `below`, or nothing if all should be built again instead.
pub(super) fn bridges(
    job: Job,
    below: Stack,
    changes: &Changes,
) -> Result<Option<Buf<Bridge>>, Error> {
    let failed = |failure| job.error(failure);
    let Some(mut spans) = spans(job.stage(0.0, 0.0), below, changes).map_err(failed)? else {
        return Ok(None);
    };
    let (mut bridges, count) = (
        job.with_capacity(spans.len()).map_err(failed)?,
        spans.len() as f32,
    );
    for (at, span) in spans.drain().enumerate() {
        let job = job.stage(at as f32 / count, (at + 1) as f32 / count);
        bridges.push(span.build(job, below)?).map_err(failed)?;
    }
    Ok(Some(bridges))
}
