//! The rims that go through some stretches, found without walking the longest.
//!
//! A walker sets out from each of the stretches, and stops at the next one of them that it comes
//! to. They take turns. When only one is left, its walk is not needed to know that it is on the one
//! rim that has not closed. So an edit on a coast walks the coast only if it cuts the land in two
//! or joins two lands, and then only the shorter of the two coasts.

use super::Scene;
use super::stretch::{Address, Cursor};
use crate::{Buf, Fallible, Work};

/// A closed walk along stretches.
#[derive(Clone, Copy)]
pub struct Rim {
    /// One of the stretches that the search started from.
    pub start: Address,
    /// 1 for an island, and -1 for a gap.
    pub turning: i64,
}

/// The rims through some stretches.
pub struct Rims {
    /// Those that were walked to the end.
    pub closed: Buf<Rim>,
    /// A stretch of the one that was not, if any.
    open: Option<Address>,
}

/// How far a walker has come.
#[derive(Clone, Copy)]
struct Walk {
    /// The sum over the stretches that it has left behind.
    turning: i64,
    /// The position among the starts of the one where it stopped.
    end: Option<usize>,
}

impl Rims {
    /// Finds the rims through `starts`, which are sorted. The last walker gives up after at least
    /// `patience` steps.
    pub fn through(
        work: Work,
        scene: &dyn Scene,
        starts: &[Address],
        patience: u64,
    ) -> Fallible<Self> {
        let unwalked = Walk {
            turning: 0,
            end: None,
        };
        let mut walks = work.filled(starts.len(), unwalked)?;
        let mut walkers = work.collect(starts.iter().copied().enumerate())?;
        let mut steps = 0;
        let mut stride = 1_u64;
        while walkers.len() > 1 || (walkers.len() == 1 && stride / 2 <= patience) {
            for (number, address) in walkers.iter_mut() {
                let walk = &mut walks[*number];
                let set_out = *address;
                let mut cursor = Cursor::at(scene, set_out);
                for _ in 0..stride {
                    steps += 1;
                    work.tick_at(steps)?;
                    walk.turning += cursor.map_or(0, |at| i64::from(at.stretch.turning));
                    cursor = cursor.and_then(|at| at.next(scene));
                    // Only in a forged file does a rim break off, or loop without a start.
                    *address = cursor.map_or(set_out, |at| at.address);
                    walk.end = find(starts, *address, *number + 1);
                    if walk.end.is_some() || *address == set_out {
                        walk.end.get_or_insert(*number);
                        break;
                    }
                }
            }
            walkers.retain(|&(number, _)| walks[number].end.is_none());
            stride *= 2;
        }
        Ok(Self {
            closed: close(work, starts, &mut walks)?,
            open: walkers.first().map(|&(number, _)| starts[number]),
        })
    }

    /// All the rims, given the turning of the one that was not walked.
    pub fn with_open_turning(&self, turning: i64) -> impl Iterator<Item = Rim> {
        let open = self.open.map(|start| Rim { start, turning });
        self.closed.iter().copied().chain(open)
    }
}

/// The position of an address among the starts. Most often it is the `likely` one.
#[inline]
fn find(starts: &[Address], address: Address, likely: usize) -> Option<usize> {
    if starts.get(likely) == Some(&address) {
        return Some(likely);
    }
    starts.binary_search(&address).ok()
}

/// Joins the walks end to end, and returns those that come back to where they began.
fn close(work: Work, starts: &[Address], walks: &mut [Walk]) -> Fallible<Buf<Rim>> {
    let mut closed = work.buf();
    for (first, &start) in starts.iter().enumerate() {
        work.tick_at(first)?;
        let mut turning = 0;
        let mut number = first;
        while let Some(end) = walks[number].end.take() {
            turning += walks[number].turning;
            number = end;
            if number == first {
                closed.push(Rim { start, turning })?;
            }
        }
    }
    Ok(closed)
}
