//! Checks one edit against a version, and turns it into changes.

use super::changes::Changes;
use super::stack::{Home, Stack};
use crate::base::{Array, Buf, Cause, Error, Job, Sets, sort_by_key};
use crate::boxes::{Slot, Tally, check_limits};
use crate::engine::Given;

/// Stands for the position of an id that comes from `removed`.
const REMOVED: u32 = u32::MAX;
/// How many ids ahead their present boxes are fetched.
const AHEAD: usize = 8;

/// What a caller asks: that `removed` be taken out of a set, and then that box `ids[i]` become the ith of `boxes`.
#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub set: usize,
    pub ids: &'a [u32],
    pub boxes: &'a [f64],
    pub removed: &'a [u32],
}

/// An edit that is in order.
pub(super) struct Checked {
    /// As yet without seeds.
    pub changes: Changes,
    /// Where the changed ids lived before.
    pub displaced: Buf<Home>,
    pub tallies: Sets<Tally>,
}

impl Edit<'_> {
    pub(super) fn check(
        &self,
        job: Job,
        stack: Stack,
        mut tallies: Sets<Tally>,
        given: &Given,
    ) -> Result<Checked, Error> {
        let (failed, set, width) = (|failure| job.error(failure), self.set, 2 * stack.dims());
        check_limits(stack.dims(), self.ids.len().max(self.removed.len()) as u128)?;
        let most = self.ids.len() + self.removed.len();
        let (mut order, mut slots, mut displaced, mut boxes) = (|| {
            let mut order = job.with_capacity(most)?;
            order.extend(self.removed.iter().map(|&id| [id, REMOVED]))?;
            order.extend(self.ids.iter().enumerate().map(|(at, &id)| [id, at as u32]))?;
            let boxes = stack.frozen.rules.box_list(job, stack.dims(), most)?;
            Ok((
                order,
                job.with_capacity(most)?,
                job.with_capacity(most)?,
                boxes,
            ))
        })()
        .map_err(failed)?;
        // The sort is stable, so an id's removal comes before its new box.
        sort_by_key(job, &mut order, |&[id, _]| id.into()).map_err(failed)?;
        let Tally {
            mut count,
            mut skipped,
        } = tallies[set];
        let (frozen, mut ahead) = (&stack.frozen.boxes, order.iter().skip(AHEAD));
        for steps in order.chunk_by(|one, other| one[0] == other[0]) {
            job.tick_at(slots.len()).map_err(failed)?;
            ahead.next().inspect(|[id, _]| {
                frozen
                    .keys()
                    .prefetch(id.wrapping_add(frozen.ids(set).start))
            });
            let ([id, first], [_, last]) = (steps[0], steps[steps.len() - 1]);
            if let Some(twice) = steps
                .windows(2)
                .find(|two| (two[0][1] == REMOVED) == (two[1][1] == REMOVED))
            {
                return Err(Cause::IdTwice {
                    id,
                    list: if twice[0][1] == REMOVED {
                        "removed ids"
                    } else {
                        "ids"
                    },
                }
                .invalid());
            }
            let slot = Slot::new(set, id);
            let home = if (id as usize) < count {
                stack.locate(slot)
            } else {
                None
            };
            let was_valid = home.is_some_and(|home| stack.entry(home).is_valid());
            if first == REMOVED && !was_valid {
                return Err(Cause::NothingToRemove(id).invalid());
            } else if id as usize > count {
                return Err(Cause::IdGap { id, next: count }.invalid());
            } else if id as usize == count {
                count += 1;
            } else if !was_valid {
                skipped = skipped.saturating_sub(1);
            }
            if last == REMOVED {
                boxes.push_skipped().map_err(failed)?;
                skipped += 1;
            } else {
                let (values, group) = (
                    &self.boxes[last as usize * width..][..width],
                    given.groups[set].get(last as usize),
                );
                if !boxes
                    .read(values, group.copied().unwrap_or(0))
                    .map_err(failed)?
                {
                    given.refuse(values, stack.sets(), set, id)?;
                    skipped += 1;
                }
            }
            slots
                .push(slot)
                .and_then(|()| displaced.extend(home))
                .map_err(failed)?;
        }
        tallies.iter_mut().skip(set).take(1).for_each(|tally| {
            *tally = Tally {
                count,
                skipped: skipped.min(count),
            }
        });
        check_limits(
            stack.dims(),
            tallies.iter().map(|tally| tally.count as u128).sum(),
        )?;
        let (slots, boxes) = (
            Array::new(slots).map_err(failed)?,
            boxes.finish(None).map_err(failed)?,
        );
        Ok(Checked {
            changes: Changes {
                slots,
                boxes,
                seeds: Array::default(),
            },
            displaced,
            tallies,
        })
    }
}
