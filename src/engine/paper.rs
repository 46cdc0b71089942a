//! The paper's structures alone, over every box.

use super::{Counting, Guarantee, Method, Probe, Query, Steps, Strategy};
use crate::base::{Buf, Context, Error, Fallible, Job};
use crate::boxes::{Boxes, Members, Runs};
use crate::file::stored;
use crate::paper::grid::{Grid, GridQuery};
use crate::paper::planar::{Planar, PlanarQuery, Purpose};
use crate::table::TableQuery;

stored! {
    #[expect(clippy::large_enum_variant, reason = "there is one for each index")]
    pub(super) enum Paper {
        Planar(Planar) = 0,
        Grid(Grid) = 1,
    }
}

impl Paper {
    pub fn build(job: Job, boxes: &Boxes, members: Members, delta: f64) -> Result<Self, Error> {
        match boxes.dims {
            ..=2 => plane(job, boxes, members)
                .map(Self::Planar)
                .map_err(|failure| job.error(failure)),
            _ => Grid::build(job, boxes.keys(), members, delta).map(Self::Grid),
        }
    }
}

pub(super) fn plane(job: Job, boxes: &Boxes, members: Members) -> Fallible<Planar> {
    Planar::build(job, boxes.keys(), members, [0, 1], Purpose::Pairs)
}

pub(super) fn planar_guarantee(sets: usize) -> Guarantee {
    if sets == 1 {
        Guarantee::Logarithmic
    } else {
        Guarantee::LogarithmicPerPair
    }
}

pub(super) fn step_planar(
    planar: &Planar,
    Query {
        context, window, ..
    }: Query,
    state: &mut Option<PlanarQuery>,
    runs: &mut Runs,
) -> Fallible<bool> {
    state
        .get_or_insert_with(|| PlanarQuery::new(context, planar, window, Purpose::Pairs))
        .step(context, planar, runs)
}

pub(super) fn count_planar(planar: &Planar, query: Query, counting: Counting) -> Fallible<u64> {
    planar.count(
        query.context,
        query.boxes.keys(),
        query.window,
        counting.among,
    )
}

impl Method for Paper {
    fn strategy(&self) -> Strategy {
        Strategy::Paper
    }

    fn guarantee(&self, sets: usize) -> Guarantee {
        match self {
            Self::Planar(_) => planar_guarantee(sets),
            Self::Grid(_) => Guarantee::Grid,
        }
    }

    fn stored_pairs(&self) -> usize {
        0
    }

    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        match self {
            Self::Planar(planar) => planar
                .search(context, probe.set, probe.window, found, probe.most)
                .map(drop),
            Self::Grid(grid) => grid.search(
                context,
                boxes.keys(),
                probe.set,
                probe.window,
                found,
                probe.most,
            ),
        }
    }

    fn table<'a>(&'a self, _: Query<'a>) -> Option<TableQuery<'a>> {
        None
    }

    fn derives(&self, _: bool) -> bool {
        true
    }

    fn step(&self, query: Query, steps: &mut Steps, runs: &mut Runs) -> Fallible<bool> {
        let Query {
            context,
            boxes,
            window,
        } = query;
        match self {
            Self::Planar(planar) => step_planar(planar, query, &mut steps.planar, runs),
            Self::Grid(grid) => {
                let state = match &mut steps.grid {
                    Some(state) => state,
                    none => none.insert(GridQuery::new(context, grid, boxes.keys(), window)?),
                };
                state.step(context, grid, boxes, window, runs)
            }
        }
    }

    fn count(&self, query: Query, counting: Counting, _: u64) -> Fallible<u64> {
        match self {
            Self::Planar(planar) => count_planar(planar, query, counting),
            Self::Grid(_) => counting.by_steps(self, query),
        }
    }
}
