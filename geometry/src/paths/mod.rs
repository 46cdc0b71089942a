//! A shape's rings or lines, under a tree of boxes that finds the edges near a place.
//!
//! `Paths` is a view of four arrays that lie end to end in the shape's record. `tree` describes the
//! tree, `write` makes the arrays, and `locate` finds where a point lies among rings.

mod locate;
mod tree;
mod write;

use std::ops::Range;

pub use locate::Location;
pub use tree::{Node, positions};
pub use write::{add_pinches, write};

use crate::exact::{self, Corner, Edge};
use crate::{Envelope, Point, envelope, words};

/// The position of an edge's first vertex among the points.
pub type EdgeId = u32;

/// Two point positions: a vertex where rings touch, and the far end of the edge that closes the
/// wedge of area which starts there.
pub type Pinch = [u32; 2];

/// A row of the table of paths. These constants name its columns.
type Row = [u32; 4];
const FIRST_EDGE: usize = 0;
/// The position among the boxes of the root of the path's own tree.
const FIRST_BOX: usize = 1;
/// In row i, the number of the path that is ith in the order of the tree.
const IN_TREE_ORDER: usize = 2;
/// 1 for the outer ring of a polygon.
const IS_SHELL: usize = 3;

/// Rings or lines, in the order in which they were given.
///
/// Every vertex starts an edge, and has a point before it and after it. A ring repeats a vertex at
/// each end for that. A line repeats its own ends, so its last edge has no length.
#[derive(Clone, Copy, Default)]
pub struct Paths<'a> {
    rows: &'a [Row],
    boxes: &'a [Envelope],
    points: &'a [Point],
    /// In order. Only rings that touch have any.
    pinches: &'a [Pinch],
}

impl<'a> Paths<'a> {
    /// Takes the paths that `write` wrote from the front of `words`.
    #[inline(always)]
    pub(crate) fn take(words: &mut &'a [u64]) -> Option<Self> {
        let [rows, boxes, points, pinches]: [u32; 4] = words::take_one(words)?;
        Some(Self {
            rows: words::take(words, rows as usize)?,
            boxes: words::take(words, boxes as usize)?,
            points: words::take(words, points as usize)?,
            pinches: words::take(words, pinches as usize)?,
        })
    }

    /// The paths that `write` has just written to `words`.
    pub(crate) fn just_written(mut words: &'a [u64]) -> Self {
        Self::take(&mut words).expect("the paths were written whole")
    }

    /// Whether there is no path.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The number of rings or lines.
    #[inline(always)]
    pub fn path_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of edges in all paths.
    pub fn edge_count(&self) -> usize {
        self.points.len() - 2 * self.rows.len()
    }

    /// A number above every edge's id.
    #[inline(always)]
    pub fn edge_id_limit(&self) -> usize {
        self.points.len()
    }

    /// The smallest box around all paths.
    #[inline(always)]
    pub fn bounds(&self) -> Envelope {
        self.boxes.first().copied().unwrap_or(envelope::NOTHING)
    }

    /// Whether a ring is the shell of a polygon. The holes of that polygon follow it.
    pub fn is_shell(&self, path: usize) -> bool {
        self.rows[path][IS_SHELL] == 1
    }

    /// The ids of a path's edges.
    #[inline(always)]
    pub fn edges_of(&self, path: usize) -> Range<EdgeId> {
        let end = match self.rows.get(path + 1) {
            Some(next) => next[FIRST_EDGE] - 2,
            None => self.points.len() as u32 - 1,
        };
        self.rows[path][FIRST_EDGE]..end
    }

    /// The path that an edge belongs to.
    #[inline]
    pub fn path_of(&self, edge: EdgeId) -> usize {
        self.rows.partition_point(|row| row[FIRST_EDGE] <= edge) - 1
    }

