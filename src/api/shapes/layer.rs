//! The shapes of one set, by id.

use std::sync::Arc;

use boxpairs_geometry::{Envelope, Flaw, Shape};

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
        Self {
            shapes: Trie::new(),
            flaws: Trie::new(),
            empty_count: 0,
        }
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

    /// Reads the values on all cores and gives each the id of its position. Returns their boxes, with NaN where there is no shape.
    /// `set` is for the error alone.
    pub fn put(
        &mut self,
        job: Job,
        (set, id_at): (Option<Set>, impl Fn(usize) -> u32),
        values: &dyn Wkb,
        skip_unreadable: bool,
    ) -> Result<Buf<Envelope>, Error> {
        let (failed, size) = (|failure| job.error(failure), task_size(values.count()));
        let mut boxes: Buf<Envelope> = job.zeros(values.count()).map_err(failed)?;
        let mut tasks = job
            .collect(boxes.chunks(size).map(|_| (job.buf(), None)))
            .map_err(failed)?;
        job.each(
            tasks.iter_mut().zip(boxes.chunks_mut(size)).enumerate(),
            |(task, ((entries, unread), boxes)), job| {
                entries.grow_to(boxes.len())?;
                let mut bytes = 0;
                for (position, bounds) in (task * size..).zip(boxes) {
                    let (flaw, shape) = match Shape::read(values.get(position)) {
                        Ok(Some(shape)) => (shape.flaw(), Some(shape)),
                        Ok(None) => (None, None),
                        Err(cause) => {
                            unread.get_or_insert((position, cause));
                            (Some(UNREADABLE), None)
                        }
                    };
                    *bounds = shape.as_ref().map_or([f64::NAN; 4], Shape::envelope);
                    bytes += shape
                        .as_ref()
                        .map_or(0, |shape| shape.memory_bytes() + BYTES_AROUND_A_SHAPE);
                    entries.push((shape.map(Arc::new), flaw))?;
                }
                job.charge(bytes)
            },
        )
        .map_err(failed)?;
        if let Some((position, cause)) = tasks
            .iter()
            .find_map(|task| task.1)
            .filter(|_| !skip_unreadable)
        {
            return Err(Cause::Unreadable(cause).of_shape(set, id_at(position)));
        }

        let Self {
            shapes,
            flaws,
            empty_count,
        } = self;
        let entries = (0..values.count())
            .map(id_at)
            .zip(tasks.iter_mut().flat_map(|task| task.0.drain()));
        shapes.edit_each(entries, |place, id, (shape, flaw)| {
            *empty_count += usize::from(shape.is_none() && flaw.is_none());
            let before = (place.replace(shape), flaws.replace(id, flaw));
            *empty_count -= usize::from(matches!(before, (Some(None), None)));
        });
        Ok(boxes)
    }
}
