//! A `Vec` whose growth can fail.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use crate::system::prefer_huge_pages;
use crate::{Arc, Failure, Fallible, Ledger};

/// A growable array whose growth can fail. Its capacity is charged to its ledger until it is
/// dropped.
pub struct Buf<T> {
    items: Vec<T>,
    ledger: Option<Arc<Ledger>>,
}

/// A buffer that no limit covers, such as the scratch of a query.
impl<T> Default for Buf<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            ledger: None,
        }
    }
}

#[allow(missing_docs, reason = "most methods are those of `Vec`")]
impl<T> Buf<T> {
    pub fn charged_to(ledger: &Arc<Ledger>) -> Self {
        Self {
            items: Vec::new(),
            ledger: Some(Arc::clone(ledger)),
        }
    }

    fn charge(&self, items: usize) -> Fallible {
        let Some(ledger) = &self.ledger else {
            return Ok(());
        };
        ledger.charge((items as u64).saturating_mul(size_of::<T>() as u64))
    }

    fn refund(&self, items: usize) {
        if let Some(ledger) = &self.ledger {
            ledger.refund((items * size_of::<T>()) as u64);
        }
    }

    /// Makes the capacity at least `capacity`, and no more than asked.
    #[cold]
    pub fn grow_to(&mut self, capacity: usize) -> Fallible {
        let added = capacity.saturating_sub(self.items.capacity());
        if added == 0 {
            return Ok(());
        }
        self.charge(added)?;
        if self
            .items
            .try_reserve_exact(capacity - self.items.len())
            .is_err()
        {
            self.refund(added);
            return Err(Failure::OutOfMemory);
        }
        prefer_huge_pages(&self.items);
        Ok(())
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Fallible {
        if self.items.capacity() - self.items.len() >= more {
            return Ok(());
        }
        let capacity = self.items.capacity();
        let least = (256 / size_of::<T>().max(1)).max(1);
        self.grow_to(
            self.items
                .len()
                .saturating_add(more)
                .max(capacity + capacity / 2)
                .max(least),
        )
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Fallible {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    #[inline]
    pub fn extend(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> Fallible {
        let items = items.into_iter();
        self.reserve(items.len())?;
        self.items.extend(items);
        Ok(())
    }

    #[inline]
    pub fn push_all(&mut self, items: impl IntoIterator<Item = T>) -> Fallible {
        items.into_iter().try_for_each(|item| self.push(item))
    }

    pub fn insert(&mut self, at: usize, item: T) -> Fallible {
        self.reserve(1)?;
        self.items.insert(at, item);
        Ok(())
    }

    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    pub fn drain(&mut self) -> std::vec::Drain<'_, T> {
        self.items.drain(..)
    }

    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        self.items.dedup();
    }

    /// Gives back the spare capacity.
    pub fn shrink(&mut self) -> Fallible {
        let len = self.items.len();
        let capacity = self.items.capacity();
        if len > 0 && len < capacity && align_of::<T>() > 16 {
            // The allocator shrinks an over-aligned block by copying it, and `Vec` would abort
            // if that failed.
            let mut exact = Self {
                items: Vec::new(),
                ledger: self.ledger.clone(),
            };
            exact.grow_to(len)?;
            exact.items.append(&mut self.items);
            *self = exact;
        } else {
            self.items.shrink_to_fit();
            self.refund(capacity - self.items.capacity());
        }
        Ok(())
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    /// Takes the items out of the ledger's count.
    pub fn into_vec(mut self) -> Vec<T> {
        self.refund(self.items.capacity());
        std::mem::take(&mut self.items)
    }
}

#[allow(missing_docs, reason = "the methods are those of `Vec`")]
impl<T: Copy> Buf<T> {
    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Fallible {
        self.reserve(items.len())?;
        self.items.extend_from_slice(items);
        Ok(())
    }

    #[inline]
    pub fn resize(&mut self, len: usize, value: T) -> Fallible {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, value);
        Ok(())
    }
}

impl<T: Zeroable> Buf<T> {
    /// Fills an empty buffer with zeros. The system supplies the pages on first use, on whichever
    /// thread writes them.
    pub fn into_zeros(mut self, len: usize) -> Fallible<Self> {
        debug_assert_eq!(self.items.capacity(), 0);
        self.charge(len)?;
        match bytemuck::allocation::try_zeroed_vec(len) {
            Ok(items) => self.items = items,
            Err(()) => {
                self.refund(len);
                return Err(Failure::OutOfMemory);
            }
        }
        prefer_huge_pages(&self.items);
        Ok(self)
    }
}

impl<T> Drop for Buf<T> {
    fn drop(&mut self) {
        self.refund(self.items.capacity());
    }
}

impl<T> Deref for Buf<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buf<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
