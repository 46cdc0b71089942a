//! A patch with its pairs in a plain list: the form in which tiers are merged.

use super::patch::Patch;
use crate::base::{Array, Fallible, Job};
use crate::boxes::{Key, Keys, Slot, SlotFilter};
use crate::engine::frozen::Frozen;
use crate::engine::sieve::PairList;
use crate::file::stored;
use crate::simd::Pair;

/// Borrowed pairs, each with its place.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub pairs: &'a [Pair],
    pub places: Keys<'a>,
}

impl<'a> Placed<'a> {
    pub fn new(pairs: &'a [Pair], places: &'a [Key], dims: usize) -> Self {
        let places = Keys { all: places, dims };
        Self { pairs, places }
    }

    /// Adds to `list` the pairs that have none of the `sorted` slots.
    fn copy_without(self, job: Job, sorted: &[Slot], sets: usize, list: &mut PairList) -> Fallible {
        // Only a forged file has fewer places than pairs.
        let pairs = &self.pairs[..self.pairs.len().min(self.places.count())];
        let width = 2 * self.places.dims;
        let mut copy = |from: usize, until: usize| {
            list.pairs.extend_from_slice(&pairs[from..until])?;
            let places = &self.places.all[from * width..until * width];
            list.places.extend_from_slice(places)
        };
        if sorted.is_empty() {
            return copy(0, pairs.len());
        }
        let filter = SlotFilter::new(sorted, job.buf())?;
        let mut from = 0;
        for (position, &pair) in pairs.iter().enumerate() {
            job.tick_at(position)?;
            let [first, second] = Slot::of(pair, sets);
            if filter.finds(sorted, first) || filter.finds(sorted, second) {
                copy(from, position)?;
                from = position + 1;
            }
        }
        copy(from, pairs.len())
    }

    /// Adds to `list` the pairs that have no hub of `patch`. A query finds the others by a search.
    fn copy_without_hubs(
        self,
        job: Job,
        patch: &Patch,
        sets: usize,
        list: &mut PairList,
    ) -> Fallible {
        let mut hubs = job.buf();
        hubs.extend(patch.hubs.iter().map(|&hub| patch.slot(hub)))?;
        self.copy_without(job, &hubs, sets, list)
    }
}

stored! {
    /// A patch, and the pairs that its tier must store.
    pub(super) struct Draft {
        pub patch: Patch,
        pairs: Array<Pair>,
        places: Array<Key>,
    }
}

impl Draft {
    /// `list` holds the pairs that were found for the boxes of one edit.
    pub fn of_edit(job: Job, sets: usize, patch: Patch, list: PairList) -> Fallible<Self> {
        if patch.hubs.is_empty() {
            return Self::new(patch, list);
        }
        let mut kept = PairList::new(job);
        let found = Placed::new(&list.pairs, &list.places, patch.boxes.dims);
        found.copy_without_hubs(job, &patch, sets, &mut kept)?;
        Self::new(patch, kept)
    }

    fn new(patch: Patch, list: PairList) -> Fallible<Self> {
        Ok(Self {
            patch,
            pairs: Array::new(list.pairs)?,
            places: Array::new(list.places)?,
        })
    }

    pub fn without_pairs(patch: Patch) -> Self {
        Self {
            patch,
            pairs: Array::default(),
            places: Array::default(),
        }
    }

    pub fn empty(job: Job, frozen: &Frozen) -> Fallible<Self> {
        Patch::empty(job, frozen).map(Self::without_pairs)
    }

    pub fn placed(&self) -> Placed<'_> {
        Placed::new(&self.pairs, &self.places, self.patch.boxes.dims)
    }

    /// Its boxes and pairs, which is about what it costs to build a level of it.
    pub fn weight(&self) -> usize {
        self.patch.len() + self.pairs.len()
    }

    /// This draft merged with the tier just below it. Pairs are only moved, so no filter is asked.
    pub fn absorb(
        &self,
        job: Job,
        frozen: &Frozen,
        older: &Patch,
        older_pairs: Placed,
    ) -> Fallible<Self> {
        let sets = frozen.boxes.set_count();
        let patch = self.patch.over(job, frozen, older)?;
        let most = self.pairs.len() + older_pairs.pairs.len();
        let mut list = PairList {
            pairs: job.with_capacity(most)?,
            places: job.with_capacity(most * 2 * frozen.boxes.dims)?,
        };
        older_pairs.copy_without(job, &self.patch.slots, sets, &mut list)?;
        self.placed()
            .copy_without_hubs(job, &patch, sets, &mut list)?;
        Self::new(patch, list)
    }
}
