//! The shapes of one set, by id.

use std::ops::Range;

use boxpairs_geometry::{Envelope, Flaw, ReadError, Ruler, Shape, ShapeReader};

use super::Wkb;
use super::records::{Records, RunWriter};
use crate::base::{Buf, Cause, Fallible, Job};
use crate::file::stored;
use crate::{Error, Set};

/// The record of an id whose geometry is null, empty or unreadable. A removed id has no record.
const NO_SHAPE: [u64; 1] = [0];
/// Bytes of WKB between two ticks.
const TICK_EVERY: usize = 1 << 16;

stored! {
    #[derive(Clone, Default)]
    pub(super) struct Layer {
        shapes: Records,
        /// The flaws of the invalid shapes, so that listing them reads no shape.
        flaws: Records,
        /// How many ids have a null or empty geometry.
        empty_count: usize,
    }
}

/// WKB values, and how to read them.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub values: &'a dyn Wkb,
    /// The id of each value, or `None` if that is its position.
    pub ids: Option<&'a [u32]>,
    /// The set, as an error names it.
    pub set: Option<Set>,
    pub ruler: Ruler,
    pub skip_unreadable: bool,
}

/// What reading some values found, beside their records.
pub(super) struct Summary {
    /// The envelope of each value, or NaN where it has no shape.
    pub boxes: Buf<Envelope>,
    /// The positions of the shapes that have several parts, in order.
    pub multipart: Buf<u32>,
    flaws: Buf<(usize, Flaw)>,
    empty_count: usize,
    first_unreadable: Option<(usize, boxpairs_geometry::Error)>,
}

impl Layer {
    /// Reads a whole set, on all cores.
    pub fn build(job: Job, source: Source) -> Result<(Self, Summary), Error> {
        let (shapes, summary) = source.read(job)?;
        let mut layer = Self {
            shapes,
            ..Self::default()
        };
        layer.note(job, source, &summary)?;
        Ok((layer, summary))
    }

    /// Reads shapes that replace those of their ids, or have new ids.
    pub fn replace(&mut self, job: Job, source: Source) -> Result<Summary, Error> {
        let (shapes, summary) = source.read(job)?;
        for position in 0..source.values.count() {
            job.tick_at(position)?;
            let id = source.id_at(position);
            self.forget_flaw_or_emptiness(job, id)?;
            self.shapes.set(job, id, shapes.get(position as u32))?;
        }
        self.note(job, source, &summary)?;
        Ok(summary)
    }

    pub fn remove(&mut self, job: Job, id: u32) -> Fallible {
        self.forget_flaw_or_emptiness(job, id)?;
        self.shapes.set(job, id, &[])
    }

    /// A summary of the ids below `count`. Only its boxes and its multipart shapes are complete.
    pub fn summary(&self, job: Job, count: usize) -> Fallible<Summary> {
        let mut summary = Summary::new(job, count)?;
        for id in 0..count {
            job.tick_at(id)?;
            summary.add(id, self.shape(id as u32))?;
        }
        Ok(summary)
    }

    fn note(&mut self, job: Job, source: Source, summary: &Summary) -> Fallible {
        self.empty_count = self.empty_count.saturating_add(summary.empty_count);
        for (step, &(position, flaw)) in summary.flaws.iter().enumerate() {
            job.tick_at(step)?;
            self.flaws
                .set(job, source.id_at(position), &flaw.to_words())?;
        }
        Ok(())
    }

    fn forget_flaw_or_emptiness(&mut self, job: Job, id: u32) -> Fallible {
        if self.lacks_shape(id) && self.flaw(id).is_none() {
            self.empty_count = self.empty_count.saturating_sub(1);
        }
        self.flaws.set(job, id, &[])
    }

