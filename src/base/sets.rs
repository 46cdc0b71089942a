//! One value for each set of boxes, so that the code for one set and for two is the same code.

use std::ops::{Index, Range};

/// The most boxes that an index or a join takes, both sets together.
pub const MAX_BOXES: usize = 500_000_000;

/// One of the sets of an index. An index of one set has only `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Set {
    /// The only set, or the first of two.
    A,
    /// The second of two sets.
    B,
}

/// A value for set A and, with two sets, one for set B. Sets are numbered from 0.
#[derive(Clone, Copy)]
pub(crate) struct Sets<T> {
    pub a: T,
    pub b: Option<T>,
}

impl<T> Sets<T> {
    pub fn try_from_fn<E>(
        count: usize,
        mut make: impl FnMut(usize) -> Result<T, E>,
    ) -> Result<Self, E> {
        Ok(Self {
            a: make(0)?,
            b: if count > 1 { Some(make(1)?) } else { None },
        })
    }

    pub fn count(&self) -> usize {
        1 + usize::from(self.b.is_some())
    }

    pub fn numbers(&self) -> Range<usize> {
        0..self.count()
    }

    /// The set in which the boxes of `set` find their partners: the other one, or the same if it is
    /// alone.
    pub fn opposite(&self, set: usize) -> usize {
        usize::from(self.b.is_some() && set == 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        std::iter::once(&self.a).chain(&self.b)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.a).chain(&mut self.b)
    }

    pub fn map<'a, U>(&'a self, mut make: impl FnMut(&'a T) -> U) -> Sets<U> {
        Sets {
            a: make(&self.a),
            b: self.b.as_ref().map(make),
        }
    }

    pub fn try_map<'a, U, E>(
        &'a self,
        mut make: impl FnMut(&'a T) -> Result<U, E>,
    ) -> Result<Sets<U>, E> {
        Sets::try_from_fn(self.count(), |set| make(&self[set]))
    }
}

impl<T> Index<usize> for Sets<T> {
    type Output = T;

    #[inline]
    fn index(&self, set: usize) -> &T {
        match &self.b {
            Some(b) if set > 0 => b,
            _ => &self.a,
        }
    }
}
