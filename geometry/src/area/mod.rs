//! From polygons as they come to the rings that comparing needs, which cross nowhere and have the
//! area on their left.

mod nesting;
mod repair;
mod sequence;
mod sweep;
mod touches;
mod validity;

use std::ops::Range;

use crate::exact::turns_left;
use crate::flaw::Reason;
use crate::paths::{self, Paths};
use crate::{Buf, Fallible, Flaw, PathList, Role, Work};
use touches::Touches;
use validity::Stop;

/// Appends the area of some polygons to `out` as `Paths`, after repair if they need it. Returns
/// their flaw. Each of `members` is the first ring of a polygon or multipolygon of a collection,
/// which may overlap the others.
pub(crate) fn write(
    work: Work,
    rings: &mut PathList,
    members: &[usize],
    out: &mut Buf<u64>,
) -> Fallible<Option<Flaw>> {
    let Some(together) = write_if_valid(work, rings, out)? else {
        return Ok(None);
    };
    let flaw = if members.len() > 1 {
        flaw_of_a_member(work, rings, members)?
    } else {
        Some(together)
    };
    let start = out.len();
    paths::write(work, &repair::repair(work, rings)?, out)?;
    let pinches = touches::pinches_of_valid(work, Paths::just_written(&out[start..]))?;
    paths::add_pinches(&pinches, start, out)?;
    Ok(flaw)
}

/// Whether rings are valid polygons, and no two of them touch. Each ring has three points or more,
/// and turns left if it is a shell and right if it is a hole.
pub(crate) fn are_plain(work: Work, rings: &PathList) -> Fallible<bool> {
    let mut words = work.buf();
    paths::write(work, rings, &mut words)?;
    match validity::check(work, Paths::just_written(&words)) {
        Ok(None) => Ok(true),
        Ok(Some(Touches { cuts, pinches })) => Ok(cuts.is_empty() && pinches.is_empty()),
        Err(Stop::Flawed(_)) => Ok(false),
        Err(Stop::Failed(failure)) => Err(failure),
    }
}

fn flaw_of_a_member(work: Work, rings: &PathList, members: &[usize]) -> Fallible<Option<Flaw>> {
    let mut member = PathList::new(work);
    let mut scratch = work.buf();
    let ends = members[1..].iter().copied().chain([rings.len()]);
    for (number, (&start, end)) in members.iter().zip(ends).enumerate() {
        work.tick_at(number)?;
        copy_rings(rings, start..end, &mut member)?;
        scratch.clear();
        if let Some(flaw) = write_if_valid(work, &mut member, &mut scratch)? {
            return Ok(Some(flaw));
        }
    }
    Ok(None)
}

fn copy_rings(rings: &PathList, mut range: Range<usize>, copy: &mut PathList) -> Fallible {
    copy.clear();
    range.try_for_each(|ring| copy.push_path(rings.role(ring), rings.path(ring)))
}

/// Turns the rings so that the area is on their left. Then either appends them to `out`, or returns
/// their flaw.
fn write_if_valid(work: Work, rings: &mut PathList, out: &mut Buf<u64>) -> Fallible<Option<Flaw>> {
    for ring in 0..rings.len() {
        if turns_left(rings.path(ring)) != (rings.role(ring) == Role::Shell) {
            rings.path_mut(ring).reverse();
        }
    }
    if let Some((_, ring)) = rings.iter().find(|(_, ring)| ring.len() < 3) {
        return Ok(Some(Reason::TooFewPoints.at(ring[0])));
    }
    let start = out.len();
    match write_checked(work, rings, out) {
        Ok(()) => Ok(None),
        Err(Stop::Failed(failure)) => Err(failure),
        Err(Stop::Flawed(flaw)) => {
            out.truncate(start);
            Ok(Some(flaw))
        }
    }
}

fn write_checked(work: Work, rings: &PathList, out: &mut Buf<u64>) -> Result<(), Stop> {
    let start = out.len();
    paths::write(work, rings, out)?;
    let paths = Paths::just_written(&out[start..]);
    let Some(Touches { cuts, pinches }) = validity::check(work, paths)? else {
        return Ok(());
    };
    if cuts.is_empty() {
        return Ok(paths::add_pinches(&pinches, start, out)?);
    }
    // With a vertex at every touch, the second check finds nothing more to cut.
    let cut_rings = touches::cut(work, paths, &cuts)?;
    out.truncate(start);
    write_checked(work, &cut_rings, out)
}
