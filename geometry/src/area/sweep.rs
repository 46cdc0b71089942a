//! The full check of validity: a plane sweep in the manner of Shamos and Hoey.
//!
//! The sweep visits the vertices in the order of position, and keeps the edges that span its place
//! from the lowest to the highest. If any edges cross, two that cross become neighbours before the
//! sweep passes the first crossing. Every touch is at a vertex, where the sweep has all the edges
//! through that point at hand. A ring's first vertex shows how it nests.

use std::cmp::Ordering::{self, Equal, Greater};

use super::nesting::Nesting;
use super::sequence::{EMPTY, Sequence, Sequences};
use super::touches::{Meetings, Ray, Touches};
use super::validity::{Stop, crossing_flaw};
use crate::exact::{Edge, by_position, turn};
use crate::paths::{EdgeId, Paths};
use crate::{Buf, Flaw, Point, Work};

struct Sweep<'a> {
    rings: Paths<'a>,
    sequences: Sequences,
    /// The edges that span the sweep's place, from the lowest up.
    spanning: Sequence,
    /// The edges at the current vertex, as they leave it.
    rays: Buf<Ray>,
    /// For each ring, whether the sweep has reached it.
    is_reached: Buf<bool>,
    nesting: Nesting<'a>,
    meetings: Meetings,
}

/// As `validity::check`, for any rings.
pub fn check(work: Work, rings: Paths) -> Result<Touches, Stop> {
    let mut vertices = work.with_capacity(rings.edge_count())?;
    vertices.push_all(rings.all_edges().map(|(id, edge)| (edge.from, id)))?;
    work.sort_by(&mut vertices, |a, b| by_position(&a.0, &b.0))?;
    let mut sweep = Sweep {
        rings,
        sequences: Sequences::new(work, rings.edge_id_limit())?,
        spanning: EMPTY,
        rays: work.buf(),
        is_reached: work.filled(rings.path_count(), false)?,
        nesting: Nesting::new(work, rings)?,
        meetings: Meetings::new(work, rings.path_count())?,
    };
    for (step, same) in vertices.chunk_by(|a, b| a.0 == b.0).enumerate() {
        work.tick_at(step)?;
        sweep.visit(work, same[0].0, same.iter().map(|vertex| vertex.1))?;
    }
    sweep.nesting.check()?;
    Ok(sweep.meetings.finish()?)
}

fn goes_forward(edge: Edge) -> bool {
    by_position(&edge.from, &edge.to).is_lt()
}

/// `Greater` if `point` is above the edge.
fn side_of(edge: Edge, point: Point) -> Ordering {
    let side = turn(edge.from, edge.to, point);
    if goes_forward(edge) {
        side
    } else {
        side.reverse()
    }
}

impl Sweep<'_> {
    /// Moves the sweep past the point `at`, where the edges `starting` start.
    fn visit(
        &mut self,
        work: Work,
        at: Point,
        starting: impl Iterator<Item = EdgeId>,
    ) -> Result<(), Stop> {
        let rings = self.rings;
        let side = |edge| side_of(rings.edge(edge), at);
        let [below, rest] = self
            .sequences
            .split(self.spanning, &|edge| side(edge) == Greater);
        let [through, above] = self.sequences.split(rest, &|edge| side(edge) == Equal);

        self.rays.clear();
        for edge in starting {
            self.rays.extend(Ray::at_vertex(rings, edge))?;
        }
        self.sequences.dissolve(through, &mut |edge| {
            if rings.edge(edge).passes(at) {
                self.meetings.cut(edge, at)?;
                self.rays.extend(Ray::within_edge(rings, edge))?;
            }
            Ok(())
        })?;
        self.meetings
            .check(work, at, &mut self.rays, &self.nesting)?;

        // The rays are now in order around the point, starting with the lowest that goes forward.
        let mut lower = self.sequences.last(below);
        self.spanning = below;
        for ray in self.rays.iter().take_while(|ray| ray.goes_forward(at)) {
            let is_new = !std::mem::replace(&mut self.is_reached[ray.ring], true);
            if is_new && let Some(lower) = lower {
                let is_on_its_left = goes_forward(rings.edge(lower));
                self.nesting.place_beside(ray.ring, lower, is_on_its_left);
            }
            check_neighbours(rings, lower, Some(ray.edge))?;
            self.spanning = self.sequences.join(self.spanning, ray.edge);
            lower = Some(ray.edge);
        }
        check_neighbours(rings, lower, self.sequences.first(above))?;
        self.spanning = self.sequences.join(self.spanning, above);
        Ok(())
    }
}

fn check_neighbours(rings: Paths, one: Option<EdgeId>, other: Option<EdgeId>) -> Result<(), Flaw> {
    match one.zip(other) {
        Some((one, other)) if rings.edge(one).crosses(rings.edge(other)) => {
            Err(crossing_flaw(rings, one, other))
        }
        _ => Ok(()),
    }
}
