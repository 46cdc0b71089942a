//! Which edge a rim takes where rings of one shape touch.
//!
//! The empty ground beside an edge ends at the next edge around the vertex, which may be another
//! ring's. The edges at all such *pinches* are put in order once, so that in a fan of n parts no
//! edge has to be compared with all the others.

use std::cmp::Ordering;

use crate::exact::{Edge, by_angle, by_position};
use crate::paths::{EdgeId, Paths};
use crate::{Buf, Fallible, Work};

/// An edge that starts or ends at a pinch.
#[derive(Clone, Copy)]
struct Spoke {
    /// The edge, turned so that it starts at the pinch.
    ray: Edge,
    id: EdgeId,
}

/// The spokes of one shape, in the order of their pinches and then anticlockwise.
pub struct Spokes(Buf<Spoke>);

fn order(a: Edge, b: Edge) -> Ordering {
    by_position(&a.from, &b.from).then_with(|| by_angle(a, b))
}

impl Spokes {
    pub fn of(work: Work, area: &Paths) -> Fallible<Self> {
        let mut spokes = work.buf();
        for (step, leaving) in area.pinched_edges().enumerate() {
            work.tick_at(step)?;
            let ring = area.edges_of(area.path_of(leaving));
            let arriving = if leaving == ring.start {
                ring.end - 1
            } else {
                leaving - 1
            };
            spokes.push(Spoke {
                ray: area.edge(arriving).reversed(),
                id: arriving,
            })?;
            spokes.push(Spoke {
                ray: area.edge(leaving),
                id: leaving,
            })?;
        }
        work.sort_by(&mut spokes, |a, b| order(a.ray, b.ray))?;
        Ok(Self(spokes))
    }

    /// The edge that shares the empty ground with `edge` at its start, if rings touch there.
    pub fn before(&self, edge: Edge) -> Option<EdgeId> {
        let (around, position) = self.around(edge)?;
        Some(around[(position + around.len() - 1) % around.len()].id)
    }

    /// The edge that shares the empty ground with `edge` at its end, if rings touch there.
    pub fn after(&self, edge: Edge) -> Option<EdgeId> {
        let (around, position) = self.around(edge.reversed())?;
        Some(around[(position + 1) % around.len()].id)
    }

    /// The spokes at the start of a ray, and the ray's position among them.
    fn around(&self, ray: Edge) -> Option<(&[Spoke], usize)> {
        let place = |spoke: &Spoke| by_position(&spoke.ray.from, &ray.from);
        let start = self.0.partition_point(|spoke| place(spoke).is_lt());
        let end = self.0.partition_point(|spoke| place(spoke).is_le());
        let around = &self.0[start..end];
        let position = around.binary_search_by(|spoke| by_angle(spoke.ray, ray));
        Some((around, position.ok()?))
    }
}
