//! Lines and points, against an area and against each other.

use super::walk::{Passage, walk};
use super::{Comparer, Rule};
use crate::contact::Contact;
use crate::exact::{Corner, Edge, Side, same_ray};
use crate::paths::{EdgeId, Location, Paths};
use crate::points::Points;
use crate::shape::Extras;
use crate::{Buf, Envelope, Fallible, Point, Shape, envelope};

/// Part of an edge of one line that the other line runs along.
#[derive(Clone, Copy, PartialEq)]
struct Stretch {
    edge: EdgeId,
    /// How far along that edge it starts.
    progress: f64,
    part: Edge,
}

impl Comparer<'_> {
    /// Finds all that the two share on a line or point of either.
    #[inline]
    pub(super) fn compare_lines_and_points(
        &mut self,
        a: &Shape,
        b: &Shape,
        rule: &Rule,
    ) -> Fallible {
        if a.has_lines_or_points() || b.has_lines_or_points() {
            self.compare_extras(a, b, rule)?;
        }
        Ok(())
    }

    fn compare_extras(&mut self, a: &Shape, b: &Shape, rule: &Rule) -> Fallible {
        let of_a = a.extras().unwrap_or_default();
        let of_b = b.extras().unwrap_or_default();
        for (ours, area, theirs) in [(&of_a, &b.area, &of_b), (&of_b, &a.area, &of_a)] {
            if !ours.lines.is_empty() && !area.is_empty() {
                self.lines_with_area(&ours.lines, area)?;
            }
            self.add_points(ours.points, area.bounds(), |point| area.locate(point))?;
            self.add_points(ours.points, theirs.lines.bounds(), |point| {
                match theirs.lines.passes_through(point) {
                    true if theirs.ends.contains(point) => Location::Boundary,
                    true => Location::Inside,
                    false => Location::Outside,
                }
            })?;
        }
        if !of_a.lines.is_empty() && !of_b.lines.is_empty() {
            self.lines_with_lines([&of_a, &of_b], rule)?;
        }

        let mut sets = [of_a.points, of_b.points];
        sets.sort_unstable_by_key(|points| points.0.len());
        let [fewer, more] = sets;
        let window = envelope::intersection(a.envelope(), b.envelope());
        self.add_points(fewer, window, |point| match more.contains(point) {
            true => Location::Inside,
            false => Location::Outside,
        })
    }

    /// Adds those of the points in `window` that are not outside the other shape.
    fn add_points(
        &mut self,
        points: Points,
        window: Envelope,
        locate: impl Fn(Point) -> Location,
    ) -> Fallible {
        let mut step = 0;
        points.each_in(window, &mut |point| {
            step += 1;
            self.work.tick_at(step)?;
            let location = locate(point);
            self.rest.interiors |= location == Location::Inside;
            self.rest
                .points
                .extend((location != Location::Outside).then_some(point))
        })
    }

    fn lines_with_area(&mut self, lines: &Paths, area: &Paths) -> Fallible {
        self.contacts.find_all(lines, area)?;
        let rest = &mut self.rest;
        self.passages.clear();
        for (step, contact) in self.contacts.found.iter().enumerate() {
            self.work.tick_at(step)?;
            let at = rest.add(contact, [lines, area])?;
            let passage = Passage::of(contact, at, [lines, area], 0);
            rest.interiors |= passage.sides.contains(&Side::Inside);
            self.passages.push(passage)?;
        }
        walk(
            self.work,
            lines,
            area,
            &mut self.passages,
            |_, edge, side| {
                rest.interiors |= side == Side::Inside;
                if edge.from == edge.to {
                    rest.points.push(edge.from)
                } else {
                    rest.edges.push(edge)
                }
            },
        )
    }

    fn lines_with_lines(&mut self, shapes: [&Extras; 2], rule: &Rule) -> Fallible {
        let paths = shapes.map(|shape| &shape.lines);
        self.contacts.find_all(paths[0], paths[1])?;
        let rest = &mut self.rest;
        let mut stretches = self.work.buf();
        for (step, contact) in self.contacts.found.iter().enumerate() {
            self.work.tick_at(step)?;
            let at = rest.add(contact, paths)?;
            rest.interiors = rest.interiors || is_interior(contact, at, shapes, rule);
            if let Some(corners) = contact.corners(paths) {
                add_stretches(paths[0], contact.edges[0], corners, &mut stretches)?;
            }
        }
        self.work.sort_by(&mut stretches, |one, other| {
            (one.edge.cmp(&other.edge)).then(one.progress.total_cmp(&other.progress))
        })?;
        stretches.dedup();
        rest.interiors |= !stretches.is_empty();
        rest.edges
            .extend(stretches.iter().map(|stretch| stretch.part))
    }
}

/// Going along our line, a shared stretch starts at a contact and lasts until the next vertex of
/// either line.
fn add_stretches(
    lines: &Paths,
    edge: EdgeId,
    [ours, theirs]: [Corner; 2],
    stretches: &mut Buf<Stretch>,
) -> Fallible {
    let from = ours.at;
    let ahead = Edge { from, to: ours.out };
    for far in [theirs.back, theirs.out] {
        if same_ray(from, ours.out, far) {
            let to = if ahead.passes(far) { far } else { ours.out };
            stretches.push(Stretch {
                edge,
                progress: lines.edge(edge).progress(from),
                part: Edge { from, to },
            })?;
        }
    }
    Ok(())
}

/// Whether a contact of two shapes' lines, at the rounded point `at`, is at an end of neither.
fn is_interior(contact: &Contact, at: Point, shapes: [&Extras; 2], rule: &Rule) -> bool {
    let is_at_an_end = |shape: &Extras| {
        if contact.vertex.is_some() {
            return shape.ends.contains(at);
        }
        // Two edges may cross just where a third ends.
        let edges = contact.both_edges(shapes.map(|shape| &shape.lines));
        let (_, around) = edges[0].crossing(edges[1]);
        let mut stop_on_both = |end| match edges.iter().all(|edge| edge.passes(end)) {
            true => Err(()),
            false => Ok(()),
        };
        shape.ends.each_in(around, &mut stop_on_both).is_err()
    };
    !(0..2).any(|which| {
        is_at_an_end(shapes[which]) || is_overshoot(shapes[which], contact.edges[which], at, rule)
    })
}

/// Whether a line ends less than the minimum width from `at`, a point of `edge`, going along it.
fn is_overshoot(shape: &Extras, edge: EdgeId, at: Point, rule: &Rule) -> bool {
    if rule.min_width == 0.0 {
        return false;
    }
    let lines = &shape.lines;
    let ends_soon = |vertices: &mut dyn Iterator<Item = EdgeId>| {
        let mut from = at;
        let mut length = 0.0;
        for to in vertices.map(|vertex| lines.vertex(vertex)) {
            length += rule.ruler.length(Edge { from, to });
            if length >= rule.min_width {
                return false;
            }
            from = to;
        }
        shape.ends.contains(from)
    };
    let line = lines.edges_of(lines.path_of(edge));
    ends_soon(&mut (edge + 1..line.end)) || ends_soon(&mut (line.start..=edge).rev())
}
