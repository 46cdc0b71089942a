//! Gaps by id, under an index of their boxes.

use boxpairs_geometry::Envelope;
use boxpairs_geometry::gaps::GapRecord;

use super::catalogue::Catalogue;
use crate::base::{Buf, Fallible, Job};
use crate::file::stored;
use crate::{Error, Options};

stored! {
    #[derive(Clone)]
    pub struct GapSet {
        gaps: Catalogue,
    }
}

impl GapSet {
    /// The gaps get their positions as ids.
    pub fn build(job: Job, records: &[&[u64]]) -> Result<Self, Error> {
        let boxes = job.collect(records.iter().map(|record| bounds_of(record)))?;
        let gaps = Catalogue::build(job, &boxes, |position| records[position])?;
        Ok(Self { gaps })
    }

    pub fn get(&self, id: u32) -> Option<GapRecord<'_>> {
        GapRecord::from_record(self.gaps.records.get(id))
    }

    /// The ids of the gaps whose boxes meet a window.
    pub fn meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        self.gaps.meeting(window)
    }

    /// The ids at which the two may differ, unless that cannot be told without reading both whole.
    pub fn differences(&self, other: &Self) -> Fallible<Option<Buf<u32>>> {
        self.gaps.records.differences(&other.gaps.records)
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
        let mut gaps = self.gaps.clone();
        let mut ended = job.collect(ended.iter().filter_map(|&id| Some((id, self.get(id)?))))?;
        let mut new = job.buf();
        let mut lookalikes = Lookalikes::new(job, &mut ended)?;
        for (step, &record) in begun.iter().enumerate() {
            job.tick_at(step)?;
            match GapRecord::from_record(record).and_then(|gap| lookalikes.take(&gap)) {
                Some(id) if gaps.records.get(id) == record => {}
                Some(id) => gaps.records.set(job, id, record)?,
                None => new.push(record)?,
            }
        }
        let removed = job.collect(lookalikes.rest().map(|&(id, _)| id))?;
        let boxes = job.collect(new.iter().map(|record| bounds_of(record)))?;
        gaps.replace(job, removed, &boxes, |position| new[position], options)?;
        Ok(Self { gaps })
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
