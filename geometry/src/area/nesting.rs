//! Whether rings that do not cross lie inside the right ones.
//!
//! A ring's *parent* is the smallest ring around it. The nearest edge of another ring tells it: if
//! we are inside that ring, it is the parent, and otherwise the two have the same parent.

use super::validity::Stop;
use crate::flaw::Reason;
use crate::paths::{EdgeId, Paths};
use crate::{Buf, Fallible, Flaw, Work};

/// What is known of how the rings nest.
pub struct Nesting<'a> {
    rings: Paths<'a>,
    /// For each ring, the shell of its polygon.
    shells: Buf<u32>,
    parents: Buf<Option<u32>>,
}

impl<'a> Nesting<'a> {
    pub fn new(work: Work, rings: Paths<'a>) -> Fallible<Self> {
        let mut shell = 0;
        let shells = work.collect((0..rings.path_count()).map(|ring| {
            if rings.is_shell(ring) {
                shell = ring as u32;
            }
            shell
        }))?;
        Ok(Self {
            rings,
            shells,
            parents: work.filled(rings.path_count(), None)?,
        })
    }

    pub fn shell_of(&self, ring: usize) -> usize {
        self.shells[ring] as usize
    }

    /// Notes that nothing lies between `ring` and an edge of a ring whose parent is known.
    pub fn place_beside(&mut self, ring: usize, edge: EdgeId, is_on_its_left: bool) {
        let neighbour = self.rings.path_of(edge);
        // A shell has its inside on its left, and a hole on its right.
        self.parents[ring] = if is_on_its_left == self.rings.is_shell(neighbour) {
            Some(neighbour as u32)
        } else {
            self.parents[neighbour]
        };
    }

    /// A hole's parent must be its shell. A shell has none, or a hole of another polygon.
    pub fn check(&self) -> Result<(), Flaw> {
        for ring in 0..self.rings.path_count() {
            if let Some(reason) = self.fault_of(ring) {
                return Err(reason.at(self.rings.ring(ring)[0]));
            }
        }
        Ok(())
    }

    fn fault_of(&self, ring: usize) -> Option<Reason> {
        let shell = self.shell_of(ring);
        let is_hole = ring != shell;
        let Some(parent) = self.parent_of(ring) else {
            return is_hole.then_some(Reason::HoleOutsideShell);
        };
        if parent == shell {
            return None;
        }
        if self.shell_of(parent) == shell {
            return Some(Reason::RingInsideHole);
        }
        if !is_hole {
            return self
                .rings
                .is_shell(parent)
                .then_some(Reason::NestedPolygons);
        }
        let ancestors = std::iter::successors(Some(parent), |&ring| self.parent_of(ring));
        if ancestors.take(self.parents.len()).any(|ring| ring == shell) {
            Some(Reason::NestedPolygons)
        } else {
            Some(Reason::HoleOutsideShell)
        }
    }

    fn parent_of(&self, ring: usize) -> Option<usize> {
        self.parents[ring].map(|parent| parent as usize)
    }
}

/// Checks the nesting of rings that touch nowhere, by a ray from the rightmost point of each.
pub fn check_apart(work: Work, rings: Paths) -> Result<(), Stop> {
    let rightmost = |ring: usize| {
        let points = rings.ring(ring).iter().copied();
        points.reduce(|best, point| if point[0] > best[0] { point } else { best })
    };
    let mut starts =
        work.collect((0..rings.path_count()).filter_map(|ring| Some((rightmost(ring)?, ring))))?;
    // A ray can only hit a ring that reaches further right, and that one has been placed by then.
    starts.sort_unstable_by(|a, b| b.0[0].total_cmp(&a.0[0]));
    let mut nesting = Nesting::new(work, rings)?;
    for (step, &(start, ring)) in starts.iter().enumerate() {
        work.tick_at(step)?;
        if let Some(edge) = rings.nearest_to_right(start) {
            nesting.place_beside(ring, edge, rings.edge(edge).rises());
        }
    }
    Ok(nesting.check()?)
}
