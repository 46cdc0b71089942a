//! The places where paths cross or touch.

use std::ops::ControlFlow::{self, Continue};

use crate::exact::{Corner, Edge};
use crate::paths::{EdgeId, LEAF_EDGES, Node, Paths};
use crate::{Envelope, Point, envelope};

/// Two edges that meet. An edge holds its start and not its end, so each time that one path comes to the other makes
/// one contact. Edges that run together make one at each vertex of the shared stretch.
#[derive(Clone, Copy)]
pub struct Contact {
    pub edges: [EdgeId; 2],
    /// The vertex of one edge that lies on the other. `None` if they cross between their vertices.
    pub vertex: Option<Point>,
}

impl Contact {
    /// The two paths around the vertex.
    #[inline]
    pub fn corners(&self, paths: [&Paths; 2]) -> Option<[Corner; 2]> {
        self.vertex.map(|at| {
            [
                paths[0].corner(self.edges[0], at),
                paths[1].corner(self.edges[1], at),
            ]
        })
    }

    pub fn both_edges(&self, paths: [&Paths; 2]) -> [Edge; 2] {
        [paths[0].edge(self.edges[0]), paths[1].edge(self.edges[1])]
    }
}

/// Visits the contacts of `a` with `b`.
pub fn between<B>(
    a: &Paths,
    b: &Paths,
    mut visit: impl FnMut(Contact) -> ControlFlow<B>,
) -> ControlFlow<B> {
    a.join(b, &mut |ours, theirs| {
        of_leaves((a, ours), (b, theirs), false, &mut visit)
    })
}

/// Visits the contacts of the paths with themselves and each other. An edge and the next make none, unless the path
/// doubles back there.
pub fn within<B>(
    paths: &Paths,
    mut visit: impl FnMut(Contact) -> ControlFlow<B>,
) -> ControlFlow<B> {
    paths.join_itself(&mut |ours, theirs| {
        of_leaves(
            (paths, ours),
            (paths, theirs),
            ours.edges() == theirs.edges(),
            &mut visit,
        )
    })
}

/// A bit for each of a leaf's edges whose box meets `window`. Branches here would be guessed wrong half the time.
#[inline(always)]
fn meeting(boxes: impl Iterator<Item = Envelope>, window: Envelope) -> u32 {
    boxes.enumerate().fold(0, |bits, (at, bounds)| {
        bits | u32::from(envelope::meet(bounds, window)) << at
    })
}

#[inline(always)]
fn positions(mut bits: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// With `later_only`, the two are one leaf, and each edge is compared with those after it.
#[inline(always)]
fn of_leaves<B>(
    (a, ours): (&Paths, &Node),
    (b, theirs): (&Paths, &Node),
    later_only: bool,
    visit: &mut impl FnMut(Contact) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let near = meeting(a.edges(ours).map(|(_, edge)| edge.bounds()), theirs.bounds);
    if near == 0 {
        return Continue(());
    }
    let mut boxes = [envelope::NOTHING; LEAF_EDGES];
    boxes
        .iter_mut()
        .zip(b.edges(theirs))
        .for_each(|(bounds, (_, edge))| *bounds = edge.bounds());
    let boxes = &boxes[..theirs.edges().len()];
    for at in positions(near) {
        let id = ours.edges().start + at;
        let (edge, wanted) = (a.edge(id), if later_only { !1 << at } else { !0 });
        for other in positions(meeting(boxes.iter().copied(), edge.bounds()) & wanted) {
            let other_id = theirs.edges().start + other;
            of_edges(edge, b.edge(other_id), &mut |vertex| {
                visit(Contact {
                    edges: [id, other_id],
                    vertex,
                })
            })?;
        }
    }
    Continue(())
}

#[inline(always)]
fn of_edges<B>(
    edge: Edge,
    other: Edge,
    found: &mut impl FnMut(Option<Point>) -> ControlFlow<B>,
) -> ControlFlow<B> {
    if edge.from == other.from {
        return found(Some(edge.from));
    }
    if other.passes(edge.from) {
        found(Some(edge.from))?;
    }
    if edge.passes(other.from) {
        found(Some(other.from))?;
    } else if edge.crosses(other) {
        found(None)?;
    }
    Continue(())
}
