//! What every rewriter is given.

use std::collections::BTreeMap;
use std::ops::Range;

use boxpairs_geometry::Envelope;

use super::change::Change;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{Crs, Layer, Source};
use crate::plane;

/// A layer, and the geometries that are to be replaced in it.
pub struct Edit<'a> {
    pub source: &'a Source,
    pub layer: &'a Layer,
    /// The system that the layer states, or that its format implies.
    pub crs: Option<&'a Crs>,
    /// By row.
    pub changes: BTreeMap<usize, Change>,
    pub console: &'a Console,
}

impl Edit<'_> {
    /// The box around some rows, as they will be.
    pub fn extent_of(&self, rows: Range<usize>) -> Option<Envelope> {
        let envelope = |row| match self.changes.get(&row) {
            Some(change) => Some(change.envelope),
            None => self.layer.get(row)?.try_into().ok(),
        };
        rows.filter_map(envelope).fold(None, plane::join)
    }

    pub fn extent(&self) -> Option<Envelope> {
        self.extent_of(0..self.layer.rows())
    }

    /// A failure whose cause lies in the input.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::Run(format!("{}: {cause}", self.source.name()))
    }

    /// Fails unless a second reading of the file agrees with the first.
    pub fn confirm(&self, agrees: bool) -> Result<(), Failure> {
        if agrees {
            return Ok(());
        }
        Err(self.fault("the file changed while it was being mended. Nothing was written"))
    }
}
