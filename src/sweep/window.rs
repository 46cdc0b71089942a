//! The join of those boxes of an index that meet a window. Those boxes choose the method.

use super::bitwise::Bitwise;
use super::crowding::{IsCrowded, WITH_RANKS};
use super::gathered::{Gather, Gathered};
use super::leaves::{Credit, Sweep};
use super::output::{Joined, Output};
use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Among, PairBuffer, Window};
use crate::simd::Shape;

/// The most boxes that are gathered: enough for a line through a hundred thousand dense boxes. With
/// more, whole leaves lie in the window anyway.
const MOST_GATHERED: usize = 4096;
/// With more boxes than this in the window, the bit-parallel join may earn the cost of its tables.
const MOST_WITHOUT_TABLES: usize = 384;
/// Between two sets it also needs this many of each, since a table serves the other set's boxes.
const LEAST_OF_EACH_SET: usize = 96;
/// The boxes of each set that are tried to choose between the leaves and the bit-parallel join.
const SAMPLES: usize = 6;
/// The pairs that are listed at a time in order to count some of them.
const LISTED_TO_COUNT: usize = 1024;

/// A join in progress.
pub(crate) enum WindowJoin {
    Gathered(Gathered),
    Leaves(Sweep),
    Bitwise(Bitwise),
}

impl WindowJoin {
    /// The fastest method for this window.
    pub fn new(joined: Joined, window: &Window) -> Fallible<Self> {
        let shape = joined.trees.scale.window(window, joined.keys.dims);
        let total: usize = joined.trees.sets.iter().map(|set| set.tree.count).sum();
        if total > MOST_WITHOUT_TABLES && joined.trees.scale.is_exact() {
            let gather = Gather {
                joined,
                window,
                shape: &shape,
                most_boxes: MOST_WITHOUT_TABLES,
                credit: Credit::UNLIMITED.left,
            };
            if let Some(gathered) = joined.context.simd.run(gather)? {
                return Ok(Self::Gathered(gathered));
            }
            let is_crowded = IsCrowded {
                context: joined.context,
                trees: joined.trees,
                dims: joined.keys.dims,
                window: &shape,
                break_even: WITH_RANKS,
                samples: SAMPLES,
            };
            if joined.context.simd.run(is_crowded) && has_enough_of_each_set(joined, window)? {
                return Ok(Self::Bitwise(Bitwise::new(shape)));
            }
        }
        Self::by_leaves(joined, window, shape, Credit::UNLIMITED)
    }

    /// A join that gives up once it has done too much work for the pairs that it has found. It may
    /// take `first` looks at a subtree, and its pairs may earn it up to `earnable` more.
    pub fn on_credit(
        joined: Joined,
        window: &Window,
        first: u32,
        earnable: usize,
    ) -> Fallible<Self> {
        let shape = joined.trees.scale.window(window, joined.keys.dims);
        let left = first.into();
        Self::by_leaves(joined, window, shape, Credit { left, earnable })
    }

    fn by_leaves(joined: Joined, window: &Window, shape: Shape, credit: Credit) -> Fallible<Self> {
        let quarters = joined.trees.sets.iter().map(|set| set.tree.count / 4);
        let gather = Gather {
            joined,
            window,
            shape: &shape,
            most_boxes: MOST_GATHERED.min(quarters.sum()),
            credit: credit.left,
        };
        Ok(match joined.context.simd.run(gather)? {
            // The boxes are few, so matching them takes no credit.
            Some(gathered) => Self::Gathered(gathered),
            None => Self::Leaves(Sweep::of_window(window, shape, credit)),
        })
    }

    /// Whether it has run out of credit.
    pub fn gave_up(&self) -> bool {
        matches!(self, Self::Leaves(sweep) if sweep.gave_up())
    }

    /// Of a join that gave up, the near and the far leaf of the last pair found. Pairs of leaves
    /// are taken in rising order.
    pub fn last_given(&self) -> Option<[usize; 2]> {
        match self {
            Self::Leaves(sweep) => sweep.last_given(),
            Self::Gathered(_) | Self::Bitwise(_) => None,
        }
    }

    /// Adds the next pairs, stopping soon after there are `enough`. Says whether there may be more.
    pub fn list(
        &mut self,
        joined: Joined,
        pairs: &mut PairBuffer,
        enough: usize,
    ) -> Fallible<bool> {
        self.advance(joined, None, &mut Output::Pairs { pairs, enough })
    }

    /// Counts the pairs of a join that has not started: all of them, or those `among` some boxes.
    /// It may stop once the count has reached `most`.
    pub fn count(&mut self, joined: Joined, among: Option<&dyn Among>, most: u64) -> Fallible<u64> {
        let mut count = 0;
        let mut more = true;
        if matches!(self, Self::Bitwise(_)) || (among.is_none() && most == u64::MAX) {
            while more && count < most {
                more = self.advance(joined, among, &mut Output::Count(&mut count))?;
            }
            return Ok(count);
        }
        let mut pairs = PairBuffer::default();
        while more && count < most {
            pairs.clear();
            more = self.list(joined, &mut pairs, LISTED_TO_COUNT)?;
            count += among.map_or(pairs.len(), |among| among.retain(&mut pairs)) as u64;
        }
        Ok(count)
    }

    /// For each box of a set, tells `add` its internal id and parts of its number of pairs. If this
    /// method would have to list the pairs for that, it does nothing and gives false.
    pub fn count_by_box(
        &self,
        job: Option<Job>,
        joined: Joined,
        set: usize,
        add: &mut dyn FnMut(u32, u32),
    ) -> Fallible<bool> {
        let Self::Bitwise(bitwise) = self else {
            return Ok(false);
        };
        bitwise.count_by_box(job, joined, set, add)?;
        Ok(true)
    }

    /// Only the bit-parallel join heeds `among`.
    fn advance(
        &mut self,
        joined: Joined,
        among: Option<&dyn Among>,
        output: &mut Output,
    ) -> Fallible<bool> {
        match self {
            Self::Gathered(gathered) => gathered.advance(joined, output),
            Self::Leaves(sweep) => sweep.advance(joined, output),
            Self::Bitwise(bitwise) => bitwise.advance(joined, among, output),
        }
    }
}

fn has_enough_of_each_set(joined: Joined, window: &Window) -> Fallible<bool> {
    let trees = joined.trees;
    if trees.sets.count() == 1 {
        return Ok(true);
    }
    let mut found = Buf::default();
    for set in trees.sets.numbers() {
        found.clear();
        trees.search(
            joined.context,
            joined.keys,
            set,
            window,
            &mut found,
            LEAST_OF_EACH_SET,
        )?;
        if found.len() < LEAST_OF_EACH_SET {
            return Ok(false);
        }
    }
    Ok(true)
}
