//! Cuts edges wherever they meet, until no two share anything but an end.
//!
//! A crossing has to be rounded, which bends both edges a little and may make them cross others.
//! So the work goes in passes, and each pass tests the pieces that the last one made. Two rules
//! bring that to an end:
//!
//! - A crossing makes no new vertex if an end of one edge is within rounding of the other edge.
//!   That edge is led through the end instead. The crossings that bending causes are of this kind.
//! - An edge is only led through a point of the disc that has the edge as its diameter, so its
//!   pieces are shorter than it is.
//!
//! No vertex of the input is moved, and an edge that meets no other is left as it is.

use std::ops::Range;

use boxpairs_memory::{Buf, Fallible};

use super::{HalfEdge, Vertex, number_ends};
use crate::exact::{Edge, flushed, same_ray};
use crate::support::{BoxTree, Lists, Numbering, Partition};
use crate::{Point, Work, envelope};

/// How near counts as within rounding, as a share of the coordinates' size.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The distance that counts as within rounding doubles after every so many passes.
const PASSES_TO_DOUBLE: u32 = 4;
/// Input takes a handful of passes. This limit keeps a forged file from looping.
const MAX_PASSES: u32 = 96;

/// Edges that meet only at their ends.
pub struct Noded {
    pub points: Buf<Point>,
    /// The two vertices of each edge. No two edges have the same.
    pub ends: Buf<[Vertex; 2]>,
    /// For each edge of the input, the half-edges that it became, in order.
    pub pieces: Lists<HalfEdge>,
}

/// A vertex that a segment must be led through.
#[derive(Clone, Copy)]
struct Node {
    segment: u32,
    vertex: Vertex,
    /// Another node this near on the same segment is taken for the same one.
    tolerance: f64,
}

/// A segment is an edge without a direction: of the input, or a piece of one. Like an edge of the
/// result, it has two halves, and half `2 * segment` starts at its lower vertex.
struct Noder<'a> {
    work: Work<'a>,
    points: Numbering<Point>,
    segments: Numbering<[Vertex; 2]>,
    /// For each segment, its run of `parts`. The run is empty while the segment is whole.
    part_runs: Buf<[u32; 2]>,
    /// The halves that segments were cut into.
    parts: Buf<u32>,
    /// For each pass, its first segment, and a tree of the segments that were new in it.
    trees: Buf<(u32, BoxTree)>,
}

/// Nodes the edges. Bending moves an edge by at most a few doubles, times `coarseness`.
pub fn node(work: Work, edges: &[Edge], coarseness: f64) -> Fallible<Noded> {
    let mut noder = Noder {
        work,
        points: Numbering::new(work, edges.len())?,
        segments: Numbering::new(work, edges.len())?,
        part_runs: work.with_capacity(edges.len() + 4)?,
        parts: work.buf(),
        trees: work.buf(),
    };
    let halves = noder.add_input(edges)?;

    let mut fresh = 0..noder.segment_count();
    for pass in 0..MAX_PASSES {
        let rounding = ROUNDING * coarseness * f64::from(1 << (pass / PASSES_TO_DOUBLE));
        let first_new_vertex = noder.points.keys.len() as u32;
        let mut nodes = noder.find_nodes(fresh.clone(), rounding)?;
        if nodes.is_empty() {
            break;
        }
        noder.merge_close(&mut nodes, first_new_vertex)?;
        noder.cut(&nodes)?;
        fresh = fresh.end..noder.segment_count();
    }
    noder.finish(&halves)
}

