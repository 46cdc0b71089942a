//! Whether two shapes pair, where, and what they share.

mod areas;
mod lines;
mod walk;
mod width;

use std::ops::ControlFlow::Continue;

use crate::area::overlay;
use crate::contact::{self, Contact};
use crate::exact::{Edge, by_position};
use crate::paths::Paths;
use crate::{Envelope, Parts, Point, Shape, envelope};

/// When two shapes pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// They have a point in common.
    Touching,
    /// Their interiors meet. The interior of a collection is that of its polygons together, its lines, and its points.
    Interiors,
    /// Their interiors meet, leaving out an overlap of polygons that is no wider than rounding could make it.
    BeyondRounding,
    /// They share at least this area, which is above 0.
    Area(f64),
}

/// Compares shapes. It holds only scratch space, so keep one for many pairs.
#[derive(Default)]
pub struct Comparer {
    contacts: Vec<Contact>,
    passages: Vec<walk::Passage>,
    /// What the two shapes' areas share, apart from touches. Its edges have that on their left, and are in no order.
    overlap: Found,
    /// All else that the two share.
    rest: Found,
}

/// Part of what two shapes have in common. Crossings in it are rounded.
#[derive(Default)]
struct Found {
    /// Whether their interiors meet in it.
    interiors: bool,
    edges: Vec<Edge>,
    /// The contacts, and lone points.
    points: Vec<Point>,
    /// Boxes that hold the crossings before rounding.
    crossings: Vec<Envelope>,
}

impl Found {
    fn clear(&mut self) {
        self.interiors = false;
        self.edges.clear();
        self.points.clear();
        self.crossings.clear();
    }

    /// Adds a contact, and gives its point.
    fn add(&mut self, contact: &Contact, paths: [&Paths; 2]) -> Point {
        let point = contact.vertex.unwrap_or_else(|| {
            let [ours, theirs] = contact.both_edges(paths);
            let (point, bounds) = ours.crossing(theirs);
            self.crossings.push(bounds);
            point
        });
        self.points.push(point);
        point
    }

    fn bounds(&self) -> Envelope {
        let boxes = self
            .edges
            .iter()
            .map(|edge| edge.bounds())
            .chain(self.crossings.iter().copied());
        boxes.fold(envelope::of_points(&self.points), envelope::union)
    }

    /// The area on the left of the edges, measured from one of them so that map coordinates cancel no digits.
    fn area(&self) -> f64 {
        let Some(&Edge { from: origin, .. }) = self.edges.first() else {
            return 0.0;
        };
        let twice = self.edges.iter().map(|&edge| {
            let (arm, step) = (
                Edge {
                    from: origin,
                    to: edge.from,
                }
                .step(),
                edge.step(),
            );
            arm[0] * step[1] - arm[1] * step[0]
        });
        match twice.sum::<f64>() {
            twice if twice > 0.0 => twice / 2.0,
            _ => 0.0,
        }
    }
}

impl Comparer {
    /// If the two pair, a box around their overlap and within both envelopes. Rounding only ever makes it larger.
    pub fn place(&mut self, a: &Shape, b: &Shape, rule: Rule) -> Option<Envelope> {
        self.clear();
        self.compare_areas(&a.area, &b.area, rule == Rule::Touching);
        if !matches!(rule, Rule::Area(_)) {
            self.compare_lines(a, b);
        }
        let Self { overlap, rest, .. } = self;
        let overlap_counts = overlap.interiors
            && match rule {
                Rule::Touching | Rule::Interiors => true,
                Rule::BeyondRounding => width::is_beyond_rounding(overlap, [&a.area, &b.area]),
                Rule::Area(least) => overlap.area() >= least,
            };
        let counted = [
            (overlap_counts, &*overlap),
            (rest.interiors || rule == Rule::Touching, &*rest),
        ];
        let boxes = counted
            .into_iter()
            .filter(|(counts, _)| *counts)
            .map(|(_, found)| found.bounds());
        Some(boxes.fold(envelope::NOTHING, envelope::union))
            .filter(|&place| place != envelope::NOTHING)
    }

    /// The area that the two share.
    pub fn area(&mut self, a: &Shape, b: &Shape) -> f64 {
        self.clear();
        self.compare_areas(&a.area, &b.area, false);
        self.overlap.area()
    }

    /// What the two share, and its area. Unless the rule is `Touching`, only its highest dimension.
    pub fn overlap(&mut self, a: &Shape, b: &Shape, rule: Rule) -> (Parts, f64) {
        self.clear();
        self.compare_areas(&a.area, &b.area, true);
        self.compare_lines(a, b);
        let Self { overlap, rest, .. } = self;

        let mut parts = Parts::default();
        if overlap.interiors {
            parts.polygons =
                overlay::intersection(&a.area, &b.area, overlap.bounds()).unwrap_or_default();
            parts
                .polygons
                .iter_mut()
                .flatten()
                .for_each(|ring| ring.push(ring[0]));
            if parts.polygons.is_empty() {
                // It is too thin for a polygon of doubles, so its outline stands for it.
                parts.lines = joined(&overlap.edges);
                parts.points = loose(&overlap.points, overlap.edges.iter());
            }
        }
        if rule == Rule::Touching || parts == Parts::default() {
            parts.lines.extend(joined(&rest.edges));
            parts
                .points
                .extend(loose(&rest.points, overlap.edges.iter().chain(&rest.edges)));
        }
        if rule != Rule::Touching && !parts.lines.is_empty() {
            parts.points.clear();
        }
        (parts, overlap.area())
    }

    fn clear(&mut self) {
        self.overlap.clear();
        self.rest.clear();
    }

    fn find_contacts(&mut self, a: &Paths, b: &Paths) {
        self.contacts.clear();
        let _ = contact::between::<()>(a, b, |contact| {
            self.contacts.push(contact);
            Continue(())
        });
    }
}

/// Makes lines of the edges that follow each other.
fn joined(edges: &[Edge]) -> Vec<Vec<Point>> {
    let line = |run: &[Edge]| {
        [run[0].from]
            .into_iter()
            .chain(run.iter().map(|edge| edge.to))
            .collect()
    };
    edges
        .chunk_by(|edge, next| edge.to == next.from)
        .map(line)
        .collect()
}

/// Those of `points` at which no edge ends, each once.
fn loose<'a>(points: &[Point], edges: impl Iterator<Item = &'a Edge>) -> Vec<Point> {
    let mut ends: Vec<_> = edges.flat_map(|edge| [edge.from, edge.to]).collect();
    ends.sort_unstable_by(by_position);
    let mut loose = points.to_vec();
    loose.retain(|point| {
        ends.binary_search_by(|end| by_position(end, point))
            .is_err()
    });
    loose.sort_unstable_by(by_position);
    loose.dedup();
    loose
}
