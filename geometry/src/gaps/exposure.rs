//! Finds the stretches of one shape.
//!
//! In a tiling nearly every edge has a *twin*: the same edge in a neighbour, run the other way. An
//! edge with a twin is covered, and the twin of the next edge is usually the one before the twin.
//! The other edges are *lone*. They come in runs too, so one search serves several of them.
//! `junction` says what happens along each.

use std::cmp::Ordering::{Greater, Less};
use std::ops::Range;

use super::Scene;
use super::junction::{self, KeyedEdge, Meeting, Ray};
use super::pinches::Spokes;
use super::stretch::{EdgeKey, Stretch, Stretches};
use crate::exact::{Edge, flushed, turn};
use crate::paths::{EdgeId, Paths};
use crate::support::BoxTree;
use crate::{Buf, Envelope, Fallible, Point, Shape, Work, envelope, order};

/// The lone edges that share a search.
const EDGES_IN_A_SEARCH: u32 = 8;

/// Finds stretches. Keep one for many shapes, since it holds scratch.
pub struct Exposer<'a> {
    work: Work<'a>,
    scene: &'a dyn Scene,
    /// The other shapes that come near the edges in hand.
    neighbours: Buf<(u32, Paths<'a>)>,
    neighbour_tree: BoxTree,
    edges: Buf<EdgeId>,
    /// The edges of the ring in hand.
    ring: Range<EdgeId>,
    /// The spokes of the shape in hand. They are listed when a lone edge first comes to a pinch.
    spokes: Option<Spokes>,
    /// The neighbours' edges that come near the `searched` edges.
    near: Buf<NearEdge>,
    searched: Range<EdgeId>,
    meetings: Buf<Meeting>,
    found: Buf<Stretch>,
}

/// What the last edge tells about the one after it.
#[derive(Clone, Copy)]
enum Hint {
    Nothing,
    /// It had a twin: this edge of this neighbour.
    Twin(usize, EdgeId),
    /// It was lone, and ended where other edges come.
    Lone,
    /// It was lone, and ended where no other edge comes, with so many shapes on its right.
    Depth(i32),
}

/// An edge of a neighbour.
#[derive(Clone, Copy)]
struct NearEdge {
    bounds: Envelope,
    /// The neighbour's position in the list.
    neighbour: u32,
    id: EdgeId,
}

impl<'a> Exposer<'a> {
    /// An exposer for the shapes of a scene. It does not ask the scene for stretches.
    pub fn new(work: Work<'a>, scene: &'a dyn Scene) -> Self {
        Self {
            work,
            scene,
            neighbours: work.buf(),
            neighbour_tree: BoxTree::new(work),
            edges: work.buf(),
            ring: 0..0,
            spokes: None,
            near: work.buf(),
            searched: 0..0,
            meetings: work.buf(),
            found: work.buf(),
        }
    }

    /// Appends the record of a shape's stretches. Those on the edges whose boxes meet `changed` are
    /// found anew, and the others are taken from `old`.
    pub fn expose(
        &mut self,
        shape: u32,
        changed: Envelope,
        old: Stretches,
        record: &mut Buf<u64>,
    ) -> Fallible {
        let Some(own) = self.scene.shape(shape) else {
            return Ok(());
        };
        let area = own.area();
        let mut reach = envelope::NOTHING;
        self.edges.clear();
        area.each_edge_near(changed, &mut |id, edge| {
            reach = envelope::union(reach, edge.bounds());
            self.edges.push(id)
        })?;
        self.edges.sort_unstable();
        self.find_neighbours(shape, &own, reach)?;

        self.found.clear();
        self.searched = 0..0;
        self.ring = 0..0;
        self.spokes = None;
        let mut hint = Hint::Nothing;
        for step in 0..self.edges.len() {
            self.work.tick_at(step)?;
            let id = self.edges[step];
            if step > 0 && self.edges[step - 1] + 1 != id {
                hint = Hint::Nothing;
            }
            let base = KeyedEdge {
                key: EdgeKey { shape, edge: id },
                edge: area.edge(id),
            };
            hint = self.expose_edge(&area, base, hint)?;
        }

        self.found.sort_unstable_by_key(Stretch::order);
        self.merge(old, record)
    }

    /// Writes the stretches that were found in place of the `old` ones on the same edges.
    fn merge(&self, mut old: Stretches, record: &mut Buf<u64>) -> Fallible {
        let mut found = self.found.iter().peekable();
        for run in self.edges.chunk_by(|&id, &next| id + 1 == next) {
            let end = run[run.len() - 1] + 1;
            let [before, _] = old.split_at_edge(run[0]);
            record.extend_from_slice(before.words())?;
            while let Some(stretch) = found.next_if(|stretch| stretch.edge < end) {
                record.extend_from_slice(&stretch.to_words())?;
            }
            [_, old] = old.split_at_edge(end);
        }
        record.extend_from_slice(old.words())?;
        Ok(())
    }

