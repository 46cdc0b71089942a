//! The default engine: a table of the pairs that have a light box, and a dense part over the heavy
//! boxes alone. No pair is in both.

use triomphe::Arc;

use super::few::Few;
use super::hybrid::{Hybrid, is_crowded};
use super::paper::{count_planar, planar_guarantee, plane, step_planar};
use super::traversal::each_stored;
use super::{Counting, Guarantee, Method, Probe, Query, Steps, Strategy, if_it_fits};
use crate::base::{Buf, Context, Fallible, Job, Sets, share};
use crate::boxes::{Boxes, Members, Runs};
use crate::file::stored;
use crate::paper::planar::Planar;
use crate::simd::Pair;
use crate::sweep::WindowJoin;
use crate::table::{PairTable, Split, TableQuery, split_off_light, trees_and_first_round};
use crate::tree::{BoxTrees, Scale};

/// Rough fractions of the time, for progress. The trees take this much of the whole build.
const TREES_TIME: f32 = 0.4;
/// Finding the light pairs takes this much of what follows.
const LIGHT_TIME: f32 = 0.3;
/// This much of the dense part's time has gone once its boxes are ranked, and once they are packed.
const RANKED: f32 = 0.05;
const PACKED: f32 = 0.15;
/// A heavy box takes about as long to build as this many stored pairs.
const PAIRS_PER_HEAVY_BOX: usize = 30;

stored! {
    /// What finds the pairs of two heavy boxes.
    pub(super) enum Dense {
        /// In the plane, where most heavy boxes meet a crowd of others.
        Planar(Arc<Planar>) = 0,
        /// Trees over the heavy boxes, which a query joins. Without them, every box is heavy.
        Swept(Option<Arc<BoxTrees>>) = 2,
        /// In the plane otherwise.
        Hybrid(Hybrid) = 3,
    }
}

stored! {
    pub(super) struct Auto {
        /// Trees over every box. The table uses their scale.
        trees: Arc<BoxTrees>,
        /// None if no pair has a light box.
        table: Option<Arc<PairTable>>,
        /// None if the heavy boxes are too few for a pair.
        pub dense: Option<Dense>,
        few: Few,
    }
}

impl Auto {
    #[inline(never)]
    pub fn build(job: Job, boxes: &Boxes, members: Sets<Buf<u32>>) -> Fallible<Self> {
        let (trees, first) =
            trees_and_first_round(job.stage(0.0, TREES_TIME), boxes.keys(), members.members())?;
        let trees = share(trees)?;
        drop(members);
        // Density is never a reason to refuse: the trees alone can answer any query.
        let parts = if_it_fits(split(job.stage(TREES_TIME, 1.0), boxes, &trees, first))?;
        let (table, dense) = parts.unwrap_or((None, Some(Dense::Swept(None))));
        let few = if_it_fits(Few::choose(job, boxes, &trees))?.unwrap_or_default();
        Ok(Self {
            trees,
            table,
            dense,
            few,
        })
    }

    /// For each box of a set, tells `add` its internal id and parts of its number of pairs. It may
    /// also name boxes of the other set. If this would be no faster than listing the pairs, it does
    /// nothing and gives false.
    pub fn count_by_box(
        &self,
        job: Option<Job>,
        query: Query,
        set: usize,
        add: &mut dyn FnMut(u32, u32),
    ) -> Fallible<bool> {
        let Some(Dense::Swept(Some(heavy))) = &self.dense else {
            return Ok(false);
        };
        let joined = query.joining(heavy);
        if !WindowJoin::new(joined, query.window)?.count_by_box(job, joined, set, add)? {
            return Ok(false);
        }
        if let Some(table) = self.table(query) {
            each_stored(table, |pairs| {
                for pair in pairs {
                    add(pair.first, 1);
                    add(pair.second.wrapping_add(joined.offset), 1);
                }
            });
        }
        Ok(true)
    }
}

/// Builds the table and the dense part. `first` is the first round of the split, if it is done.
fn split(
    job: Job,
    boxes: &Boxes,
    trees: &BoxTrees,
    first: Option<Split>,
) -> Fallible<(Option<Arc<PairTable>>, Option<Dense>)> {
    let light_time = if first.is_some() { 0.0 } else { LIGHT_TIME };
    let Split { pairs, heavy } =
        split_off_light(job.stage(0.0, light_time), boxes.keys(), trees, first)?;
    let heavy = heavy.members();

    let job = job.stage(light_time, 1.0);
    let work = pairs.len() + PAIRS_PER_HEAVY_BOX * heavy.total();
    let table_time = pairs.len() as f32 / work.max(1) as f32;
    let mut table = None;
    if !pairs.is_empty() {
        let built = PairTable::build(job.stage(0.0, table_time), boxes, &trees.scale, pairs)?;
        table = Some(share(built)?);
    }

    let job = job.stage(table_time, 1.0).sized(heavy.total());
    let dense = (!heavy.hold_no_pair())
        .then(|| dense(job, boxes, heavy))
        .transpose()?;
    Ok((table, dense))
}

#[inline(never)]
fn dense(job: Job, boxes: &Boxes, heavy: Members) -> Fallible<Dense> {
    let keys = boxes.keys();
    // A test that sets the credit wants the hybrid.
    let crowded =
        boxes.dims <= 2 && job.tuning().first_credit.is_none() && is_crowded(job, keys, heavy)?;
    if crowded && let Some(planar) = if_it_fits(plane(job, boxes, heavy))? {
        return Ok(Dense::Planar(planar));
    }
    let scale = Scale::exact(job.stage(0.0, RANKED), keys, heavy)?;
    let trees = BoxTrees::build(job.stage(RANKED, PACKED), keys, scale, heavy)?;
    let trees = share(trees)?;
    // Above two dimensions the grid is slower than a join at every size at which it fits in memory.
    if boxes.dims <= 2 && !crowded {
        let parts = Hybrid::leaves(job, boxes, &trees).and_then(|leaves| {
            let planar = plane(job.stage(PACKED, 1.0), boxes, heavy)?;
            Ok((leaves, planar))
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
                let joined = query.joining(heavy.as_ref().unwrap_or(&self.trees));
                let join = match &mut steps.join {
                    Some(join) => join,
                    none => none.insert(WindowJoin::new(joined, query.window)?),
                };
                join.list(joined, &mut runs.pairs, Runs::ENOUGH)
            }
        }
    }

    fn count(&self, query: Query, counting: Counting, in_table: u64) -> Fallible<u64> {
        let of_heavy_boxes = match &self.dense {
            None => 0,
            Some(Dense::Planar(planar)) => count_planar(planar, query, counting)?,
            Some(Dense::Hybrid(hybrid)) => hybrid.count(query, counting)?,
            Some(Dense::Swept(heavy)) => {
                let joined = query.joining(heavy.as_ref().unwrap_or(&self.trees));
                let mut join = WindowJoin::new(joined, query.window)?;
                join.count(joined, counting.among, counting.most)?
            }
        };
        Ok(in_table + of_heavy_boxes)
    }
}
