//! The shapes of one set, by id.

use std::sync::Arc;

use boxpairs_geometry::{self as geometry, Envelope, Flaw, Shape};

use super::trie::Trie;
use super::{Wkb, task_size};
use crate::base::{Buf, Cause, Job};
use crate::{Error, Set};

const UNREADABLE: Flaw = c"unreadable WKB";
/// What the allocator and the trie add to a shape's own bytes.
const BYTES_AROUND_A_SHAPE: usize = 80;

#[derive(Clone)]
pub(super) struct Layer {
    /// `None` for a shape that is null, empty or unreadable. A removed id has no entry.
    shapes: Trie<Option<Arc<Shape>>>,
    pub flaws: Trie<Flaw>,
    pub empty_count: usize,
}

impl Layer {
    pub fn new() -> Self {
        Self { shapes: Trie::new(), flaws: Trie::new(), empty_count: 0 }
    }

    #[inline]
    pub fn shape(&self, id: u32) -> Option<&Shape> {
        self.shapes.get(id)?.as_deref()
    }

    /// Takes an id out, and says whether it was there without a shape, so that the index does not have it.
    pub fn remove(&mut self, id: u32) -> bool {
        let (shape, flaw) = (self.shapes.replace(id, None), self.flaws.replace(id, None));
        let had_no_shape = matches!(shape, Some(None));
        self.empty_count -= usize::from(had_no_shape && flaw.is_none());
        had_no_shape
    }

    /// Reads the values on all cores and gives them the ids. Returns their boxes, with NaN where there is no shape.
    /// `set` is for the error alone.
    pub fn put(
        &mut self,
        job: Job,
        (set, ids): (Option<Set>, impl Iterator<Item = u32>),
        values: &dyn Wkb,
        skip_unreadable: bool,
    ) -> Result<Buf<Envelope>, Error> {
        let failed = |failure| job.error(failure);
        let mut boxes = job.filled(values.count(), [f64::NAN; 4]).map_err(failed)?;
        let size = task_size(values.count());
        let mut read: Buf<Result<_, geometry::Error>> = job.collect(boxes.iter().map(|_| Ok(None))).map_err(failed)?;
        job.each(read.chunks_mut(size).zip(boxes.chunks_mut(size)).enumerate(), |(task, (read, boxes)), job| {
            let mut bytes = 0;
            for (position, (slot, bounds)) in (task * size..).zip(read.iter_mut().zip(boxes)) {
                *slot =
                    Shape::read(values.get(position)).map(|shape| shape.map(|shape| (shape.flaw(), Arc::new(shape))));
                if let Ok(Some((_, shape))) = slot {
                    *bounds = shape.envelope();
                    bytes += shape.memory_bytes() + BYTES_AROUND_A_SHAPE;
                }
            }
            job.charge(bytes)
        })
        .map_err(failed)?;

        for (id, outcome) in ids.zip(read.drain()) {
            let (flaw, shape) = match outcome {
                Ok(Some((flaw, shape))) => (flaw, Some(shape)),
                Ok(None) => (None, None),
                Err(_) if skip_unreadable => (Some(UNREADABLE), None),
                Err(cause) => return Err(Cause::Unreadable(cause).of_shape(set, id)),
            };
            self.remove(id);
            self.empty_count += usize::from(shape.is_none() && flaw.is_none());
            self.shapes.replace(id, Some(shape));
            self.flaws.replace(id, flaw);
        }
        Ok(boxes)
    }
}
