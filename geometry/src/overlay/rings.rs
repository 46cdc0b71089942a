//! Valid polygons from a choice of faces.
//!
//! Chosen faces that share an edge make one polygon. Its boundary is followed with the tightest
//! turn at each vertex, and cut wherever it comes back to a vertex. That leaves simple rings: one
//! that turns left, the shell, and the holes.

use boxpairs_memory::{Buf, Fallible};

use super::graph::{Graph, twin};
use super::{Face, HalfEdge, Vertex};
use crate::exact::turns_left;
use crate::path_list::{PathList, Role};
use crate::support::Partition;
use crate::{Point, Work};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ring {
    /// The lowest face of its polygon.
    polygon: Face,
    is_hole: bool,
    /// Its run of the traced points.
    span: [usize; 2],
}

struct Tracer<'a> {
    graph: &'a Graph,
    points: Buf<Point>,
    rings: Buf<Ring>,
    /// The vertices that have been passed and are in no ring yet.
    path: Buf<Vertex>,
    is_on_path: Buf<bool>,
}

/// The polygons that cover the chosen faces, with the area on the left of every ring.
pub fn polygons(work: Work, graph: &Graph, chosen: &[bool]) -> Fallible<PathList> {
    let is_chosen = |half: HalfEdge| chosen[graph.face(half) as usize];
    let mut polygons = Partition::new(work, chosen.len())?;
    for half in graph.half_edges().step_by(2) {
        if is_chosen(half) && is_chosen(twin(half)) {
            polygons.unite(graph.face(half), graph.face(twin(half)));
        }
    }

    let mut tracer = Tracer {
        graph,
        points: work.with_capacity(graph.vertex_count())?,
        rings: work.buf(),
        path: work.with_capacity(graph.vertex_count())?,
        is_on_path: work.filled(graph.vertex_count(), false)?,
    };
    let mut is_traced = work.filled(graph.half_edges().len(), false)?;
    for start in graph.half_edges() {
        work.tick_at(start as usize)?;
        if is_traced[start as usize] || !is_chosen(start) || is_chosen(twin(start)) {
            continue;
        }
        let polygon = polygons.root(graph.face(start));
        let mut half = start;
        while !is_traced[half as usize] {
            is_traced[half as usize] = true;
            tracer.arrive(graph.start(half), polygon)?;
            tracer.leave(graph.start(half))?;
            half = graph.next(half);
            while is_chosen(twin(half)) {
                half = graph.next(twin(half));
            }
        }
        tracer.arrive(graph.start(start), polygon)?;
    }
    tracer.finish(work)
}

impl Tracer<'_> {
    /// If the path has been at this vertex, moves the loop since then into a ring.
    #[inline]
    fn arrive(&mut self, vertex: Vertex, polygon: Face) -> Fallible {
        if !self.is_on_path[vertex as usize] {
            return Ok(());
        }
        let loop_start = self.path.iter().rposition(|&passed| passed == vertex);
        let loop_start = loop_start.expect("the vertex is on the path");
        let first = self.points.len();
        for &passed in &self.path[loop_start..] {
            self.is_on_path[passed as usize] = false;
            self.points.push(self.graph.point(passed))?;
        }
        self.path.truncate(loop_start);
        self.rings.push(Ring {
            polygon,
            is_hole: !turns_left(&self.points[first..]),
            span: [first, self.points.len()],
        })
    }

    #[inline]
    fn leave(&mut self, vertex: Vertex) -> Fallible {
        self.is_on_path[vertex as usize] = true;
        self.path.push(vertex)
    }

    fn finish(mut self, work: Work) -> Fallible<PathList> {
        self.rings.sort_unstable();
        let mut list = PathList::new(work);
        let polygons = self.rings.chunk_by(|a, b| a.polygon == b.polygon);
        for ring in polygons.filter(|rings| !rings[0].is_hole).flatten() {
            for &point in &self.points[ring.span[0]..ring.span[1]] {
                list.push(point)?;
            }
            list.end_path(if ring.is_hole {
                Role::Hole
            } else {
                Role::Shell
            })?;
        }
        Ok(list)
    }
}
