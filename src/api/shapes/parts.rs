//! Finds the pairs to compare by the boxes of the shapes' parts.
//!
//! The envelope of a shape with parts far apart meets many others for nothing. In a build or a
//! large update, such a shape is *split*: a few tight boxes stand for it. Two shapes may then be
//! found more than once, so the pairs of split shapes are made distinct before they are compared.

use std::ops::ControlFlow;

use boxpairs_geometry::Envelope;

use super::layer::{Layer, Summary};
use crate::base::{Buf, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Input, Visitor, Window};
use crate::engine::Edit;
use crate::{Boundary, Error, Index, MAX_BOXES, Pair, Set, sweep};

/// The pairs in each call of the visitor.
const BATCH: usize = 4096;
/// The shapes of an update that are searched for, to tell how many candidates it would have.
const SAMPLE: usize = 16;
/// Covering one shape of the index takes about as long as comparing so many false candidates.
const CANDIDATES_AS_A_SHAPE: usize = 8;

/// The boxes that stand for the shapes of one set.
pub(super) struct Cover {
    /// One for each id, which is NaN if the shape is split. Then those of the split shapes.
    boxes: Buf<Envelope>,
    /// The id of each of the later boxes.
    owners: Buf<u32>,
}

impl Cover {
    /// A shape gets up to about `2^depth` boxes.
    fn new(job: Job, layer: &Layer, summary: &Summary, depth: u32) -> Fallible<Self> {
        let mut boxes = job.with_capacity(summary.boxes.len())?;
        boxes.extend_from_slice(&summary.boxes)?;
        let mut owners = job.buf();
        for (step, &id) in summary.multipart.iter().enumerate() {
            job.tick_at(step)?;
            let start = boxes.len();
            if let Some(shape) = layer.shape(id) {
                shape.cover(depth, &mut boxes)?;
            }
            let count = boxes.len() - start;
            if count > 1 && boxes.len() <= MAX_BOXES / 2 {
                boxes[id as usize] = [f64::NAN; 4];
                owners.resize(owners.len() + count, id)?;
            } else {
                boxes.truncate(start);
            }
        }
        Ok(Self { boxes, owners })
    }

    /// The id of the split shape that a box is part of, if it is.
    #[inline]
    fn owner(&self, position: u32) -> Option<u32> {
        let id_count = self.boxes.len() - self.owners.len();
        Some(self.owners[(position as usize).checked_sub(id_count)?])
    }
}

/// The covers of the sets, or `None` if no shape is worth splitting.
pub(super) fn covers(
    job: Job,
    layers: &Sets<Layer>,
    summaries: &Sets<Summary>,
) -> Fallible<Option<Sets<Cover>>> {
    if summaries.iter().all(|summary| summary.multipart.is_empty()) {
        return Ok(None);
    }
    let covers = Sets::try_from_fn(layers.count(), |set| {
        // More boxes than there are possible partners would cost more than they save.
        let partners = summaries[summaries.opposite(set)].boxes.len();
        Cover::new(job, &layers[set], &summaries[set], partners.max(1).ilog2())
    })?;
    let box_count: usize = covers.iter().map(|cover| cover.boxes.len()).sum();
    let any_is_split = covers.iter().any(|cover| !cover.owners.is_empty());
    Ok((any_is_split && box_count <= MAX_BOXES).then_some(covers))
}

/// The covers for an update of `index`, if the edited shapes meet so many envelopes that covering
/// all shapes is quicker. `layers` holds the shapes as they are after the `edit`.
pub(super) fn covers_for_update(
    job: Job,
    index: &Index,
    layers: &Sets<Layer>,
    edit: &Edit,
) -> Fallible<Option<Sets<Cover>>> {
    let envelopes: &[Envelope] = edit.boxes.as_chunks().0;
    if envelopes.len() < SAMPLE {
        return Ok(None);
    }
    let mut counts = [Set::A, Set::B].map(|set| index.box_count(set));
    let id_limit = edit.ids.iter().max().map_or(0, |&id| id as usize + 1);
    // An id that is further out makes the update fail.
    let added = id_limit
        .saturating_sub(counts[edit.set])
        .min(envelopes.len());
    counts[edit.set] += added;

    let partners = [Set::A, Set::B][layers.opposite(edit.set)];
    let stride = envelopes.len() / SAMPLE;
    let mut candidates = 0_usize;
    for envelope in envelopes.iter().step_by(stride) {
        let found = index.boxes_meeting(partners, *envelope)?.len();
        candidates = candidates.saturating_add(found.saturating_mul(stride));
    }
    if candidates / CANDIDATES_AS_A_SHAPE <= counts[0] + counts[1] {
        return Ok(None);
    }
    let summaries = Sets::try_from_fn(layers.count(), |set| layers[set].summary(job, counts[set]))?;
    covers(job, layers, &summaries)
}

/// Hands `visitor` each pair of shapes whose covers meet, once.
pub(super) fn each_pair(
    job: Job,
    covers: &Sets<Cover>,
    visitor: Visitor,
) -> Result<ControlFlow<()>, Error> {
    let boxes = covers.map(|cover| cover.boxes.as_flattened());
    let input = Input::new(boxes, 2, Boundary::Closed, true)?;
    let mut sorter = Sorter {
        covers,
        of_whole_shapes: job.buf(),
        of_split_shapes: job.buf(),
        distinct: 0,
    };
    let mut outcome = Ok(());
    let flow = sweep::join(job, &input, &Window::everywhere(2), &mut |pairs| {
        outcome = sorter.sort(job, pairs);
        match outcome {
            Ok(()) => visitor(&sorter.of_whole_shapes),
            Err(_) => ControlFlow::Break(()),
        }
    })?;
    outcome?;
    if flow.is_break() {
        return Ok(flow);
    }
    sorter.make_distinct(job)?;
    Ok(sorter.of_split_shapes.chunks(BATCH).try_for_each(visitor))
}

/// Turns pairs of boxes into pairs of shapes.
struct Sorter<'a> {
    covers: &'a Sets<Cover>,
    /// From the last batch.
    of_whole_shapes: Buf<Pair>,
    /// From all batches.
    of_split_shapes: Buf<Pair>,
    /// How many of those there were when repeats were last removed.
    distinct: usize,
}

impl Sorter<'_> {
    fn sort(&mut self, job: Job, pairs: &[Pair]) -> Fallible {
        self.of_whole_shapes.clear();
        for &pair in pairs {
            let owners = [
                self.covers[0].owner(pair.first),
                self.covers[1].owner(pair.second),
            ];
            if owners == [None; 2] {
                self.of_whole_shapes.push(pair)?;
                continue;
            }
            let first = owners[0].unwrap_or(pair.first);
            let second = owners[1].unwrap_or(pair.second);
            if self.covers.count() == 2 || first < second {
                self.of_split_shapes.push(Pair { first, second })?;
            } else if second < first {
                self.of_split_shapes.push(Pair {
                    first: second,
                    second: first,
                })?;
            }
        }
        if self.of_split_shapes.len() > 2 * self.distinct + 16 * BATCH {
            self.make_distinct(job)?;
        }
        Ok(())
    }

    fn make_distinct(&mut self, job: Job) -> Fallible {
        let key = |pair: &Pair| u64::from(pair.first) << 32 | u64::from(pair.second);
        sort_by_key(job, &mut self.of_split_shapes, key)?;
        self.of_split_shapes.dedup();
        self.distinct = self.of_split_shapes.len();
        Ok(())
    }
}
