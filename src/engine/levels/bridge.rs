//! The pairs of a level with many hubs, without a search for each hub.
//!
//! A *bridge* is a static engine of the index's own strategy. It is built over copies of the hubs
//! and of their partners in that level and below. So the hubs' pairs get the bound that they would
//! have in a fresh index.
//!
//! With one set, a level needs one bridge among the hubs and one from them to their other partners.
//! With two sets, it needs one from the hubs of each set.

use super::patch::Patch;
use super::stack::{Home, Stack};
use crate::base::{Array, Buf, Context, Error, Fallible, Job};
use crate::boxes::{BoxList, Boxes, Entry, Slot};
use crate::engine::Engine;
use crate::engine::candidates::{Finder, Probe};
use crate::file::stored;
use crate::simd::Pair;

/// Building everything again is cheaper than a bridge that copies one in this many frozen boxes.
const COPIES_ONE_IN: usize = 4;
/// It is also cheaper than finding more partners than this for each frozen box.
const PARTNERS_PER_FROZEN_BOX: usize = 16;

stored! {
    pub(super) struct Bridge {
        /// The hubs are set A. Their partners, if it has any, are set B.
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
            let second = pair.second.wrapping_add(self.boxes.offset());
            *pair = slot(pair.first).pair_with(slot(second));
        }
    }
}

/// The boxes that a bridge will be built over: its hubs, and then any partners.
struct Copies<'a> {
    boxes: BoxList<'a>,
    slots: Buf<Slot>,
    hub_count: usize,
    /// A bit for each id that was added as a partner. All partners are of one set.
    is_partner: Buf<u64>,
}

impl<'a> Copies<'a> {
    fn of_hubs(job: Job, below: Stack<'a>, patch: &Patch, hubs: &[u32]) -> Fallible<Self> {
        let mut copies = Self {
            boxes: below.frozen.rules.box_list(job, below.dims(), hubs.len())?,
            slots: job.buf(),
            hub_count: hubs.len(),
            is_partner: job.buf(),
        };
        for &hub in hubs {
            copies.slots.push(patch.slot(hub))?;
            copies.boxes.push(patch.entry(hub))?;
        }
        Ok(copies)
    }

    fn has_partners(&self) -> bool {
        self.slots.len() > self.hub_count
    }

    /// Adds a box, unless it is there already.
    fn add_partner(&mut self, slot: Slot, entry: Entry) -> Fallible {
        let word = slot.id() as usize / 64;
        let bit = 1 << (slot.id() % 64);
        if word >= self.is_partner.len() {
            self.is_partner.resize(word + 1, 0)?;
        }
        if self.is_partner[word] & bit == 0 {
            self.is_partner[word] |= bit;
            self.slots.push(slot)?;
            self.boxes.push(entry)?;
        }
        Ok(())
    }

    /// Adds the boxes that meet one of `hubs`: those below, and those of the patch that `others`
    /// finds. Returns nothing if they are too many for a bridge to be worth it.
    fn with_partners(
        mut self,
        job: Job,
        below: Stack,
        patch: &Patch,
        others: &Finder,
        hubs: &[u32],
    ) -> Fallible<Option<Self>> {
        let context = &Context::new(job.simd());
        let frozen_boxes = below.frozen.boxes.keys().count();
        let mut found = job.buf();
        let mut partners = 0;
        for &hub in hubs {
            job.tick()?;
            let window = patch.entry(hub).window();
            let probe = Probe::for_all(below.opposite(patch.slot(hub).set()), &window);
            below.each_meeting(context, probe, below.top(), &mut found, |home: Home| {
                partners += 1;
                self.add_partner(home.slot, below.entry(home))
            })?;

            found.clear();
            others.search(context, &patch.boxes, probe, &mut found)?;
            partners += found.len();
            for &position in found.iter() {
                self.add_partner(patch.slot(position), patch.entry(position))?;
            }

            if self.slots.len() > frozen_boxes / COPIES_ONE_IN
                || partners > frozen_boxes * PARTNERS_PER_FROZEN_BOX
            {
                return Ok(None);
            }
        }
        Ok(Some(self))
    }

    fn build(self, job: Job, below: Stack) -> Result<Bridge, Error> {
        let first_partner = self.has_partners().then_some(self.hub_count);
        let (boxes, members) = self.boxes.finish(first_partner)?.surveyed(job)?;
        let job = job.sized(self.slots.len());
        let frozen = below.frozen;
        let engine = Engine::build(job, &boxes, members, frozen.strategy(), frozen.delta)?;
        Ok(Bridge {
            boxes,
            slots: Array::new(self.slots)?,
            engine,
        })
    }
}

/// The boxes of each bridge that a patch needs, or nothing if the partners are too many.
fn gather<'a>(job: Job, below: Stack<'a>, patch: &Patch) -> Fallible<Option<Buf<Copies<'a>>>> {
    let hubs = patch.members(job, below.sets(), |position| patch.is_hub(position))?;
    let others = patch.members(job, below.sets(), |position| !patch.is_hub(position))?;
    let others = Finder::build(job, &patch.boxes, others.members(), &below.frozen.rules)?;

    let mut all = job.buf();
    for (set, own) in hubs.iter().enumerate() {
        if own.is_empty() {
            continue;
        }
        let mut copies = Copies::of_hubs(job, below, patch, own)?;
        // With two sets, set A's bridge takes the pairs of two hubs.
        if let (0, Some(hubs_of_b)) = (set, &hubs.b) {
            for &hub in hubs_of_b.iter() {
                copies.add_partner(patch.slot(hub), patch.entry(hub))?;
            }
        }
        match copies.with_partners(job, below, patch, &others, own)? {
            Some(copies) if copies.has_partners() => all.push(copies)?,
            Some(_) => {}
            None => return Ok(None),
        }
    }
    if below.sets() == 1 {
        all.push(Copies::of_hubs(job, below, patch, &hubs.a)?)?;
    } else if all.is_empty() {
        // Hubs without a partner still need a bridge, to show that no search is wanted.
        all.push(Copies::of_hubs(job, below, patch, &[])?)?;
    }
    Ok(Some(all))
}

/// The bridges of a level that is to lie on `below`, or nothing if it is cheaper to build
/// everything again.
pub(super) fn build_bridges(
    job: Job,
    below: Stack,
    patch: &Patch,
) -> Result<Option<Buf<Bridge>>, Error> {
    let Some(mut all) = gather(job.stage(0.0, 0.0), below, patch)? else {
        return Ok(None);
    };
    let count = all.len() as f32;
    let mut bridges = job.with_capacity(all.len())?;
    for (number, copies) in all.drain().enumerate() {
        let job = job.stage(number as f32 / count, (number + 1) as f32 / count);
        bridges.push(copies.build(job, below)?)?;
    }
    Ok(Some(bridges))
}
