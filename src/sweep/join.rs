//! The one-shot join: every pair once, with nothing kept.
//!
//! A handful of boxes is simply compared two by two. More are swept in stripes, unless a sample
//! shows that to be slow. Then they are packed into trees. If a box meets few of their leaves, the
//! leaves are swept, and otherwise the bit-parallel join takes over.

use std::ops::{ControlFlow, Range};

use super::bitwise::RankedBlocks;
use super::crowding::{IsCrowded, WITHOUT_RANKS};
use super::handful::{HANDFUL, SmallInput};
use super::leaves::Sweep;
use super::output::{Joined, Output};
use super::plan::{Plan, Rival};
use super::portions::{Divisible, PAIRS_PER_BATCH, deliver, portions_for};
use super::rows::Scratch;
use super::scan::Scan;
use super::selection::Selection;
use super::source::Source;
use super::stripes::Stripes;
use crate::base::{Context, Error, Fallible, Job, Sets};
use crate::boxes::{Input, Keys, Members, PairBuffer, Visitor, Window};
use crate::simd::Shape;
use crate::tree::{BoxTrees, Scale};

/// Rough nanoseconds that a sweep of trees takes for each box and axis, and for each pair.
const TREE_COST: f64 = 75.0;
const TREE_PAIR_COST: f64 = 2.5;
/// The same for the bit-parallel join. Its pairs are not counted, since writing them takes the
/// stripes as long, and their price leaves that out too.
const BITWISE_COST: f64 = 120.0;
/// The same that a build's search of its trees, which it has already, takes for each box and axis.
const SEARCH_COST: f64 = 65.0;
/// The boxes of each set that are tried to choose between the leaves and the bit-parallel join.
const SAMPLES: usize = 32;

/// The fraction of the time that has gone once the boxes are checked, and once they are dealt or
/// copied. Then, of the rest, once the trees are packed and once the boxes are ranked.
const CHECKED: f32 = 0.05;
const DEALT: f32 = 0.25;
const PACKED: f32 = 0.4;
const RANKED: f32 = 0.5;

pub(crate) fn join(
    job: Job,
    input: &Input,
    window: &Window,
    visitor: Visitor,
) -> Result<ControlFlow<()>, Error> {
    let needs_trees = job.tuning().join_by_trees || job.tuning().bitwise;
    if input.total() <= HANDFUL && !needs_trees {
        let small = SmallInput {
            input,
            window,
            room: job.buf(),
            visitor,
        };
        // Without an outcome some box is invalid, and the survey below will name it.
        if let Some(flow) = job.simd().run(small)? {
            return Ok(flow);
        }
    }

    // Boxes that meet pairwise share a point, so among those in the window every pair is an answer.
    let survey = || input.survey(job.stage(0.0, CHECKED), window, &mut []);
    let sides = ..2 * input.dims;
    let is_everywhere = window.0[sides] == Window::everywhere(input.dims).0[sides];
    let has_empty_set = input.counts.iter().any(|&count| count == 0);
    let within = if is_everywhere && !has_empty_set {
        None
    } else {
        Some(survey()?.members)
    };
    let members = within.as_ref().map(Sets::members);
    if members.is_some_and(|members| members.hold_no_pair()) {
        return Ok(ControlFlow::Continue(()));
    }

    let source = Source::of_input(input, members);
    let bitwise = Rival {
        per_box: BITWISE_COST * input.dims as f64,
        per_pair: 0.0,
    };
    let leaves = Rival {
        per_box: TREE_COST * input.dims as f64,
        per_pair: TREE_PAIR_COST,
    };
    let rivals = &[bitwise, leaves];
    if !needs_trees && let Some(striped) = Striped::new(job.stage(CHECKED, DEALT), source, rivals)?
    {
        if striped.stripes.saw_invalid && !input.skip_invalid {
            // This fails, and names the box.
            survey()?;
        }
        let job = job.stage(DEALT, 1.0).sized(source.total());
        return Ok(deliver(job, &striped, visitor)?);
    }

    let within = match within {
        Some(within) => within,
        None => survey()?.members,
    };
    if within.members().hold_no_pair() {
        return Ok(ControlFlow::Continue(()));
    }
    let job = job.sized(within.members().total());
    let selection = Selection::copy(job.stage(CHECKED, DEALT), input, within)?;
    Ok(join_by_trees(job.stage(DEALT, 1.0), selection, visitor)?)
}

