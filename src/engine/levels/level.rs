//! A sealed tier: a small static index over some changes, and a table of their pairs.

use super::bridge::Bridge;
use super::changes::{Changes, Draft, Placed};
use crate::base::{Buf, Context, Fallible, Job};
use crate::boxes::{Keys, Window};
use crate::engine::candidates::Finder;
use crate::engine::frozen::Frozen;
use crate::engine::listed::StoredPairs;
use crate::engine::{Counting, Query};
use crate::file::stored;

/// The rough share of a level's build that the trees of its boxes take.
const FINDER_SHARE: f32 = 0.3;

stored! {
    pub(super) struct Level {
        pub changes: Changes,
        pub finder: Finder,
        pub pairs: Option<StoredPairs>,
        /// If there are any, they hold all the pairs of the seeds.
        pub bridges: Buf<Bridge>,
    }
}

impl Level {
    /// A level without bridges. `finder` is that of the draft's changes, if they have one.
    pub fn seal(job: Job, frozen: &Frozen, draft: Draft, finder: Option<Finder>) -> Fallible<Self> {
        let finder = finder.map_or_else(
            || draft.changes.finder(job.stage(0.0, FINDER_SHARE), frozen),
            Ok,
        )?;
        let (Placed { pairs, places }, job) = (draft.placed(), job.stage(FINDER_SHARE, 1.0));
        let store =
            || StoredPairs::placed(job, pairs, places, &frozen.rules, frozen.boxes.set_count());
        let pairs = (!pairs.is_empty()).then(store).transpose()?;
        Ok(Self {
            changes: draft.changes,
            finder,
            pairs,
            bridges: Buf::default(),
        })
    }

    pub fn placed(&self) -> Placed<'_> {
        let (pairs, all) = self.pairs.as_ref().map_or((&[][..], &[][..]), |stored| {
            (stored.pairs(), &stored.places)
        });
        Placed {
            pairs,
            places: Keys {
                all,
                dims: self.changes.boxes.dims,
            },
        }
    }

    /// Its own boxes and those of its bridges.
    pub fn box_count(&self) -> usize {
        self.changes.slots.len()
            + self
                .bridges
                .iter()
                .map(|bridge| bridge.boxes.keys().count())
                .sum::<usize>()
    }

    /// About what it cost to build.
    pub fn weight(&self) -> usize {
        self.box_count() + self.placed().pairs.len()
    }

    /// The pairs in its table and its bridges, or at least `most`.
    pub fn count_pairs(&self, context: &Context, most: u64) -> Fallible<u64> {
        let window = &Window::everywhere(self.changes.boxes.dims);
        self.bridges.iter().try_fold(
            self.placed().pairs.len() as u64,
            |sum, Bridge { boxes, engine, .. }| {
                Ok(sum
                    + Counting { among: None, most }.pairs(
                        engine,
                        Query {
                            context,
                            boxes,
                            window,
                        },
                    )?)
            },
        )
    }
}
