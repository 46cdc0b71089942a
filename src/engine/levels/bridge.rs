//! The pairs of a level with many seeds, without a search for each.
//!
//! A *bridge* is a static engine, of the index's own strategy, over copies of the seeds and of their *guests*: the boxes
//! of that level and below that meet one. So the seeds' pairs get the bound that they would have in a fresh index. One
//! set needs a bridge among the seeds and one to their guests; two sets need one from the seeds of each.

use super::level::Level;
use super::losses::SHARE;
use super::stack::Stack;
use crate::base::{Array, Buf, Context, Error, Fallible, Job};
use crate::boxes::{BoxList, Boxes, Entry, Slot};
use crate::engine::Engine;
use crate::engine::candidates::Probe;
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
    fn of_seeds(job: Job, below: Stack<'a>, level: &Level, seeds: &[u32]) -> Fallible<Self> {
        let boxes = below.frozen.rules.box_list(job, below.dims(), seeds.len())?;
        let mut span = Self { boxes, slots: job.buf(), seeds: seeds.len() };
        seeds
            .iter()
            .try_for_each(|&at| span.add(level.changes.slots.at(at as usize), level.changes.boxes.entry(at)))?;
        Ok(span)
    }

    fn add(&mut self, slot: Slot, entry: Entry) -> Fallible {
        self.slots.push(slot)?;
        self.boxes.push(entry)
    }

    /// Nothing if the guests are too many for a bridge to be worth it.
    fn with_guests(job: Job, below: Stack<'a>, level: &Level, set: usize, seeds: &[u32]) -> Fallible<Option<Self>> {
        let (changes, context, frozen) = (&level.changes, &Context::new(job.simd()), below.frozen.boxes.keys().count());
        let mut span = Self::of_seeds(job, below, level, seeds)?;
        let (mut invited, mut found, mut steps) = (job.buf::<u64>(), job.buf(), 0);
        // Two seeds have their pair in the first bridge.
        let takes_seeds = set + 1 < below.sets();
        for entry in seeds.iter().map(|&at| changes.boxes.entry(at)) {
            job.tick()?;
            let mut invite = |slot: Slot, entry: Entry| {
                let (word, bit) = (slot.id() as usize / 64, 1 << (slot.id() % 64));
                invited.resize(invited.len().max(word + 1), 0)?;
                steps += 1;
                let is_new = invited[word] & bit == 0;
                invited[word] |= bit;
                if is_new { span.add(slot, entry) } else { Ok(()) }
            };
            let window = &entry.window();
            let probe = Probe { set: below.sets() - 1 - set, window, group: None, most: usize::MAX };
            below.each_meeting(
                context,
                probe,
                below.top(),
                &mut found,
                |_| true,
                |at| invite(at.slot, below.entry(at)),
            )?;
            found.clear();
            level.finder.search(context, &changes.boxes, probe, &mut found)?;
            for &at in found.iter().filter(|&&at| takes_seeds || !changes.is_seed(at)) {
                invite(changes.slots.at(at as usize), changes.boxes.entry(at))?;
            }
            steps += found.len();
            if span.slots.len() > frozen / SHARE || steps > frozen * STEPS_PER_BOX {
                return Ok(None);
            }
        }
        Ok(Some(span))
    }

    fn build(self, job: Job, below: Stack) -> Result<Bridge, Error> {
        let failed = |failure| job.error(failure);
        let first_guest = (self.slots.len() > self.seeds).then_some(self.seeds);
        let (boxes, members) = self.boxes.finish(first_guest).and_then(|boxes| boxes.surveyed(job)).map_err(failed)?;
        let job = job.sized(self.slots.len());
        let engine = Engine::build(job, &boxes, members, below.frozen.strategy(), below.frozen.delta)?;
        Ok(Bridge { boxes, slots: Array::new(self.slots).map_err(failed)?, engine })
    }
}

/// The bridges of a level that is to lie on `below`, or nothing if all should be built again instead.
pub(super) fn bridges(job: Job, below: Stack, level: &Level) -> Result<Option<Buf<Bridge>>, Error> {
    let (failed, changes) = (|failure| job.error(failure), &level.changes);
    let mut spans = job.buf();
    for set in 0..below.sets() {
        let is_own = |&at: &u32| changes.slots.at(at as usize).set() == set && changes.boxes.entry(at).can_pair();
        let seeds = job.collect(changes.seeds.iter().copied().filter(is_own)).map_err(failed)?;
        let Some(span) = Span::with_guests(job, below, level, set, &seeds).map_err(failed)? else { return Ok(None) };
        spans.extend((span.slots.len() > seeds.len()).then_some(span)).map_err(failed)?;
        if below.sets() == 1 {
            Span::of_seeds(job, below, level, &seeds).and_then(|span| spans.push(span)).map_err(failed)?;
        }
    }
    // Seeds without a guest still need a bridge, to show that no search is wanted.
    if spans.is_empty() {
        Span::of_seeds(job, below, level, &[]).and_then(|span| spans.push(span)).map_err(failed)?;
    }
    let (mut bridges, count) = (job.with_capacity(spans.len()).map_err(failed)?, spans.len() as f32);
    for (at, span) in spans.drain().enumerate() {
        let job = job.stage(at as f32 / count, (at + 1) as f32 / count);
        bridges.push(span.build(job, below)?).map_err(failed)?;
    }
    Ok(Some(bridges))
}
