//! The gaps in a window.

use boxpairs_geometry::gaps::GapRecord;
use boxpairs_geometry::{Envelope, envelope};

use super::set::Lookalikes;
use super::{GapSet, Gaps};
use crate::api::shapes::ShapeIndex;
use crate::base::{Buf, Cause, Fallible, Job};
use crate::{Error, Options};

/// A bounded, connected piece of the plane that no polygon covers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// Names the gap in this version of the index, and in later ones for as long as the gap stays
    /// the same. Once it has changed, another gap may get the id.
    pub id: u32,
    /// A valid polygon, as little-endian WKB in two dimensions. It is a multipolygon only where
    /// parts of the gap are joined by a neck too thin for doubles.
    pub wkb: Vec<u8>,
    /// In the square of the coordinates' unit, or in m² if the index is geographic.
    pub area: f64,
    /// Twice its area over its perimeter, which for a sliver is its mean width.
    pub width: f64,
    /// `[xmin, ymin, xmax, ymax]`. Where two edges cross it may be a few doubles too large.
    pub bounds: [f64; 4],
    /// The ids of the shapes that have an edge along it, in order.
    pub shapes: Vec<u32>,
}

/// How the gaps of two indexes differ. A gap that changed its shape has both ended and begun.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GapChanges {
    /// The gaps that only the later index has, with their ids there.
    pub begun: Vec<Gap>,
    /// The gaps that only the earlier index has, with their ids there.
    pub ended: Vec<Gap>,
}

/// Copies gaps into the list that a caller gets. The gaps come with their ids, sorted by id.
type Copier<T> = fn(Job, &[(u32, GapRecord)]) -> Fallible<T>;

impl ShapeIndex {
    /// Whether the index was built with [`ShapeRule::gaps`](crate::ShapeRule::gaps).
    pub fn has_gaps(&self) -> bool {
        self.gaps.is_some()
    }

    /// The number of gaps whose boxes meet the window.
    ///
    /// # Errors
    ///
    /// Fails if the index keeps no gaps, on a bad window, and when memory is short.
    pub fn gap_count(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        let ids = self
            .kept_gaps()?
            .counted
            .meeting(self.envelope_of(window)?)?;
        Ok(ids.len() as u64)
    }

    /// The gaps whose boxes meet the window, in the order of their ids. Of the options, progress
    /// and the memory limit apply.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::gap_count`], and when cancelled.
    pub fn gaps(&self, window: Option<&[f64]>, options: &Options) -> Result<Vec<Gap>, Error> {
        self.list_gaps(window, options, copies)
    }

    pub(crate) fn list_gaps<T>(
        &self,
        window: Option<&[f64]>,
        options: &Options,
        copy: Copier<T>,
    ) -> Result<T, Error> {
        let gaps = &self.kept_gaps()?.counted;
        let window = self.envelope_of(window)?;
        Job::run(&options.settings, 0, |job| {
            let mut ids = gaps.meeting(window)?;
            ids.sort_unstable();
            Ok(copy(job, &in_window(job, gaps, &ids, window)?)?)
        })
    }

    /// The gaps in the window that `after` has and this index has not, and the reverse. It is right
    /// for any two indexes. Between versions of one index it costs what the updates touched.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::gaps`].
    pub fn gap_changes(
        &self,
        after: &Self,
        window: Option<&[f64]>,
        options: &Options,
    ) -> Result<GapChanges, Error> {
        let [begun, ended] = self.list_gap_changes(after, window, options, copies)?;
        Ok(GapChanges { begun, ended })
    }

    /// The gaps that began, and those that ended.
    pub(crate) fn list_gap_changes<T>(
        &self,
        after: &Self,
        window: Option<&[f64]>,
        options: &Options,
        copy: Copier<T>,
    ) -> Result<[T; 2], Error> {
        let old = &self.kept_gaps()?.counted;
        let new = &after.kept_gaps()?.counted;
        let window = self.envelope_of(window)?;
        Job::run(&options.settings, 0, |job| {
            let differences = old.differences(new)?;
            let candidates = |gaps| match &differences {
                Some(ids) => in_window(job, gaps, ids, window),
                None => in_window(job, gaps, &gaps.meeting(window)?, window),
            };
            let mut old_gaps = candidates(old)?;
            let mut old_gaps = Lookalikes::new(job, &mut old_gaps)?;
            let mut begun = candidates(new)?;
            begun.retain(|(_, gap)| old_gaps.take(gap).is_none());
            let mut ended = job.collect(old_gaps.rest().copied())?;
            begun.sort_unstable_by_key(|&(id, _)| id);
            ended.sort_unstable_by_key(|&(id, _)| id);
            Ok([copy(job, &begun)?, copy(job, &ended)?])
        })
    }

    pub(in crate::api::shapes) fn kept_gaps(&self) -> Result<&Gaps, Error> {
        self.gaps.as_deref().ok_or_else(|| Cause::NoGaps.invalid())
    }

    /// Checks a window as a query does.
    pub(in crate::api::shapes) fn envelope_of(
        &self,
        window: Option<&[f64]>,
    ) -> Result<Envelope, Error> {
        self.index.window(window, None)?;
        let sides = window.and_then(|sides| sides.try_into().ok());
        Ok(sides.unwrap_or(envelope::EVERYTHING))
    }
}

/// Those of the ids that are gaps in the window, with their records.
fn in_window<'a>(
    job: Job,
    gaps: &'a GapSet,
    ids: &[u32],
    window: Envelope,
) -> Fallible<Buf<(u32, GapRecord<'a>)>> {
    let records = ids.iter().filter_map(|&id| Some((id, gaps.get(id)?)));
    job.collect(records.filter(|(_, gap)| envelope::meet(gap.bounds, window)))
}

/// The gaps as a caller in Rust gets them.
fn copies(job: Job, gaps: &[(u32, GapRecord)]) -> Fallible<Vec<Gap>> {
    let mut copies = job.with_capacity(gaps.len())?;
    for (step, &(id, gap)) in gaps.iter().enumerate() {
        job.tick_at(step)?;
        copies.push(Gap {
            id,
            wkb: job.vec_of(gap.wkb)?,
            area: gap.area,
            width: gap.width,
            bounds: gap.bounds,
            shapes: job.vec_of(gap.shapes)?,
        })?;
    }
    Ok(copies.into_vec())
}
