//! A *record* for each id: any number of 64-bit words. Versions share what an edit leaves alone.
//!
//! The records of a build lie end to end in a few immutable *runs*, one for each task. A file holds
//! a single run, which is used in place. An edit puts its record in a trie, which hides the record
//! in the run. So an edit copies no other record, and at most one stale record is kept for each id.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use triomphe::Arc;

use super::trie::Trie;
use crate::base::{Array, Buf, Error, Fallible, Job, MAX_BOXES, share};
use crate::file::{Reader, Stored, Writer, damaged, stored};

/// A build is cut into about this many runs, unless they would be longer than `LONGEST_RUN` ids.
const RUNS: usize = 64;
const LONGEST_RUN: usize = 8192;

/// What is known of a record in a file. Two threads may both check it, and will agree.
const UNCHECKED: u8 = 0;
const SOUND: u8 = 1;
const UNSOUND: u8 = 2;

stored! {
    struct Run {
        /// Where each record starts among the words, and then where the last one ends.
        starts: Array<u64>,
        words: Array<u64>,
    }
}

/// The records of a build or of a file.
struct Base {
    runs: Buf<Run>,
    /// Each run but the last has `1 << shift` ids.
    shift: u32,
    /// For records from a file, what is known of each. Otherwise empty.
    verdicts: Buf<AtomicU8>,
}

/// The records of all ids. One of no words stands for none. A clone costs O(1).
#[derive(Clone, Default)]
pub(super) struct Records {
    base: Option<Arc<Base>>,
    edited: Trie,
    /// No id from this one on has a record.
    id_limit: u32,
}

/// Takes the records of one run, in the order of their ids.
pub(super) struct RunWriter {
    /// Append a record's words here, and then call `end_record`.
    pub words: Buf<u64>,
    starts: Buf<u64>,
}

impl RunWriter {
    #[inline]
    pub fn end_record(&mut self) -> Fallible {
        self.starts.push(self.words.len() as u64)
    }
}

impl Base {
    #[inline]
    fn get(&self, id: u32) -> &[u64] {
        let id = id as usize;
        let Some(run) = self.runs.get(id >> self.shift) else {
            return &[];
        };
        match *run
            .starts
            .range(id % (1 << self.shift)..id % (1 << self.shift) + 2)
        {
            [start, end] => run.words.range(start as usize..end as usize),
            _ => &[],
        }
    }
}

impl Records {
    /// Makes the records of the ids below `count`, on all cores. `fill` writes those of one run.
    /// What it returns is handed back, in the order of the runs.
    pub fn build<R: Send>(
        job: Job,
        count: usize,
        fill: impl Fn(Range<usize>, &mut RunWriter, Job) -> Fallible<R> + Sync,
    ) -> Fallible<(Self, Buf<R>)> {
        Self::build_in_runs(job, count, 1, fill)
    }

    /// As `build`, for records so quick to make that a run should have at least `shortest` of them.
    pub fn build_in_runs<R: Send>(
        job: Job,
        count: usize,
        shortest: usize,
        fill: impl Fn(Range<usize>, &mut RunWriter, Job) -> Fallible<R> + Sync,
    ) -> Fallible<(Self, Buf<R>)> {
        let shift = (count / RUNS).clamp(shortest, LONGEST_RUN).ilog2();
        let mut made = job.map(count.div_ceil(1 << shift), |number, job| {
            let ids = number << shift..count.min((number + 1) << shift);
            let mut writer = RunWriter {
                words: job.buf(),
                starts: job.with_capacity(ids.len() + 1)?,
            };
            writer.starts.push(0)?;
            let result = fill(ids, &mut writer, job)?;
            let run = Run {
                starts: Array::new(writer.starts)?,
                words: Array::new(writer.words)?,
            };
            Ok((run, result))
        })?;
        let mut runs = job.with_capacity(made.len())?;
        let mut results = job.with_capacity(made.len())?;
        for (run, result) in made.drain() {
            runs.push(run)?;
            results.push(result)?;
        }
        let base = Base {
            runs,
            shift,
            verdicts: job.buf(),
        };
        let records = Self {
            base: Some(share(base)?),
            edited: Trie::default(),
            id_limit: count as u32,
        };
        Ok((records, results))
    }

