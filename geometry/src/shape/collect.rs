//! Collects what the WKB parser finds into flat buffers, which serve for one shape after another.

use super::Chord;
use crate::exact::{Edge, flushed};
use crate::flaw::Reason;
use crate::wkb::{Arc, PathKind, Sink};
use crate::{Buf, Envelope, Fallible, Flaw, PathList, Point, Role, Work, envelope};

/// A geometry as it was given, but with no point twice in a row.
pub struct Collected {
    pub rings: PathList,
    /// The first ring of each polygon or multipolygon. Those of a collection may overlap.
    pub members: Buf<usize>,
    pub lines: PathList,
    pub points: Buf<Point>,
    pub chords: Buf<Chord>,
    pub bounds: Envelope,
    pub ring_flaw: Option<Flaw>,
    pub line_flaw: Option<Flaw>,
    /// The first failure. The parser cannot be stopped, so all that comes after it is dropped.
    pub outcome: Fallible,
    /// The path being read.
    path: Buf<Point>,
    /// Whether the polygon being read has a shell.
    in_polygon: bool,
}

impl Collected {
    pub fn new(work: Work) -> Self {
        Self {
            rings: PathList::new(work),
            members: work.buf(),
            lines: PathList::new(work),
            points: work.buf(),
            chords: work.buf(),
            bounds: envelope::NOTHING,
            ring_flaw: None,
            line_flaw: None,
            outcome: Ok(()),
            path: work.buf(),
            in_polygon: false,
        }
    }

    pub fn clear(&mut self) {
        self.rings.clear();
        self.members.clear();
        self.lines.clear();
        self.points.clear();
        self.chords.clear();
        self.bounds = envelope::NOTHING;
        self.ring_flaw = None;
        self.line_flaw = None;
        self.outcome = Ok(());
        self.path.clear();
        self.in_polygon = false;
    }

    #[inline(always)]
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Fallible) {
        if self.outcome.is_ok() {
            self.outcome = step(self);
        }
    }

    fn add_arc(&mut self, points: [Point; 3]) -> Fallible {
        let Some(arc) = Arc::through(points) else {
            return self.path.extend([points[1], points[2]].map(flushed));
        };
        let mut from = flushed(points[0]);
        for to in arc.flattened().map(flushed) {
            let edge = Edge { from, to };
            let [x, y] = edge.middle();
            self.chords.push([x, y, arc.bulge(edge.length())])?;
            self.path.push(to)?;
            from = to;
        }
        Ok(())
    }

    #[inline]
    fn add_path(&mut self, kind: PathKind) -> Fallible {
        self.in_polygon &= kind == PathKind::Hole;
        self.path.dedup();
        let Some(&last) = self.path.last() else {
            return Ok(());
        };
        self.bounds = envelope::union(self.bounds, envelope::of_points(&self.path));
        match kind {
            PathKind::Point => self.points.push(last),
            PathKind::Line => {
                if self.path.len() == 1 {
                    self.line_flaw
                        .get_or_insert(Reason::LineOfOnePoint.at(last));
                }
                self.lines.push_path(Role::Line, &self.path)
            }
            PathKind::Shell | PathKind::Hole => {
                if last != self.path[0] {
                    self.ring_flaw.get_or_insert(Reason::RingNotClosed.at(last));
                } else if self.path.len() > 1 {
                    self.path.pop();
                }
                let role = if self.in_polygon {
                    Role::Hole
                } else {
                    Role::Shell
                };
                self.in_polygon = true;
                self.rings.push_path(role, &self.path)
            }
        }
    }
}

impl Sink for Collected {
    fn begin_member(&mut self) {
        self.attempt(|this| this.members.push(this.rings.len()));
    }

    #[inline]
    fn vertices(&mut self, points: impl ExactSizeIterator<Item = Point>) {
        self.attempt(|this| this.path.extend(points.map(flushed)));
    }

    fn arc(&mut self, points: [Point; 3]) {
        self.attempt(|this| this.add_arc(points));
    }

    #[inline]
    fn end(&mut self, kind: PathKind) {
        self.attempt(|this| this.add_path(kind));
        self.path.clear();
    }
}
