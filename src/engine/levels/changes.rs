//! What a tier holds before any tree is built over it, and how two such merge.

use std::io;

use crate::base::{Array, Buf, Context, Error, Fallible, Job, Sets};
use crate::boxes::{Boxes, Key, Keys, Slot, SlotFilter};
use crate::engine::candidates::Finder;
use crate::engine::frozen::Frozen;
use crate::engine::sieve::PairList;
use crate::file::{Reader, Stored, Writer, stored};
use crate::simd::Pair;

stored! {
    /// The boxes that some edits gave. One that they removed is here as a skipped box.
    pub(super) struct Changes {
        /// In rising order. A box's position here is its internal id in `boxes`.
        pub slots: Array<Slot>,
        pub boxes: Boxes,
        /// The positions of the seeds, in rising order.
        pub seeds: Array<u32>,
    }
}

impl Changes {
    pub fn none(job: Job, frozen: &Frozen) -> Fallible<Self> {
        let boxes = frozen
            .rules
            .box_list(job, frozen.boxes.dims, 0)?
            .finish(None)?;
        Ok(Self {
            slots: Array::default(),
            boxes,
            seeds: Array::default(),
        })
    }

    pub fn position(&self, slot: Slot) -> Option<u32> {
        self.slots.binary_search(&slot).ok().map(|at| at as u32)
    }

    pub fn is_seed(&self, at: u32) -> bool {
        self.seeds.binary_search(&at).is_ok()
    }

    /// The `wanted` positions of each set's boxes that can meet something.
    pub fn members(
        &self,
        job: Job,
        sets: usize,
        wanted: impl Fn(u32) -> bool,
    ) -> Fallible<Sets<Buf<u32>>> {
        Sets::try_from_fn(sets, |set| {
            let is_member =
                |at: u32| self.slots[at as usize].set() == set && self.boxes.entry(at).can_pair();
            let mut members = job.with_capacity(self.slots.len())?;
            members
                .push_all((0..self.slots.len() as u32).filter(|&at| is_member(at) && wanted(at)))
                .map(|()| members)
        })
    }

    pub fn finder(&self, job: Job, frozen: &Frozen) -> Fallible<Finder> {
        let members = self.members(job, frozen.boxes.set_count(), |_| true)?;
        Finder::build(job, &self.boxes, members.members(), &frozen.rules)
    }

    /// Adds the positions of a set's boxes that meet a window, by looking at each.
    pub fn scan(
        &self,
        context: &Context,
        set: usize,
        window: &[Key],
        found: &mut Buf<u32>,
    ) -> Fallible {
        context.count(self.slots.len());
        self.boxes.keys().each_meeting(window, |at| {
            // A skipped box meets no window, but an open box without extent can.
            let counts = self.slots.at(at).set() == set && self.boxes.entry(at as u32).can_pair();
            if counts {
                found.push(at as u32)
            } else {
                Ok(())
            }
        })
    }

    pub fn agree_with(&self, frozen: &Frozen) -> bool {
        frozen.could_hold(&self.boxes) && self.boxes.keys().count() == self.slots.len()
    }

    /// These changes on top of older ones.
    fn over(&self, job: Job, frozen: &Frozen, older: &Self) -> Fallible<Self> {
        let most = self.slots.len() + older.slots.len();
        let mut boxes = frozen.rules.box_list(job, frozen.boxes.dims, most)?;
        let (mut slots, mut seeds) = (job.with_capacity(most)?, job.buf());
        let (mut old_seeds, mut from) = (older.seeds.iter().map(|&at| at as usize).peekable(), 0);
        for at in 0..=self.slots.len() {
            job.tick_at(at)?;
            let (slot, rest) = (self.slots.get(at), &older.slots[from..]);
            let until = from
                + slot.map_or(rest.len(), |slot| {
                    Context::new(job.simd()).gallop(rest, |old| old < slot)
                });
            while let Some(seed) = old_seeds.next_if(|&seed| seed < until) {
                seeds.extend(
                    seed.checked_sub(from)
                        .map(|offset| (slots.len() + offset) as u32),
                )?;
            }
            slots.extend_from_slice(&older.slots[from..until])?;
            boxes.copy(&older.boxes, from..until)?;
            let Some(&slot) = slot else { break };
            seeds.extend(self.is_seed(at as u32).then_some(slots.len() as u32))?;
            slots.push(slot)?;
            boxes.push(self.boxes.entry(at as u32))?;
            from = until + usize::from(older.slots.get(until) == Some(&slot));
        }
        Ok(Self {
            slots: Array::new(slots)?,
            boxes: boxes.finish(None)?,
            seeds: Array::new(seeds)?,
        })
    }
}

/// Pairs with their places, wherever they lie.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub pairs: &'a [Pair],
    pub places: Keys<'a>,
}

