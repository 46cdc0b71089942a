//! The indexes that one connection keeps, and how each is brought up to date with its tables.
//!
//! `watch` tells whether a table can have changed. If so it is read again, its `ledger` picks out
//! the rows that differ, and only those go to the library, as an update of the `snapshot`.

mod engine;
mod ledger;
mod look_up;
mod rules;
mod snapshot;
mod watch;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::error::{Error, Result};
use crate::host::Host;
use crate::table::{Groups, Layer, Reading, Source};
use ledger::{Changes, Ledger};
pub use rules::{Edges, Rules};
pub use snapshot::{InvalidRow, Snapshot};
use watch::Watch;

/// Indexes kept for each function; the one used longest ago makes room.
pub const CAPACITY: usize = 8;
/// How deep views may nest calls. A view that names itself would otherwise overflow the stack.
const MAX_DEPTH: usize = 8;

#[derive(Clone, PartialEq)]
pub struct Key {
    pub tables: Vec<String>,
    pub reading: Reading,
    pub rules: Rules,
}

struct Entry {
    key: Key,
    snapshot: Option<Rc<Snapshot>>,
    groups: Groups,
    /// `None` if the snapshot may be out of date.
    watch: Option<Watch>,
}

#[derive(Default)]
pub struct Cache {
    /// Most recently used last. Never borrowed while SQL runs, since a view can call back into this
    /// cache.
    entries: RefCell<Vec<Entry>>,
    depth: Cell<usize>,
}

impl Cache {
    /// The index of the tables as they are now.
    pub fn current(&self, host: &Host, key: &Key) -> Result<Rc<Snapshot>> {
        if self.depth.get() == MAX_DEPTH {
            return Err(Error::new(format!(
                "view '{}' is defined by itself, or nested too deeply",
                key.tables[0]
            )));
        }
        let mut entry = self.take(key);
        self.depth.set(self.depth.get() + 1);
        let current = entry.refresh(host);
        self.depth.set(self.depth.get() - 1);

        // After an error the old index stays, so that mending one bad row costs one update.
        if entry.snapshot.is_some() {
            let mut entries = self.entries.borrow_mut();
            if entries.len() == CAPACITY {
                entries.remove(0);
            }
            entries.push(entry);
        }
        current
    }

    fn take(&self, key: &Key) -> Entry {
        let mut entries = self.entries.borrow_mut();
        match entries.iter().position(|entry| entry.key == *key) {
            Some(position) => entries.remove(position),
            None => Entry {
                key: key.clone(),
                snapshot: None,
                groups: Groups::default(),
                watch: None,
            },
        }
    }
}

impl Entry {
    fn refresh(&mut self, host: &Host) -> Result<Rc<Snapshot>> {
        if let (Some(snapshot), Some(watch)) = (&self.snapshot, &self.watch)
            && watch.is_unchanged(host)
        {
            return Ok(Rc::clone(snapshot));
        }
        self.watch = None;
        if self
            .snapshot
            .as_ref()
            .is_some_and(|old| old.is_mostly_waste(self.groups.labels.count() as usize))
        {
            self.snapshot = None;
            self.groups = Groups::default();
        }
        let sources = Source::find_all(host, &self.key.tables, &self.key.reading)?;
        let watch = Watch::start(host, &sources)?;

        let blank = Ledger::default();
        let mut layers = Vec::new();
        let mut changes = Vec::new();
        for (at, source) in sources.iter().enumerate() {
            let mut layer = Layer::new(host, source)?;
            let ledger = self.snapshot.as_ref().map_or(&blank, |old| old.ledger(at));
            changes.push(Changes::read(&mut layer, ledger, &mut self.groups)?);
            layers.push(layer);
        }
        self.review(host, &layers, &changes)?;
        let format = Layer::common_format(&layers);

        let snapshot = Snapshot::advance(
            &mut self.snapshot,
            host,
            &sources,
            &self.key.rules,
            changes,
            format,
        )?;
        self.watch = watch;
        Ok(snapshot)
    }

    /// Checks the layers against each other and against the rules, and warns about new rows.
    fn review(&self, host: &Host, layers: &[Layer<'_>], changes: &[Changes]) -> Result<()> {
        if let [first, second] = layers
            && !self.key.reading.same_crs
        {
            first.check_same_crs(second)?;
        }
        if self.snapshot.is_some() && changes.iter().all(Changes::is_empty) {
            return Ok(());
        }
        for (layer, Changes { contents, .. }) in layers.iter().zip(changes) {
            if self.key.rules.geographic {
                layer.check_can_be_degrees(contents)?;
            }
            layer.warn(contents);
            if layer.is_in_degrees(contents)
                && let Some(note) = self.key.rules.note_on_degrees()
            {
                host.warn(&format!("'{}' is in degrees, so {note}", layer.name()));
            }
        }
        if let Some(note) = self.groups.labels.note() {
            host.warn(&note);
        }
        Ok(())
    }
}