/// Hands `visitor` every pair of some boxes of an index, as internal ids, if that is faster than
/// searching its trees.
pub(crate) fn join_if_sparse(
    job: Job,
    keys: Keys,
    members: Members,
    visitor: Visitor,
) -> Fallible<Option<ControlFlow<()>>> {
    let search = Rival {
        per_box: SEARCH_COST * keys.dims as f64,
        per_pair: 0.0,
    };
    let source = Source::of_keys(keys, members);
    match Striped::new(job.stage(0.0, DEALT), source, &[search])? {
        Some(striped) => deliver(job.stage(DEALT, 1.0), &striped, visitor).map(Some),
        None => Ok(None),
    }
}

/// Boxes in stripes. A part of the work is one stripe.
struct Striped<'a> {
    source: Source<'a>,
    stripes: Stripes,
}

impl<'a> Striped<'a> {
    /// Nothing if one of the rivals would be faster.
    fn new(job: Job, source: Source<'a>, rivals: &[Rival]) -> Fallible<Option<Self>> {
        let Some(plan) = Plan::choose(job, &source, rivals)? else {
            return Ok(None);
        };
        let stripes = Stripes::deal(job.sized(source.total()), &source, &plan)?;
        Ok(stripes.map(|stripes| Self { source, stripes }))
    }
}

impl Divisible for Striped<'_> {
    type Portion = Scan;
    type Scratch = Scratch;

    fn parts(&self) -> usize {
        self.stripes.count
    }

    fn portions(&self) -> usize {
        portions_for(self.source.total())
    }

    fn portion(&self, _: Job, stripes: Range<usize>) -> Scan {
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
        batch: &mut PairBuffer,
    ) -> Fallible<usize> {
        scan.list(job, &self.source, &self.stripes, scratch, batch)?;
        Ok(scan.stripes.len())
    }
}

fn join_by_trees(job: Job, selection: Selection, visitor: Visitor) -> Fallible<ControlFlow<()>> {
    let numbers = selection.numbers(job)?;
    let scale = Scale::fit(job, selection.keys(), numbers.members())?;
    let packing = job.stage(0.0, PACKED);
    let trees = BoxTrees::build(packing, selection.keys(), scale, numbers.members())?;
    drop(numbers);
    let packed = Packed { selection, trees };
    if packed.suits_bitwise(job) {
        let blocks = RankedBlocks::new(job.stage(PACKED, RANKED), packed.selection, packed.trees)?;
        deliver(job.stage(RANKED, 1.0), &blocks, visitor)
    } else {
        deliver(job.stage(PACKED, 1.0), &packed, visitor)
    }
}

/// Boxes in trees. A part of the work is one leaf of set A.
struct Packed {
    selection: Selection,
    /// Their ids are numbers in the selection.
    trees: BoxTrees,
}

impl Packed {
    /// The codes of a window without bounds.
    fn everywhere(&self) -> Shape {
        let dims = self.selection.keys().dims;
        self.trees.scale.window(&Window::everywhere(dims), dims)
    }

    /// Whether the bit-parallel join would be faster than a sweep, and fits the memory limit.
    fn suits_bitwise(&self, job: Job) -> bool {
        let tuning = job.tuning();
        let keys = self.selection.keys();
        let is_crowded = job.simd().run(IsCrowded {
            context: &Context::new(job.simd()),
            trees: &self.trees,
            dims: keys.dims,
            window: &self.everywhere(),
            break_even: WITHOUT_RANKS,
            samples: SAMPLES,
        });
        let needed = RankedBlocks::bytes(job, keys.count(), keys.dims) as u64;
        !tuning.join_by_trees && (tuning.bitwise || is_crowded) && job.has_room_for(needed)
    }
}

impl Divisible for Packed {
    type Portion = Sweep;
    type Scratch = ();

    fn parts(&self) -> usize {
        self.trees.sets.a.tree.leaves()
    }

    fn portions(&self) -> usize {
        portions_for(self.trees.sets.a.tree.count)
    }

    fn portion(&self, _: Job, leaves: Range<usize>) -> Sweep {
        Sweep::of_leaves(self.everywhere(), leaves)
    }

    fn scratch(&self, _: Job) {}

    fn list(
        &self,
        job: Job,
        sweep: &mut Sweep,
        (): &mut (),
        pairs: &mut PairBuffer,
    ) -> Fallible<usize> {
        let joined = Joined {
            context: &Context::new(job.simd()),
            keys: self.selection.keys(),
            offset: self.selection.offset(),
            trees: &self.trees,
        };
        let enough = PAIRS_PER_BATCH;
        let more = sweep.advance(joined, &mut Output::Pairs { pairs, enough })?;
        self.selection.translate(pairs);
        Ok(if more { sweep.leaves_left() } else { 0 })
    }
}
