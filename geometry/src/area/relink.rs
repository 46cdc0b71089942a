//! Rings that touch, joined anew so that the wedge at each corner is all area.
//!
//! Where a hole touches its shell, the wedge of each takes in what the other leaves out, and an edge that crosses
//! the shell just there may never enter the area. So each ring gets a vertex at the touch, and the edges that meet there
//! are paired again, each with the next one around.

use crate::Point;
use crate::contact::Contact;
use crate::exact::{by_position, turn};
use crate::paths::Paths;

struct Vertex {
    point: Point,
    previous: usize,
    next: usize,
}

pub fn at(touches: &[Contact], rings: &Paths) -> Paths {
    let (mut vertices, mut shared) = cut(touches, rings);
    shared.sort_unstable_by(|a, b| by_position(&a.0, &b.0));
    for meeting in shared.chunk_by(|a, b| a.0 == b.0) {
        pair_again(&mut vertices, meeting);
    }

    let (mut traced, mut seen) = (Vec::new(), vec![false; vertices.len()]);
    for start in 0..vertices.len() {
        let (mut ring, mut at) = (Vec::new(), start);
        while !std::mem::replace(&mut seen[at], true) {
            ring.push(vertices[at].point);
            at = vertices[at].next;
        }
        traced.extend(Some(ring).filter(|ring| !ring.is_empty()));
    }
    Paths::new(traced.iter().map(Vec::as_slice), true)
}

/// The rings as linked vertices, with one wherever an edge is touched, and the list of the touched ones.
fn cut(touches: &[Contact], rings: &Paths) -> (Vec<Vertex>, Vec<(Point, usize)>) {
    let mut cuts = Vec::new();
    for touch in touches {
        cuts.extend(
            touch
                .vertex
                .into_iter()
                .flat_map(|at| touch.edges.map(|edge| (edge, at))),
        );
    }
    let progress = |&(edge, at): &(_, Point)| rings.edge(edge).progress(at);
    cuts.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| progress(a).total_cmp(&progress(b)))
    });
    cuts.dedup();

    let (mut vertices, mut shared) = (Vec::<Vertex>::new(), Vec::new());
    for ring in rings.paths_near(rings.bounds()) {
        let first = vertices.len();
        let mut add = |point| {
            let at = vertices.len();
            vertices.push(Vertex {
                point,
                previous: at.saturating_sub(1),
                next: at + 1,
            });
            at
        };
        let mut cuts = cuts[cuts.partition_point(|cut| cut.0 < ring.edges().start)..]
            .iter()
            .peekable();
        for (id, edge) in rings.edges(ring) {
            let start = add(edge.from);
            while let Some(&(_, point)) = cuts.next_if(|cut| cut.0 == id) {
                shared.push((
                    point,
                    if point == edge.from {
                        start
                    } else {
                        add(point)
                    },
                ));
            }
        }
        let last = vertices.len() - 1;
        (vertices[first].previous, vertices[last].next) = (last, first);
    }
    (vertices, shared)
}

/// Turning left from an edge that leaves the point, the area lasts until the next edge, which arrives.
fn pair_again(vertices: &mut [Vertex], meeting: &[(Point, usize)]) {
    struct Ray {
        toward: Point,
        vertex: usize,
        leaves: bool,
    }

    let (centre @ [x, y], mut rays) = (meeting[0].0, Vec::new());
    for &(_, vertex) in meeting {
        let Vertex { previous, next, .. } = vertices[vertex];
        rays.push(Ray {
            toward: vertices[next].point,
            vertex,
            leaves: true,
        });
        rays.push(Ray {
            toward: vertices[previous].point,
            vertex,
            leaves: false,
        });
    }
    let is_below = |ray: &Ray| [ray.toward[1], ray.toward[0]] < [y, x];
    rays.sort_unstable_by(|a, b| {
        is_below(a)
            .cmp(&is_below(b))
            .then_with(|| turn(centre, b.toward, a.toward))
    });
    for (ray, following) in rays
        .iter()
        .zip(rays.iter().cycle().skip(1))
        .filter(|(ray, _)| ray.leaves)
    {
        let before = vertices[following.vertex].previous;
        vertices[before].next = ray.vertex;
    }
}
