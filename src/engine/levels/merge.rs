//! Merges the newest tiers into one.

use triomphe::Arc;

use super::bridge::build_bridges;
use super::draft::Draft;
use super::level::Level;
use super::pairs::Paired;
use super::rebuild::rebuild;
use super::stack::Stack;
use crate::base::{Error, Job, Sets, share};
use crate::boxes::Tally;
use crate::engine::frozen::Frozen;

/// The progress when a level that needs bridges has all else.
const BUILT_BUT_FOR_BRIDGES: f32 = 0.2;

/// The tier that a merge made.
#[derive(Clone)]
pub(super) enum Merged {
    Level(Arc<Level>),
    /// It takes the place of all tiers.
    Frozen(Arc<Frozen>),
}

/// One merge.
#[derive(Clone, Copy)]
pub(super) struct Merge<'a> {
    /// It has no buffer.
    pub stack: Stack<'a>,
    pub tallies: Sets<Tally>,
    /// The oldest tier to take in. One above the top takes in none.
    pub first: usize,
    /// A level with more hubs than this gets bridges.
    pub most_hubs: usize,
}

impl Merge<'_> {
    /// Merges the tiers and `newest`, which lies on top of them. If the new level's bridges would
    /// cost as much as a full merge, it makes one of those instead.
    pub fn run(self, job: Job, newest: Paired) -> Result<Merged, Error> {
        let Paired {
            mut draft,
            mut finder,
        } = newest;
        if self.first == 0 {
            return self.all(job, self.stack, draft);
        }
        let frozen = self.stack.frozen;
        for tier in self.stack.levels[self.first - 1..].iter().rev() {
            draft = draft.absorb(job, frozen, &tier.level.patch, tier.level.placed())?;
            finder = None;
        }
        if draft.patch.hubs.len() <= self.most_hubs {
            let level = Level::build(job, frozen, draft, finder)?;
            return Ok(Merged::Level(share(level)?));
        }

        let building = job.stage(0.0, BUILT_BUT_FOR_BRIDGES);
        let mut level = Level::build(building, frozen, draft, finder)?;
        let job = job.stage(BUILT_BUT_FOR_BRIDGES, 1.0);
        let below = self.stack.below(self.first);
        if let Some(bridges) = build_bridges(job, below, &level.patch)? {
            level.bridges = bridges;
            return Ok(Merged::Level(share(level)?));
        }
        // An index with hubs has an engine that finds its pairs, so the boxes are all it needs.
        let Level { patch, .. } = { level };
        self.all(job, below, Draft::without_pairs(patch))
    }

    fn all(self, job: Job, stack: Stack, newest: Draft) -> Result<Merged, Error> {
        rebuild(job, stack, newest, self.tallies).map(Merged::Frozen)
    }
}
