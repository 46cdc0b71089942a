//! Rings or lines in two flat arrays: the form in which they are read, repaired and written.

use std::ops::Range;

use crate::{Buf, Failure, Fallible, Point, Work};

/// Edges are numbered in 32 bits, with room for the points that `Paths` repeats.
pub const MAX_POINTS: usize = 1 << 30;

/// What a path is to its geometry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An open path.
    Line,
    /// The outer ring of a polygon.
    Shell,
    /// A hole in the polygon of the last shell before it.
    Hole,
}

/// Paths end to end. None is empty. A ring is held without its closing point.
pub struct PathList {
    points: Buf<Point>,
    /// For each path, the position after its last point, and its role.
    paths: Buf<(u32, Role)>,
}

impl PathList {
    /// An empty list.
    pub fn new(work: Work) -> Self {
        Self {
            points: work.buf(),
            paths: work.buf(),
        }
    }

    /// Removes every path, and keeps the memory.
    pub fn clear(&mut self) {
        self.points.clear();
        self.paths.clear();
    }

    /// The number of paths.
    pub fn len(&self) -> usize {
        self.paths.len()
    }

    /// Whether there is no path.
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The points of all paths.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Adds a point to the path being made.
    #[inline]
    pub fn push(&mut self, point: Point) -> Fallible {
        self.points.push(point)
    }

    /// Ends the path being made. One with no points is left out.
    #[inline]
    pub fn end_path(&mut self, role: Role) -> Fallible {
        let end = self.points.len();
        if end > MAX_POINTS {
            return Err(Failure::TableOverflow);
        }
        if end > self.start_of(self.len()) {
            self.paths.push((end as u32, role))?;
        }
        Ok(())
    }

    /// Adds a whole path.
    #[inline]
    pub fn push_path(&mut self, role: Role, points: &[Point]) -> Fallible {
        self.points.extend_from_slice(points)?;
        self.end_path(role)
    }

    /// The role of a path.
    #[inline]
    pub fn role(&self, path: usize) -> Role {
        self.paths[path].1
    }

    /// The points of a path.
    #[inline]
    pub fn path(&self, path: usize) -> &[Point] {
        &self.points[self.range(path)]
    }

    /// The points of a path, to reorder or move.
    #[inline]
    pub fn path_mut(&mut self, path: usize) -> &mut [Point] {
        let range = self.range(path);
        &mut self.points[range]
    }

    /// The paths in order, each with its role.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Role, &[Point])> + Clone {
        (0..self.len()).map(|path| (self.role(path), self.path(path)))
    }

    #[inline]
    fn start_of(&self, path: usize) -> usize {
        match path.checked_sub(1) {
            Some(before) => self.paths[before].0 as usize,
            None => 0,
        }
    }

    #[inline]
    fn range(&self, path: usize) -> Range<usize> {
        self.start_of(path)..self.paths[path].0 as usize
    }
}
