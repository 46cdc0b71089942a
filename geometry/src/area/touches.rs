//! The points where the rings of one shape meet.
//!
//! Two rings may touch at a point if each stays on its own side of the other. A ring may not touch
//! itself, and the rings of one polygon may not cut its interior in two.

use super::nesting::Nesting;
use super::validity::Stop;
use crate::exact::{by_position, same_ray, turn};
use crate::flaw::Reason;
use crate::paths::{EdgeId, Paths, Pinch};
use crate::support::{Numbering, Partition};
use crate::{Buf, Fallible, Flaw, PathList, Point, Role, Work};

/// Where the rings of a valid shape touch.
pub struct Touches {
    /// The edges that are touched between their ends, with the points, in order.
    pub cuts: Buf<(EdgeId, Point)>,
    /// In order. They are complete only if there are no cuts.
    pub pinches: Buf<Pinch>,
}

/// An edge, seen from a point on it.
#[derive(Clone, Copy)]
pub struct Ray {
    pub edge: EdgeId,
    pub ring: usize,
    /// The end of the edge that the ray points to.
    toward: Point,
    /// Whether the ring leaves the point by it, rather than arrives.
    leaves: bool,
}

impl Ray {
    /// The two rays of a ring at the start of `edge`.
    pub fn at_vertex(rings: Paths, edge: EdgeId) -> [Self; 2] {
        let ring = rings.path_of(edge);
        let edges = rings.edges_of(ring);
        let before = if edge == edges.start { edges.end } else { edge } - 1;
        Self::both(rings, ring, before, edge)
    }

    /// The two rays of a ring between the ends of `edge`.
    pub fn within_edge(rings: Paths, edge: EdgeId) -> [Self; 2] {
        Self::both(rings, rings.path_of(edge), edge, edge)
    }

    fn both(rings: Paths, ring: usize, arriving: EdgeId, leaving: EdgeId) -> [Self; 2] {
        let back = Self {
            edge: arriving,
            ring,
            toward: rings.edge(arriving).from,
            leaves: false,
        };
        let out = Self {
            edge: leaving,
            ring,
            toward: rings.edge(leaving).to,
            leaves: true,
        };
        [back, out]
    }

    /// Whether it points to a later position than `at`.
    pub fn goes_forward(&self, at: Point) -> bool {
        by_position(&at, &self.toward).is_lt()
    }
}

/// Checks one point after another, and keeps what it learns.
pub struct Meetings {
    touches: Touches,
    /// The sets of rings that touches connect within one polygon.
    links: Partition,
    /// The first touch that closes a cycle of such rings, and so cuts the interior.
    cycle: Option<Point>,
    /// Scratch: some rings at the current point.
    rings: Buf<usize>,
}

impl Meetings {
    pub fn new(work: Work, ring_count: usize) -> Fallible<Self> {
        Ok(Self {
            touches: Touches {
                cuts: work.buf(),
                pinches: work.buf(),
            },
            links: Partition::new(work, ring_count)?,
            cycle: None,
            rings: work.buf(),
        })
    }

    /// Notes that a vertex lies between the ends of `edge`.
    pub fn cut(&mut self, edge: EdgeId, at: Point) -> Fallible {
        self.touches.cuts.push((edge, at))
    }

    /// Checks all the rays at a point, and leaves them as `sort_around` does.
    pub fn check(
        &mut self,
        work: Work,
        at: Point,
        rays: &mut [Ray],
        nesting: &Nesting,
    ) -> Result<(), Stop> {
        sort_around(work, at, rays)?;
        let is_touch = rays.len() > 2;
        if is_touch {
            self.link_rings(at, rays, nesting)?;
        }
        if let Some(two) = rays
            .windows(2)
            .find(|two| same_ray(at, two[0].toward, two[1].toward))
        {
            let reason = if two[0].ring == two[1].ring {
                Reason::RingTouchesItself
            } else {
                Reason::RingsShareAnEdge
            };
            return Err(reason.at(at).into());
        }
        if is_touch {
            self.check_sides(at, rays)?;
            add_pinches(rays, &mut self.touches.pinches)?;
        }
        Ok(())
    }