    #[inline]
    pub fn shape(&self, id: u32) -> Option<Shape<'_>> {
        Shape::from_record(self.shapes.get_checked(id, Shape::is_sound))
    }

    /// Starts to fetch a shape into the cache: all of a small one, or the top of a large one's
    /// tree.
    #[inline]
    pub fn prefetch(&self, id: u32) {
        const WORDS_IN_A_LINE: usize = 8;
        let lines = self.shapes.get(id).iter().step_by(WORDS_IN_A_LINE);
        lines.take(8).for_each(crate::simd::prefetch);
    }

    /// Whether `id` has a null, empty or unreadable geometry. The box index then has no entry for
    /// it.
    pub fn lacks_shape(&self, id: u32) -> bool {
        self.shapes.get(id) == NO_SHAPE
    }

    pub fn empty_count(&self) -> usize {
        self.empty_count
    }

    pub fn flaw(&self, id: u32) -> Option<Flaw> {
        Flaw::from_words(self.flaws.get(id))
    }

    /// The invalid shapes, in order.
    pub fn flaws(&self) -> impl Iterator<Item = (u32, Flaw)> {
        self.flaws.ids().filter_map(|id| Some((id, self.flaw(id)?)))
    }
}

impl Source<'_> {
    fn id_at(&self, position: usize) -> u32 {
        self.ids.map_or(position as u32, |ids| ids[position])
    }

    /// The records of the values, by their positions.
    fn read(&self, job: Job) -> Result<(Records, Summary), Error> {
        let count = self.values.count();
        let (records, mut parts) = Records::build(job, count, |positions, run, job| {
            self.read_run(job, positions, run)
        })?;
        let mut summary = Summary::new(job, count)?;
        for part in parts.drain() {
            summary.append(&part)?;
        }
        match summary.first_unreadable {
            Some((position, cause)) if !self.skip_unreadable => {
                Err(Cause::Unreadable(cause).of_shape(self.set, self.id_at(position)))
            }
            _ => Ok((records, summary)),
        }
    }

    fn read_run(
        &self,
        job: Job,
        positions: Range<usize>,
        run: &mut RunWriter,
    ) -> Fallible<Summary> {
        // A record has a word for each coordinate, a quarter as many for the tree, and a header.
        let words_for = |position| self.values.get(position).len() * 5 / 32 + 10;
        run.words.grow_to(positions.clone().map(words_for).sum())?;

        let mut summary = Summary::new(job, positions.len())?;
        let mut reader = ShapeReader::new(job.work(), self.ruler);
        let mut since_tick = 0;
        for position in positions {
            let bytes = self.values.get(position);
            since_tick += bytes.len();
            if since_tick >= TICK_EVERY {
                since_tick = 0;
                job.tick()?;
            }
            let start = run.words.len();
            match reader.read(bytes, &mut run.words) {
                Ok(()) => summary.add(position, Shape::from_record(&run.words[start..]))?,
                Err(ReadError::Unreadable(cause)) => summary.add_unreadable(position, cause)?,
                Err(ReadError::Failed(failure)) => return Err(failure),
            }
            if run.words.len() == start {
                run.words.extend(NO_SHAPE)?;
            }
            run.end_record()?;
        }
        Ok(summary)
    }
}

impl Summary {
    fn new(job: Job, count: usize) -> Fallible<Self> {
        Ok(Self {
            boxes: job.with_capacity(count)?,
            multipart: job.buf(),
            flaws: job.buf(),
            empty_count: 0,
            first_unreadable: None,
        })
    }

    #[inline]
    fn add(&mut self, position: usize, shape: Option<Shape>) -> Fallible {
        let Some(shape) = shape else {
            self.empty_count += 1;
            return self.boxes.push([f64::NAN; 4]);
        };
        if shape.has_parts() {
            self.multipart.push(position as u32)?;
        }
        if let Some(flaw) = shape.flaw() {
            self.flaws.push((position, flaw))?;
        }
        self.boxes.push(shape.envelope())
    }

    fn add_unreadable(&mut self, position: usize, cause: boxpairs_geometry::Error) -> Fallible {
        self.first_unreadable.get_or_insert((position, cause));
        self.flaws.push((position, Flaw::UNREADABLE))?;
        self.boxes.push([f64::NAN; 4])
    }

    fn append(&mut self, later: &Self) -> Fallible {
        self.empty_count += later.empty_count;
        self.first_unreadable = self.first_unreadable.or(later.first_unreadable);
        self.boxes.extend_from_slice(&later.boxes)?;
        self.multipart.extend_from_slice(&later.multipart)?;
        self.flaws.extend_from_slice(&later.flaws)
    }
}
