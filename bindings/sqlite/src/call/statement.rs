//! What lasts from one plan or call to the next within a statement.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::plan::BoundarySeen;
use crate::error::Result;
use crate::host::{Host, Statement};
use crate::index::{CAPACITY, Key, Snapshot};

/// What the plans for the statement that SQLite is compiling have seen.
///
/// SQLite does not say when a compilation starts or ends, and its statement may never run. So the
/// first plan makes a marker, and a compilation that is newer than the marker is another one.
#[derive(Default)]
pub struct Compilation {
    marker: Option<Statement>,
    /// For each set of columns in use, which is all that tells two calls in one statement apart.
    seen: HashMap<u64, BoundarySeen>,
}

impl Compilation {
    pub fn seen(&mut self, host: &Host, columns_used: u64) -> Result<&mut BoundarySeen> {
        if self
            .marker
            .as_ref()
            .is_none_or(|marker| host.is_compiling_since(marker))
        {
            self.marker = Some(host.statement("SELECT 1")?);
            self.seen.clear();
        }
        Ok(self.seen.entry(columns_used).or_default())
    }
}

/// The indexes that a statement last used. It keeps to them from row to row, which spares a join or
/// a correlated subquery from reading a view, or a table that is being written, again for each row.
#[derive(Default)]
pub struct Pinned(RefCell<Vec<(Key, Rc<Snapshot>)>>);

impl Pinned {
    pub fn get_or(
        &self,
        key: &Key,
        current: impl FnOnce() -> Result<Rc<Snapshot>>,
    ) -> Result<Rc<Snapshot>> {
        if let Some((_, snapshot)) = self.0.borrow().iter().find(|(pinned, _)| pinned == key) {
            return Ok(Rc::clone(snapshot));
        }
        let snapshot = current()?;
        let mut pinned = self.0.borrow_mut();
        if pinned.len() == CAPACITY {
            pinned.remove(0);
        }
        pinned.push((key.clone(), Rc::clone(&snapshot)));
        Ok(snapshot)
    }
}

/// SQLite tells rows apart by their rowids, to join the branches of an `OR` and in a `RIGHT JOIN`.
/// So a row must have the same one however it is reached, and calls with different arguments must
/// share none: each gets a range.
#[derive(Default)]
pub struct RowNumbers {
    ranges: RefCell<HashMap<(String, u64), u64>>,
    taken: Cell<u64>,
}

impl RowNumbers {
    /// The start of the range of `length` numbers that belongs to these arguments.
    pub fn range(&self, arguments: String, length: u64) -> Result<u64> {
        let mut ranges = self.ranges.borrow_mut();
        ranges.try_reserve(1)?;
        let next = || {
            self.taken
                .replace(self.taken.get().wrapping_add(length))
                .wrapping_add(1)
        };
        Ok(*ranges.entry((arguments, length)).or_insert_with(next))
    }
}
