//! What a caller lends to a computation: memory that is counted, and a way to stop it.

use std::cmp::Ordering;

use boxpairs_memory::{Arc, Buf, Fallible, Ledger};

/// Items between two ticks, in a loop whose steps are cheap.
const TICK_EVERY: usize = 1024;
/// Sorting this many items takes a few milliseconds.
const SORTED_AT_ONCE: usize = 1 << 16;

/// The call on whose behalf the work is done.
pub trait Caller {
    /// Where its memory is counted.
    fn ledger(&self) -> &Arc<Ledger>;
    /// Reports progress if it is time to, and fails once the call is cancelled.
    fn tick(&self) -> Fallible;
}

/// A handle on the caller's memory limit and cancel flag, for one thread.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    caller: Option<&'a dyn Caller>,
}

impl<'a> Work<'a> {
    /// Work that counts against the caller's limit, and stops when the caller is cancelled.
    pub fn new(caller: &'a dyn Caller) -> Self {
        Self {
            caller: Some(caller),
        }
    }

    /// Work that fails only if the system refuses memory.
    pub fn unlimited() -> Self {
        Self { caller: None }
    }

    /// An empty buffer. It allocates nothing until it grows.
    pub fn buf<T>(self) -> Buf<T> {
        match self.caller {
            Some(caller) => Buf::charged_to(caller.ledger()),
            None => Buf::default(),
        }
    }

    /// An empty buffer with room for exactly `capacity` items.
    pub fn with_capacity<T>(self, capacity: usize) -> Fallible<Buf<T>> {
        let mut buf = self.buf();
        buf.grow_to(capacity)?;
        Ok(buf)
    }

    /// A buffer of `len` copies of `value`.
    pub fn filled<T: Copy>(self, len: usize, value: T) -> Fallible<Buf<T>> {
        let mut buf = self.with_capacity(len)?;
        buf.resize(len, value)?;
        Ok(buf)
    }

    /// A buffer of the items.
    pub fn collect<T>(self, items: impl IntoIterator<Item = T>) -> Fallible<Buf<T>> {
        let items = items.into_iter();
        let mut buf = self.with_capacity(items.size_hint().0)?;
        for item in items {
            self.tick_at(buf.len())?;
            buf.push(item)?;
        }
        Ok(buf)
    }

    /// An unstable sort that can be cancelled.
    #[inline]
    pub fn sort_by<T>(
        self,
        items: &mut [T],
        order: impl Fn(&T, &T) -> Ordering + Copy,
    ) -> Fallible {
        if items.len() <= SORTED_AT_ONCE {
            items.sort_unstable_by(order);
            return Ok(());
        }
        self.tick()?;
        let (low, _, high) = items.select_nth_unstable_by(items.len() / 2, order);
        self.sort_by(low, order)?;
        self.sort_by(high, order)
    }

    /// Fails once the call is cancelled. It may read the clock, so call it every few hundred steps.
    #[inline]
    pub fn tick(self) -> Fallible {
        self.caller.map_or(Ok(()), Caller::tick)
    }

    /// Ticks now and then, in a loop that counts its steps.
    #[inline]
    pub fn tick_at(self, step: usize) -> Fallible {
        if step % TICK_EVERY == TICK_EVERY - 1 {
            self.tick()
        } else {
            Ok(())
        }
    }
}
