//! The paper's BoxPairInt (Theorem 12), for three or more dimensions.
//!
//! Each axis is cut into slabs of n^(1-δ) facets. A query collects *seeds*, so that every pair of
//! the answer contains one, and then asks [`box_search`] for each seed's partners in the window.
//! The seeds are:
//!
//! 1. the O(n^(1-δ)) boxes with a facet in a slab that holds a low side of the window, or a low
//!    facet in one that holds a high side;
//! 2. those of the marked [`cells`] strictly between these slabs;
//! 3. for each axis, 2 and 3 again among the boxes that span the slab of the window's low side,
//!    with that axis dropped. Axes are dropped in rising order, and when two are left the planar
//!    structure gives the seeds.
//!
//! Each seed of the last two kinds is paid for by a pair.

mod box_search;
mod build;
mod cells;
mod query;
mod sample;
mod slabs;

pub(crate) use query::GridQuery;

use self::box_search::BoxSearch;
use self::cells::MarkedCells;
use crate::base::{Array, Buf, Context, Failure, Fallible, IdLists, Job, Sets};
use crate::boxes::{Key, Keys, Window};
use crate::file::stored;
use crate::paper::planar::Planar;

/// The size up to which a subproblem is scanned.
fn scan_size(job: Job) -> usize {
    job.tuning().scan_size.unwrap_or(128).max(1)
}

/// The axes that a subproblem still has. Both fields have a bit for each axis.
#[derive(Clone, Copy)]
struct Axes {
    kept: u8,
    /// The kept axes that come after every dropped one, and so may still be dropped.
    droppable: u8,
}

impl Axes {
    fn all(dims: usize) -> Self {
        let kept = !(u16::MAX << dims) as u8;
        Self {
            kept,
            droppable: kept,
        }
    }

    fn count(self) -> usize {
        self.kept.count_ones() as usize
    }

    fn kept(self) -> impl Iterator<Item = usize> {
        crate::simd::bits(self.kept)
    }

    fn droppable(self) -> impl Iterator<Item = usize> {
        crate::simd::bits(self.droppable)
    }

    fn without(self, axis: usize) -> Self {
        Self {
            kept: self.kept & !(1 << axis),
            droppable: self.droppable & (!1 << axis),
        }
    }
}

stored! {
    /// Finds the seeds among boxes that are known to meet the window, and each other, on every
    /// dropped axis. Each `Buf` holds just one item, which keeps the enum small.
    enum Subproblem {
        /// The boxes that have a partner are so few that all of them are taken as seeds.
        Few(Array<u32>) = 0,
        Plane(Buf<Planar>) = 1,
        Space(Buf<Space>) = 2,
    }
}

stored! {
    struct Space {
        cells: MarkedCells,
        /// For each axis that may be dropped, and each of its slabs, the boxes that span the slab.
        spanning: Buf<Subproblem>,
    }
}

stored! {
    struct GridAxis {
        /// The first key of each slab.
        fences: Array<Key>,
        /// Two lists for each slab: the boxes that start in it, and those that only end in it.
        facets: IdLists,
    }
}

stored! {
    pub(crate) struct Grid {
        axes: Buf<GridAxis>,
        boxes: Sets<BoxSearch>,
        root: Subproblem,
    }
}

impl Grid {
    /// Adds the boxes of a set that meet the window, until the list is longer than `most`.
    pub fn search(
        &self,
        context: &Context,
        keys: Keys,
        set: usize,
        window: &Window,
        found: &mut Buf<u32>,
        most: usize,
    ) -> Fallible {
        // `Cancelled` stops the visit early, and goes no further than this function.
        let mut add = |id| {
            found.push(id)?;
            if found.len() > most {
                Err(Failure::Cancelled)
            } else {
                Ok(())
            }
        };
        match self.boxes[set].visit(context, keys, &window.0, &mut add) {
            Err(Failure::Cancelled) => Ok(()),
            outcome => outcome,
        }
    }
}
