//! Makes new polygons out of edges that may cross: the shape of an overlap or a gap, a repair, and
//! a mend.
//!
//! The `noder` cuts the edges until they meet only at their ends. The `graph` finds the faces
//! between them, and `covers` says which outlines go around each face. The caller chooses faces,
//! and `rings` writes them as valid polygons. Most single outlines need none of those steps, and go
//! through `plain` instead.
//!
//! Crossings are rounded here, so an overlay never decides whether there is an overlap or a gap.

mod covers;
mod graph;
mod noder;
mod plain;
mod rings;

use crate::exact::{Edge, flushed};
use crate::support::{Lists, Numbering};
use crate::{Buf, Fallible, PathList, Point, Work};
pub use covers::Covers;
pub use graph::{Graph, OUTSIDE, twin};

pub type Vertex = u32;
/// Twice an edge's number, plus 1 for the way from its second vertex to its first.
pub type HalfEdge = u32;
pub type Face = u32;

/// Labelled outlines, laid over each other.
pub struct Overlay {
    pub graph: Graph,
    /// For each face, the half-edges that have it on their left.
    pub borders: Lists<HalfEdge>,
    pub covers: Covers,
}

impl Overlay {
    /// Each edge has a label, and the edges of a label form closed rings, in any order. A
    /// `coarseness` of 1 rounds as finely as doubles allow.
    pub fn new(
        work: Work,
        edges: &[Edge],
        labels: impl Iterator<Item = u32> + Clone,
        coarseness: f64,
    ) -> Fallible<Self> {
        let graph = Graph::new(work, noder::node(work, edges, coarseness)?)?;
        let borders = graph.borders(work)?;
        let covers = Covers::new(work, &graph, &borders, labels)?;
        Ok(Self {
            graph,
            borders,
            covers,
        })
    }

    /// The polygons that cover the faces which `choose` accepts.
    pub fn polygons(&self, work: Work, choose: impl Fn(Face) -> bool) -> Fallible<PathList> {
        let faces = 0..self.graph.face_count();
        let chosen = work.collect(faces.map(choose))?;
        rings::polygons(work, &self.graph, &chosen)
    }
}

/// The valid polygons on the left of an outline: edges that form closed rings, in any order.
/// Ground too thin to be a polygon of doubles is left out.
pub fn area_within(work: Work, outline: &[Edge]) -> Fallible<PathList> {
    if let Some(polygons) = plain::polygons(work, outline)? {
        return Ok(polygons);
    }
    let overlay = Overlay::new(work, outline, outline.iter().map(|_| 0), 1.0)?;
    overlay.polygons(work, |face| overlay.covers.owners(face).next().is_some())
}

/// The two vertices of each edge, as `points` numbers them.
fn number_ends(
    work: Work,
    edges: &[Edge],
    points: &mut Numbering<Point>,
) -> Fallible<Buf<[Vertex; 2]>> {
    let mut ends = work.with_capacity(edges.len())?;
    let mut last_end: Option<(Point, Vertex)> = None;
    for (step, edge) in edges.iter().enumerate() {
        work.tick_at(step)?;
        let from = match last_end {
            Some((point, vertex)) if point == edge.from => vertex,
            _ => points.number(flushed(edge.from))?,
        };
        let to = points.number(flushed(edge.to))?;
        last_end = Some((edge.to, to));
        ends.push([from, to])?;
    }
    Ok(ends)
}
