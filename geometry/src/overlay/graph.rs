//! The faces that noded edges cut the plane into.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::convert::Infallible;

use boxpairs_memory::{Buf, Fallible};

use super::noder::Noded;
use super::{Face, HalfEdge, Vertex};
use crate::exact::{Edge, by_angle, by_position, turn};
use crate::support::{BoxTree, Lists};
use crate::{Point, Work};

/// The face that has no bound.
pub const OUTSIDE: Face = 0;
const UNSET: u32 = u32::MAX;

/// A planar subdivision. Each edge has two halves, one for each way, and a half-edge belongs to the
/// face on its left.
pub struct Graph {
    noded: Noded,
    /// For each half-edge, the next one around its face.
    next: Buf<HalfEdge>,
    faces: Buf<Face>,
    face_count: u32,
}

/// A cycle of half-edges that goes around the outside of a connected group of edges.
struct Island {
    /// Its first vertex in the order of position.
    corner: Point,
    start: HalfEdge,
}

/// The other half of the same edge.
#[inline(always)]
pub fn twin(half: HalfEdge) -> HalfEdge {
    half ^ 1
}

impl Graph {
    pub fn new(work: Work, noded: Noded) -> Fallible<Self> {
        let half_count = 2 * noded.ends.len();
        let mut graph = Self {
            noded,
            next: work.filled(half_count, UNSET)?,
            faces: work.filled(half_count, UNSET)?,
            face_count: 1,
        };
        let rays = graph.link(work)?;
        let mut islands = graph.find_faces(work, &rays)?;
        graph.place_islands(work, &mut islands)?;
        Ok(graph)
    }

    pub fn half_edges(&self) -> std::ops::Range<HalfEdge> {
        0..self.next.len() as u32
    }

    pub fn vertex_count(&self) -> usize {
        self.noded.points.len()
    }

    pub fn face_count(&self) -> u32 {
        self.face_count
    }

    /// The half-edges that an edge of the input became, in order.
    #[inline]
    pub fn pieces(&self, input: u32) -> &[HalfEdge] {
        &self.noded.pieces[input]
    }

    #[inline(always)]
    pub fn start(&self, half: HalfEdge) -> Vertex {
        self.noded.ends[half as usize / 2][half as usize % 2]
    }

    #[inline(always)]
    pub fn point(&self, vertex: Vertex) -> Point {
        self.noded.points[vertex as usize]
    }

    #[inline(always)]
    pub fn edge(&self, half: HalfEdge) -> Edge {
        Edge {
            from: self.point(self.start(half)),
            to: self.point(self.start(twin(half))),
        }
    }

    #[inline(always)]
    pub fn next(&self, half: HalfEdge) -> HalfEdge {
        self.next[half as usize]
    }

    /// The face on the left.
    #[inline(always)]
    pub fn face(&self, half: HalfEdge) -> Face {
        self.faces[half as usize]
    }

    /// The half-edges that follow each other from `start` until they come back to it.
    pub fn cycle(&self, start: HalfEdge) -> impl Iterator<Item = HalfEdge> {
        let next = move |&half: &HalfEdge| Some(self.next(half)).filter(|&next| next != start);
        std::iter::successors(Some(start), next)
    }

    /// For each face, the half-edges around it and around its holes.
    pub fn borders(&self, work: Work) -> Fallible<Lists<HalfEdge>> {
        let keyed = self.half_edges().map(|half| (self.face(half), half));
        Lists::grouped(work, self.face_count as usize, keyed)
    }

    /// Sets `next`. Returns the half-edges that leave each vertex, anticlockwise from the south.
    fn link(&mut self, work: Work) -> Fallible<Lists<HalfEdge>> {
        let keyed = self.half_edges().map(|half| (self.start(half), half));
        let mut rays = Lists::grouped(work, self.vertex_count(), keyed)?;
        for vertex in 0..rays.count() {
            work.tick_at(vertex as usize)?;
            let around = &mut rays[vertex];
            around.sort_unstable_by(|&a, &b| by_angle(self.edge(a), self.edge(b)));
            let Some(mut clockwise) = around.last().copied() else {
                continue;
            };
            for &ray in around.iter() {
                self.next[twin(ray) as usize] = clockwise;
                clockwise = ray;
            }
        }
        Ok(rays)
    }

    /// Gives each cycle that goes around a face the face's number, and returns the other cycles.
    fn find_faces(&mut self, work: Work, rays: &Lists<HalfEdge>) -> Fallible<Buf<Island>> {
        let mut islands = work.buf();
        for start in self.half_edges() {
            work.tick_at(start as usize)?;
            if self.face(start) != UNSET {
                continue;
            }
            let vertices = self.cycle(start).map(|half| self.start(half));
            let first = vertices.min_by(|&a, &b| by_position(&self.point(a), &self.point(b)));
            let first = first.expect("a cycle is not empty");

            // A cycle is an island if, at its first vertex, it has the ground to the west.
            let last_ray = *rays[first].last().expect("a vertex of a cycle has a ray");
            let faces_west =
                self.edge(last_ray).runs_east() && self.cycle(start).any(|half| half == last_ray);
            if faces_west {
                let corner = self.point(first);
                islands.push(Island { corner, start })?;
                self.set_face(start, OUTSIDE);
            } else {
                self.set_face(start, self.face_count);
                self.face_count += 1;
            }
        }
        Ok(islands)
    }

    fn set_face(&mut self, start: HalfEdge, face: Face) {
        let mut half = start;
        loop {
            self.faces[half as usize] = face;
            half = self.next(half);
            if half == start {
                return;
            }
        }
    }

    /// An island lies in the face of the nearest edge to its west. That edge may be another
    /// island's, so the islands are taken from west to east.
    fn place_islands(&mut self, work: Work, islands: &mut [Island]) -> Fallible {
        if islands.len() < 2 {
            return Ok(());
        }
        let edges = 0..self.noded.ends.len() as u32;
        let tree = BoxTree::of(work, edges.map(|edge| self.edge(2 * edge).bounds()))?;
        islands.sort_unstable_by(|a, b| by_position(&a.corner, &b.corner));
        for (step, island) in islands.iter().enumerate() {
            work.tick_at(step)?;
            if let Some(rising) = self.nearest_to_the_west(&tree, island.corner) {
                self.set_face(island.start, self.face(twin(rising)));
            }
        }
        Ok(())
    }

    /// The rising half of the first edge that a ray meets, going west from just above `point`.
    fn nearest_to_the_west(&self, tree: &BoxTree, point: Point) -> Option<HalfEdge> {
        let [x, y] = point;
        let mut nearest: Option<HalfEdge> = None;
        let Ok(()) = tree.search([f64::NEG_INFINITY, y, x, y], &mut |edge, window| {
            let Edge { from, to } = self.edge(2 * edge);
            let half = 2 * edge + u32::from(from[1] > to[1]);
            let rising = self.edge(half);
            let is_met = rising.to[1] > y && turn(rising.from, rising.to, point) == Less;
            if is_met && nearest.is_none_or(|other| is_east_of(rising, self.edge(other))) {
                nearest = Some(half);
                window[0] = rising.bounds()[0];
            }
            Ok::<(), Infallible>(())
        });
        nearest
    }
}

/// Compares two rising edges that do not cross, at a height that both reach.
fn is_east_of(a: Edge, b: Edge) -> bool {
    let side = |line: Edge, other: Edge| match turn(line.from, line.to, other.from) {
        Equal => turn(line.from, line.to, other.to),
        side => side,
    };
    if a.from[1] >= b.from[1] {
        side(b, a) == Less
    } else {
        side(a, b) == Greater
    }
}