    /// The vertices of a ring, with the first one again at the end.
    #[inline]
    pub fn ring(&self, path: usize) -> &'a [Point] {
        self.vertices(self.edges_of(path))
    }

    /// The starts of some edges of one path, and the end of the last.
    #[inline(always)]
    pub fn vertices(&self, edges: Range<EdgeId>) -> &'a [Point] {
        &self.points[edges.start as usize..=edges.end as usize]
    }

    /// The start of an edge.
    #[inline(always)]
    pub fn vertex(&self, edge: EdgeId) -> Point {
        self.points[edge as usize]
    }

    /// An edge, by its id.
    #[inline(always)]
    pub fn edge(&self, edge: EdgeId) -> Edge {
        Edge {
            from: self.points[edge as usize],
            to: self.points[edge as usize + 1],
        }
    }

    /// Some edges of one path, with their ids.
    #[inline(always)]
    pub fn edges(
        &self,
        edges: Range<EdgeId>,
    ) -> impl Iterator<Item = (EdgeId, Edge)> + Clone + use<'a> {
        let ends = self.vertices(edges.clone()).windows(2);
        edges.zip(ends.map(|ends| Edge {
            from: ends[0],
            to: ends[1],
        }))
    }

    /// The edges of all paths, with their ids.
    pub fn all_edges(self) -> impl Iterator<Item = (EdgeId, Edge)> + Clone {
        (0..self.path_count()).flat_map(move |path| self.edges(self.edges_of(path)))
    }

    /// The path around `at`, a point of `edge` other than its far end.
    #[inline]
    pub fn corner(&self, edge: EdgeId, at: Point) -> Corner {
        let Edge { from, to } = self.edge(edge);
        let back = if exact::same(at, from) {
            self.vertex(edge - 1)
        } else {
            from
        };
        Corner { back, at, out: to }
    }

    /// The wedge of area on the left of `edge` at `at`.
    ///
    /// It is the ring's corner, unless another ring touches it there. Where a hole touches its
    /// shell, the corner of each takes in ground that the other leaves out.
    #[inline(always)]
    pub fn wedge(&self, edge: EdgeId, at: Point) -> Corner {
        let corner = self.corner(edge, at);
        match self.pinch(edge) {
            Some(back) if at == self.vertex(edge) => Corner { back, ..corner },
            _ => corner,
        }
    }

    /// If another ring touches the start of `edge`, the point toward which its wedge ends.
    #[inline(always)]
    pub(crate) fn pinch(&self, edge: EdgeId) -> Option<Point> {
        if self.pinches.is_empty() {
            return None;
        }
        let found = self.pinches.binary_search_by_key(&edge, |pinch| pinch[0]);
        Some(self.vertex(self.pinches[found.ok()?][1]))
    }

    /// The edges that start where rings touch.
    pub(crate) fn pinched_edges(self) -> impl Iterator<Item = EdgeId> {
        // A forged file may list a point that starts no edge.
        let is_edge = move |id: &EdgeId| *id > 0 && self.edges_of(self.path_of(*id)).contains(id);
        self.pinches.iter().map(|pinch| pinch[0]).filter(is_edge)
    }

    /// Whether paths from a file are safe to work on: every position is within its array, and the
    /// points are such as reading allows. The boxes may still be wrong, and rings may cross.
    pub(crate) fn is_sound(&self, closed: bool) -> bool {
        let point_count = self.points.len();
        let mut next_box = self.rows.len().saturating_sub(1);
        let mut next_edge = 1;
        for (path, row) in self.rows.iter().enumerate() {
            let following = self.rows.get(path + 1);
            let end = following.map_or(point_count + 1, |next| next[FIRST_EDGE] as usize);
            let fits = row[FIRST_EDGE] as usize == next_edge
                && (next_edge + 3..=point_count + 1).contains(&end)
                && row[FIRST_BOX] as usize == next_box
                && (row[IN_TREE_ORDER] as usize) < self.rows.len()
                && row[IS_SHELL] <= u32::from(closed);
            if !fits || !is_sound_path(&self.points[next_edge - 1..end - 1], closed) {
                return false;
            }
            next_box += tree::box_count(end - next_edge - 2);
            next_edge = end;
        }
        let mut pinched = self.pinches.as_flattened().iter();
        next_edge == point_count + 1
            && next_box == self.boxes.len()
            && (!closed || self.is_empty() || self.is_shell(0))
            && pinched.all(|&point| (point as usize) < point_count)
            && exact::are_in_range(self.boxes.as_flattened())
            && exact::are_exact(self.points)
    }
}

/// Whether one path repeats the right points at its ends, and no others.
fn is_sound_path(padded: &[Point], closed: bool) -> bool {
    let &[before, ref path @ .., after] = padded else {
        return false;
    };
    let ends = [path[0], path[path.len() - 1]];
    if closed {
        path.len() >= 3 && [after, before] == ends && padded.windows(2).all(|two| two[0] != two[1])
    } else {
        [before, after] == ends && path.windows(2).all(|two| two[0] != two[1])
    }
}
