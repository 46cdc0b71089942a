//! A level: a small static index over a patch, and a table of its pairs.

use super::bridge::Bridge;
use super::draft::{Draft, Placed};
use super::patch::Patch;
use crate::base::{Buf, Context, Fallible, Job};
use crate::engine::candidates::Finder;
use crate::engine::frozen::Frozen;
use crate::engine::listed::StoredPairs;
use crate::file::stored;

/// The progress of a level's build when the trees of its boxes are done.
const FINDER_DONE: f32 = 0.3;

stored! {
    pub(super) struct Level {
        pub patch: Patch,
        pub finder: Finder,
        /// Every pair of the level that has none of its hubs, if there is any.
        pub pairs: Option<StoredPairs>,
        /// If there are any, they hold all the pairs of the hubs.
        pub bridges: Buf<Bridge>,
    }
}

impl Level {
    /// Builds a level without bridges. `finder` is that of the draft's patch, if it has one.
    pub fn build(
        job: Job,
        frozen: &Frozen,
        draft: Draft,
        finder: Option<Finder>,
    ) -> Fallible<Self> {
        let finder = match finder {
            Some(finder) => finder,
            None => draft
                .patch
                .build_finder(job.stage(0.0, FINDER_DONE), frozen)?,
        };
        let job = job.stage(FINDER_DONE, 1.0);
        let Placed { pairs, places } = draft.placed();
        let sets = frozen.boxes.set_count();
        let store = || StoredPairs::placed(job, pairs, places, &frozen.rules, sets);
        let pairs = (!pairs.is_empty()).then(store).transpose()?;
        Ok(Self {
            patch: draft.patch,
            finder,
            pairs,
            bridges: Buf::default(),
        })
    }

    pub fn placed(&self) -> Placed<'_> {
        let dims = self.patch.boxes.dims;
        match &self.pairs {
            Some(stored) => Placed::new(stored.pairs(), &stored.places, dims),
            None => Placed::new(&[], &[], dims),
        }
    }

    /// Its own boxes and stored pairs, as for the draft that it was built from. Bridges must not
    /// count: no draft has any, so a level with bridges would never seem light enough to merge.
    pub fn weight(&self) -> usize {
        self.patch.len() + self.placed().pairs.len()
    }

    /// How many copies of boxes its bridges hold.
    pub fn bridged_boxes(&self) -> usize {
        self.bridges.iter().map(|bridge| bridge.slots.len()).sum()
    }

    /// How many pairs its table and its bridges hold, lost ones included. It may stop at `most`.
    pub fn count_pairs(&self, context: &Context, most: u64) -> Fallible<u64> {
        let mut count = self.placed().pairs.len() as u64;
        for bridge in self.bridges.iter() {
            count += bridge.engine.count_up_to(context, &bridge.boxes, most)?;
        }
        Ok(count)
    }
}