    /// Checks that no ring is here twice, and links those of the same polygon.
    fn link_rings(&mut self, at: Point, rays: &[Ray], nesting: &Nesting) -> Result<(), Stop> {
        self.rings.clear();
        self.rings
            .push_all(rays.iter().filter(|ray| ray.leaves).map(|ray| ray.ring))?;
        self.rings.sort_unstable();
        for two in self.rings.windows(2) {
            if two[0] == two[1] {
                return Err(Reason::RingTouchesItself.at(at).into());
            }
            if nesting.shell_of(two[0]) == nesting.shell_of(two[1]) {
                let [one, other] = [two[0], two[1]].map(|ring| self.links.root(ring as u32));
                if one == other {
                    self.cycle.get_or_insert(at);
                }
                self.links.unite(one, other);
            }
        }
        Ok(())
    }

    /// Rings that do not cross here nest around the point as brackets do.
    fn check_sides(&mut self, at: Point, rays: &[Ray]) -> Result<(), Stop> {
        let open = &mut self.rings;
        open.clear();
        for ray in rays {
            if open.last() == Some(&ray.ring) {
                open.pop();
            } else {
                open.push(ray.ring)?;
            }
        }
        if open.is_empty() {
            Ok(())
        } else {
            Err(Reason::RingsCross.at(at).into())
        }
    }

    pub fn finish(self) -> Result<Touches, Flaw> {
        if let Some(at) = self.cycle {
            return Err(Reason::InteriorCutApart.at(at));
        }
        let mut touches = self.touches;
        touches.pinches.sort_unstable();
        touches
            .cuts
            .sort_unstable_by(|a, b| a.0.cmp(&b.0).then(by_position(&a.1, &b.1)));
        Ok(touches)
    }
}

/// Sorts the rays at a point anticlockwise, from straight down.
fn sort_around(work: Work, at: Point, rays: &mut [Ray]) -> Fallible {
    work.sort_by(rays, |a, b| {
        let by_half = b.goes_forward(at).cmp(&a.goes_forward(at));
        by_half.then_with(|| turn(at, b.toward, a.toward))
    })
}

/// Turning left from an edge that leaves a point, the area lasts until the next edge.
fn add_pinches(sorted: &[Ray], pinches: &mut Buf<Pinch>) -> Fallible {
    let with_next = sorted.iter().zip(sorted.iter().cycle().skip(1));
    let wedges = with_next.filter(|(ray, _)| ray.leaves);
    pinches.push_all(wedges.map(|(ray, next)| [ray.edge, next.edge]))
}

/// The pinches, in order, of rings that are known to be valid and to touch only at vertices.
pub fn pinches_of_valid(work: Work, rings: Paths) -> Fallible<Buf<Pinch>> {
    // Each vertex that is not the first at its point, after that first one.
    let mut repeats = work.buf();
    let mut points = Numbering::new(work, rings.edge_count())?;
    let mut firsts = work.with_capacity(rings.edge_count())?;
    for (id, edge) in rings.all_edges() {
        work.tick_at(id as usize)?;
        match firsts.get(points.number(edge.from)? as usize) {
            Some(&first) => repeats.push([first, id])?,
            None => firsts.push(id)?,
        }
    }
    repeats.sort_unstable();

    let mut pinches = work.buf();
    let mut rays = work.buf();
    for together in repeats.chunk_by(|a, b| a[0] == b[0]) {
        let first = together[0][0];
        let edges = together.iter().map(|repeat| repeat[1]).chain([first]);
        rays.clear();
        rays.push_all(edges.flat_map(|edge| Ray::at_vertex(rings, edge)))?;
        sort_around(work, rings.vertex(first), &mut rays)?;
        add_pinches(&rays, &mut pinches)?;
    }
    pinches.sort_unstable();
    Ok(pinches)
}

/// The rings with a new vertex at each of `cuts`.
pub fn cut(work: Work, rings: Paths, mut cuts: &[(EdgeId, Point)]) -> Fallible<PathList> {
    let mut list = PathList::new(work);
    for ring in 0..rings.path_count() {
        for (id, edge) in rings.edges(rings.edges_of(ring)) {
            let count = cuts.iter().take_while(|cut| cut.0 == id).count();
            let (own, rest) = cuts.split_at(count);
            cuts = rest;
            list.push(edge.from)?;
            if by_position(&edge.from, &edge.to).is_lt() {
                own.iter().try_for_each(|cut| list.push(cut.1))?;
            } else {
                own.iter().rev().try_for_each(|cut| list.push(cut.1))?;
            }
        }
        list.end_path(if rings.is_shell(ring) {
            Role::Shell
        } else {
            Role::Hole
        })?;
    }
    Ok(list)
}
