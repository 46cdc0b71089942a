//! Finds the faults of one version by the exact tests, whatever the index's minimum area and width.

use boxpairs_geometry::gaps::{GapRecord, Scene};
use boxpairs_geometry::{Comparer, Envelope, Misfit, envelope};

use super::request::Chosen;
use super::tiling::Tiling;
use crate::api::shapes::filter::task_size;
use crate::api::shapes::gaps::{Gaps, View};
use crate::base::{Buf, Cause, Fallible, Job};
use crate::{Error, Index, Pair, Set};

/// Comparing a shape with its neighbours takes about as long as indexing so many boxes.
const BOXES_AS_A_SHAPE: usize = 64;

/// A fault between two shapes.
#[derive(Clone, Copy)]
pub struct PairFault {
    /// The lower first.
    pub ids: [u32; 2],
    pub misfit: Misfit,
}

/// Names a gap of one version: its set's position in `Gaps::sets`, and its id there.
pub type GapName = (usize, u32);

/// Some faults of one version. Each list is sorted.
pub struct Faults {
    pub pairs: Buf<PairFault>,
    pub gaps: Buf<GapName>,
    pub invalid: Buf<u32>,
}

/// One version of the shapes, with its gaps.
#[derive(Clone, Copy)]
pub struct Survey<'a> {
    pub view: View<'a>,
    gaps: &'a Gaps,
    gap_width: f64,
}

impl Faults {
    pub fn new(job: Job) -> Self {
        Self {
            pairs: job.buf(),
            gaps: job.buf(),
            invalid: job.buf(),
        }
    }

    pub fn len(&self) -> usize {
        self.pairs.len() + self.gaps.len() + self.invalid.len()
    }

    pub fn has_pair(&self, ids: [u32; 2]) -> bool {
        let found = self.pairs.binary_search_by_key(&ids, |pair| pair.ids);
        found.is_ok()
    }

    fn sort(&mut self) {
        self.pairs.sort_unstable_by_key(|pair| pair.ids);
        let mut last = None;
        self.pairs
            .retain(|pair| last.replace(pair.ids) != Some(pair.ids));
        self.gaps.sort_unstable();
        self.gaps.dedup();
        self.invalid.sort_unstable();
        self.invalid.dedup();
    }
}

impl<'a> Survey<'a> {
    pub fn new(tiling: &'a Tiling, gap_width: f64) -> Self {
        Self {
            view: tiling.gaps.view(&tiling.layer),
            gaps: &tiling.gaps,
            gap_width,
        }
    }

