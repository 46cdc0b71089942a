//! What an index is made of under each strategy, and how that is decided.
//!
//! The guaranteed strategy has only a dense part: the planar structure or the grid, over every box. The auto strategy
//! has a table of the pairs with a light box, and a dense part over the heavy boxes alone. The two share no pair.

mod hybrid;
mod strategy;
mod traversal;

pub use strategy::{Guarantee, Strategy};
pub(crate) use traversal::Traversal;

use self::hybrid::{Hybrid, is_crowded};
use crate::base::{Buf, Context, Error, Failure, Fallible, Job, Sets};
use crate::boxes::{Boxes, Members, Window};
use crate::file::stored;
use crate::paper::grid::Grid;
use crate::paper::planar::{Planar, Purpose};
use crate::table::{PairTable, split_off_light};
use crate::tree::{BoxTrees, Scale};

stored! {
    #[expect(clippy::large_enum_variant, reason = "there is one for each index")]
    enum Dense {
        Planar(Planar) = 0,
        Grid(Grid) = 1,
        /// Trees over the heavy boxes. Without them, every box is heavy.
        Swept(Option<BoxTrees>) = 2,
        Hybrid(Hybrid) = 3,
    }
}

stored! {
    pub(crate) struct Engine {
        /// Trees over every box, which only the auto strategy has. The table shares their scale.
        trees: Option<BoxTrees>,
        table: Option<PairTable>,
        dense: Option<Dense>,
    }
}

/// Which parts an index has, so that a test can be sure of what it covers.
#[cfg(feature = "internals")]
#[derive(Clone, Copy, Debug)]
pub struct Parts {
    /// The pairs in the table.
    pub stored_pairs: usize,
    /// Whether there is a structure for dense boxes.
    pub dense: bool,
}

/// Nothing for a part that is too large, which the auto strategy can do without.
fn if_it_fits<T>(part: Fallible<T>) -> Fallible<Option<T>> {
    match part {
        Err(Failure::OverLimit | Failure::TableOverflow) => Ok(None),
        part => part.map(Some),
    }
}

impl Engine {
    /// Builds over the boxes that can meet something.
    pub fn build(
        job: Job,
        boxes: &Boxes,
        pairable: Sets<Buf<u32>>,
        strategy: Strategy,
        delta: f64,
    ) -> Result<Self, Error> {
        let failed = |failure| job.error(failure);
        let dense = match strategy {
            Strategy::Auto => return Self::build_auto(job, boxes, pairable).map_err(failed),
            Strategy::Guaranteed if boxes.dims <= 2 => {
                Dense::Planar(Self::plane(job, boxes, pairable.members()).map_err(failed)?)
            }
            Strategy::Guaranteed => Dense::Grid(Grid::build(job, boxes.keys(), pairable.members(), delta)?),
        };
        Ok(Self { trees: None, table: None, dense: Some(dense) })
    }

    fn plane(job: Job, boxes: &Boxes, members: Members) -> Fallible<Planar> {
        Planar::build(job, boxes.keys(), members, [0, 1], Purpose::Pairs)
    }

    fn build_auto(job: Job, boxes: &Boxes, pairable: Sets<Buf<u32>>) -> Fallible<Self> {
        let scale = Scale::fit(job, boxes.keys(), pairable.members())?;
        let trees = BoxTrees::build(job.stage(0.0, 0.25), boxes.keys(), scale, pairable.members())?;
        drop(pairable);
        // Density is never a reason to refuse: the trees alone can answer any query.
        let parts = if_it_fits(Self::split(job.stage(0.25, 1.0), boxes, &trees))?;
        let (table, dense) = parts.unwrap_or((None, Some(Dense::Swept(None))));
        Ok(Self { trees: Some(trees), table, dense })
    }

    fn split(job: Job, boxes: &Boxes, trees: &BoxTrees) -> Fallible<(Option<PairTable>, Option<Dense>)> {
        let keys = boxes.keys();
        let (pairs, heavy) = split_off_light(job.stage(0.0, 0.3), keys, trees)?;
        let heavy = heavy.members();
        let share = 0.3 + 0.7 * pairs.len() as f32 / (pairs.len() + 30 * heavy.total()).max(1) as f32;
        let table = (!pairs.is_empty()).then(|| PairTable::build(job.stage(0.3, share), boxes, &trees.scale, pairs));
        let (table, job) = (table.transpose()?, job.stage(share, 1.0).sized(heavy.total()));
        if heavy.hold_no_pair() {
            return Ok((table, None));
        }
        // A test that sets the credit wants the hybrid.
        let crowded = boxes.dims <= 2 && job.tuning().first_credit.is_none() && is_crowded(job, keys, heavy)?;
        if crowded && let Some(planar) = if_it_fits(Self::plane(job, boxes, heavy))? {
            return Ok((table, Some(Dense::Planar(planar))));
        }
        let trees =
            BoxTrees::build(job.stage(0.05, 0.15), keys, Scale::exact(job.stage(0.0, 0.05), keys, heavy)?, heavy)?;
        // Above two dimensions the grid is slower than the sweep at every size at which it fits in memory.
        if boxes.dims <= 2 && !crowded {
            let parts = Hybrid::leaves(job, boxes, &trees)
                .and_then(|leaves| Ok((leaves, Self::plane(job.stage(0.15, 1.0), boxes, heavy)?)));
            if let Some((leaves, planar)) = if_it_fits(parts)? {
                return Ok((table, Some(Dense::Hybrid(Hybrid::new(job, trees, leaves, planar)))));
            }
        }
        Ok((table, Some(Dense::Swept(Some(trees)))))
    }

    pub fn strategy(&self) -> Strategy {
        if self.trees.is_some() { Strategy::Auto } else { Strategy::Guaranteed }
    }

    pub fn guarantee(&self, sets: usize) -> Guarantee {
        match (&self.table, &self.dense) {
            (_, Some(Dense::Swept(_))) => Guarantee::Sweep,
            (None, Some(Dense::Planar(_) | Dense::Hybrid(_))) if sets == 1 => Guarantee::Logarithmic,
            (None, Some(Dense::Planar(_) | Dense::Hybrid(_))) => Guarantee::LogarithmicPerPair,
            (None, Some(Dense::Grid(_))) => Guarantee::Grid,
            _ => Guarantee::Table,
        }
    }

    /// The internal ids of a set's boxes that meet the window.
    pub fn search(&self, context: &Context, boxes: &Boxes, set: usize, window: &Window) -> Fallible<Buf<u32>> {
        let mut found = Buf::default();
        match (&self.trees, &self.dense) {
            (Some(trees), _) => trees.search(context.simd, boxes.keys(), set, window, &mut found)?,
            (_, Some(Dense::Planar(planar))) => drop(planar.search(context, set, window, &mut found, usize::MAX)?),
            (_, Some(Dense::Grid(grid))) => grid.search(context, boxes.keys(), set, window, &mut found)?,
            _ => {}
        }
        Ok(found)
    }

    #[cfg(feature = "internals")]
    pub fn parts(&self) -> Parts {
        Parts { stored_pairs: self.table.as_ref().map_or(0, PairTable::len), dense: self.dense.is_some() }
    }

    #[cfg(feature = "internals")]
    pub fn link_bytes(&self) -> usize {
        match &self.dense {
            Some(Dense::Planar(planar) | Dense::Hybrid(Hybrid { planar, .. })) => planar.link_bytes(),
            _ => 0,
        }
    }
}
