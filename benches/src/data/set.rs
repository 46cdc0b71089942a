//! A set of boxes in memory.

use boxpairs::{Index, Options};

use crate::geometry::Rect;

/// One set of boxes, or two to be paired with each other.
#[derive(Clone)]
pub struct Data {
    pub name: String,
    pub dims: usize,
    pub a: Vec<f64>,
    pub b: Option<Vec<f64>>,
    /// Ranges of x that many boxes cross and no pair touches.
    pub gaps: Vec<[f64; 2]>,
}

impl Data {
    pub fn new<const D: usize>(boxes: impl IntoIterator<Item = Rect<D>>) -> Self {
        Self::flat(D, boxes.into_iter().flatten().flatten().collect())
    }

    pub fn flat(dims: usize, a: Vec<f64>) -> Self {
        Self {
            name: String::new(),
            dims,
            a,
            b: None,
            gaps: Vec::new(),
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    pub fn against(self, other: Self) -> Self {
        Self {
            b: Some(other.a),
            ..self
        }
    }

    pub fn sets(&self) -> impl Iterator<Item = &[f64]> {
        std::iter::once(&self.a).chain(&self.b).map(Vec::as_slice)
    }

    pub fn bytes(&self) -> usize {
        self.sets().map(size_of_val).sum()
    }

    pub fn box_count(&self) -> usize {
        self.sets().map(|set| set.len() / (2 * self.dims)).sum()
    }

    pub fn index(&self, options: &Options) -> Result<Index, boxpairs::Error> {
        match &self.b {
            None => Index::build(&self.a, self.dims, options),
            Some(b) => Index::build_between(&self.a, b, self.dims, options),
        }
    }
}
