//! The paper's bounds at the table's speed.
//!
//! The table is searched on *credit*: it may take as many steps as the paper's bound allows an
//! empty answer, and a few more for each pair that it finds. Ordinary windows end within that. If
//! the credit runs out, the paper's structure answers the window, less the pairs already given. It
//! also takes the windows that may hold two heavy boxes, whose pair the table lacks. Either way the
//! work is within a constant of the paper's.

use std::cell::Cell;

use triomphe::Arc;

use super::paper::Paper;
use super::remainder::PairSet;
use super::traversal::each_stored;
use super::{
    Counting, Engine, Guarantee, Method, Probe, Query, Rules, Steps, Strategy, if_it_fits,
};
use crate::base::{Buf, Context, Error, Fallible, Job, share};
use crate::boxes::{Boxes, Members, Runs};
use crate::file::{Size, stored};
use crate::simd::{Kernel, Pair, Task};
use crate::table::{
    PairTable, Split, TableQuery, light_cap, split_off_light, trees_and_first_round,
};
use crate::tree::{BoxTrees, Descent, Scale};

/// The first credit for each doubling of n: room for the leaves along the sides of a window of a
/// thousand boxes.
const CREDIT_PER_LEVEL: u32 = 10;
/// The rough fraction of the build's time that the paper's structure takes.
const PAPER_TIME: f32 = 0.9;
/// A planar index keeps under 96 log n bytes a box, and under 1 KiB. It does without a table that
/// would pass that.
const BYTES_PER_LEVEL: usize = 96;
const MOST_BYTES: usize = 1024;
/// The promise is about large inputs: one with fewer boxes than this is mostly headers.
const PROMISED_FROM: usize = 256;
/// What an index holds outside its arrays: its boxes' header, its engine, its rules and its δ.
const HEADER_BYTES: usize = size_of::<(Boxes, Engine, Rules, f64)>();
/// What a planar table takes.
const BYTES_PER_PAIR: usize = 17;

stored! {
    /// What stands in front of the paper's structure.
    struct Front {
        /// The codes of the table.
        scale: Scale,
        table: PairTable,
        /// The boxes whose pairs with each other are not in the table.
        heavy: Option<BoxTrees>,
        /// The steps that a search of the table may take before it has found a pair.
        credit: u32,
    }
}

stored! {
    pub(super) struct Guaranteed {
        pub paper: Paper,
        /// None where a table would not pay, or would be too large.
        front: Option<Arc<Front>>,
    }
}

impl Guaranteed {
    pub fn without_table(paper: Paper) -> Self {
        Self { paper, front: None }
    }

    pub fn build(job: Job, boxes: &Boxes, members: Members, delta: f64) -> Result<Self, Error> {
        let paper = Paper::build(job.stage(0.0, PAPER_TIME), boxes, members, delta)?;
        let job = job.stage(PAPER_TIME, 1.0);
        let front = Front::build_if_allowed(job, boxes, members, delta, &paper);
        let front = if_it_fits(front)?.flatten();
        Ok(Self { paper, front })
    }
}

/// About how many pairs the table would hold, or nothing if no box of the sample is light. It
/// spares building a table that would only be dropped.
fn sampled_pairs(
    job: Job,
    boxes: &Boxes,
    members: Members,
    paper: &Paper,
) -> Fallible<Option<usize>> {
    const SAMPLE: usize = 128;
    let context = Context::new(job.simd());
    let n = members.total();
    // Within one set, a box's search finds the box itself.
    let itself = usize::from(members.count() == 1);
    let most = light_cap(job, boxes.dims) + itself;
    let mut found = job.buf();
    // A light box's number of partners, and one of them. Nothing for a heavy box.
    let mut partners = |id: u32| {
        let probe = Probe {
            set: members.opposite(boxes.set_of(id)),
            window: &boxes.entry(id).window(),
            group: None,
            most,
        };
        found.clear();
        paper.search(&context, boxes, probe, &mut found)?;
        let other = found.iter().copied().find(|&other| other != id);
        Ok((found.len() <= most).then_some((found.len().saturating_sub(itself), other)))
    };
    // The pairs of the sample's light boxes, in halves.
    let mut halves = None;
    for turn in 0..SAMPLE {
        // Every second box is moved by one, in case the input alternates between two kinds.
        let at = (turn as u64 * n as u64 / SAMPLE as u64) as usize + turn % 2;
        let id = match at.checked_sub(members.a.len()) {
            None => members.a[at],
            Some(in_b) => members[1][in_b],
        };
        if let Some((count, other)) = partners(id)? {
            // A pair of two light boxes counts half for each.
            let is_other_light = other.map(&mut partners).transpose()?.flatten().is_some();
            *halves.get_or_insert(0) += if is_other_light { count } else { 2 * count };
        }
    }
    Ok(halves.map(|halves: usize| halves.saturating_mul(n) / (2 * SAMPLE)))
}

impl Front {
    /// Nothing if it would take a planar index past the memory that is promised.
    fn build_if_allowed(
        job: Job,
        boxes: &Boxes,
        members: Members,
        delta: f64,
        paper: &Paper,
    ) -> Fallible<Option<Arc<Self>>> {
        let n = members.total();
        if boxes.dims > 2 || n < PROMISED_FROM {
            return Self::build(job, boxes, members, delta);
        }
        let bytes_per_box = (BYTES_PER_LEVEL * n.ilog2() as usize).min(MOST_BYTES);
        let taken = HEADER_BYTES + Size::of(boxes).memory + Size::of(paper).memory;
        let room = n.saturating_mul(bytes_per_box).saturating_sub(taken);
        let pairs = sampled_pairs(job, boxes, members, paper)?;
        if pairs.is_none_or(|pairs| pairs > room / BYTES_PER_PAIR) {
            return Ok(None);
        }
        let front = Self::build(job, boxes, members, delta)?;
        Ok(front.filter(|front| Size::of(front).memory <= room))
    }

