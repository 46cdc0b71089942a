//! Which parts an index has, and the one traversal through them.
//!
//! An index is a [`Version`]: a [`Frozen`] set of boxes under one [`Engine`], and the [`levels`] of
//! its edits. An engine answers a window in two stages, of which it may lack either: it hands over
//! runs that lie ready in a pair table, and then it derives the rest step by step. A new engine is
//! a file that implements [`Method`], and a line in `engines!`.

mod auto;
mod box_counts;
mod candidates;
mod few;
mod frozen;
mod guaranteed;
mod hybrid;
mod levels;
mod listed;
mod paper;
mod remainder;
mod rules;
mod sieve;
mod strategy;
mod traversal;
mod version;

pub(crate) use candidates::{Given, join};
pub(crate) use levels::{Difference, Edit, Merging};
#[cfg(feature = "shapes")]
pub(crate) use rules::LibraryFilter;
pub use rules::{Candidates, Grouping, Measure};
pub(crate) use rules::{Filter, Rules};
pub use strategy::{Guarantee, Strategy};
pub(crate) use version::{Version, Walk};

use self::auto::Auto;
use self::candidates::Probe;
use self::guaranteed::Guaranteed;
use self::listed::Listed;
use self::paper::Paper;
use self::traversal::{Counting, Steps};
use crate::base::{Buf, Context, Error, Failure, Fallible, Job, Sets};
use crate::boxes::{Boxes, Runs, Window};
use crate::file::stored;
use crate::simd::Pair;
use crate::sweep::Joined;
use crate::table::{PairTable, TableQuery};
use crate::tree::{BoxTrees, Scale};

/// One window, asked of the boxes that an engine was built over.
#[derive(Clone, Copy)]
struct Query<'a> {
    context: &'a Context,
    boxes: &'a Boxes,
    window: &'a Window,
}

impl<'a> Query<'a> {
    /// The input of a join of the boxes in some trees.
    fn joining(self, trees: &'a BoxTrees) -> Joined<'a> {
        Joined {
            context: self.context,
            keys: self.boxes.keys(),
            offset: self.boxes.offset(),
            trees,
        }
    }

    #[inline(always)]
    fn of_table(self, scale: &'a Scale, table: &'a PairTable) -> TableQuery<'a> {
        let Self {
            context,
            boxes,
            window,
        } = self;
        TableQuery {
            context,
            boxes,
            scale,
            table,
            window,
            places: &[],
            credit: TableQuery::UNLIMITED,
        }
    }
}

/// What an engine does.
trait Method {
    fn strategy(&self) -> Strategy;

    fn guarantee(&self, sets: usize) -> Guarantee;

    fn stored_pairs(&self) -> usize;

    /// Adds the internal ids of the boxes that a probe asks for, to an empty list.
    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible;

    /// The whole answer, if this window has a way to it that is shorter than the two stages.
    #[inline(always)]
    fn shortcut(&self, _query: Query) -> Fallible<Option<Buf<Pair>>> {
        Ok(None)
    }

    /// The first stage, if this window has one.
    fn table<'a>(&'a self, query: Query<'a>) -> Option<TableQuery<'a>>;

    /// Whether there is a second stage, given whether a table was searched to its end.
    #[inline(always)]
    fn derives(&self, _table_finished: bool) -> bool {
        false
    }

    /// Adds some runs of the second stage, and says whether there may be more.
    fn step(&self, _query: Query, _steps: &mut Steps, _runs: &mut Runs) -> Fallible<bool> {
        Ok(false)
    }

    /// The pairs of both stages, given those that the first has counted.
    fn count(&self, _query: Query, _counting: Counting, in_table: u64) -> Fallible<u64> {
        Ok(in_table)
    }
}

/// Declares the engines with their tags in a file, and `each!`, which calls the one that an index
/// has.
macro_rules! engines {
    ($($name:ident = $tag:literal,)*) => {
        stored! {
            enum Engine { $($name($name) = $tag,)* }
        }

        macro_rules! each {
            ($engine:expr, $method:ident => $call:expr) => {
                match $engine { $(Engine::$name($method) => $call,)* }
            };
        }
    };
}

engines! {
    Auto = 0,
    Guaranteed = 1,
    Paper = 2,
    Listed = 3,
}

// Builds and loads pass an engine up through many calls, each of which has a copy on its stack. So
// an engine keeps its large parts on the heap.
const _: () = assert!(size_of::<Engine>() < 200);

impl Method for Engine {
    fn strategy(&self) -> Strategy {
        each!(self, engine => engine.strategy())
    }

    fn guarantee(&self, sets: usize) -> Guarantee {
        each!(self, engine => engine.guarantee(sets))
    }

    fn stored_pairs(&self) -> usize {
        each!(self, engine => engine.stored_pairs())
    }

    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        each!(self, engine => engine.search(context, boxes, probe, found))
    }

    #[inline(always)]
    fn shortcut(&self, query: Query) -> Fallible<Option<Buf<Pair>>> {
        each!(self, engine => engine.shortcut(query))
    }

    #[inline(always)]
    fn table<'a>(&'a self, query: Query<'a>) -> Option<TableQuery<'a>> {
        each!(self, engine => engine.table(query))
    }

    #[inline(always)]
    fn derives(&self, table_finished: bool) -> bool {
        each!(self, engine => engine.derives(table_finished))
    }

    fn step(&self, query: Query, steps: &mut Steps, runs: &mut Runs) -> Fallible<bool> {
        each!(self, engine => engine.step(query, steps, runs))
    }

    fn count(&self, query: Query, counting: Counting, in_table: u64) -> Fallible<u64> {
        each!(self, engine => engine.count(query, counting, in_table))
    }
}

impl Engine {
    /// The engine of a strategy, for which any two `members` that meet are a pair.
    fn build(
        job: Job,
        boxes: &Boxes,
        members: Sets<Buf<u32>>,
        strategy: Strategy,
        delta: f64,
    ) -> Result<Self, Error> {
        match strategy {
            Strategy::Auto => Ok(Self::Auto(Auto::build(job, boxes, members)?)),
            Strategy::Guaranteed => {
                Guaranteed::build(job, boxes, members.members(), delta).map(Self::Guaranteed)
            }
            Strategy::Paper => Paper::build(job, boxes, members.members(), delta).map(Self::Paper),
        }
    }
}

/// Nothing for a part that is too large, and that an engine can do without.
fn if_it_fits<T>(part: Fallible<T>) -> Fallible<Option<T>> {
    match part {
        Err(Failure::OverLimit | Failure::TableOverflow) => Ok(None),
        part => part.map(Some),
    }
}

/// Which parts an index has, so that a test can be sure of what it covers.
#[cfg(feature = "internals")]
#[derive(Clone, Copy, Debug)]
pub struct Parts {
    /// The pairs in the table of the frozen boxes.
    pub stored_pairs: usize,
    /// Whether those have a structure for dense boxes.
    pub dense: bool,
    /// The bytes of that structure's links.
    pub link_bytes: usize,
    /// The levels of edits, the buffer aside.
    pub levels: usize,
    /// How many of them have bridges.
    pub bridged: usize,
    /// The background merges that have not been adopted.
    pub running_merges: usize,
    /// Differs between two living versions if a full merge lies between them.
    pub frozen_address: usize,
}
