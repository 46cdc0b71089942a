//! Finds the polygons near a place, by the boxes of their parts.
//!
//! The index of the pairs has one envelope for each shape. Where shapes have parts far apart, as
//! the plots of one owner are, a search of that index would find most of the layer.

use std::slice;

use boxpairs_geometry::Envelope;

use super::catalogue::Catalogue;
use crate::api::shapes::layer::Layer;
use crate::base::{Buf, Fallible, Job};
use crate::file::stored;
use crate::{Error, Options};

stored! {
    #[derive(Clone)]
    pub struct Locator {
        /// The record of a part is one word: the id of its shape.
        parts: Catalogue,
    }
}

/// The boxes around the parts of some shapes.
struct PartBoxes {
    boxes: Buf<Envelope>,
    /// For each box, the id of its shape.
    owners: Buf<u64>,
}

impl PartBoxes {
    fn of(job: Job, layer: &Layer, ids: impl Iterator<Item = u32>) -> Fallible<Self> {
        let mut boxes = job.buf();
        let mut owners = job.buf();
        for (step, id) in ids.enumerate() {
            job.tick_at(step)?;
            if let Some(shape) = layer.shape(id) {
                shape.cover_area(&mut boxes)?;
                owners.resize(boxes.len(), id.into())?;
            }
        }
        Ok(Self { boxes, owners })
    }

    fn record(&self, position: usize) -> &[u64] {
        slice::from_ref(&self.owners[position])
    }
}

impl Locator {
    pub fn build(job: Job, layer: &Layer, shape_count: usize) -> Result<Self, Error> {
        let all = PartBoxes::of(job, layer, 0..shape_count as u32)?;
        let job = job.sized(all.boxes.len());
        let parts = Catalogue::build(job, &all.boxes, |position| all.record(position))?;
        Ok(Self { parts })
    }

    /// The shapes that have a part whose box meets a window, in order.
    pub fn shapes_meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        let mut found = self.parts.meeting(window)?;
        for id in found.iter_mut() {
            *id = self.owner(*id);
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The id of a part's shape. In a forged file a part may have no owner, and such a part gets
    /// an id that no shape has.
    #[inline]
    fn owner(&self, part: u32) -> u32 {
        let record = self.parts.records.get(part);
        record.first().map_or(u32::MAX, |&id| id as u32)
    }

    /// The locator of `after`, given that this is the locator of `before`, and that the two differ
    /// only at the `edited` ids. No id may come twice.
    pub fn update(
        &self,
        job: Job,
        [before, after]: [&Layer; 2],
        edited: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        let old = PartBoxes::of(job, before, edited.iter().copied())?;
        let mut removed = job.buf();
        for (step, (&bounds, &owner)) in old.boxes.iter().zip(old.owners.iter()).enumerate() {
            job.tick_at(step)?;
            let near = self.parts.meeting(bounds)?;
            let is_own = |&part: &u32| u64::from(self.owner(part)) == owner;
            removed.push_all(near.iter().copied().filter(is_own))?;
        }
        removed.sort_unstable();
        removed.dedup();

        let new = PartBoxes::of(job, after, edited.iter().copied())?;
        let mut parts = self.parts.clone();
        let record_at = |position| new.record(position);
        parts.replace(job, removed, &new.boxes, record_at, options)?;
        Ok(Self { parts })
    }
}