    pub fn gap(&self, (set, id): GapName) -> Option<GapRecord<'a>> {
        self.gaps.sets()[set].get(id)
    }

    /// Whether a gap is one to fill.
    pub fn is_narrow(&self, gap: &GapRecord) -> bool {
        gap.width <= self.gap_width || gap.is_hairline
    }

    /// The gaps whose boxes meet a window.
    pub fn gaps_meeting(&self, window: Envelope) -> Fallible<Buf<(GapName, GapRecord<'a>)>> {
        let mut found = Buf::default();
        for (set, gaps) in self.gaps.sets().into_iter().enumerate() {
            for &id in gaps.meeting(window)?.iter() {
                found.extend(gaps.get(id).map(|gap| ((set, id), gap)))?;
            }
        }
        Ok(found)
    }

    /// The envelope of a shape, which meets nothing if there is no shape.
    pub fn envelope(&self, id: u32) -> Envelope {
        let shape = self.view.shape(id);
        shape.map_or(envelope::NOTHING, |shape| shape.envelope())
    }

    fn is_invalid(&self, id: u32) -> bool {
        let shape = self.view.shape(id);
        shape.is_some_and(|shape| shape.flaw().is_some())
    }

    /// How two shapes fail to fit, if they do.
    pub fn misfit(&self, comparer: &mut Comparer, ids: [u32; 2]) -> Fallible<Option<PairFault>> {
        let [Some(a), Some(b)] = ids.map(|id| self.view.shape(id)) else {
            return Ok(None);
        };
        let misfit = comparer.misfit(&a, &b)?;
        Ok(misfit.map(|misfit| PairFault { ids, misfit }))
    }

    /// The faults whose boxes meet a window. A fault's box may span the ground between a shape's
    /// parts, so this goes by the `envelopes` of whole shapes.
    pub fn in_window(&self, job: Job, envelopes: &Index, window: Envelope) -> Fallible<Faults> {
        let mut shapes = envelopes.boxes_meeting(Set::A, window)?;
        shapes.sort_unstable();
        let mut faults = self.of_shapes(job, &shapes, window)?;
        self.add_narrow_gaps(window, &mut faults)?;
        faults.sort();
        Ok(faults)
    }

    /// The faults that some shapes have, and the narrow gaps that come near them. The ids are
    /// sorted.
    pub fn around(&self, job: Job, shapes: &[u32]) -> Fallible<Faults> {
        let mut faults = self.of_shapes(job, shapes, envelope::EVERYTHING)?;
        let mut places = job.buf();
        for (step, &id) in shapes.iter().enumerate() {
            job.tick_at(step)?;
            places.clear();
            if let Some(shape) = self.view.shape(id) {
                shape.cover_area(&mut places)?;
            }
            for &place in places.iter() {
                self.add_narrow_gaps(place, &mut faults)?;
            }
        }
        faults.sort();
        Ok(faults)
    }

    /// Those of the named faults that are faults, and whose boxes meet the window.
    pub fn chosen(&self, job: Job, chosen: Chosen, window: Envelope) -> Result<Faults, Error> {
        let mut faults = Faults::new(job);
        let mut comparer = Comparer::new(job.work());
        for &Pair { first, second } in chosen
            .overlaps
            .iter()
            .filter(|pair| pair.first != pair.second)
        {
            job.tick()?;
            let fault = self.misfit(&mut comparer, [first.min(second), first.max(second)])?;
            faults
                .pairs
                .extend(fault.filter(|pair| envelope::meet(pair.misfit.place, window)))?;
        }
        for &id in chosen.gaps {
            let gap = self
                .gap((0, id))
                .ok_or_else(|| Cause::NoSuchGap(id).invalid())?;
            faults
                .gaps
                .extend(envelope::meet(gap.bounds, window).then_some((0, id)))?;
        }
        let is_fault = |&id: &u32| self.is_invalid(id) && envelope::meet(self.envelope(id), window);
        faults
            .invalid
            .push_all(chosen.invalid.iter().copied().filter(is_fault))?;
        faults.sort();
        Ok(faults)
    }

    fn add_narrow_gaps(&self, window: Envelope, faults: &mut Faults) -> Fallible {
        let gaps = self.gaps_meeting(window)?;
        let narrow = gaps.iter().filter(|(_, gap)| self.is_narrow(gap));
        faults.gaps.push_all(narrow.map(|&(name, _)| name))
    }

    /// The invalid ones among some shapes, and their faults with any shape that meet the window.
    fn of_shapes(&self, job: Job, shapes: &[u32], window: Envelope) -> Fallible<Faults> {
        let job = job.sized(shapes.len().saturating_mul(BOXES_AS_A_SHAPE));
        let size = task_size(shapes.len());
        let is_whole_plane = window == envelope::EVERYTHING;
        // Where all the shapes are listed, most ids are at their own positions.
        let is_listed =
            |id: u32| shapes.get(id as usize) == Some(&id) || shapes.binary_search(&id).is_ok();
        let parts = job.map(shapes.len().div_ceil(size), |task, job| {
            let mut comparer = Comparer::new(job.work());
            let mut found = job.buf();
            for &id in shapes[task * size..].iter().take(size) {
                job.tick_at(id as usize)?;
                let Some(shape) = self.view.shape(id) else {
                    continue;
                };
                let near = self
                    .view
                    .shapes_near(job.work(), &shape, envelope::EVERYTHING)?;
                for &other in near.iter() {
                    // Two shapes of the list are compared once, in the turn of the lower.
                    let is_done = other <= id && is_listed(other);
                    let is_far = || !envelope::meet(self.envelope(other), window);
                    if is_done || (!is_whole_plane && is_far()) {
                        continue;
                    }
                    let fault = self.misfit(&mut comparer, [id.min(other), id.max(other)])?;
                    found.extend(fault.filter(|pair| envelope::meet(pair.misfit.place, window)))?;
                }
            }
            Ok(found)
        })?;
        let mut faults = Faults::new(job);
        for part in parts.iter() {
            faults.pairs.extend_from_slice(part)?;
        }
        let invalid = shapes.iter().copied().filter(|&id| self.is_invalid(id));
        faults.invalid.push_all(invalid)?;
        Ok(faults)
    }
}
