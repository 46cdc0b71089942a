//! An index of one or two tables as they were at one time, with the row that each of its boxes
//! stands for.

use std::rc::Rc;

use boxpairs::{Gap, Index, Measures, Options, Pair, Set, ShapeIndex};

use super::engine::{Engine, SETS};
use super::ledger::{Changes, Ledger, push};
use super::rules::Rules;
use crate::error::Result;
use crate::host::Host;
use crate::table::{Format, Source};

pub struct Snapshot {
    engine: Engine,
    ledgers: Vec<Ledger>,
    format: Format,
}

pub struct InvalidRow {
    pub id: i64,
    pub reason: &'static str,
    /// The x and y of the flaw, if it has one place.
    pub place: Option<[f64; 2]>,
}

impl Snapshot {
    /// Brings `kept` up to date. If the library fails, `kept` stays as it was.
    pub(super) fn advance(
        kept: &mut Option<Rc<Self>>,
        host: &Host,
        sources: &[Source],
        rules: &Rules,
        mut tables: Vec<Changes>,
        format: Format,
    ) -> Result<Rc<Self>> {
        if let Some(old) = kept
            .as_ref()
            .filter(|old| old.format == format && tables.iter().all(Changes::is_empty))
        {
            return Ok(Rc::clone(old));
        }
        let old = kept
            .as_ref()
            .filter(|_| !tables.iter().all(|changes| changes.is_whole));
        let blank = Ledger::default();
        for (at, changes) in tables.iter_mut().enumerate() {
            changes.assign_slots(old.map_or(&blank, |old| old.ledger(at)))?;
        }
        let (engine, is_update) = match old {
            Some(old) => (old.engine.update(host, sources, rules, &tables)?, true),
            None => (Engine::build(host, sources, rules, &tables)?, false),
        };
        let mut ledgers = match kept.take().filter(|_| is_update).map(Rc::try_unwrap) {
            None => tables.iter().map(|_| Ledger::default()).collect(),
            Some(Ok(old)) => old.ledgers,
            // A statement is still reading it.
            Some(Err(old)) => old
                .ledgers
                .iter()
                .map(Ledger::try_clone)
                .collect::<Result<_>>()?,
        };
        for ((ledger, changes), source) in ledgers.iter_mut().zip(tables).zip(sources) {
            let verb = if is_update { "updated" } else { "built" };
            let moved = format!(
                "{} rows in, {} out",
                changes.slots.len(),
                changes.removed.len()
            );
            ledger.apply(changes)?;
            host.note(&format!(
                "{verb} the index of '{}': {moved}, {} without a box",
                source.name,
                ledger.skipped_count()
            ));
        }
        let snapshot = Self {
            engine,
            ledgers,
            format,
        };
        snapshot.warn_of_repairs(host, sources);
        Ok(Rc::clone(kept.insert(Rc::new(snapshot))))
    }

    fn warn_of_repairs(&self, host: &Host, sources: &[Source]) {
        let Engine::Shapes(shapes) = &self.engine else {
            return;
        };
        for (set, Source { name, .. }) in SETS.into_iter().zip(sources) {
            if let count @ 1.. = shapes.invalid(set).count() {
                host.warn(&format!(
                    "invalid shapes of '{name}' that were repaired: {count}; \
                     boxpairs_invalid('{name}') lists them"
                ));
            }
        }
    }

    pub(super) fn ledger(&self, table: usize) -> &Ledger {
        &self.ledgers[table]
    }

    /// Whether so many slots or groups are out of use that starting again would save much memory.
    pub(super) fn is_mostly_waste(&self, groups: usize) -> bool {
        /// Waste below this is too little to matter.
        const SLACK: usize = 1024;
        let total = |count: fn(&Ledger) -> usize| self.ledgers.iter().map(count).sum::<usize>();
        total(|ledger| ledger.ids.len()).max(groups)
            > 2 * total(|ledger| ledger.records.len()) + SLACK
    }

    pub fn index(&self) -> &Index {
        self.engine.index()
    }

    /// The set that the second member of a pair belongs to.
    pub fn last_set(&self) -> Set {
        SETS[self.ledgers.len() - 1]
    }

    /// `id_a` and `id_b`.
    #[inline]
    pub fn row_ids(&self, Pair { first, second }: Pair) -> (i64, i64) {
        let a = self.ledgers[0].ids[first as usize];
        let b = self.ledgers[self.ledgers.len() - 1].ids[second as usize];
        // After an update, slots are not in the order of their rows.
        if self.ledgers.len() == 1 {
            (a.min(b), a.max(b))
        } else {
            (a, b)
        }
    }

    fn shapes(&self) -> &ShapeIndex {
        match &self.engine {
            Engine::Shapes(shapes) => shapes,
            Engine::Boxes(_) => unreachable!("only the functions of shapes have this column"),
        }
    }

    pub fn areas(&self, host: &Host, pairs: &[Pair]) -> Result<Vec<f64>> {
        Ok(self
            .shapes()
            .areas(pairs, &Options::new().progress(&host.interrupt_check()?))?)
    }

    pub fn measures(&self, host: &Host, pairs: &[Pair]) -> Result<Vec<Measures>> {
        let interrupt_check = host.interrupt_check()?;
        Ok(self
            .shapes()
            .measures(pairs, &Options::new().progress(&interrupt_check))?)
    }

    /// The overlaps, as blobs of the tables' own kind.
    pub fn geometries(&self, host: &Host, pairs: &[Pair]) -> Result<Vec<Vec<u8>>> {
        let overlaps = self
            .shapes()
            .overlaps(pairs, &Options::new().progress(&host.interrupt_check()?))?;
        overlaps
            .into_iter()
            .map(|overlap| self.format.write(overlap.wkb))
            .collect()
    }

    pub fn gaps(&self, host: &Host, window: Option<&[f64]>) -> Result<Vec<Gap>> {
        let interrupt_check = host.interrupt_check()?;
        Ok(self
            .shapes()
            .gaps(window, &Options::new().progress(&interrupt_check))?)
    }

    /// The ids of the rows that border a gap, in order, as a JSON array.
    pub fn rows_around(&self, gap: &Gap) -> String {
        let row_id = |&slot: &u32| self.ledgers[0].ids[slot as usize];
        let mut ids: Vec<i64> = gap.shapes.iter().map(row_id).collect();
        ids.sort_unstable();
        format!("{ids:?}").replace(' ', "")
    }

    /// A gap as a blob of the table's own kind.
    pub fn geometry_of(&self, gap: &Gap) -> Result<Vec<u8>> {
        self.format.write(gap.wkb.clone())
    }

    /// The first table's rows that were skipped or repaired, in the order of their ids.
    pub fn invalid_rows(&self) -> Result<Vec<InvalidRow>> {
        let shapes = self.shapes();
        let mut rows = Vec::new();
        for record in &self.ledgers[0].records {
            let reason = match record.slot {
                Some(slot) => shapes.reason(Set::A, slot),
                None => Some("null or empty"),
            };
            if let Some(reason) = reason {
                let id = record.mark.id;
                let place = record.slot.and_then(|slot| shapes.flaw_place(Set::A, slot));
                push(&mut rows, InvalidRow { id, reason, place })?;
            }
        }
        Ok(rows)
    }
}
