//! The contender that stores every overlap in a packed R-tree.

use boxpairs::Pair;

use super::contender::Contender;
use super::filter::Filter;
use super::sweep::Sweep;
use super::trees::{Hilbert, Scan};
use crate::data::Data;
use crate::geometry::{Rect, everywhere, overlap, rects};
use crate::measure::pair_buffer;

/// Every pair of the data with its overlap.
pub fn overlaps<const D: usize>(data: &Data) -> (Vec<Rect<D>>, Vec<Pair>) {
    let mut pairs = pair_buffer();
    let whole = everywhere::<D>();
    let count = Filter::<Scan<D>, Sweep<D>, D>::new(data).query(whole.as_flattened(), &mut pairs);
    pairs.truncate(count);
    pairs.shrink_to_fit();
    let (a, b) = (rects(&data.a), rects(data.b.as_ref().unwrap_or(&data.a)));
    (
        pairs
            .iter()
            .map(|pair| overlap(&a[pair.first as usize], &b[pair.second as usize]))
            .collect(),
        pairs,
    )
}

pub struct Stored<const D: usize> {
    tree: Hilbert<D>,
    pairs: Vec<Pair>,
}

impl<const D: usize> Stored<D> {
    pub fn new(data: &Data) -> Self {
        let (boxes, pairs) = overlaps(data);
        Self {
            tree: Hilbert::pack(boxes.into_iter()),
            pairs,
        }
    }
}

impl<const D: usize> Contender for Stored<D> {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        let ids = self.tree.ids(&rects(window)[0]);
        for (slot, &id) in out.iter_mut().zip(ids) {
            *slot = self.pairs[id];
        }
        ids.len()
    }
}
