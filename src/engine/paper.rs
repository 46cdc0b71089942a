//! The paper's structures alone, over every box.

use triomphe::Arc;

use super::{Counting, Guarantee, Method, Probe, Query, Steps, Strategy};
use crate::base::{Buf, Context, Error, Fallible, Job, share};
use crate::boxes::{Boxes, Members, Runs};
use crate::file::stored;
use crate::paper::grid::{Grid, GridQuery};
use crate::paper::planar::{Planar, PlanarQuery, Purpose};
use crate::table::TableQuery;

stored! {
    pub(super) enum Paper {
        Planar(Arc<Planar>) = 0,
        Grid(Arc<Grid>) = 1,
    }
}

impl Paper {
    #[inline(never)]
    pub fn build(job: Job, boxes: &Boxes, members: Members, delta: f64) -> Result<Self, Error> {
        let build = || -> Result<Self, Error> {
            if boxes.dims <= 2 {
                return Ok(Self::Planar(plane(job, boxes, members)?));
            }
            let grid = Grid::build(job, boxes.keys(), members, delta)?;
            Ok(Self::Grid(share(grid)?))
        };
        build().map_err(|error| error.blaming_paper(|| job.memory_limit()))
    }
}

#[inline(never)]
pub(super) fn plane(job: Job, boxes: &Boxes, members: Members) -> Fallible<Arc<Planar>> {
    let planar = Planar::build(job, boxes.keys(), members, [0, 1], Purpose::Pairs)?;
    share(planar)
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
    query: Query,
    state: &mut Option<PlanarQuery>,
    runs: &mut Runs,
) -> Fallible<bool> {
    let start = || PlanarQuery::new(query.context, planar, query.window, Purpose::Pairs);
    let state = state.get_or_insert_with(start);
    state.step(query.context, planar, runs)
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
