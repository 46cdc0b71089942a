//! The bit-parallel join of all the boxes of some trees, in portions that threads can take.

use std::ops::Range;

use super::block::{BLOCK, Block, Blocks, Supply};
use super::matcher::{Match, Matcher, Wanted};
use super::ranks;
use super::tables::Tables;
use crate::base::{Context, Fallible, Job, Sets};
use crate::boxes::{PairBuffer, Window};
use crate::simd::Pair;
use crate::sweep::output::Output;
use crate::sweep::portions::{Divisible, PAIRS_PER_BATCH};
use crate::sweep::selection::Selection;
use crate::tree::BoxTrees;

/// How many portions to divide some targets among. Each keeps its tables from one batch to the
/// next, and they push each other out of the cache, so there are fewer than for other methods.
fn portions_of(targets: usize) -> usize {
    const TARGETS_PER_PORTION: usize = 16;
    const MOST_PORTIONS: usize = 16;
    targets.div_ceil(TARGETS_PER_PORTION).min(MOST_PORTIONS)
}

/// Boxes in blocks, with ranks for codes. A part of the work is one target.
pub(in crate::sweep) struct RankedBlocks {
    sets: Sets<Blocks>,
    /// The set that gives the targets. The opposite set gives the seeds.
    target_set: usize,
    /// As for [`Pair::of`].
    offset: u32,
}

/// The work on a range of targets.
pub(in crate::sweep) struct Portion {
    /// The target being matched, if there is one, and those to come.
    targets: Range<usize>,
    matcher: Matcher,
}

impl RankedBlocks {
    /// An upper bound on the memory that joining this many boxes takes, apart from their trees.
    pub fn bytes(job: Job, count: usize, dims: usize) -> usize {
        /// For the entries of lists, which grow in steps, and for the seeds of a turn.
        const PER_BLOCK: usize = 512;
        const PER_PORTION: usize = 32 << 10;
        let blocks = count.div_ceil(BLOCK) + 2;
        let batch = 3 * PAIRS_PER_BATCH * size_of::<Pair>();
        let portion = Tables::bytes(dims) + batch + PER_PORTION + 2 * blocks * size_of::<usize>();
        let working = ranks::bytes(job, count, dims).max(portions_of(blocks) * portion);
        blocks * (Block::bytes(dims) + PER_BLOCK) + working
    }

    pub fn new(job: Job, selection: Selection, trees: BoxTrees) -> Fallible<Self> {
        let dims = selection.keys().dims;
        let everywhere = trees.scale.window(&Window::everywhere(dims), dims);
        let mut sets = trees.sets.try_map(|boxes| {
            let supply = Supply {
                context: &Context::new(job.simd()),
                job: Some(job),
                boxes,
                dims,
                among: None,
            };
            Blocks::all(supply, everywhere)
        })?;
        drop(trees);
        ranks::replace_codes(job, selection.keys(), &mut sets)?;
        for block in sets.iter_mut().flat_map(|set| set.list.iter_mut()) {
            block.map_ids(|number| selection.internal_id(number));
        }
        Ok(Self {
            // The larger set has more blocks to divide among the threads.
            target_set: usize::from(sets[1].list.len() > sets[0].list.len()),
            sets,
            offset: selection.input_offset,
        })
    }
}

impl Divisible for RankedBlocks {
    type Portion = Portion;
    type Scratch = ();

    fn parts(&self) -> usize {
        self.sets[self.target_set].list.len()
    }

    fn portions(&self) -> usize {
        portions_of(self.parts())
    }

    fn portion(&self, job: Job, targets: Range<usize>) -> Portion {
        Portion {
            targets,
            matcher: Matcher::new(Some(job)),
        }
    }

    fn scratch(&self, _: Job) {}

    fn list(
        &self,
        job: Job,
        Portion { targets, matcher }: &mut Portion,
        (): &mut (),
        pairs: &mut PairBuffer,
    ) -> Fallible<usize> {
        let context = &Context::new(job.simd());
        let enough = PAIRS_PER_BATCH;
        let output = &mut Output::Pairs { pairs, enough };
        while targets.start < targets.end && !output.is_full() {
            job.tick()?;
            let of = Match {
                context,
                target: &self.sets[self.target_set].list[targets.start],
                seeds: &self.sets[self.sets.opposite(self.target_set)],
                wanted: match self.sets.b {
                    None => Wanted::EachPairOnce(targets.start),
                    Some(_) => Wanted::All,
                },
                offset: self.offset,
            };
            if matcher.is_finished() {
                matcher.start(of)?;
            }
            matcher.advance(of, output)?;
            targets.start += usize::from(matcher.is_finished());
        }
        Ok(targets.len())
    }
}
