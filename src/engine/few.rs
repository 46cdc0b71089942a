//! Small windows on boxes that lie many deep.
//!
//! There the overlaps cover each other too, so even a point passes through many leaves of the
//! table. It is faster to find the window's few boxes and to compare every two.

use std::io;

use super::Query;
use crate::base::{Buf, Context, Error, Fallible, Job};
use crate::boxes::{Boxes, Window};
use crate::file::{Reader, Stored, Writer};
use crate::simd::Pair;
use crate::sweep::{HANDFUL, SmallWindow};
use crate::tree::BoxTrees;

/// The *depth* is the median number of boxes over the middle of a box, in a sample of this many.
const SAMPLE: usize = 15;
/// Where it is less, the table is the faster for any window.
const LEAST_DEPTH: usize = 4;
/// The table overtakes at a window of about this many times the depth.
const BOXES_PER_DEPTH: usize = 6;

/// Which windows are answered by comparing every two of their boxes.
#[derive(Clone, Copy, Default)]
pub(super) struct Few {
    /// The most boxes of such a window. With 0 there is none.
    most: usize,
}

impl Few {
    pub fn choose(job: Job, boxes: &Boxes, trees: &BoxTrees) -> Fallible<Self> {
        // A test that sets the cap wants the table and the sweep.
        if job.tuning().light_cap.is_some() {
            return Ok(Self::default());
        }
        let keys = boxes.keys();
        let context = Context::new(job.simd());
        let total: usize = trees.sets.iter().map(|set| set.tree.count).sum();
        let sample = trees
            .sets
            .iter()
            .flat_map(|set| set.ids().iter().step_by(total.div_ceil(SAMPLE).max(1)));
        let mut depths = job.buf();
        let mut found = job.buf();
        for sides in sample.map(|&id| keys.of(id)) {
            let middle =
                |at: usize| sides[at % keys.dims].midpoint(sides[keys.dims + at % keys.dims]);
            let point = Window(std::array::from_fn(middle));
            found.clear();
            for set in trees.sets.numbers() {
                job.tick()?;
                trees.search(&context, keys, set, &point, &mut found, HANDFUL)?;
            }
            depths.push(found.len())?;
        }
        depths.sort_unstable();
        let depth = depths
            .get(depths.len() / 2)
            .filter(|depth| (LEAST_DEPTH..=HANDFUL).contains(depth));
        let most = depth.map_or(0, |depth| HANDFUL.min(BOXES_PER_DEPTH * depth));
        Ok(Self { most })
    }

    /// The whole answer, if the window has few boxes.
    #[inline(always)]
    pub fn answer(self, trees: &BoxTrees, query: Query) -> Fallible<Option<Buf<Pair>>> {
        let Query {
            context,
            boxes,
            window,
        } = query;
        if self.most == 0 {
            return Ok(None);
        }
        context.simd.run(SmallWindow {
            context,
            boxes,
            trees,
            window,
            most: self.most,
        })
    }
}

impl Stored for Few {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.most.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        reader.since(2).map(|most| Self { most })
    }
}
