//! What an index was last told of a table's rows, and which rows differ from that.
//!
//! A row is remembered by a 128-bit hash of its box or geometry, so an unchanged geometry is
//! neither parsed nor kept twice. The library numbers boxes without gaps; here that number is the
//! row's *slot*, and a freed slot is used again.

use crate::error::Result;
use crate::table::{Contents, Groups, Layer, Mark};

#[derive(Clone, Copy)]
pub struct Record {
    pub mark: Mark,
    /// `None` for a row with no box.
    pub slot: Option<u32>,
}

#[derive(Default)]
pub struct Ledger {
    /// Ascending by row id.
    pub records: Vec<Record>,
    /// The row id in each slot.
    pub ids: Vec<i64>,
    free: Vec<u32>,
}

/// What takes an index from a ledger to the table as it is. A changed row is both gone and fresh.
#[derive(Default)]
pub struct Changes {
    /// Positions in the ledger's records, ascending.
    gone: Vec<usize>,
    /// Ascending by row id.
    fresh: Vec<Record>,
    /// The slots that the gone rows leave.
    pub removed: Vec<u32>,
    /// The slots of the fresh rows that have a box, and what goes in them.
    pub slots: Vec<u32>,
    pub contents: Contents,
    /// Whether the table has nothing in common with the ledger, so that `contents` is all of it.
    pub is_whole: bool,
}

pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1)?;
    list.push(item);
    Ok(())
}

impl Changes {
    /// Walks the table and the ledger side by side, both in the order of their ids.
    pub fn read(layer: &mut Layer<'_>, ledger: &Ledger, groups: &mut Groups) -> Result<Self> {
        let mut changes = Self::default();
        let mut next = 0;
        layer.read(groups, |row| {
            let mut is_known = false;
            while let Some(known) = ledger
                .records
                .get(next)
                .filter(|known| known.mark.id <= row.mark.id)
            {
                is_known = known.mark == row.mark;
                if !is_known {
                    push(&mut changes.gone, next)?;
                }
                next += 1;
            }
            if !is_known {
                let mark = row.mark;
                let has_box = row.add_to(&mut changes.contents)?;
                push(
                    &mut changes.fresh,
                    Record {
                        mark,
                        slot: has_box.then_some(0),
                    },
                )?;
            }
            Ok(())
        })?;
        changes.gone.try_reserve(ledger.records.len() - next)?;
        changes.gone.extend(next..ledger.records.len());
        changes.is_whole = changes.gone.len() == ledger.records.len();
        Ok(changes)
    }

    pub fn is_empty(&self) -> bool {
        self.gone.is_empty() && self.fresh.is_empty()
    }

    /// Gives the fresh rows the slots just left, then those left earlier, then new ones.
    pub fn assign_slots(&mut self, ledger: &Ledger) -> Result<()> {
        if ledger.records.is_empty() {
            self.gone.clear();
        }
        self.removed.try_reserve(self.gone.len())?;
        self.removed.extend(
            self.gone
                .iter()
                .filter_map(|&position| ledger.records[position].slot),
        );
        let reused = self
            .removed
            .iter()
            .rev()
            .chain(ledger.free.iter().rev())
            .copied();
        // The library refuses more boxes than it can number.
        let available = reused.chain((ledger.ids.len()..).map(|slot| slot as u32));
        self.slots.try_reserve(self.fresh.len())?;
        for (slot, assigned) in self
            .fresh
            .iter_mut()
            .filter_map(|record| record.slot.as_mut())
            .zip(available)
        {
            *slot = assigned;
            self.slots.push(assigned);
        }
        Ok(())
    }

    /// The row that was given a slot.
    pub fn row_id(&self, slot: u32) -> Option<i64> {
        self.fresh
            .iter()
            .find(|record| record.slot == Some(slot))
            .map(|record| record.mark.id)
    }
}

impl Ledger {
    pub fn slot(&self, id: i64) -> Option<u32> {
        self.records[self
            .records
            .binary_search_by_key(&id, |record| record.mark.id)
            .ok()?]
        .slot
    }

    /// How many rows have no box.
    pub fn skipped_count(&self) -> usize {
        self.records.len() - (self.ids.len() - self.free.len())
    }

    pub fn try_clone(&self) -> Result<Self> {
        fn copy<T: Copy>(items: &[T]) -> Result<Vec<T>> {
            let mut copy = Vec::new();
            copy.try_reserve_exact(items.len())?;
            copy.extend_from_slice(items);
            Ok(copy)
        }
        Ok(Self {
            records: copy(&self.records)?,
            ids: copy(&self.ids)?,
            free: copy(&self.free)?,
        })
    }

    pub fn apply(&mut self, changes: Changes) -> Result<()> {
        let Changes {
            gone,
            fresh,
            removed,
            slots,
            ..
        } = changes;
        self.free.try_reserve(removed.len())?;
        self.free.extend(removed);
        let added = slots.len().saturating_sub(self.free.len());
        self.free.truncate(self.free.len() - (slots.len() - added));
        self.ids.try_reserve(added)?;
        self.ids.resize(self.ids.len() + added, 0);
        for record in &fresh {
            if let Some(slot) = record.slot {
                self.ids[slot as usize] = record.mark.id;
            }
        }

        let gone_ids = gone.iter().map(|&position| self.records[position].mark.id);
        if self.records.is_empty() {
            self.records = fresh;
            self.records.shrink_to_fit();
        } else if gone_ids.eq(fresh.iter().map(|record| record.mark.id)) {
            gone.into_iter()
                .zip(fresh)
                .for_each(|(position, record)| self.records[position] = record);
        } else {
            let mut gone = gone.into_iter().peekable();
            let mut positions = 0..;
            self.records.retain(|_| {
                positions
                    .next()
                    .is_some_and(|position| gone.next_if_eq(&position).is_none())
            });
            self.merge(&fresh)?;
        }
        Ok(())
    }

    /// Works from the back, so that each record moves once at most.
    fn merge(&mut self, fresh: &[Record]) -> Result<()> {
        let mut end = self.records.len();
        self.records.try_reserve(fresh.len())?;
        self.records.extend_from_slice(fresh);
        for (earlier, &record) in fresh.iter().enumerate().rev() {
            let start = self.records[..end].partition_point(|known| known.mark.id < record.mark.id);
            self.records.copy_within(start..end, start + earlier + 1);
            self.records[start + earlier] = record;
            end = start;
        }
        Ok(())
    }
}
