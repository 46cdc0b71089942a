//! The one way through an index: the table's runs, then the dense part's. It can pause before any run.

use super::hybrid::HybridQuery;
use super::{Dense, Engine};
use crate::base::{Context, Fallible};
use crate::boxes::{Boxes, Count, Runs, Sink, Window};
use crate::paper::grid::GridQuery;
use crate::paper::planar::{PlanarQuery, Purpose};
use crate::simd::{Kernel, Task, with_dims};
use crate::sweep::Sweep;
use crate::table::{TableQuery, TableSearch};
use crate::tree::BoxTrees;

/// Every call on one traversal must be given the same window.
pub(crate) struct Traversal {
    table: TableSearch,
    dense: Option<DenseTraversal>,
}

#[allow(clippy::large_enum_variant, reason = "boxing could abort when memory is short")]
enum DenseQuery {
    Planar(PlanarQuery),
    Grid(GridQuery),
    Swept(Sweep),
    Hybrid(HybridQuery),
}

struct DenseTraversal {
    /// None once it has no more runs to find.
    query: Option<DenseQuery>,
    runs: Runs,
}

impl Engine {
    fn swept(&self) -> Option<&BoxTrees> {
        if let Some(Dense::Swept(heavy)) = &self.dense { heavy.as_ref().or(self.trees.as_ref()) } else { None }
    }
}

impl Traversal {
    #[inline(always)]
    pub fn new() -> Self {
        Self { table: TableSearch::new(), dense: None }
    }

    /// Offers the remaining runs, and says whether the sink took them all.
    #[inline(always)]
    pub fn offer(
        &mut self,
        context: &Context,
        engine: &Engine,
        boxes: &Boxes,
        window: &Window,
        sink: &mut impl Sink,
    ) -> Fallible<bool> {
        if !context.simd.run(OfferTable { search: &mut self.table, context, engine, boxes, window, sink }) {
            return Ok(false);
        }
        if engine.dense.is_none() { Ok(true) } else { self.offer_dense(context, engine, boxes, window, sink) }
    }

    #[inline(never)]
    fn offer_dense(
        &mut self,
        context: &Context,
        engine: &Engine,
        boxes: &Boxes,
        window: &Window,
        sink: &mut impl Sink,
    ) -> Fallible<bool> {
        let dense = match &mut self.dense {
            Some(dense) => dense,
            none => none.insert(DenseTraversal::new(context, engine, boxes, window)?),
        };
        while context.simd.run(OfferRuns { runs: &mut dense.runs, offset: boxes.offset(), sink }) {
            dense.runs.clear();
            if dense.query.is_none() {
                return Ok(true);
            }
            dense.step(context, engine, boxes, window)?;
        }
        Ok(false)
    }

    pub fn count(&mut self, context: &Context, engine: &Engine, boxes: &Boxes, window: &Window) -> Fallible<u64> {
        let mut count = Count(0);
        context.simd.run(OfferTable { search: &mut self.table, context, engine, boxes, window, sink: &mut count });
        if let Some(Dense::Planar(planar)) = &engine.dense {
            count.0 += planar.count(context, boxes.keys(), window)?;
        } else if let Some(Dense::Hybrid(hybrid)) = &engine.dense {
            count.0 += hybrid.count(context, boxes, window)?;
        } else if let Some(trees) = engine.swept() {
            count.0 += Sweep::new(trees, boxes.dims, Some(window), 0..usize::MAX).count(context, boxes, trees)?;
        } else if engine.dense.is_some() {
            self.offer_dense(context, engine, boxes, window, &mut count)?;
        }
        Ok(count.0)
    }
}

impl DenseTraversal {
    fn new(context: &Context, engine: &Engine, boxes: &Boxes, window: &Window) -> Fallible<Self> {
        let query = match &engine.dense {
            Some(Dense::Planar(planar)) => {
                Some(DenseQuery::Planar(PlanarQuery::new(context, planar, window, Purpose::Pairs)))
            }
            Some(Dense::Hybrid(hybrid)) => Some(DenseQuery::Hybrid(HybridQuery::new(hybrid, boxes, window))),
            Some(Dense::Grid(grid)) => Some(DenseQuery::Grid(GridQuery::new(context, grid, boxes.keys(), window)?)),
            _ => engine
                .swept()
                .map(|trees| DenseQuery::Swept(Sweep::new(trees, boxes.dims, Some(window), 0..usize::MAX))),
        };
        Ok(Self { query, runs: Runs::default() })
    }

    fn step(&mut self, context: &Context, engine: &Engine, boxes: &Boxes, window: &Window) -> Fallible {
        let runs = &mut self.runs;
        let more = match (&mut self.query, &engine.dense, engine.swept()) {
            (Some(DenseQuery::Planar(query)), Some(Dense::Planar(planar)), _) => query.step(context, planar, runs)?,
            (Some(DenseQuery::Grid(query)), Some(Dense::Grid(grid)), _) => {
                query.step(context, grid, boxes, window, runs)?
            }
            (Some(DenseQuery::Hybrid(query)), Some(Dense::Hybrid(hybrid)), _) => {
                query.step(context, hybrid, boxes, window, runs)?
            }
            (Some(DenseQuery::Swept(sweep)), _, Some(trees)) => {
                sweep.list(context, boxes, trees, &mut runs.pairs, Runs::ENOUGH)?
            }
            _ => false,
        };
        if !more {
            self.query = None;
        }
        Ok(())
    }
}

struct OfferTable<'a, S> {
    search: &'a mut TableSearch,
    window: &'a Window,
    context: &'a Context,
    engine: &'a Engine,
    boxes: &'a Boxes,
    sink: &'a mut S,
}

impl<S: Sink> Task for OfferTable<'_, S> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> bool {
        let Self { search, window, context, engine, boxes, sink } = self;
        let (Some(BoxTrees { scale, .. }), Some(table)) = (&engine.trees, &engine.table) else { return true };
        let query = TableQuery { context, boxes, scale, table, window };
        with_dims!(dims = boxes.dims => search.offer(kernel, query, dims, sink))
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