impl Placed<'_> {
    /// Adds to a list the pairs that name none of the `sorted` slots.
    pub fn copy_without(
        self,
        job: Job,
        sorted: &[Slot],
        sets: usize,
        list: &mut PairList,
    ) -> Fallible {
        let (pairs, width) = (
            &self.pairs[..self.pairs.len().min(self.places.count())],
            2 * self.places.dims,
        );
        let filter = SlotFilter::new(sorted, job.buf())?;
        let mut copy = |from: usize, until: usize| {
            list.pairs.extend_from_slice(&pairs[from..until])?;
            list.places
                .extend_from_slice(&self.places.all[from * width..until * width])
        };
        let mut from = 0;
        for (at, &pair) in pairs.iter().enumerate().filter(|_| !sorted.is_empty()) {
            job.tick_at(at)?;
            if Slot::of(pair, sets)
                .into_iter()
                .any(|slot| filter.finds(sorted, slot))
            {
                copy(from, at)?;
                from = at + 1;
            }
        }
        copy(from, pairs.len())
    }
}

stored! {
    /// Changes, with the pairs that they must store.
    pub(super) struct Draft {
        pub changes: Changes,
        pairs: Array<Pair>,
        places: Array<Key>,
    }
}

impl Draft {
    /// Keeps those of the new pairs that have no seed of these changes, and those of the old that have no changed box.
    fn new(
        job: Job,
        sets: usize,
        changes: Changes,
        new: Placed,
        old: Option<(Placed, &[Slot])>,
    ) -> Fallible<Self> {
        let most = new.pairs.len() + old.map_or(0, |(old, _)| old.pairs.len());
        let places = job.with_capacity(most * 2 * new.places.dims)?;
        let mut list = PairList {
            pairs: job.with_capacity(most)?,
            places,
        };
        if let Some((old, changed)) = old {
            old.copy_without(job, changed, sets, &mut list)?;
        }
        let mut seeds = job.buf();
        seeds.extend(
            changes
                .seeds
                .iter()
                .map(|&at| changes.slots.at(at as usize)),
        )?;
        new.copy_without(job, &seeds, sets, &mut list)?;
        Ok(Self {
            changes,
            pairs: Array::new(list.pairs)?,
            places: Array::new(list.places)?,
        })
    }

    pub fn of_edit(job: Job, sets: usize, changes: Changes, list: PairList) -> Fallible<Self> {
        if changes.seeds.is_empty() {
            return Ok(Self {
                changes,
                pairs: Array::new(list.pairs)?,
                places: Array::new(list.places)?,
            });
        }
        let places = Keys {
            all: &list.places,
            dims: changes.boxes.dims,
        };
        Self::new(
            job,
            sets,
            changes,
            Placed {
                pairs: &list.pairs,
                places,
            },
            None,
        )
    }

    pub fn without_pairs(changes: Changes) -> Self {
        Self {
            changes,
            pairs: Array::default(),
            places: Array::default(),
        }
    }

    pub fn placed(&self) -> Placed<'_> {
        Placed {
            pairs: &self.pairs,
            places: Keys {
                all: &self.places,
                dims: self.changes.boxes.dims,
            },
        }
    }

    /// About what it costs to build a level of this.
    pub fn weight(&self) -> usize {
        self.changes.slots.len() + self.pairs.len()
    }

    /// Takes in the tier just below. Its pairs only move, so no test is asked again.
    pub fn absorb(
        &self,
        job: Job,
        frozen: &Frozen,
        older: &Changes,
        pairs: Placed,
    ) -> Fallible<Self> {
        let changes = self.changes.over(job, frozen, older)?;
        Self::new(
            job,
            frozen.boxes.set_count(),
            changes,
            self.placed(),
            Some((pairs, &self.changes.slots)),
        )
    }
}

/// The top tier: so small that it is scanned, and copied whole.
pub(super) struct Buffer {
    pub draft: Draft,
    /// The keys of the boxes that it took from the tiers below. A window that meets none has lost nothing to it.
    pub former: Array<Key>,
    filter: SlotFilter,
}

impl Buffer {
    pub fn new(draft: Draft, former: Array<Key>, room: Buf<u64>) -> Fallible<Self> {
        Ok(Self {
            filter: SlotFilter::new(&draft.changes.slots, room)?,
            draft,
            former,
        })
    }

    pub fn changes(&self) -> &Changes {
        &self.draft.changes
    }

    #[inline(always)]
    pub fn has(&self, slot: Slot) -> bool {
        self.filter.finds(&self.draft.changes.slots, slot)
    }

    pub fn took_from(&self, context: &Context, window: &[Key]) -> bool {
        let former = Keys {
            all: &self.former,
            dims: self.draft.changes.boxes.dims,
        };
        context.count(former.count());
        former.each_meeting(window, |_| Err(())).is_err()
    }
}

impl Stored for Buffer {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.draft.save(writer)?;
        self.former.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Self::new(Draft::load(reader)?, Array::load(reader)?, Buf::default()).map_err(Error::from)
    }
}
