//! The rows of one call, and their visible columns.

use std::cell::OnceCell;
use std::rc::Rc;

use boxpairs::{Measures, Pair, Set};
use rusqlite::types::ValueRef;

use super::arguments::Arguments;
use super::signature::Column;
use crate::error::Result;
use crate::host::Host;
use crate::index::{InvalidRow, Snapshot};

/// Pairs fetched at a time: enough to spread the cost of a fetch, few enough that `LIMIT 1` stays
/// cheap.
const BATCH: usize = 256;

pub trait Rows {
    fn advance(&mut self) -> Result<()>;

    fn is_done(&self) -> bool;

    fn value(&self, column: Column, host: &Host) -> Result<ValueRef<'_>>;

    /// A number that only this row has, and a bound on such numbers.
    fn place(&self) -> (u64, u64);
}

pub struct PairRows {
    snapshot: Rc<Snapshot>,
    rest: Rest,
    batch: Vec<Pair>,
    /// Looked up together, so that their cache misses overlap.
    row_ids: Vec<(i64, i64)>,
    position: usize,
    /// Of the whole batch, so that all cores work on them, and only once a row is asked for one.
    areas: OnceCell<Vec<f64>>,
    measures: OnceCell<Vec<Measures>>,
    geometries: OnceCell<Vec<Vec<u8>>>,
}

/// The pairs after the batch.
enum Rest {
    Search(Box<boxpairs::Cursor>),
    Listed(std::vec::IntoIter<Pair>),
}

impl PairRows {
    pub fn start(snapshot: Rc<Snapshot>, arguments: &Arguments) -> Result<Self> {
        let window = arguments.window.as_ref().map(|window| &window[..]);
        let rest = match arguments.look_up {
            None => Rest::Search(Box::new(snapshot.index().cursor(window)?)),
            Some((column, id)) => {
                let pairs = snapshot.pairs_of(column == Column::IdA, id, window, &arguments.key)?;
                Rest::Listed(pairs.into_iter())
            }
        };
        let mut rows = Self {
            snapshot,
            rest,
            batch: Vec::new(),
            row_ids: Vec::new(),
            position: 0,
            areas: OnceCell::new(),
            measures: OnceCell::new(),
            geometries: OnceCell::new(),
        };
        rows.fetch()?;
        Ok(rows)
    }

    fn fetch(&mut self) -> Result<()> {
        self.position = 0;
        self.areas.take();
        self.measures.take();
        self.geometries.take();
        self.batch.clear();
        match &mut self.rest {
            Rest::Listed(pairs) => self.batch.extend(pairs.take(BATCH)),
            Rest::Search(cursor) => {
                self.batch.resize(BATCH, Pair::default());
                let filled = cursor.fill(&mut self.batch)?;
                self.batch.truncate(filled.written);
            }
        }
        self.row_ids.clear();
        self.row_ids
            .extend(self.batch.iter().map(|&pair| self.snapshot.row_ids(pair)));
        Ok(())
    }

    /// The box that two boxes share. On an axis where only a margin joins them, it is the gap
    /// between them.
    fn overlap(&self, pair: Pair, axis: usize) -> [f64; 2] {
        let stored = |set, id| {
            self.snapshot
                .index()
                .get_box(set, id)
                .expect("a pair's boxes are in its index")
        };
        let a = stored(Set::A, pair.first);
        let b = stored(self.snapshot.last_set(), pair.second);
        let low = a[axis].max(b[axis]);
        let high = a[axis + 2].min(b[axis + 2]);
        [low.min(high), low.max(high)]
    }
}

impl Rows for PairRows {
    fn advance(&mut self) -> Result<()> {
        self.position += 1;
        if self.is_done() { self.fetch() } else { Ok(()) }
    }

    fn is_done(&self) -> bool {
        self.position >= self.batch.len()
    }

    fn value(&self, column: Column, host: &Host) -> Result<ValueRef<'_>> {
        let Self {
            snapshot, batch, ..
        } = self;
        let at = self.position;
        let pair = batch[at];
        let areas = || get_or_try(&self.areas, || snapshot.areas(host, batch));
        let measures = || get_or_try(&self.measures, || snapshot.measures(host, batch));
        let geometries = || get_or_try(&self.geometries, || snapshot.geometries(host, batch));
        Ok(match column {
            Column::IdA => ValueRef::Integer(self.row_ids[at].0),
            Column::IdB => ValueRef::Integer(self.row_ids[at].1),
            Column::Xmin => ValueRef::Real(self.overlap(pair, 0)[0]),
            Column::Ymin => ValueRef::Real(self.overlap(pair, 1)[0]),
            Column::Xmax => ValueRef::Real(self.overlap(pair, 0)[1]),
            Column::Ymax => ValueRef::Real(self.overlap(pair, 1)[1]),
            Column::Area => ValueRef::Real(areas()?[at]),
            Column::OverlapWidth => ValueRef::Real(measures()?[at].width),
            Column::OverlapShare => ValueRef::Real(measures()?[at].share),
            Column::Geom => ValueRef::Blob(&geometries()?[at]),
            other => unreachable!("pairs have no column {other:?}"),
        })
    }

    fn place(&self) -> (u64, u64) {
        let Pair { first, second } = self.batch[self.position];
        let [firsts, seconds] = [Set::A, self.snapshot.last_set()]
            .map(|set| self.snapshot.index().box_count(set) as u64);
        (
            u64::from(first) * seconds + u64::from(second),
            firsts * seconds,
        )
    }
}

pub fn get_or_try<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// The rows of a table whose shapes were skipped or repaired.
pub struct InvalidRows {
    rows: Vec<InvalidRow>,
    position: usize,
}

impl InvalidRows {
    pub fn start(snapshot: &Snapshot) -> Result<Self> {
        Ok(Self {
            rows: snapshot.invalid_rows()?,
            position: 0,
        })
    }
}

impl Rows for InvalidRows {
    fn advance(&mut self) -> Result<()> {
        self.position += 1;
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.position >= self.rows.len()
    }

    fn value(&self, column: Column, _: &Host) -> Result<ValueRef<'_>> {
        let row = &self.rows[self.position];
        Ok(match (column, row.place) {
            (Column::Id, _) => ValueRef::Integer(row.id),
            (Column::Reason, _) => row.reason.into(),
            (Column::FlawX, Some([x, _])) => ValueRef::Real(x),
            (Column::FlawY, Some([_, y])) => ValueRef::Real(y),
            _ => ValueRef::Null,
        })
    }

    fn place(&self) -> (u64, u64) {
        (self.position as u64, self.rows.len() as u64)
    }
}
