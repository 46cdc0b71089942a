//! The places where paths cross or touch.

use std::ops::ControlFlow::{self, Continue};

use crate::exact::{Corner, Edge};
use crate::paths::{EdgeId, Node, Paths};
use crate::{Point, envelope};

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
        self.vertex.map(|at| [paths[0].corner(self.edges[0], at), paths[1].corner(self.edges[1], at)])
    }

    pub fn both_edges(&self, paths: [&Paths; 2]) -> [Edge; 2] {
        [paths[0].edge(self.edges[0]), paths[1].edge(self.edges[1])]
    }
}

/// Visits the contacts of `a` with `b`.
pub fn between<B>(a: &Paths, b: &Paths, mut visit: impl FnMut(Contact) -> ControlFlow<B>) -> ControlFlow<B> {
    a.join(b, &mut |ours, theirs| of_leaves(a, ours, b, theirs, &mut visit))
}

/// Visits the contacts of the paths with themselves and each other. An edge and the next make none, unless the path
/// doubles back there.
pub fn within<B>(paths: &Paths, mut visit: impl FnMut(Contact) -> ControlFlow<B>) -> ControlFlow<B> {
    paths.join_itself(&mut |ours, theirs| {
        if ours.edges() != theirs.edges() {
            return of_leaves(paths, ours, paths, theirs, &mut visit);
        }
        let mut edges = paths.edges(ours);
        while let Some(edge) = edges.next() {
            of_edge(edge, edges.clone(), &mut visit)?;
        }
        Continue(())
    })
}

#[inline(always)]
fn of_leaves<B>(
    a: &Paths,
    ours: &Node,
    b: &Paths,
    theirs: &Node,
    visit: &mut impl FnMut(Contact) -> ControlFlow<B>,
) -> ControlFlow<B> {
    for edge in a.edges(ours) {
        if envelope::meet(edge.1.bounds(), theirs.bounds) {
            of_edge(edge, b.edges(theirs), visit)?;
        }
    }
    Continue(())
}

#[inline(always)]
fn of_edge<B>(
    (id, edge): (EdgeId, Edge),
    others: impl Iterator<Item = (EdgeId, Edge)>,
    visit: &mut impl FnMut(Contact) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let bounds = edge.bounds();
    for (other_id, other) in others {
        if !envelope::meet(bounds, other.bounds()) {
            continue;
        }
        let mut found = |vertex| visit(Contact { edges: [id, other_id], vertex });
        if edge.from == other.from {
            found(Some(edge.from))?;
            continue;
        }
        if other.passes(edge.from) {
            found(Some(edge.from))?;
        }
        if edge.passes(other.from) {
            found(Some(other.from))?;
        } else if edge.crosses(other) {
            found(None)?;
        }
    }
    Continue(())
}
