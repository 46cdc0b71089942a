//! The rows of a call of `boxpairs_gaps`.

use std::cell::OnceCell;
use std::rc::Rc;

use boxpairs::Gap;
use rusqlite::types::ValueRef;

use super::arguments::Arguments;
use super::rows::{Rows, get_or_try};
use super::signature::Column;
use crate::error::Result;
use crate::host::Host;
use crate::index::Snapshot;

pub struct GapRows {
    snapshot: Rc<Snapshot>,
    gaps: Vec<Gap>,
    position: usize,
    /// The current row's columns, made once they are asked for.
    shapes: OnceCell<String>,
    geometry: OnceCell<Vec<u8>>,
}

impl GapRows {
    pub fn start(snapshot: Rc<Snapshot>, arguments: &Arguments, host: &Host) -> Result<Self> {
        let window = arguments.window.as_ref().map(|window| &window[..]);
        Ok(Self {
            gaps: snapshot.gaps(host, window)?,
            snapshot,
            position: 0,
            shapes: OnceCell::new(),
            geometry: OnceCell::new(),
        })
    }
}

impl Rows for GapRows {
    fn advance(&mut self) -> Result<()> {
        self.position += 1;
        self.shapes.take();
        self.geometry.take();
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.position >= self.gaps.len()
    }

    fn value(&self, column: Column, _: &Host) -> Result<ValueRef<'_>> {
        let gap = &self.gaps[self.position];
        let shapes = || self.shapes.get_or_init(|| self.snapshot.rows_around(gap));
        let geometry = || get_or_try(&self.geometry, || self.snapshot.geometry_of(gap));
        Ok(match column {
            Column::Area => ValueRef::Real(gap.area),
            Column::Width => ValueRef::Real(gap.width),
            Column::Shapes => shapes().as_str().into(),
            Column::Geom => ValueRef::Blob(geometry()?),
            other => unreachable!("gaps have no column {other:?}"),
        })
    }

    fn place(&self) -> (u64, u64) {
        (self.gaps[self.position].id.into(), 1 << u32::BITS)
    }
}
