//! The heavy boxes of a planar index: swept while that pays, with the planar structure to hold the bound.
//!
//! A sweep finds a pair in a few nanoseconds, several times faster than the planar structure, but may work long and find
//! none. So a query sweeps on a credit that each pair adds to. If the credit runs out, the planar structure answers the
//! query, and the pairs that the sweep has already given are left out. Either way the work is O(log n + k).

use crate::base::{Array, Context, Fallible, Job};
use crate::boxes::{Boxes, Keys, Members, Runs, Window};
use crate::file::stored;
use crate::paper::planar::{Planar, PlanarQuery, Purpose};
use crate::simd::LANES;
use crate::sweep::Sweep;
use crate::tree::BoxTrees;

/// About the fixed cost of a planar query.
const FIRST_CREDIT: u32 = 1500;
/// Counting is cheap in the planar structure once pairs are many, so there a sweep earns only this for each box.
const COUNTING_CREDIT_PER_BOX: usize = 32;

/// With this many partners a box, the planar structure's long runs are faster than any sweep.
const CROWD: usize = 1000;

/// Whether most of a sample of the heavy boxes each meet a crowd of them.
pub(super) fn is_crowded(job: Job, keys: Keys, heavy: Members) -> Fallible<bool> {
    const BOXES: usize = 32;
    const OTHERS: usize = 4096;
    let mut votes = 0;
    for set in 0..heavy.count() {
        let others = heavy[heavy.opposite(set)];
        let stride = others.len().div_ceil(OTHERS);
        for &id in heavy[set].iter().step_by(heavy.total().div_ceil(BOXES)) {
            job.tick()?;
            let met = others.iter().step_by(stride).filter(|&&other| keys.meets(other, keys.of(id))).count();
            votes += if met.saturating_sub(1) * stride >= CROWD { 1 } else { -1 };
        }
    }
    Ok(votes > 0)
}

stored! {
    pub(super) struct Hybrid {
        trees: BoxTrees,
        /// By id, the leaf of its tree that holds each heavy box.
        leaves: Array<u32>,
        first_credit: u32,
        pub planar: Planar,
    }
}

impl Hybrid {
    /// The table that `new` takes.
    pub fn leaves(job: Job, boxes: &Boxes, trees: &BoxTrees) -> Fallible<Array<u32>> {
        let mut leaves = job.zeros(boxes.keys().count())?;
        for (entry, &id) in trees.sets.iter().flat_map(|set| set.ids().iter().enumerate()) {
            job.tick_at(entry)?;
            leaves[id as usize] = (entry / LANES) as u32;
        }
        Array::new(leaves)
    }

    pub fn new(job: Job, trees: BoxTrees, leaves: Array<u32>, planar: Planar) -> Self {
        Self { trees, leaves, first_credit: job.tuning().first_credit.unwrap_or(FIRST_CREDIT), planar }
    }

    fn sweep(&self, boxes: &Boxes, window: &Window, earnable: usize) -> Sweep {
        Sweep::new(&self.trees, boxes.dims, Some(window), 0..usize::MAX).on_credit(self.first_credit, earnable)
    }

    pub fn count(&self, context: &Context, boxes: &Boxes, window: &Window) -> Fallible<u64> {
        let earnable = self.trees.sets.iter().map(|set| set.tree.count.saturating_mul(COUNTING_CREDIT_PER_BOX)).sum();
        let mut sweep = self.sweep(boxes, window, earnable);
        let count = sweep.count(context, boxes, &self.trees)?;
        if sweep.gave_up() { self.planar.count(context, boxes.keys(), window) } else { Ok(count) }
    }
}

pub(super) struct HybridQuery {
    sweep: Sweep,
    /// Once the sweep has given up: the planar query until it ends, and its runs that are yet to be filtered.
    planar: Option<PlanarQuery>,
    unfiltered: Runs,
}

impl HybridQuery {
    pub fn new(hybrid: &Hybrid, boxes: &Boxes, window: &Window) -> Self {
        Self { sweep: hybrid.sweep(boxes, window, usize::MAX), planar: None, unfiltered: Runs::default() }
    }

    /// Adds some runs, and says whether there may be more.
    pub fn step(
        &mut self,
        context: &Context,
        hybrid: &Hybrid,
        boxes: &Boxes,
        window: &Window,
        runs: &mut Runs,
    ) -> Fallible<bool> {
        if !self.sweep.gave_up() {
            let more = self.sweep.list(context, boxes, &hybrid.trees, &mut runs.pairs, Runs::ENOUGH)?;
            self.planar =
                self.sweep.gave_up().then(|| PlanarQuery::new(context, &hybrid.planar, window, Purpose::Pairs));
            return Ok(more || self.sweep.gave_up());
        }
        let Some(last_given) = self.sweep.last_given() else {
            return self.planar.as_mut().map_or(Ok(false), |query| query.step(context, &hybrid.planar, runs));
        };
        // The sweep takes pairs of leaves in order: set A's leaf first, or within one set the earlier.
        let is_new = |one: u32, other: u32| {
            let [low, high] = [one.min(other), one.max(other)].map(|id| hybrid.leaves.at(id as usize) as usize);
            (if boxes.set_count() > 1 { [low, high] } else { [low.min(high), low.max(high)] }) > last_given
        };
        while !runs.is_full() {
            let Some(seed) = self.unfiltered.seeds.pop() else {
                self.unfiltered.clear();
                let Some(query) = &mut self.planar else { return Ok(false) };
                if !query.step(context, &hybrid.planar, &mut self.unfiltered)? {
                    self.planar = None;
                }
                continue;
            };
            let (partners, start) = (self.unfiltered.partners.get(seed.partners).unwrap_or(&[]), runs.partners.len());
            context.count(partners.len());
            runs.partners.push_all(partners.iter().copied().filter(|&partner| is_new(seed.id, partner)))?;
            runs.end_seed(seed.id, start)?;
        }
        Ok(true)
    }
}