    /// Nothing if most boxes are heavy, since hardly a window could then use it.
    #[inline(never)]
    fn build(job: Job, boxes: &Boxes, members: Members, delta: f64) -> Fallible<Option<Arc<Self>>> {
        let keys = boxes.keys();
        let n = members.total().max(2);
        let (trees, first) = trees_and_first_round(job.stage(0.0, 0.3), keys, members)?;
        let Split { pairs, heavy } = split_off_light(job.stage(0.3, 0.6), keys, &trees, first)?;
        let BoxTrees { scale, sets } = trees;
        let heavy = heavy.members();
        drop(sets);
        if heavy.total() > n / 2 {
            return Ok(None);
        }
        let table = PairTable::build(job.stage(0.6, 1.0), boxes, &scale, pairs)?;
        let heavy = (!heavy.hold_no_pair())
            .then(|| BoxTrees::build(job, keys, Scale::fit(job, keys, heavy)?, heavy));
        // The grid's bound allows n^(1-δ) steps. A power of two near that is the same on every CPU.
        let grid_credit = if boxes.dims > 2 {
            1 << (f64::from(n.ilog2()) * (1.0 - delta)) as u32
        } else {
            0
        };
        let credit = job
            .tuning()
            .first_credit
            .unwrap_or(CREDIT_PER_LEVEL * n.ilog2() + grid_credit);
        let front = Self {
            scale,
            table,
            heavy: heavy.transpose()?,
            credit,
        };
        share(front).map(Some)
    }
}

/// Whether a window may hold a pair of heavy boxes. It says yes if finding out would take more than
/// a part of the credit.
struct MayHoldHeavyPair<'a> {
    heavy: &'a BoxTrees,
    query: Query<'a>,
    credit: u32,
}

impl Task for MayHoldHeavyPair<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> bool {
        let Query {
            context,
            boxes,
            window,
        } = self.query;
        let heavy = self.heavy;
        let shape = heavy.scale.window_with(kernel, window, boxes.dims);
        let left = Cell::new(i64::from(self.credit / 4));
        let admit = |_: &_| {
            context.count(1);
            left.set(left.get() - 1);
            u16::from(left.get() >= 0)
        };
        // A pair takes two boxes of a lone set, or one of each of two.
        let needed = if heavy.sets.count() == 1 { 2 } else { 1 };
        for set in heavy.sets.iter() {
            let mut descent = Descent::new(kernel, &set.tree, boxes.dims, &shape, 0);
            let mut met = 0;
            while met < needed
                && let Some((leaf, _)) = descent.next(kernel, &set.tree, boxes.dims, &shape, admit)
            {
                let hits = kernel.hits(set.tree.node(0, leaf, boxes.dims), &shape);
                met += hits.maybe.count_ones();
            }
            if met < needed {
                return left.get() < 0;
            }
        }
        true
    }
}

impl Method for Guaranteed {
    fn strategy(&self) -> Strategy {
        Strategy::Guaranteed
    }

    fn guarantee(&self, sets: usize) -> Guarantee {
        self.paper.guarantee(sets)
    }

    fn stored_pairs(&self) -> usize {
        self.front
            .as_ref()
            .map_or(0, |front| front.table.all().len())
    }

    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        self.paper.search(context, boxes, probe, found)
    }

    #[inline(always)]
    fn table<'a>(&'a self, query: Query<'a>) -> Option<TableQuery<'a>> {
        let Front {
            scale,
            table,
            heavy,
            credit,
        } = self.front.as_deref()?;
        let lacks_a_pair = heavy.as_ref().is_some_and(|heavy| {
            query.context.simd.run(MayHoldHeavyPair {
                heavy,
                query,
                credit: *credit,
            })
        });
        (!lacks_a_pair).then(|| TableQuery {
            credit: (*credit).into(),
            ..query.of_table(scale, table)
        })
    }

    #[inline(always)]
    fn derives(&self, table_finished: bool) -> bool {
        !table_finished
    }

    fn step(&self, query: Query, steps: &mut Steps, runs: &mut Runs) -> Fallible<bool> {
        if steps.table_gave == 0 {
            return self.paper.step(query, steps, runs);
        }
        // The search remembers nothing, which keeps it fast. Run again, it gives the same pairs and
        // stops at the same place.
        let mut given = std::mem::take(&mut steps.given);
        if given.is_empty() {
            given = PairSet::with_room_for(steps.table_gave)?;
            if let Some(table) = self.table(query) {
                each_stored(table, |pairs| given.extend(pairs));
            }
        }
        let mut remainder = std::mem::take(&mut steps.remainder);
        let offset = query.boxes.offset();
        let is_new = |seed, partner| !given.contains(Pair::of(seed, partner, offset));
        let more = remainder.step(
            query.context,
            runs,
            |runs| self.paper.step(query, steps, runs),
            is_new,
        );
        steps.given = given;
        steps.remainder = remainder;
        more
    }

    fn count(&self, query: Query, counting: Counting, _: u64) -> Fallible<u64> {
        self.paper.count(query, counting, 0)
    }
}
