//! Checks one edit against a version, and turns it into a patch.

use super::patch::Patch;
use super::stack::{Home, Stack};
use crate::base::{Array, Buf, Cause, Error, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Slot, Tally, check_limits};
use crate::engine::Given;

/// Stands for the position of an id that comes from `removed`.
const REMOVED: u32 = u32::MAX;
/// How many ids ahead their present boxes are fetched.
const FETCH_AHEAD: usize = 8;

/// What a caller asks: that `removed` be taken out of a set, and then that box `ids[i]` become the
/// ith of `boxes`.
#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub set: usize,
    pub ids: &'a [u32],
    pub boxes: &'a [f64],
    pub removed: &'a [u32],
}

/// An edit that is in order.
pub(super) struct Checked {
    /// As yet without hubs.
    pub patch: Patch,
    /// Where the edited ids lived before.
    pub displaced: Buf<Home>,
    /// As they are after the edit.
    pub tallies: Sets<Tally>,
}

/// All that an edit asks for one id.
struct Request {
    id: u32,
    removes: bool,
    /// The position of its new box in the edit, if it gets one.
    new_box: Option<usize>,
}

impl Request {
    /// `mentions` are all those of one id, with its removals first.
    fn of(mentions: &[[u32; 2]]) -> Result<Self, Error> {
        let id = mentions[0][0];
        let removals = mentions.partition_point(|&[_, position]| position == REMOVED);
        let boxes = &mentions[removals..];
        for (count, list) in [(removals, "removed ids"), (boxes.len(), "ids")] {
            if count > 1 {
                return Err(Cause::IdTwice { id, list }.invalid());
            }
        }
        Ok(Self {
            id,
            removes: removals > 0,
            new_box: boxes.first().map(|&[_, position]| position as usize),
        })
    }
}

impl Edit<'_> {
    /// How many ids it mentions.
    pub fn len(&self) -> usize {
        self.ids.len() + self.removed.len()
    }

    /// Each id with its position in `ids`, or with `REMOVED`, in order of the ids.
    fn mentions(&self, job: Job) -> Fallible<Buf<[u32; 2]>> {
        let mut mentions = job.with_capacity(self.len())?;
        mentions.extend(self.removed.iter().map(|&id| [id, REMOVED]))?;
        let positions = 0..self.ids.len() as u32;
        mentions.extend(self.ids.iter().zip(positions).map(|(&id, at)| [id, at]))?;
        // The sort is stable, so an id's removal stays before its new box.
        sort_by_key(job, &mut mentions, |&[id, _]| id.into())?;
        Ok(mentions)
    }

    pub(super) fn check(
        &self,
        job: Job,
        stack: Stack,
        mut tallies: Sets<Tally>,
        given: &Given,
    ) -> Result<Checked, Error> {
        let set = self.set;
        let dims = stack.dims();
        check_limits(dims, self.ids.len().max(self.removed.len()) as u128)?;
        let mentions = self.mentions(job)?;
        let mut boxes = stack.frozen.rules.box_list(job, dims, self.len())?;
        let mut slots = job.with_capacity(self.len())?;
        let mut displaced = job.with_capacity(self.len())?;
        let mut tally = tallies[set];

        let frozen = &stack.frozen.boxes;
        let mut ahead = mentions.iter().skip(FETCH_AHEAD);
        for mentions in mentions.chunk_by(|one, other| one[0] == other[0]) {
            job.tick_at(slots.len())?;
            if let Some([id, _]) = ahead.next() {
                frozen
                    .keys()
                    .prefetch(id.wrapping_add(frozen.ids(set).start));
            }
            let request = Request::of(mentions)?;
            let id = request.id;
            let slot = Slot::new(set, id);
            let is_new = id as usize >= tally.count;
            let home = if is_new { None } else { stack.locate(slot) };
            let had_a_box = home.is_some_and(|home| stack.entry(home).is_valid());
            if request.removes && !had_a_box {
                return Err(Cause::NothingToRemove(id).invalid());
            }
            if id as usize > tally.count {
                let next = tally.count;
                return Err(Cause::IdGap { id, next }.invalid());
            }

            if is_new {
                tally.count += 1;
            } else if !had_a_box {
                tally.skipped = tally.skipped.saturating_sub(1);
            }
            if let Some(position) = request.new_box {
                let values = &self.boxes[position * 2 * dims..][..2 * dims];
                let group = given.groups[set].get(position).copied().unwrap_or(0);
                let is_valid = boxes.read(values, group)?;
                if !is_valid {
                    given.refuse(values, stack.sets(), set, id)?;
                    tally.skipped += 1;
                }
            } else {
                boxes.push_skipped()?;
                tally.skipped += 1;
            }
            slots.push(slot)?;
            displaced.extend(home)?;
        }

        // Only a forged file can make this less.
        tally.skipped = tally.skipped.min(tally.count);
        if let Some(of_set) = tallies.iter_mut().nth(set) {
            *of_set = tally;
        }
        check_limits(dims, tallies.iter().map(|tally| tally.count as u128).sum())?;
        let patch = Patch {
            slots: Array::new(slots)?,
            boxes: boxes.finish(None)?,
            hubs: Array::default(),
        };
        Ok(Checked {
            patch,
            displaced,
            tallies,
        })
    }
}
