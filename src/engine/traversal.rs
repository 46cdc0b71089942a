//! The one way through an engine: its table's runs, then those that it derives. It can pause before
//! any run.

use super::remainder::{PairSet, Remainder};
use super::{Engine, Method, Query};
use crate::base::Fallible;
use crate::boxes::{Among, Count, Fill, Runs, Sink};
use crate::paper::grid::GridQuery;
use crate::paper::planar::PlanarQuery;
use crate::simd::{Kernel, Pair, Task, with_dims};
use crate::sweep::WindowJoin;
use crate::table::{TableQuery, TableSearch};

/// Every call on one traversal must be given the same engine and window.
pub(super) struct Traversal {
    /// The first stage.
    table: TableSearch,
    /// The second stage, once it has started.
    derived: Option<Derived>,
}

/// How far an engine's second stage has come. An engine starts the parts that it uses, when it
/// first needs them.
#[derive(Default)]
pub(super) struct Steps {
    pub planar: Option<PlanarQuery>,
    pub grid: Option<GridQuery>,
    pub join: Option<WindowJoin>,
    /// The work of a method that took over when a faster one gave up.
    pub remainder: Remainder,
    /// How many pairs the first stage gave.
    pub table_gave: usize,
    /// Those pairs, if the first stage gave up and they must be left out of the second.
    pub given: PairSet,
}

#[derive(Default)]
struct Derived {
    steps: Steps,
    /// What the last step found.
    runs: Runs,
    /// Whether that was the last of all steps.
    finished: bool,
}

impl Traversal {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            table: TableSearch::new(),
            derived: None,
        }
    }

    /// Offers a table's remaining runs, and says whether the sink took all that the search will
    /// give.
    #[inline(always)]
    pub fn offer_table(&mut self, table: TableQuery, sink: &mut impl Sink) -> bool {
        table.context.simd.run(OfferTable {
            search: &mut self.table,
            table,
            sink,
        })
    }

    /// Offers an engine's remaining runs, and says whether the sink took them all.
    #[inline(always)]
    pub fn offer(&mut self, engine: &Engine, query: Query, sink: &mut impl Sink) -> Fallible<bool> {
        if self.derived.is_none() {
            if !self.table.has_started()
                && let Some(pairs) = engine.shortcut(query)?
            {
                let derived = self.derived.get_or_insert_default();
                derived.runs.pairs = pairs.into();
                derived.finished = true;
                return self.offer_derived(engine, query, sink);
            }
            let table = engine.table(query);
            if table.is_some_and(|table| !self.offer_table(table, sink)) {
                return Ok(false);
            }
            if !engine.derives(table.is_some() && !self.table.gave_up()) {
                return Ok(true);
            }
        }
        self.offer_derived(engine, query, sink)
    }

    #[inline(never)]
    fn offer_derived(
        &mut self,
        engine: &Engine,
        query: Query,
        sink: &mut impl Sink,
    ) -> Fallible<bool> {
        let Derived {
            steps,
            runs,
            finished,
        } = self.derived.get_or_insert_default();
        steps.table_gave = self.table.given();
        while query.context.simd.run(OfferRuns {
            runs,
            offset: query.boxes.offset(),
            sink,
        }) {
            runs.clear();
            if *finished {
                return Ok(true);
            }
            *finished = !engine.step(query, steps, runs)?;
        }
        Ok(false)
    }
}

/// Hands `take` a table's pairs in batches, and says whether the search came to its end.
pub(super) fn each_stored(table: TableQuery, mut take: impl FnMut(&mut [Pair])) -> bool {
    let mut traversal = Traversal::new();
    let mut fill = Fill {
        out: &mut [Pair::default(); 256],
        written: 0,
        skip: 0,
    };
    loop {
        let finished = traversal.offer_table(table, &mut fill);
        take(&mut fill.out[..std::mem::take(&mut fill.written)]);
        if finished {
            return !traversal.table.gave_up();
        }
    }
}

/// What to count.
#[derive(Clone, Copy)]
pub(super) struct Counting<'a> {
    /// If given, only the pairs of these boxes.
    pub among: Option<&'a dyn Among>,
    /// The count may stop once it is this high.
    pub most: u64,
}

impl Counting<'_> {
    pub const ALL: Self = Self {
        among: None,
        most: u64::MAX,
    };

    #[inline(always)]
    pub fn pairs(self, engine: &Engine, query: Query) -> Fallible<u64> {
        let mut count = Count(0);
        let finished = engine.table(query).is_some_and(|table| match self.among {
            Some(among) => each_stored(table, |pairs| count.0 += among.retain(pairs) as u64),
            None => {
                let mut traversal = Traversal::new();
                traversal.offer_table(table, &mut count) && !traversal.table.gave_up()
            }
        });
        if engine.derives(finished) {
            engine.count(query, self, count.0)
        } else {
            Ok(count.0)
        }
    }

    /// Counts an engine's second stage by adding up its runs.
    pub fn by_steps(self, engine: &impl Method, query: Query) -> Fallible<u64> {
        let mut steps = Steps::default();
        let mut runs = Runs::default();
        let mut finished = false;
        let mut count = 0;
        while !finished && count < self.most {
            finished = !engine.step(query, &mut steps, &mut runs)?;
            count += runs.drain_count(self.among);
        }
        Ok(count)
    }
}

struct OfferTable<'a, S> {
    search: &'a mut TableSearch,
    table: TableQuery<'a>,
    sink: &'a mut S,
}

impl<S: Sink> Task for OfferTable<'_, S> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> bool {
        with_dims!(dims = self.table.boxes.dims => {
            self.search.offer(kernel, self.table, dims, self.sink)
        })
    }
}

struct OfferRuns<'a, S> {
    runs: &'a mut Runs,
    offset: u32,
    sink: &'a mut S,
}

impl<S: Sink> Task for OfferRuns<'_, S> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> bool {
        self.runs.offer(kernel, self.offset, self.sink)
    }
}
