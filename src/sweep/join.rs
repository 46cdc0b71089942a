//! The one-shot join: every pair once, with nothing kept.
//!
//! Boxes are swept in stripes. Where that would compare far more boxes than it pairs, they are packed into trees that
//! are matched leaf against leaf. A handful of boxes is simply compared two by two.

use std::ops::{ControlFlow, Range};

use super::Sweep;
use super::handful::{HANDFUL, SmallInput};
use super::plan::{Plan, Rival};
use super::rows::Scratch;
use super::scan::Scan;
use super::shares::{Method, PAIRS_PER_BATCH, deliver};
use super::source::Source;
use super::stripes::Stripes;
use crate::base::{Buf, Context, Error, Fallible, Job, Sets};
use crate::boxes::{Boxes, Input, Keys, Members, Visitor, Window};
use crate::simd::Pair;
use crate::tree::{BoxTrees, Scale};

/// Rough nanoseconds that the trees take for each box and axis, and for each pair.
const TREE_COST: f64 = 75.0;
const TREE_PAIR_COST: f64 = 2.5;
/// The same that a build's search of its trees, which it has already, takes for each box and axis.
const SEARCH_COST: f64 = 65.0;
/// The share of the time that goes on checking the boxes, on dealing them or copying them, and on packing trees.
const CHECKED: f32 = 0.05;
const DEALT: f32 = 0.25;
const PACKED: f32 = 0.4;

pub(crate) fn join(
    job: Job,
    input: &Input,
    window: &Window,
    visitor: Visitor,
) -> Result<ControlFlow<()>, Error> {
    let (failed, by_trees) = (|failure| job.error(failure), job.tuning().join_by_trees);
    if input.total() <= HANDFUL
        && !by_trees
        && let Some(flow) = job
            .simd()
            .run(SmallInput {
                input,
                window,
                room: job.buf(),
                visitor,
            })
            .map_err(failed)?
    {
        return Ok(flow);
    }
    // Boxes that meet pairwise share a point, so among those in the window every pair is an answer.
    let survey = || {
        input
            .survey(job.stage(0.0, CHECKED), window, &mut [])
            .map(|survey| survey.members)
    };
    let everywhere =
        window.0[..2 * input.dims] == Window::everywhere(input.dims).0[..2 * input.dims];
    let within = (!everywhere || input.counts.iter().any(|&count| count == 0))
        .then(survey)
        .transpose()?;
    let members = within.as_ref().map(Sets::members);
    if members.is_some_and(|members| members.hold_no_pair()) {
        return Ok(ControlFlow::Continue(()));
    }
    let source = Source::of_input(input, members);
    let rival = Rival {
        per_box: TREE_COST * input.dims as f64,
        per_pair: TREE_PAIR_COST,
    };
    if !by_trees
        && let Some(striped) =
            Striped::new(job.stage(CHECKED, DEALT), source, rival).map_err(failed)?
    {
        if striped.stripes.saw_invalid && !input.skip_invalid {
            // This fails, and names the box.
            survey()?;
        }
        return deliver(
            job.stage(DEALT, 1.0).sized(source.total()),
            &striped,
            visitor,
        )
        .map_err(failed);
    }
    drop(within);
    let (boxes, within) = Boxes::copy(job.stage(CHECKED, DEALT), input, window)?;
    join_by_trees(
        job.stage(DEALT, 1.0).sized(within.members().total()),
        &boxes,
        within,
        visitor,
    )
    .map_err(failed)
}

/// Hands `visitor` every pair of some boxes of an index, as internal ids, if that is faster than searching its trees.
pub(crate) fn join_if_sparse(
    job: Job,
    keys: Keys,
    members: Members,
    visitor: Visitor,
) -> Fallible<Option<ControlFlow<()>>> {
    let rival = Rival {
        per_box: SEARCH_COST * keys.dims as f64,
        per_pair: 0.0,
    };
    let striped = Striped::new(job.stage(0.0, DEALT), Source::of_keys(keys, members), rival)?;
    striped
        .map(|striped| deliver(job.stage(DEALT, 1.0), &striped, visitor))
        .transpose()
}

struct Striped<'a> {
    source: Source<'a>,
    stripes: Stripes,
}

impl<'a> Striped<'a> {
    fn new(job: Job, source: Source<'a>, rival: Rival) -> Fallible<Option<Self>> {
        let Some(plan) = Plan::choose(job, &source, rival)? else {
            return Ok(None);
        };
        Ok(Stripes::deal(job.sized(source.total()), &source, &plan)?
            .map(|stripes| Self { source, stripes }))
    }
}

impl Method for Striped<'_> {
    type Share = Scan;
    type Scratch = Scratch;

    fn parts(&self) -> usize {
        self.stripes.count
    }

    fn boxes(&self) -> usize {
        self.source.total()
    }

    fn share(&self, stripes: Range<usize>) -> Scan {
        Scan {
            stripes,
            paused: None,
        }
    }

    fn scratch(&self, job: Job) -> Scratch {
        Scratch::new(job)
    }

    fn list(
        &self,
        job: Job,
        scan: &mut Scan,
        scratch: &mut Scratch,
        batch: &mut Buf<Pair>,
    ) -> Fallible<usize> {
        scan.list(job, &self.source, &self.stripes, scratch, batch)
            .map(|()| scan.stripes.len())
    }
}

fn join_by_trees(
    job: Job,
    boxes: &Boxes,
    within: Sets<Buf<u32>>,
    visitor: Visitor,
) -> Fallible<ControlFlow<()>> {
    if within.members().hold_no_pair() {
        return Ok(ControlFlow::Continue(()));
    }
    let scale = Scale::fit(job, boxes.keys(), within.members())?;
    let trees = BoxTrees::build(
        job.stage(0.0, PACKED),
        boxes.keys(),
        scale,
        within.members(),
    )?;
    drop(within);
    deliver(job.stage(PACKED, 1.0), &Packed { boxes, trees }, visitor)
}

struct Packed<'a> {
    boxes: &'a Boxes,
    trees: BoxTrees,
}

impl Method for Packed<'_> {
    type Share = Sweep;
    type Scratch = ();

    fn parts(&self) -> usize {
        self.trees.sets.a.tree.leaves()
    }

    fn boxes(&self) -> usize {
        self.trees.sets.a.tree.count
    }

    fn share(&self, leaves: Range<usize>) -> Sweep {
        Sweep::new(&self.trees, self.boxes.dims, None, leaves)
    }

    fn scratch(&self, _: Job) {}

    fn list(
        &self,
        job: Job,
        sweep: &mut Sweep,
        (): &mut (),
        batch: &mut Buf<Pair>,
    ) -> Fallible<usize> {
        let more = sweep.list(
            &Context::new(job.simd()),
            self.boxes,
            &self.trees,
            batch,
            PAIRS_PER_BATCH,
        )?;
        Ok(if more { sweep.leaves_left() } else { 0 })
    }
}
