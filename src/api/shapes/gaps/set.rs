//! Gaps by id, under an index of their boxes.

use std::io;

use boxpairs_geometry::Envelope;
use boxpairs_geometry::gaps::GapRecord;

use crate::api::shapes::records::Records;
use crate::base::{Buf, Fallible, Job, Sets};
use crate::boxes::Input;
use crate::engine::Edit;
use crate::file::{Reader, Stored, Writer, damaged};
use crate::{Boundary, Error, Index, Options, Set};

/// Ends the list of free ids.
const NO_ID: u64 = u64::MAX;

#[derive(Clone)]
pub struct GapSet {
    /// The boxes are its set A. Its set B is empty, so that it spends nothing on pairs.
    index: Index,
    /// The record of a gap, or for an id that is free one word: the next free id.
    records: Records,
    first_free: u64,
}

impl GapSet {
    /// The gaps get their positions as ids.
    pub fn build(job: Job, gaps: &[&[u64]]) -> Result<Self, Error> {
        let (records, _) = Records::build(job, gaps.len(), |ids, run, _| {
            ids.into_iter().try_for_each(|id| {
                run.words.extend_from_slice(gaps[id])?;
                run.end_record()
            })
        })?;
        let boxes = job.collect(gaps.iter().map(|record| bounds_of(record)))?;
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

    pub fn get(&self, id: u32) -> Option<GapRecord<'_>> {
        GapRecord::from_record(self.records.get(id))
    }

    /// The ids of the gaps whose boxes meet a window.
    pub fn meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        self.index.boxes_meeting(window)
    }

    /// The ids at which the two may differ, unless that cannot be told without reading both whole.
    pub fn differences(&self, other: &Self) -> Fallible<Option<Buf<u32>>> {
        self.records.differences(&other.records)
    }

    /// A version without the `ended` gaps, and with the `begun` ones. A gap that is in both lists
    /// keeps its id. Of the options, only the choice of background merges is read.
    pub fn update(
        &self,
        job: Job,
        ended: &[u32],
        begun: &[&[u64]],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut next = self.clone();
        let mut ended = job.collect(ended.iter().filter_map(|&id| Some((id, self.get(id)?))))?;
        let mut new = job.buf();
        let mut lookalikes = Lookalikes::new(job, &mut ended)?;
        for (step, &record) in begun.iter().enumerate() {
            job.tick_at(step)?;
            match GapRecord::from_record(record).and_then(|gap| lookalikes.take(&gap)) {
                Some(id) if self.records.get(id) == record => {}
                Some(id) => next.records.set(job, id, record)?,
                None => new.push(record)?,
            }
        }
        let mut removed = job.collect(lookalikes.rest().map(|&(id, _)| id))?;
        if new.is_empty() && removed.is_empty() {
            return Ok(next);
        }

        let mut id_count = self.index.box_count(Set::A) as u32;
        let mut ids = job.with_capacity(new.len())?;
        for (step, &record) in new.iter().enumerate() {
            job.tick_at(step)?;
            let id = removed
                .pop()
                .or_else(|| next.take_free_id())
                .unwrap_or(id_count);
            id_count = id_count.max(id.saturating_add(1));
            next.records.set(job, id, record)?;
            ids.push(id)?;
        }
        for (step, &id) in removed.iter().enumerate() {
            job.tick_at(step)?;
            next.records.set(job, id, &[next.first_free])?;
            next.first_free = id.into();
        }

        let boxes = job.collect(new.iter().map(|record| bounds_of(record)))?;
        let edit = Edit {
            set: 0,
            ids: &ids,
            boxes: boxes.as_flattened(),
            removed: &removed,
        };
        let options = Options::new()
            .skip_invalid(true)
            .background_merge(options.background_merge);
        next.index = self.index.updater(edit, &options)?(job)?;
        Ok(next)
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

/// The box of a gap. A record that is not one, as only a forged file leads to, is skipped.
fn bounds_of(record: &[u64]) -> Envelope {
    GapRecord::from_record(record).map_or([f64::NAN; 4], |gap| gap.bounds)
}

/// Some gaps with their ids, from which those that look like others can be taken out.
pub struct Lookalikes<'a> {
    /// In the order of their boxes.
    gaps: &'a [(u32, GapRecord<'a>)],
    is_taken: Buf<bool>,
}

impl<'a> Lookalikes<'a> {
    pub fn new<'b: 'a>(job: Job, gaps: &'a mut [(u32, GapRecord<'b>)]) -> Fallible<Self> {
        gaps.sort_unstable_by_key(|(id, gap)| (Self::key(gap), *id));
        let is_taken = job.filled(gaps.len(), false)?;
        Ok(Self { gaps, is_taken })
    }

    fn key(gap: &GapRecord) -> [u64; 4] {
        gap.bounds.map(f64::to_bits)
    }

    /// Takes out a gap that looks like `gap`, and returns its id.
    pub fn take(&mut self, gap: &GapRecord) -> Option<u32> {
        let key = Self::key(gap);
        let first = self
            .gaps
            .partition_point(|(_, other)| Self::key(other) < key);
        let found = (first..self.gaps.len())
            .take_while(|&at| Self::key(&self.gaps[at].1) == key)
            .find(|&at| !self.is_taken[at] && self.gaps[at].1.looks_like(gap))?;
        self.is_taken[found] = true;
        Some(self.gaps[found].0)
    }

    /// The gaps that have not been taken.
    pub fn rest(&self) -> impl Iterator<Item = &'a (u32, GapRecord<'a>)> {
        let marked = self.gaps.iter().zip(self.is_taken.iter());
        marked.filter_map(|(gap, &is_taken)| (!is_taken).then_some(gap))
    }
}

impl Stored for GapSet {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.index.version.save(writer)?;
        self.records.save(writer)?;
        self.first_free.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let index = Index::of_saved(Stored::load(reader)?);
        if index.dims() != 2 || index.margin().is_some() {
            return damaged("the boxes of its gaps are not plain boxes in the plane");
        }
        Ok(Self {
            index,
            records: Stored::load(reader)?,
            first_free: Stored::load(reader)?,
        })
    }
}
