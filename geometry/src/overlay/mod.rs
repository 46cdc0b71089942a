//! Makes new polygons out of edges that may cross: the shape of an overlap or a gap, a repair, and
//! a mend.
//!
//! The `noder` cuts the edges until they meet only at their ends. The `graph` finds the faces
//! between them, and `covers` says which outlines go around each face. The caller chooses faces,
//! and `rings` writes them as valid polygons.
//!
//! Crossings are rounded here, so an overlay never decides whether there is an overlap or a gap.

mod covers;
mod graph;
mod noder;
mod rings;

use boxpairs_memory::Fallible;

use crate::Work;
use crate::exact::Edge;
use crate::path_list::PathList;
use crate::support::Lists;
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
    let overlay = Overlay::new(work, outline, outline.iter().map(|_| 0), 1.0)?;
    overlay.polygons(work, |face| overlay.covers.owners(face).next().is_some())
}
