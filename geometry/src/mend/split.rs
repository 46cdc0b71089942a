//! Cuts a long gap into pieces, so that no shape has to reach along all of it.
//!
//! Wherever the neighbour changes along the gap's ring, a chord is drawn to the nearest vertex on
//! the far side. A chord joins vertices that exist, so nothing is rounded.

use std::cmp::Reverse;
use std::convert::Infallible;

use super::Label;
use crate::exact::{Corner, Edge, Side};
use crate::support::BoxTree;
use crate::{Buf, Fallible, Ruler, Work, envelope};

/// A vertex is on the far side if both ways around the ring are so many times longer than a chord.
const LEAST_DETOUR: f64 = 3.0;

/// A gap's pieces. Chord `i` cuts piece `i + 1` from an earlier piece.
pub struct Pieces {
    /// For each edge of the ring, the piece that it borders.
    pub piece_of: Buf<u32>,
    pub chords: Buf<Chord>,
}

#[derive(Clone, Copy)]
pub struct Chord {
    /// It has the earlier piece on its left.
    pub edge: Edge,
    pub outer_piece: u32,
}

/// The ring of a gap. A vertex is known by the position of the edge that starts there.
struct Ring<'a> {
    edges: &'a [Edge],
    tree: BoxTree,
    /// For each vertex, the length of the ring up to it.
    distances: Buf<f64>,
    perimeter: f64,
    width: f64,
}

/// `edges` go around a gap in order, with the gap on their left. Each has a neighbour on its right.
pub fn split(work: Work, edges: &[Edge], neighbours: &[Option<Label>]) -> Fallible<Pieces> {
    let ring = Ring::new(work, edges)?;
    let mut spans = work.buf();
    for vertex in 0..edges.len() {
        if neighbours[vertex] == neighbours[ring.before(vertex)] {
            continue;
        }
        work.tick()?;
        if let Some(far) = ring
            .far_side(vertex)
            .filter(|&far| ring.is_clear(vertex, far))
        {
            spans.push((vertex.min(far), Reverse(vertex.max(far))))?;
        }
    }
    spans.sort_unstable();
    spans.dedup();

    // Chords that do not cross span nested runs of the ring. The others are left out.
    let mut pieces = Pieces {
        piece_of: work.with_capacity(edges.len())?,
        chords: work.buf(),
    };
    let mut spans = spans.iter().peekable();
    let mut enclosing = work.buf();
    let mut piece = 0;
    let mut piece_end = edges.len();
    for vertex in 0..edges.len() {
        while vertex == piece_end {
            (piece, piece_end) = enclosing.pop().expect("the first piece runs to the end");
        }
        while let Some(&(_, Reverse(end))) = spans.next_if(|span| span.0 == vertex) {
            if end > piece_end {
                continue;
            }
            pieces.chords.push(Chord {
                edge: ring.chord(vertex, end),
                outer_piece: piece,
            })?;
            enclosing.push((piece, piece_end))?;
            piece = pieces.chords.len() as u32;
            piece_end = end;
        }
        pieces.piece_of.push(piece)?;
    }
    Ok(pieces)
}

impl<'a> Ring<'a> {
    fn new(work: Work, edges: &'a [Edge]) -> Fallible<Self> {
        let mut perimeter = 0.0;
        let mut distances = work.with_capacity(edges.len())?;
        for edge in edges {
            distances.push(perimeter)?;
            perimeter += edge.length();
        }
        Ok(Self {
            edges,
            tree: BoxTree::of(work, edges.iter().map(|edge| edge.bounds()))?,
            distances,
            perimeter,
            width: Ruler::Plane.extent(edges.iter().copied()).width(),
        })
    }

    fn before(&self, vertex: usize) -> usize {
        vertex.checked_sub(1).unwrap_or(self.edges.len() - 1)
    }

    fn chord(&self, from: usize, to: usize) -> Edge {
        Edge {
            from: self.edges[from].from,
            to: self.edges[to].from,
        }
    }

    /// Whether the chord between two vertices starts into the gap.
    fn starts_inward(&self, from: usize, to: usize) -> bool {
        let corner = Corner {
            back: self.edges[self.before(from)].from,
            at: self.edges[from].from,
            out: self.edges[from].to,
        };
        corner.side(self.edges[to].from) == Side::Inside
    }

    /// The nearest vertex on the far side of the gap.
    fn far_side(&self, vertex: usize) -> Option<usize> {
        let centre = envelope::of_point(self.edges[vertex].from);
        let longest = self.perimeter / (2.0 * LEAST_DETOUR);
        let mut radius = self.width.max(longest / 65536.0);
        while radius < 2.0 * longest {
            let mut nearest = None;
            let mut distance = radius;
            let window = envelope::grown(centre, radius);
            let Ok(()) = self.tree.search(window, &mut |other, window| {
                let other = other as usize;
                let length = self.chord(vertex, other).length();
                let one_way = (self.distances[vertex] - self.distances[other]).abs();
                let is_far = one_way.min(self.perimeter - one_way) >= LEAST_DETOUR * length;
                if length < distance
                    && is_far
                    && self.starts_inward(vertex, other)
                    && self.starts_inward(other, vertex)
                {
                    nearest = Some(other);
                    distance = length;
                    *window = envelope::grown(centre, length);
                }
                Ok::<(), Infallible>(())
            });
            if nearest.is_some() {
                return nearest;
            }
            radius *= 2.0;
        }
        None
    }

    /// Whether the chord between two vertices meets the ring only at its ends.
    fn is_clear(&self, from: usize, to: usize) -> bool {
        let chord = self.chord(from, to);
        let search = self.tree.search(chord.bounds(), &mut |other, _| {
            let edge = self.edges[other as usize];
            let is_blocked = chord.crosses(edge) || chord.passes(edge.from);
            if is_blocked { Err(()) } else { Ok(()) }
        });
        search.is_ok()
    }
}
