//! Records by id, under an index of their boxes. The id of a record that goes is used again.

use std::io;

use boxpairs_geometry::Envelope;

use crate::api::shapes::records::Records;
use crate::base::{Buf, Fallible, Job, Sets};
use crate::boxes::Input;
use crate::engine::Edit;
use crate::file::{Reader, Stored, Writer, damaged};
use crate::{Boundary, Error, Index, Options, Set};

/// Ends the list of free ids.
const NO_ID: u64 = u64::MAX;

#[derive(Clone)]
pub struct Catalogue {
    /// The boxes are its set A. Its set B is empty, so that it spends nothing on pairs.
    index: Index,
    /// For an id that is free, one word: the next free id.
    pub records: Records,
    first_free: u64,
}

impl Catalogue {
    /// The record and the box at each position get that position as their id.
    pub fn build<'a>(
        job: Job,
        boxes: &[Envelope],
        record_at: impl Fn(usize) -> &'a [u64] + Sync,
    ) -> Result<Self, Error> {
        let (records, _) = Records::build(job, boxes.len(), |ids, run, _| {
            ids.into_iter().try_for_each(|id| {
                run.words.extend_from_slice(record_at(id))?;
                run.end_record()
            })
        })?;
        let sets = Sets {
            a: boxes.as_flattened(),
            b: Some(&[][..]),
        };
        let input = Input::new(sets, 2, Boundary::Closed, true)?;
        Ok(Self {
            index: Index::builder(&input, &Options::new().skip_invalid(true))?(job)?,
            records,
            first_free: NO_ID,
        })
    }

    /// The ids whose boxes meet a window.
    pub fn meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        self.index.boxes_meeting(Set::A, window)
    }

    /// Takes out the `removed` ids, and adds a record for each of the `boxes`. Of the options, only
    /// the choice of background merges is read.
    pub fn replace<'a>(
        &mut self,
        job: Job,
        mut removed: Buf<u32>,
        boxes: &[Envelope],
        record_at: impl Fn(usize) -> &'a [u64],
        options: &Options,
    ) -> Result<(), Error> {
        if removed.is_empty() && boxes.is_empty() {
            return Ok(());
        }
        let mut id_count = self.index.box_count(Set::A) as u32;
        let mut ids = job.with_capacity(boxes.len())?;
        for position in 0..boxes.len() {
            job.tick_at(position)?;
            let id = removed
                .pop()
                .or_else(|| self.take_free_id())
                .unwrap_or(id_count);
            id_count = id_count.max(id.saturating_add(1));
            if self.records.get(id) != record_at(position) {
                self.records.set(job, id, record_at(position))?;
            }
            ids.push(id)?;
        }
        for (step, &id) in removed.iter().enumerate() {
            job.tick_at(step)?;
            self.records.set(job, id, &[self.first_free])?;
            self.first_free = id.into();
        }

        let edit = Edit {
            set: 0,
            ids: &ids,
            boxes: boxes.as_flattened(),
            removed: &removed,
        };
        let options = Options::new()
            .skip_invalid(true)
            .background_merge(options.background_merge);
        let index = self.index.updater(edit, &options)?(job)?;
        self.index = index;
        Ok(())
    }

    fn take_free_id(&mut self) -> Option<u32> {
        let id = u32::try_from(self.first_free).ok()?;
        let &[next_free] = self.records.get(id) else {
            return None;
        };
        self.first_free = next_free;
        Some(id)
    }
}

impl Stored for Catalogue {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.index.version.save(writer)?;
        self.records.save(writer)?;
        self.first_free.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let index = Index::of_saved(Stored::load(reader)?);
        if index.dims() != 2 || index.margin().is_some() {
            return damaged("the boxes of its gaps or parts are not plain boxes in the plane");
        }
        Ok(Self {
            index,
            records: Stored::load(reader)?,
            first_free: Stored::load(reader)?,
        })
    }
}
