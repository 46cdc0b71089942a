//! The default engine: a table of the pairs that have a light box, and a dense part over the heavy boxes alone. The two
//! share no pair.

use super::few::Few;
use super::hybrid::{Hybrid, is_crowded};
use super::paper::{count_planar, planar_guarantee, plane, step_planar};
use super::{Counting, Guarantee, Method, Probe, Query, Steps, Strategy, if_it_fits};
use crate::base::{Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Boxes, Members, Runs};
use crate::file::stored;
use crate::paper::planar::Planar;
use crate::simd::Pair;
use crate::sweep::Sweep;
use crate::table::{PairTable, Split, TableQuery, split_off_light, trees_and_first_round};
use crate::tree::{BoxTrees, Scale};

/// Rough shares of the time, for progress: the trees of the whole build; finding light pairs, of what follows; and the
/// ranks and trees of the heavy boxes, of the dense part.
const TREES_SHARE: f32 = 0.4;
const LIGHT_SHARE: f32 = 0.3;
const RANKS_SHARE: f32 = 0.05;
const HEAVY_TREES_SHARE: f32 = 0.15;
/// A heavy box takes about as long to build as this many stored pairs.
const PAIRS_PER_HEAVY_BOX: usize = 30;

stored! {
    #[expect(clippy::large_enum_variant, reason = "there is one for each index")]
    pub(super) enum Dense {
        Planar(Planar) = 0,
        /// Trees over the heavy boxes. Without them, every box is heavy.
        Swept(Option<BoxTrees>) = 2,
        Hybrid(Hybrid) = 3,
    }
}

stored! {
    pub(super) struct Auto {
        /// Trees over every box. The table shares their scale.
        trees: BoxTrees,
        table: Option<PairTable>,
        pub dense: Option<Dense>,
        few: Few,
    }
}

impl Auto {
    pub fn build(job: Job, boxes: &Boxes, members: Sets<Buf<u32>>) -> Fallible<Self> {
        let (trees, first) =
            trees_and_first_round(job.stage(0.0, TREES_SHARE), boxes.keys(), members.members())?;
        drop(members);
        // Density is never a reason to refuse: the trees alone can answer any query.
        let parts = if_it_fits(split(job.stage(TREES_SHARE, 1.0), boxes, &trees, first))?;
        let (table, dense) = parts.unwrap_or((None, Some(Dense::Swept(None))));
        let few = if_it_fits(Few::choose(job, boxes, &trees))?.unwrap_or_default();
        Ok(Self {
            trees,
            table,
            dense,
            few,
        })
    }
}

fn split(
    job: Job,
    boxes: &Boxes,
    trees: &BoxTrees,
    first: Option<Split>,
) -> Fallible<(Option<PairTable>, Option<Dense>)> {
    let light_share = if first.is_some() { 0.0 } else { LIGHT_SHARE };
    let (pairs, heavy) = split_off_light(job.stage(0.0, light_share), boxes.keys(), trees, first)?;
    let (job, heavy) = (job.stage(light_share, 1.0), heavy.members());
    let table_share =
        pairs.len() as f32 / (pairs.len() + PAIRS_PER_HEAVY_BOX * heavy.total()).max(1) as f32;
    let table = (!pairs.is_empty())
        .then(|| PairTable::build(job.stage(0.0, table_share), boxes, &trees.scale, pairs));
    let (table, job) = (
        table.transpose()?,
        job.stage(table_share, 1.0).sized(heavy.total()),
    );
    Ok((
        table,
        (!heavy.hold_no_pair())
            .then(|| dense(job, boxes, heavy))
            .transpose()?,
    ))
}

fn dense(job: Job, boxes: &Boxes, heavy: Members) -> Fallible<Dense> {
    let keys = boxes.keys();
    // A test that sets the credit wants the hybrid.
    let crowded =
        boxes.dims <= 2 && job.tuning().first_credit.is_none() && is_crowded(job, keys, heavy)?;
    if crowded && let Some(planar) = if_it_fits(plane(job, boxes, heavy))? {
        return Ok(Dense::Planar(planar));
    }
    let scale = Scale::exact(job.stage(0.0, RANKS_SHARE), keys, heavy)?;
    let trees = BoxTrees::build(
        job.stage(RANKS_SHARE, HEAVY_TREES_SHARE),
        keys,
        scale,
        heavy,
    )?;
    // Above two dimensions the grid is slower than the sweep at every size at which it fits in memory.
    if boxes.dims <= 2 && !crowded {
        let parts = Hybrid::leaves(job, boxes, &trees).and_then(|leaves| {
            Ok((
                leaves,
                plane(job.stage(HEAVY_TREES_SHARE, 1.0), boxes, heavy)?,
            ))
        });
        if let Some((leaves, planar)) = if_it_fits(parts)? {
            return Ok(Dense::Hybrid(Hybrid::new(job, trees, leaves, planar)));
        }
    }
    Ok(Dense::Swept(Some(trees)))
}

impl Method for Auto {
    fn strategy(&self) -> Strategy {
        Strategy::Auto
    }

    fn guarantee(&self, sets: usize) -> Guarantee {
        match &self.dense {
            Some(Dense::Swept(_)) => Guarantee::Sweep,
            Some(_) if self.table.is_none() => planar_guarantee(sets),
            _ => Guarantee::Table,
        }
    }

    fn stored_pairs(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.all().len())
    }

    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        self.trees.search(
            context,
            boxes.keys(),
            probe.set,
            probe.window,
            found,
            probe.most,
        )
    }

    #[inline(always)]
    fn shortcut(&self, query: Query) -> Fallible<Option<Buf<Pair>>> {
        self.few.answer(&self.trees, query)
    }

    #[inline(always)]
    fn table<'a>(&'a self, query: Query<'a>) -> Option<TableQuery<'a>> {
        self.table
            .as_ref()
            .map(|table| query.of_table(&self.trees.scale, table))
    }

    #[inline(always)]
    fn derives(&self, _: bool) -> bool {
        self.dense.is_some()
    }

    fn step(&self, query: Query, steps: &mut Steps, runs: &mut Runs) -> Fallible<bool> {
        match &self.dense {
            None => Ok(false),
            Some(Dense::Planar(planar)) => step_planar(planar, query, &mut steps.planar, runs),
            Some(Dense::Hybrid(hybrid)) => hybrid.step(query, steps, runs),
            Some(Dense::Swept(heavy)) => {
                let trees = heavy.as_ref().unwrap_or(&self.trees);
                let sweep = steps.sweep.get_or_insert_with(|| query.sweep(trees));
                sweep.list(
                    query.context,
                    query.boxes,
                    trees,
                    &mut runs.pairs,
                    Runs::ENOUGH,
                )
            }
        }
    }

    fn count(&self, query: Query, counting: Counting, in_table: u64) -> Fallible<u64> {
        let dense = match &self.dense {
            Some(Dense::Planar(planar)) => count_planar(planar, query, counting),
            Some(Dense::Hybrid(hybrid)) => hybrid.count(query, counting),
            Some(Dense::Swept(heavy)) if counting.takes_all() => {
                let trees = heavy.as_ref().unwrap_or(&self.trees);
                query.sweep(trees).count(query.context, query.boxes, trees)
            }
            _ => counting.by_steps(self, query),
        };
        Ok(in_table + dense?)
    }
}

impl Query<'_> {
    pub(super) fn sweep(&self, trees: &BoxTrees) -> Sweep {
        Sweep::new(trees, self.boxes.dims, Some(self.window), 0..usize::MAX)
    }
}
