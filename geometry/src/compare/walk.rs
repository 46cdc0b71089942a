//! The stretches of some paths that lie in an area or on its boundary.
//!
//! A path changes side only at a contact, and the contacts on an edge are put in their exact order.
//! The side is kept as a tally to which each contact adds its change. That serves a point where the
//! area has several wedges, since the path is in at most one of them.

use std::cmp::Ordering::Greater;

use crate::contact::Contact;
use crate::exact::{Edge, Side, turn};
use crate::order::{self, Cut};
use crate::paths::{EdgeId, Node, Paths};
use crate::{Fallible, Point, Work, envelope};

/// For each `Side`, how many times the path has entered it less how many times it has left.
type Tally = [i32; 4];

/// A contact, as one of its two paths goes through it.
pub struct Passage {
    edge: EdgeId,
    pub at: Point,
    /// Where exactly it is on the edge.
    cut: Cut,
    /// Whether it is exactly at the edge's start.
    at_start: bool,
    /// The sides on which the path arrives and leaves.
    pub sides: [Side; 2],
}

impl Passage {
    /// The passage of `paths[which]` through the other, an area, at a contact whose point is `at`.
    pub fn of(contact: &Contact, at: Point, paths: [&Paths; 2], which: usize) -> Self {
        let edges = contact.both_edges(paths);
        let ours = edges[which];
        let theirs = edges[1 - which];
        let sides = match contact.vertex {
            Some(vertex) => {
                let wedge = paths[1 - which].wedge(contact.edges[1 - which], vertex);
                wedge.sides(paths[which].corner(contact.edges[which], vertex))
            }
            None if turn(theirs.from, theirs.to, ours.to) == Greater => {
                [Side::Outside, Side::Inside]
            }
            None => [Side::Inside, Side::Outside],
        };
        Self {
            edge: contact.edges[which],
            at,
            cut: contact.vertex.map_or(Cut::Crossing(theirs), Cut::Vertex),
            at_start: contact.vertex == Some(ours.from),
            sides,
        }
    }
}

/// Visits each path's stretches in order, each with the edge that it is part of, leaving out those
/// outside. A line of one point that is inside is an edge of no length.
pub fn walk(
    work: Work,
    paths: &Paths,
    area: &Paths,
    passages: &mut [Passage],
    mut visit: impl FnMut(EdgeId, Edge, Side) -> Fallible,
) -> Fallible {
    work.sort_by(passages, |a, b| {
        (a.edge, !a.at_start)
            .cmp(&(b.edge, !b.at_start))
            .then_with(|| order::along(paths.edge(a.edge), a.cut, b.cut))
    })?;
    let mut step = 0;
    paths.each_path_near(area.bounds(), &mut |path| {
        step += 1;
        work.tick_at(step)?;
        let edges = path.edges();
        let [from, to] = [edges.start, edges.end]
            .map(|edge| passages.partition_point(|passage| passage.edge < edge));
        walk_path(paths, path, area, &passages[from..to], &mut visit)
    })
}

fn walk_path(
    paths: &Paths,
    path: Node,
    area: &Paths,
    passages: &[Passage],
    visit: &mut impl FnMut(EdgeId, Edge, Side) -> Fallible,
) -> Fallible {
    let edges = path.edges();
    let mut tally = starting_tally(paths, path, area, passages);
    if edges.len() == 1 && tally[Side::Inside as usize] > 0 {
        visit(edges.start, paths.edge(edges.start), Side::Inside)?;
    }

    let mut here = (edges.start, paths.vertex(edges.start));
    let mut go_to = |last: EdgeId, goal: Point, tally: Tally| -> Fallible {
        let (first, mut from) = std::mem::replace(&mut here, (last, goal));
        let sides = [Side::Inside, Side::With, Side::Against];
        let Some(side) = sides.into_iter().find(|&side| tally[side as usize] > 0) else {
            return Ok(());
        };
        for edge in first..=last {
            let to = if edge == last {
                goal
            } else {
                paths.vertex(edge + 1)
            };
            if from != to {
                visit(edge, Edge { from, to }, side)?;
            }
            from = to;
        }
        Ok(())
    };
    for passage in passages {
        go_to(passage.edge, passage.at, tally)?;
        tally[passage.sides[0] as usize] -= 1;
        tally[passage.sides[1] as usize] += 1;
    }
    go_to(edges.end - 1, paths.vertex(edges.end), tally)
}

/// The side of a path before its first passage.
fn starting_tally(paths: &Paths, path: Node, area: &Paths, passages: &[Passage]) -> Tally {
    let mut tally = [0; 4];
    let edge = passages
        .first()
        .map_or(path.edges().start, |first| first.edge);
    if passages.first().is_some_and(|first| first.at_start) {
        let at_vertex = passages
            .iter()
            .take_while(|passage| passage.edge == edge && passage.at_start);
        at_vertex.for_each(|passage| tally[passage.sides[0] as usize] += 1);
    } else if !passages.is_empty() || envelope::holds(area.bounds(), paths.bounds_of(path)) {
        tally[Side::Inside as usize] = area.encloses(paths.vertex(edge)).into();
    }
    tally
}
