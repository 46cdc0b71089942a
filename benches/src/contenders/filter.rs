//! Contenders that first find the boxes that meet the window, and then the pairs among them.
//!
//! Boxes that meet each other and the window share a point with it, so the second step needs no
//! window test.

use boxpairs::Pair;

use super::contender::Contender;
use super::trees::Tree;
use crate::data::Data;
use crate::geometry::{Item, Rect, overlap, rects};

/// Finds the pairs among boxes that all meet `window`, and returns how many it wrote.
pub trait Join<const D: usize>: Default {
    fn within(&mut self, items: &mut [Item<D>], window: &Rect<D>, out: &mut [Pair]) -> usize;
    fn between(
        &mut self,
        a: &mut [Item<D>],
        b: &mut [Item<D>],
        window: &Rect<D>,
        out: &mut [Pair],
    ) -> usize;
}

fn pack<'a, T: Tree<'a, D>, const D: usize>(data: &'a Data) -> (T, Option<T>) {
    (
        T::pack(rects(&data.a)),
        data.b.as_deref().map(|b| T::pack(rects(b))),
    )
}

/// A search, then a join of the boxes found.
pub struct Filter<T, J, const D: usize> {
    trees: (T, Option<T>),
    join: J,
}

impl<'a, T: Tree<'a, D>, J: Join<D>, const D: usize> Filter<T, J, D> {
    pub fn new(data: &'a Data) -> Self {
        Self {
            trees: pack(data),
            join: J::default(),
        }
    }
}

impl<'a, T: Tree<'a, D>, J: Join<D>, const D: usize> Contender for Filter<T, J, D> {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        let window = &rects(window)[0];
        match &mut self.trees {
            (a, None) => self.join.within(a.search(window), window, out),
            (a, Some(b)) => self
                .join
                .between(a.search(window), b.search(window), window, out),
        }
    }
}

/// An R-tree alone: a search, then one more for each box found.
pub struct Probe<T, const D: usize> {
    trees: (T, Option<T>),
    hits: Vec<Item<D>>,
}

impl<'a, T: Tree<'a, D>, const D: usize> Probe<T, D> {
    pub fn new(data: &'a Data) -> Self {
        Self {
            trees: pack(data),
            hits: Vec::new(),
        }
    }
}

impl<'a, T: Tree<'a, D>, const D: usize> Contender for Probe<T, D> {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        let window = &rects(window)[0];
        let (a, b) = &mut self.trees;
        self.hits.clear();
        self.hits.extend_from_slice(a.search(window));
        let two_sets = b.is_some();
        let partners = b.as_mut().unwrap_or(a);
        let mut written = 0;
        for hit in &self.hits {
            for partner in partners.search(&overlap(&hit.rect, window)) {
                out[written] = Pair {
                    first: hit.id,
                    second: partner.id,
                };
                written += usize::from(two_sets | (hit.id < partner.id));
            }
        }
        written
    }
}