impl Noder<'_> {
    fn segment_count(&self) -> u32 {
        self.part_runs.len() as u32
    }

    fn is_whole(&self, segment: u32) -> bool {
        let [start, end] = self.part_runs[segment as usize];
        start == end
    }

    fn point(&self, vertex: Vertex) -> Point {
        self.points.keys[vertex as usize]
    }

    fn edge(&self, segment: u32) -> Edge {
        let [from, to] = self.segments.keys[segment as usize];
        Edge {
            from: self.point(from),
            to: self.point(to),
        }
    }

    /// Returns the half that each edge is, or `None` if the edge has no length.
    fn add_input(&mut self, edges: &[Edge]) -> Fallible<Buf<Option<u32>>> {
        let ends = number_ends(self.work, edges, &mut self.points)?;
        let mut halves = self.work.with_capacity(edges.len())?;
        for (step, &[from, to]) in ends.iter().enumerate() {
            self.work.tick_at(step)?;
            let half = (from != to).then(|| self.half(from, to));
            halves.push(half.transpose()?)?;
        }
        Ok(halves)
    }

    #[inline]
    fn vertex(&mut self, point: Point) -> Fallible<Vertex> {
        self.points.number(flushed(point))
    }

    /// The half of a whole segment that runs between two vertices.
    #[inline]
    fn half(&mut self, from: Vertex, to: Vertex) -> Fallible<u32> {
        let ends = [from.min(to), from.max(to)];
        let mut segment = self.segments.number(ends)?;
        if segment < self.segment_count() && !self.is_whole(segment) {
            segment = self.segments.renumber(ends)?;
        }
        if segment == self.segment_count() {
            self.part_runs.push([0, 0])?;
        }
        Ok(2 * segment + u32::from(from > to))
    }

    /// Tests the fresh segments against each other and against all older ones.
    fn find_nodes(&mut self, fresh: Range<u32>, rounding: f64) -> Fallible<Buf<Node>> {
        let work = self.work;
        let start = fresh.start;
        let tree = BoxTree::of(work, fresh.map(|segment| self.edge(segment).bounds()))?;
        let mut trees = std::mem::take(&mut self.trees);
        let mut nodes = work.buf();
        let mut steps = 0;
        let mut test = |a: u32, b: u32| {
            steps += 1;
            work.tick_at(steps)?;
            self.test(a, b, rounding, &mut nodes)
        };
        tree.join_itself(&mut |a, b| test(start + a, start + b))?;
        for (older_start, older) in trees.iter() {
            tree.join(older, &mut |a, b| test(start + a, older_start + b))?;
        }
        trees.push((start, tree))?;
        self.trees = trees;
        Ok(nodes)
    }

    /// Most segments whose boxes meet follow each other, and this settles them quickly.
    #[inline(always)]
    fn only_share_an_end(&self, a: u32, b: u32) -> bool {
        let [a_low, a_high] = self.segments.keys[a as usize];
        let [b_low, b_high] = self.segments.keys[b as usize];
        let [shared, a_end, b_end] = if a_high == b_low {
            [a_high, a_low, b_high]
        } else if a_low == b_high {
            [a_low, a_high, b_low]
        } else {
            return false;
        };
        !same_ray(self.point(shared), self.point(a_end), self.point(b_end))
    }

    /// Adds the nodes that two segments need in order to meet only at ends.
    #[inline]
    fn test(&mut self, a: u32, b: u32, rounding: f64, nodes: &mut Buf<Node>) -> Fallible {
        if !self.is_whole(b) || self.only_share_an_end(a, b) {
            return Ok(());
        }
        let size = |segment| envelope::magnitude(self.edge(segment).bounds());
        let tolerance = || rounding * size(a).min(size(b));
        let ends = |segment: u32| self.segments.keys[segment as usize];
        let ends_beside = [
            (a, ends(b)[0]),
            (a, ends(b)[1]),
            (b, ends(a)[0]),
            (b, ends(a)[1]),
        ];
        let node = |(segment, vertex), tolerance| Node {
            segment,
            vertex,
            tolerance,
        };

        if !self.edge(a).crosses(self.edge(b)) {
            for (segment, end) in ends_beside {
                if self.edge(segment).passes(self.point(end)) {
                    nodes.push(node((segment, end), tolerance()))?;
                }
            }
            return Ok(());
        }

        let tolerance = tolerance();
        let detours = ends_beside.into_iter().filter_map(|(segment, end)| {
            let distance = detour(self.edge(segment), self.point(end))?;
            (distance <= tolerance).then_some((distance, (segment, end)))
        });
        if let Some((_, nearest)) = detours.min_by(|a, b| a.0.total_cmp(&b.0)) {
            return nodes.push(node(nearest, tolerance));
        }
        let (point, _) = self.edge(a).crossing(self.edge(b));
        let vertex = self.vertex(point)?;
        nodes.push(node((a, vertex), tolerance))?;
        nodes.push(node((b, vertex), tolerance))
    }

    /// Sorts the nodes along their segments, and makes one vertex of those that all but coincide,
    /// as when three edges cross at one point. Two vertices that existed before stay apart.
    fn merge_close(&self, nodes: &mut [Node], first_new_vertex: Vertex) -> Fallible {
        self.sort(nodes)?;
        let mut merged = None;
        for step in nodes.windows(2) {
            let [here, there] = [step[0], step[1]];
            let between = Edge {
                from: self.point(here.vertex),
                to: self.point(there.vertex),
            };
            let is_close = between.length() <= here.tolerance.min(there.tolerance);
            if here.segment != there.segment || here.vertex == there.vertex || !is_close {
                continue;
            }
            let sets = match &mut merged {
                Some(sets) => sets,
                None => merged.insert(Partition::new(self.work, self.points.keys.len())?),
            };
            if sets.root(here.vertex).max(sets.root(there.vertex)) >= first_new_vertex {
                sets.unite(here.vertex, there.vertex);
            }
        }
        let Some(mut sets) = merged else {
            return Ok(());
        };
        for node in nodes.iter_mut() {
            node.vertex = sets.root(node.vertex);
        }
        self.sort(nodes)
    }

    fn sort(&self, nodes: &mut [Node]) -> Fallible {
        nodes.sort_unstable_by_key(|node| node.segment);
        let runs = nodes.chunk_by_mut(|a, b| a.segment == b.segment);
        for (step, run) in runs.enumerate() {
            self.work.tick_at(step)?;
            let edge = self.edge(run[0].segment);
            let projection = |vertex| dot(edge.step(), edge.from, self.point(vertex));
            let progress = |vertex| edge.progress(self.point(vertex));
            run.sort_unstable_by(|a, b| {
                let by_projection = projection(a.vertex).total_cmp(&projection(b.vertex));
                by_projection
                    .then_with(|| progress(a.vertex).total_cmp(&progress(b.vertex)))
                    .then(a.vertex.cmp(&b.vertex))
            });
        }
        Ok(())
    }

    /// Replaces each segment that has nodes by its pieces. The nodes are sorted.
    fn cut(&mut self, nodes: &[Node]) -> Fallible {
        // No piece may be taken for a segment that is about to be cut.
        for node in nodes {
            self.part_runs[node.segment as usize] = [0, 1];
        }
        for (step, run) in nodes.chunk_by(|a, b| a.segment == b.segment).enumerate() {
            self.work.tick_at(step)?;
            let segment = run[0].segment as usize;
            let [start, end] = self.segments.keys[segment];
            let inner = run.iter().map(|node| node.vertex);
            let inner = inner.filter(|&vertex| vertex != start && vertex != end);
            let first_part = self.parts.len() as u32;
            let mut from = start;
            for to in inner.chain([end]) {
                if to != from {
                    let half = self.half(from, to)?;
                    self.parts.push(half)?;
                }
                from = to;
            }
            self.part_runs[segment] = [first_part, self.parts.len() as u32];
        }
        Ok(())
    }

    /// Numbers the whole segments as the edges, and lists those that each input half became.
    fn finish(self, halves: &[Option<u32>]) -> Fallible<Noded> {
        let work = self.work;
        let mut ends = work.with_capacity(self.part_runs.len())?;
        let mut edge_of = work.with_capacity(self.part_runs.len())?;
        for segment in 0..self.segment_count() {
            edge_of.push(ends.len() as u32)?;
            if self.is_whole(segment) {
                ends.push(self.segments.keys[segment as usize])?;
            }
        }

        let mut pieces = Lists::new(work);
        let mut pending = work.buf();
        for (step, &half) in halves.iter().enumerate() {
            work.tick_at(step)?;
            let mut next = half;
            while let Some(half) = next {
                let [start, end] = self.part_runs[half as usize / 2];
                let parts = self.parts[start as usize..end as usize].iter();
                if start == end {
                    pieces.push(2 * edge_of[half as usize / 2] + half % 2)?;
                } else if half % 2 == 0 {
                    pending.extend(parts.rev().copied())?;
                } else {
                    pending.extend(parts.map(|part| part ^ 1))?;
                }
                next = pending.pop();
            }
            pieces.end_list()?;
        }
        Ok(Noded {
            points: self.points.keys,
            ends,
            pieces,
        })
    }
}

/// The dot product of `direction` with the step from `from` to `to`.
fn dot(direction: Point, from: Point, to: Point) -> f64 {
    direction[0] * (to[0] - from[0]) + direction[1] * (to[1] - from[1])
}

/// How far `edge` must bend to go through `point`. `None` if a piece would be as long as the edge.
fn detour(edge: Edge, point: Point) -> Option<f64> {
    let to_start = Edge {
        from: point,
        to: edge.from,
    };
    let is_in_disc = dot(to_start.step(), point, edge.to) < 0.0;
    is_in_disc.then(|| edge.offset(point).0.abs() / edge.length())
}
