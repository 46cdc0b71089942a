//! The heavy boxes of a planar index: swept while that pays, with the planar structure to hold the
//! bound.
//!
//! A sweep finds a pair in a few nanoseconds, several times faster than the planar structure, but
//! may work long and find none. So a query sweeps on *credit*: an allowance of steps that each pair
//! adds to. If the credit runs out, the planar structure answers the query, and the pairs that the
//! sweep has already given are left out. Either way the work is O(log n + k).

use triomphe::Arc;

use super::paper::{count_planar, step_planar};
use super::{Counting, Query, Steps};
use crate::base::{Array, Fallible, Job};
use crate::boxes::{Boxes, Keys, Members, Runs};
use crate::file::stored;
use crate::paper::planar::Planar;
use crate::simd::LANES;
use crate::sweep::WindowJoin;
use crate::tree::BoxTrees;

/// About the fixed cost of a planar query.
const FIRST_CREDIT: u32 = 1500;
/// Counting is cheap in the planar structure once pairs are many, so there a sweep earns only this
/// for each box.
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
            let met = others
                .iter()
                .step_by(stride)
                .filter(|&&other| keys.meets(other, keys.of(id)))
                .count();
            let is_in_crowd = met.saturating_sub(1) * stride >= CROWD;
            votes += if is_in_crowd { 1 } else { -1 };
        }
    }
    Ok(votes > 0)
}

stored! {
    pub(super) struct Hybrid {
        /// Over the heavy boxes, as is the planar structure.
        trees: Arc<BoxTrees>,
        /// By id, the leaf of its tree that holds each heavy box.
        leaves: Array<u32>,
        /// The credit with which a sweep starts.
        first_credit: u32,
        pub planar: Arc<Planar>,
    }
}

impl Hybrid {
    /// The table that `new` takes.
    pub fn leaves(job: Job, boxes: &Boxes, trees: &BoxTrees) -> Fallible<Array<u32>> {
        let mut leaves = job.zeros(boxes.keys().count())?;
        for (entry, &id) in trees
            .sets
            .iter()
            .flat_map(|set| set.ids().iter().enumerate())
        {
            job.tick_at(entry)?;
            leaves[id as usize] = (entry / LANES) as u32;
        }
        Array::new(leaves)
    }

    pub fn new(job: Job, trees: Arc<BoxTrees>, leaves: Array<u32>, planar: Arc<Planar>) -> Self {
        Self {
            trees,
            leaves,
            first_credit: job.tuning().first_credit.unwrap_or(FIRST_CREDIT),
            planar,
        }
    }

    pub fn count(&self, query: Query, counting: Counting) -> Fallible<u64> {
        if counting.among.is_none() {
            let sets = self.trees.sets.iter();
            let earnable = sets
                .map(|set| set.tree.count.saturating_mul(COUNTING_CREDIT_PER_BOX))
                .sum();
            let joined = query.joining(&self.trees);
            let mut sweep =
                WindowJoin::on_credit(joined, query.window, self.first_credit, earnable)?;
            let count = sweep.count(joined, None, u64::MAX)?;
            if !sweep.gave_up() {
                return Ok(count);
            }
        }
        count_planar(&self.planar, query, counting)
    }

    /// Adds some runs, and says whether there may be more.
    pub fn step(&self, query: Query, steps: &mut Steps, runs: &mut Runs) -> Fallible<bool> {
        let joined = query.joining(&self.trees);
        let sweep = match &mut steps.join {
            Some(sweep) => sweep,
            none => {
                let credit = self.first_credit;
                none.insert(WindowJoin::on_credit(
                    joined,
                    query.window,
                    credit,
                    usize::MAX,
                )?)
            }
        };
        if !sweep.gave_up() {
            let more = sweep.list(joined, &mut runs.pairs, Runs::ENOUGH)?;
            return Ok(more || sweep.gave_up());
        }
        let mut planar =
            |runs: &mut Runs| step_planar(&self.planar, query, &mut steps.planar, runs);
        let Some(last_given) = sweep.last_given() else {
            return planar(runs);
        };
        // The sweep takes pairs of leaves in order: set A's leaf first, or within one set the
        // earlier.
        let is_new = |one: u32, other: u32| {
            let ids = [one.min(other), one.max(other)];
            let mut leaves = ids.map(|id| self.leaves.at(id as usize) as usize);
            if query.boxes.set_count() == 1 && leaves[0] > leaves[1] {
                leaves.reverse();
            }
            leaves > last_given
        };
        steps.remainder.step(query.context, runs, planar, is_new)
    }
}
