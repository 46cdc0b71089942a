//! A list of items for each of the numbers from 0 up.

use std::ops::{Index, IndexMut};

use boxpairs_memory::{Buf, Failure, Fallible};

use crate::Work;

/// All the lists lie one after another in one buffer.
pub struct Lists<T> {
    items: Buf<T>,
    /// Where each list ends among the items.
    ends: Buf<u32>,
}

impl<T: Copy> Lists<T> {
    pub fn new(work: Work) -> Self {
        Self {
            items: work.buf(),
            ends: work.buf(),
        }
    }

    /// Sorts items into `count` lists by their keys. Each list keeps the order of the input.
    pub fn grouped(
        work: Work,
        count: usize,
        keyed: impl Iterator<Item = (u32, T)> + Clone,
    ) -> Fallible<Self> {
        let mut ends = work.filled(count, 0_u32)?;
        for (key, _) in keyed.clone() {
            ends[key as usize] += 1;
        }
        work.tick()?;

        // Each end starts at the start of its list, and moves up as the list is filled.
        let mut total = 0_u32;
        for end in ends.iter_mut() {
            let len = std::mem::replace(end, total);
            total = total.checked_add(len).ok_or(Failure::OutOfMemory)?;
        }
        let mut items = match keyed.clone().next() {
            Some((_, filler)) => work.filled(total as usize, filler)?,
            None => work.buf(),
        };
        for (key, item) in keyed {
            let end = &mut ends[key as usize];
            items[*end as usize] = item;
            *end += 1;
        }
        Ok(Self { items, ends })
    }

    /// Adds an item to the list that is being written.
    #[inline]
    pub fn push(&mut self, item: T) -> Fallible {
        self.items.push(item)
    }

    /// Ends the list that is being written, and starts the next.
    #[inline]
    pub fn end_list(&mut self) -> Fallible {
        let end = u32::try_from(self.items.len()).map_err(|_| Failure::OutOfMemory)?;
        self.ends.push(end)
    }

    /// Adds a whole list.
    pub fn push_list(&mut self, items: &[T]) -> Fallible {
        self.items.extend_from_slice(items)?;
        self.end_list()
    }

    /// The number of lists.
    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    #[inline(always)]
    fn span(&self, key: u32) -> std::ops::Range<usize> {
        let key = key as usize;
        let start = key.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[key] as usize
    }
}

impl<T: Copy> Index<u32> for Lists<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, key: u32) -> &[T] {
        &self.items[self.span(key)]
    }
}

impl<T: Copy> IndexMut<u32> for Lists<T> {
    #[inline(always)]
    fn index_mut(&mut self, key: u32) -> &mut [T] {
        let span = self.span(key);
        &mut self.items[span]
    }
}
