//! Part of what two shapes have in common, as loose edges and points.

use crate::contact::Contact;
use crate::exact::{Edge, by_position};
use crate::paths::Paths;
use crate::{Buf, Envelope, Fallible, PathList, Point, Role, Work, envelope};

/// Edges and points that two shapes share. Crossings in it are rounded.
pub struct Found {
    /// Whether their interiors meet in it.
    pub interiors: bool,
    pub edges: Buf<Edge>,
    /// The contacts, and lone points.
    pub points: Buf<Point>,
    /// A box that holds the crossings before rounding.
    crossings: Envelope,
}

impl Found {
    pub fn new(work: Work) -> Self {
        Self {
            interiors: false,
            edges: work.buf(),
            points: work.buf(),
            crossings: envelope::NOTHING,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.interiors = false;
        self.edges.clear();
        self.points.clear();
        self.crossings = envelope::NOTHING;
    }

    /// Adds a contact, and returns its point.
    pub fn add(&mut self, contact: &Contact, paths: [&Paths; 2]) -> Fallible<Point> {
        let point = contact.vertex.unwrap_or_else(|| {
            let [ours, theirs] = contact.both_edges(paths);
            let (point, bounds) = ours.crossing(theirs);
            self.crossings = envelope::union(self.crossings, bounds);
            point
        });
        self.points.push(point)?;
        Ok(point)
    }

    /// A box around all of it. Rounding only ever makes it larger.
    pub fn bounds(&self) -> Envelope {
        let points = envelope::union(self.crossings, envelope::of_points(&self.points));
        let edges = self.edges.iter().map(|edge| edge.bounds());
        edges.fold(points, envelope::union)
    }

    /// Adds its edges to `paths`, making one line of those that follow each other.
    pub fn add_lines_to(&self, paths: &mut PathList) -> Fallible {
        for run in self.edges.chunk_by(|edge, next| edge.to == next.from) {
            paths.push(run[0].from)?;
            run.iter().try_for_each(|edge| paths.push(edge.to))?;
            paths.end_path(Role::Line)?;
        }
        Ok(())
    }

    /// Adds to `loose` its points at which none of its edges and none of `others` ends, each once.
    pub fn add_loose_points_to(
        &self,
        work: Work,
        others: &[Edge],
        loose: &mut Buf<Point>,
    ) -> Fallible {
        let edges = self.edges.iter().chain(others);
        let mut ends = work.collect(edges.flat_map(|edge| [edge.from, edge.to]))?;
        work.sort_by(&mut ends, by_position)?;
        let is_loose = |point: &Point| {
            ends.binary_search_by(|end| by_position(end, point))
                .is_err()
        };
        loose.push_all(self.points.iter().copied().filter(is_loose))?;
        work.sort_by(loose, by_position)?;
        loose.dedup();
        Ok(())
    }
}