    fn find_neighbours(&mut self, shape: u32, own: &Shape, reach: Envelope) -> Fallible {
        self.neighbours.clear();
        if reach == envelope::NOTHING {
            return Ok(());
        }
        for &id in self.scene.shapes_near(self.work, own, reach)?.iter() {
            match self.scene.shape(id).map(|other| other.area()) {
                Some(area) if id != shape && !area.is_empty() => {
                    self.neighbours.push((id, area))?
                }
                _ => {}
            }
        }
        let boxes = self.neighbours.iter().map(|(_, area)| area.bounds());
        self.neighbour_tree.rebuild(self.work, boxes)
    }

    #[inline]
    fn expose_edge(&mut self, area: &Paths, base: KeyedEdge, hint: Hint) -> Fallible<Hint> {
        // A ring repeats a vertex before its first, so there is always an edge before a twin.
        if let Hint::Twin(neighbour, twin @ 1..) = hint
            && self.neighbours[neighbour].1.edge(twin - 1) == base.edge.reversed()
        {
            return Ok(Hint::Twin(neighbour, twin - 1));
        }
        let bounds = base.edge.bounds();
        if !self.ring.contains(&base.key.edge) {
            self.ring = area.edges_of(area.path_of(base.key.edge));
        }
        if !self.searched.contains(&base.key.edge) {
            let is_in_lone_run = matches!(hint, Hint::Lone | Hint::Depth(_));
            let count = if is_in_lone_run { EDGES_IN_A_SEARCH } else { 1 };
            let edges = base.key.edge..self.ring.end.min(base.key.edge + count);
            let window = envelope::of_points(area.vertices(edges.clone()));
            if let Some(twin) = self.search(window, base.edge)? {
                return Ok(twin);
            }
            self.searched = edges;
        }

        self.meetings.clear();
        for near in self
            .near
            .iter()
            .filter(|near| envelope::meet(near.bounds, bounds))
        {
            let (shape, other) = &self.neighbours[near.neighbour as usize];
            let edge = other.edge(near.id);
            if edge == base.edge.reversed() {
                return Ok(Hint::Twin(near.neighbour as usize, near.id));
            }
            let key = EdgeKey {
                shape: *shape,
                edge: near.id,
            };
            junction::add_meetings(base.edge, KeyedEdge { key, edge }, &mut self.meetings)?;
        }
        self.follow_lone_edge(area, base, hint)
    }

    /// Lists the neighbours' edges that meet a window, unless it comes upon the twin of `base`.
    fn search(&mut self, window: Envelope, base: Edge) -> Fallible<Option<Hint>> {
        self.near.clear();
        let stopped = self.neighbour_tree.search(window, &mut |neighbour, _| {
            let other = &self.neighbours[neighbour as usize].1;
            other.each_edge_near(window, &mut |id, edge| {
                if edge == base.reversed() {
                    return Err(Ok(Hint::Twin(neighbour as usize, id)));
                }
                let bounds = edge.bounds();
                self.near
                    .push(NearEdge {
                        bounds,
                        neighbour,
                        id,
                    })
                    .map_err(Err)
            })
        });
        stopped.err().transpose()
    }

    /// Adds the stretches of a lone edge, whose meetings with other shapes have been listed.
    fn follow_lone_edge(&mut self, area: &Paths, base: KeyedEdge, hint: Hint) -> Fallible<Hint> {
        let [previous, next] = self
            .own_neighbours(area, base.key.edge)?
            .map(|id| KeyedEdge {
                key: EdgeKey {
                    edge: id,
                    ..base.key
                },
                edge: area.edge(id),
            });
        if let (Hint::Depth(depth), true) = (hint, self.meetings.is_empty()) {
            // Nothing comes near, as along most of a coast.
            if depth == 0 {
                let whole = stretch_from(previous, base, Some(base.edge.from));
                self.found.push(Stretch {
                    next: next.key,
                    ..whole
                })?;
            }
            return Ok(hint);
        }
        junction::add_meetings(base.edge, previous, &mut self.meetings)?;
        junction::add_meetings(base.edge, next, &mut self.meetings)?;
        let by_place = |a: &Meeting, b: &Meeting| {
            order::along(base.edge, a.cut, b.cut).then(a.other.key.cmp(&b.other.key))
        };
        self.work.sort_by(&mut self.meetings, by_place)?;
        self.walk(base, hint)
    }

