//! Cuts an axis into slabs that hold equally many facets. Equal keys put low facets first, and may
//! fill many slabs.

use crate::base::{Buf, Context, Fallible, Job, sort_by_key};
use crate::boxes::{Key, Keys, sortable};

pub(super) struct Slabs {
    /// The first key of each slab.
    pub fences: Buf<Key>,
    /// For each box in the order given, the slabs of its low and its high facet.
    pub of_box: Buf<[u32; 2]>,
}

impl Slabs {
    pub fn cut(job: Job, keys: Keys, ids: &[u32], axis: usize, size: usize) -> Fallible<Self> {
        // A facet is its key and its number: twice its box's position, plus one for a high facet.
        let facet = |side: usize, at: usize| {
            [
                keys.of(ids[at])[side * keys.dims + axis],
                (2 * at + side) as i64,
            ]
        };
        let mut facets =
            job.collect((0..2 * ids.len()).map(|at| facet(at / ids.len(), at % ids.len())))?;
        sort_by_key(job, &mut facets, |facet| sortable(facet[0]))?;
        let mut of_box = job.zeros::<[u32; 2]>(ids.len())?;
        for (rank, &[_, facet]) in facets.iter().enumerate() {
            job.tick_at(rank)?;
            of_box[facet as usize / 2][facet as usize % 2] = (rank / size) as u32;
        }
        Ok(Self {
            fences: job.collect(facets.iter().step_by(size).map(|facet| facet[0]))?,
            of_box,
        })
    }
}

/// The slabs of a window's two sides. A box that starts before the first and ends after it meets
/// the window on this axis, and so does one that starts strictly between the two. Any other that
/// meets it has a facet in one of them.
pub(super) fn slabs_of(context: &Context, fences: &[Key], low: Key, high: Key) -> [usize; 2] {
    let before_low = context.search(fences, |&key| key < low);
    let up_to_high = context.search(fences, |&key| key <= high);
    [before_low.saturating_sub(1), up_to_high.saturating_sub(1)]
}