    /// The record of `id`. One from a file may hold anything.
    #[inline]
    pub fn get(&self, id: u32) -> &[u64] {
        match (self.edited.get(id), &self.base) {
            (Some(record), _) => record,
            (None, Some(base)) => base.get(id),
            (None, None) => &[],
        }
    }

    /// As `get`, but a record from a file that is not sound counts as none. Each is checked when it
    /// is first used, so that opening a file reads none.
    #[inline]
    pub fn get_checked(&self, id: u32, is_sound: fn(&[u64]) -> bool) -> &[u64] {
        let base = match (self.edited.get(id), &self.base) {
            (Some(record), _) => return record,
            (None, Some(base)) => base,
            (None, None) => return &[],
        };
        let record = base.get(id);
        let Some(verdict) = base.verdicts.get(id as usize) else {
            return record;
        };
        if verdict.load(Relaxed) == UNCHECKED {
            verdict.store(if is_sound(record) { SOUND } else { UNSOUND }, Relaxed);
        }
        if verdict.load(Relaxed) == SOUND {
            record
        } else {
            &[]
        }
    }

    /// Replaces the record of `id` in this version. No words remove it.
    pub fn set(&mut self, job: Job, id: u32, record: &[u64]) -> Fallible {
        if record.is_empty() && self.get(id).is_empty() {
            return Ok(());
        }
        let mut copy = job.with_capacity(record.len())?;
        copy.extend_from_slice(record)?;
        self.edited.insert(id, copy)?;
        self.id_limit = self.id_limit.max(id.saturating_add(1));
        Ok(())
    }

    /// The ids that have a record, in order.
    pub fn ids(&self) -> impl Iterator<Item = u32> {
        let next = |from: u32| match self.base {
            Some(_) => (from < self.id_limit).then_some(from),
            None => self.edited.next_id(from),
        };
        std::iter::successors(next(0), move |id| next(id.checked_add(1)?))
            .filter(|&id| !self.get(id).is_empty())
    }

    /// The ids at which two versions of the same records may differ, in order. `None` if the two do
    /// not come from one build or one file.
    pub fn differences(&self, other: &Self) -> Fallible<Option<Buf<u32>>> {
        let address = |records: &Self| records.base.as_ref().map(Arc::as_ptr);
        if address(self) != address(other) {
            return Ok(None);
        }
        self.edited.differences(&other.edited).map(Some)
    }

    /// Writes all records as one run, so that the bytes do not depend on the history.
    fn save_as_one_run(&self, writer: &mut dyn Writer) -> io::Result<()> {
        let records = || (0..self.id_limit).map(|id| self.get(id));
        let start_bytes = 8 * (self.id_limit as usize + 1);
        writer.word(start_bytes as u64)?;
        writer.array_of_pieces(start_bytes, &|write| {
            let mut start = 0_u64;
            write(&start.to_le_bytes())?;
            records().try_for_each(|record| {
                start += record.len() as u64;
                write(&start.to_le_bytes())
            })
        })?;
        let word_bytes = records().map(size_of_val).sum();
        writer.word(word_bytes as u64)?;
        writer.array_of_pieces(word_bytes, &|write| {
            records().try_for_each(|record| write(bytemuck::cast_slice(record)))
        })
    }
}

impl Stored for Records {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        if !writer.wants_unsaved_parts() {
            return self.save_as_one_run(writer);
        }
        if let Some(base) = &self.base
            && writer.enters(base.as_ptr().addr())
        {
            writer.overhead(size_of::<Base>() + base.verdicts.len());
            base.runs.save(writer)?;
        }
        self.edited.measure(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let run = Run::load(reader)?;
        let count = run.starts.len().saturating_sub(1);
        if count > MAX_BOXES {
            return damaged("it has more records than there can be ids");
        }
        let mut runs = Buf::default();
        runs.push(run)?;
        let mut verdicts = Buf::default();
        verdicts.extend((0..count).map(|_| AtomicU8::new(UNCHECKED)))?;
        let base = Base {
            runs,
            shift: MAX_BOXES.ilog2() + 1,
            verdicts,
        };
        Ok(Self {
            base: Some(share(base)?),
            edited: Trie::default(),
            id_limit: count as u32,
        })
    }
}