    /// The edges before and after an edge, in the rim that its shape would have if it were alone.
    #[inline]
    fn own_neighbours(&mut self, area: &Paths, id: EdgeId) -> Fallible<[EdgeId; 2]> {
        let Range { start, end } = self.ring;
        let previous = if id == start { end - 1 } else { id - 1 };
        let next = if id + 1 == end { start } else { id + 1 };
        if area.pinch(id).is_none() && area.pinch(next).is_none() {
            return Ok([previous, next]);
        }
        let spokes = match &self.spokes {
            Some(spokes) => spokes,
            None => self.spokes.insert(Spokes::of(self.work, area)?),
        };
        let edge = area.edge(id);
        Ok([
            spokes.before(edge).unwrap_or(previous),
            spokes.after(edge).unwrap_or(next),
        ])
    }

    /// Goes along the base from junction to junction, and adds its stretches.
    fn walk(&mut self, base: KeyedEdge, hint: Hint) -> Fallible<Hint> {
        let is_same_place =
            |a: &Meeting, b: &Meeting| order::along(base.edge, a.cut, b.cut).is_eq();
        let mut depth = 0;
        // The edges that run with the base, by whether they or the base get the stretch.
        let mut senior = 0;
        let mut junior = 0;
        let mut open: Option<Stretch> = None;
        let mut next_hint = Hint::Lone;
        for junction in self.meetings.chunk_by(is_same_place) {
            let vertex = junction.iter().find_map(Meeting::vertex);
            let is_start = vertex == Some(base.edge.from);
            let is_end = vertex == Some(base.edge.to);
            let rays = || {
                let ours = [(!is_start, false), (!is_end, true)].into_iter();
                let ours = ours.filter(|&(exists, _)| exists);
                let ours = ours.map(|(_, leaves)| Ray {
                    along: base,
                    leaves,
                });
                junction.iter().flat_map(Meeting::rays).chain(ours)
            };

            if let Some(stretch) = open {
                let next = junction::first_anticlockwise_from_back(base.edge, rays());
                let next = next.map_or(base.key, |ray| ray.along.key);
                if next != base.key {
                    self.found.push(Stretch { next, ..stretch })?;
                    open = None;
                }
            }
            if is_end {
                if junction.len() == 1 {
                    next_hint = Hint::Depth(depth);
                }
                break;
            }

            depth = match (is_start, hint) {
                (true, Hint::Depth(carried)) => carried,
                (true, _) => self.depth_at_start(base, junction),
                (false, _) => depth + junction.iter().map(|at| at.depth_change).sum::<i32>(),
            };
            for meeting in junction {
                if meeting.other.key < base.key {
                    senior += meeting.company_change;
                } else {
                    junior += meeting.company_change;
                }
            }
            if open.is_none() && depth == 0 && senior == 0 {
                let previous = junction::first_clockwise_from_ahead(base.edge, rays());
                open = previous.map(|ray| stretch_from(ray.along, base, vertex));
            }
            if let Some(stretch) = &mut open {
                stretch.is_shared |= junior > 0;
            }
        }
        Ok(next_hint)
    }

    /// How many shapes cover the ground just to the right of the base's start. The meetings there
    /// are in the order of their keys.
    fn depth_at_start(&self, base: KeyedEdge, junction: &[Meeting]) -> i32 {
        let start = base.edge.from;
        let mut depth = 0;
        let mut count = |neighbour: u32, _: &mut Envelope| {
            let (shape, area) = &self.neighbours[neighbour as usize];
            let first = junction.partition_point(|at| at.other.key.shape < *shape);
            let its_own = junction[first..]
                .iter()
                .take_while(|at| at.other.key.shape == *shape);
            let rays = its_own.flat_map(Meeting::rays);
            let covers = match junction::first_clockwise_from_ahead(base.edge, rays) {
                Some(ray) => ray.leaves,
                None => area.encloses(start),
            };
            depth += i32::from(covers);
            Ok::<(), std::convert::Infallible>(())
        };
        let Ok(()) = self
            .neighbour_tree
            .search(envelope::of_point(start), &mut count);
        depth
    }
}

/// The stretch that starts where a rim comes onto the base: at `vertex`, or else at a crossing.
fn stretch_from(previous: KeyedEdge, base: KeyedEdge, vertex: Option<Point>) -> Stretch {
    let Edge { from, to } = previous.edge;
    let turning = match (previous.edge.runs_east(), base.edge.runs_east()) {
        (false, true) => i32::from(turn(from, to, base.edge.to) == Greater),
        (true, false) => -i32::from(turn(from, to, base.edge.to) == Less),
        _ => 0,
    };
    Stretch {
        from: vertex.unwrap_or_else(|| flushed(base.edge.crossing(previous.edge).0)),
        starts_at_crossing: vertex.is_none(),
        edge: base.key.edge,
        previous: previous.key,
        next: base.key,
        turning,
        is_shared: false,
    }
}
