//! The bit-parallel join of the boxes of an index that meet a window.
//!
//! Each target is cut from the tree only when its turn comes, so the first pairs of a large window
//! do not wait for all of its boxes. Within one set, a target's seeds come from the targets so far.
//! Between two sets, the smaller is copied at the start and gives all the seeds.

use super::block::{Block, BlockCutter, Blocks, Supply};
use super::matcher::{Match, Matcher, Wanted};
use crate::base::{Fallible, Job};
use crate::boxes::Among;
use crate::simd::Shape;
use crate::sweep::output::{Joined, Output};

/// A join in progress. The trees must have exact codes.
pub(crate) struct Bitwise {
    /// The window's codes.
    window: Shape,
    /// The source of the targets.
    cutter: BlockCutter,
    /// None before the start.
    seeds: Option<Blocks>,
    /// The target, between two sets. Within one it is the last of the seed blocks.
    target: Option<Block>,
    matcher: Matcher,
}

impl Bitwise {
    pub(in crate::sweep) fn new(window: Shape) -> Self {
        Self {
            window,
            cutter: BlockCutter::new(window),
            seeds: None,
            target: None,
            matcher: Matcher::new(None),
        }
    }

    /// Gives the next pairs, and says whether there may be more. If `among` is given, it must be
    /// the same in every call, and only the pairs of those boxes are found.
    pub(in crate::sweep) fn advance(
        &mut self,
        joined: Joined,
        among: Option<&dyn Among>,
        output: &mut Output,
    ) -> Fallible<bool> {
        let sets = &joined.trees.sets;
        let is_between = sets.count() > 1;
        let seed_set = usize::from(sets[1].tree.count < sets[0].tree.count);
        let seeds = match &mut self.seeds {
            Some(seeds) => seeds,
            none if is_between => {
                none.insert(Blocks::all(supply(joined, seed_set, among), self.window)?)
            }
            none => none.insert(Blocks::new(None)),
        };

        let needs_target = self.matcher.is_finished();
        if needs_target {
            let targets = supply(joined, sets.opposite(seed_set), among);
            match self.cutter.next(targets)? {
                None => return Ok(false),
                Some(block) if is_between => self.target = Some(block),
                Some(block) => seeds.push(block)?,
            }
        }
        let (target, wanted) = match &self.target {
            Some(target) => (target, Wanted::All),
            None => {
                let last = seeds.list.len() - 1;
                (&seeds.list[last], Wanted::EachPairOnce(last))
            }
        };
        let of = Match {
            context: joined.context,
            target,
            seeds,
            wanted,
            offset: joined.offset,
        };
        if needs_target {
            self.matcher.start(of)?;
        }
        self.matcher.advance(of, output)?;
        Ok(true)
    }

    /// For each box of a set, tells `add` its internal id and parts of its number of pairs.
    ///
    /// Each of those boxes is a seed of every target, so its partners are counted and not listed.
    pub(in crate::sweep) fn count_by_box(
        &self,
        job: Option<Job>,
        joined: Joined,
        set: usize,
        add: &mut dyn FnMut(u32, u32),
    ) -> Fallible {
        let seeds = &Blocks::all(supply(joined, set, None), self.window)?;
        let mut matcher = Matcher::new(None);
        let mut count_in = |target: &Block, wanted| {
            job.map_or(Ok(()), |job| job.tick())?;
            let of = Match {
                context: joined.context,
                target,
                seeds,
                wanted,
                offset: joined.offset,
            };
            matcher.start(of)?;
            matcher.count_by_seed(of, add);
            Fallible::Ok(())
        };
        let sets = &joined.trees.sets;
        if sets.count() == 1 {
            for (number, target) in seeds.list.iter().enumerate() {
                count_in(target, Wanted::EachPairTwice(number))?;
            }
        } else {
            let mut cutter = BlockCutter::new(self.window);
            while let Some(target) = cutter.next(supply(joined, sets.opposite(set), None))? {
                count_in(&target, Wanted::All)?;
            }
        }
        Ok(())
    }
}

fn supply<'a>(joined: Joined<'a>, set: usize, among: Option<&'a dyn Among>) -> Supply<'a> {
    Supply {
        context: joined.context,
        job: None,
        boxes: &joined.trees.sets[set],
        dims: joined.keys.dims,
        among,
    }
}
