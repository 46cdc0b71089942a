//! Lines and points, against an area and against each other.

use super::Comparer;
use super::walk::{Passage, walk};
use crate::exact::{Edge, Side, same_ray};
use crate::paths::Paths;
use crate::{Point, Shape};

impl Comparer {
    /// Finds all that the two share on a line or point of either.
    #[inline]
    pub(super) fn compare_lines(&mut self, a: &Shape, b: &Shape) {
        for (lines, area) in [(&a.lines, &b.area), (&b.lines, &a.area)] {
            if !lines.is_empty() && !area.is_empty() {
                self.lines_with_area(lines, area);
            }
        }
        if !a.lines.is_empty() && !b.lines.is_empty() {
            self.lines_with_lines(a, b);
        }
    }

    fn lines_with_area(&mut self, lines: &Paths, area: &Paths) {
        self.find_contacts(lines, area);
        let Self {
            contacts,
            passages,
            rest,
            ..
        } = self;
        passages.clear();
        for contact in contacts.iter() {
            let passage = Passage::of(contact, rest.add(contact, [lines, area]), [lines, area], 0);
            rest.interiors |= passage.sides.contains(&Side::Inside);
            passages.push(passage);
        }
        walk(lines, area, passages, |edge, side| {
            rest.interiors |= side == Side::Inside;
            if edge.from == edge.to {
                rest.points.push(edge.from)
            } else {
                rest.edges.push(edge)
            }
        });
    }

    fn lines_with_lines(&mut self, a: &Shape, b: &Shape) {
        let paths = [&a.lines, &b.lines];
        self.find_contacts(paths[0], paths[1]);
        let Self { contacts, rest, .. } = self;
        let (mut stretches, mut ends) = (Vec::new(), Vec::<Point>::new());
        for contact in contacts.iter() {
            rest.add(contact, paths);
            let Some([ours, theirs]) = contact.corners(paths) else {
                continue;
            };
            let (at, ahead) = (
                ours.at,
                Edge {
                    from: ours.at,
                    to: ours.out,
                },
            );
            if a.has_end_at(at) || b.has_end_at(at) {
                ends.push(at);
            } else {
                rest.interiors = true;
            }
            // Going along our line, a shared stretch starts at a contact and lasts until the next vertex of either.
            for far in [theirs.back, theirs.out]
                .into_iter()
                .filter(|&far| same_ray(at, ours.out, far))
            {
                let to = if ahead.passes(far) { far } else { ours.out };
                stretches.push((
                    contact.edges[0],
                    paths[0].edge(contact.edges[0]).progress(at),
                    Edge { from: at, to },
                ));
            }
        }
        stretches
            .sort_unstable_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        stretches.dedup();

        // Two edges may cross just where a third ends, and that point is boundary.
        let mut crossings = contacts.iter().filter(|contact| contact.vertex.is_none());
        let at_an_end = |edges: [Edge; 2]| {
            ends.iter()
                .any(|&end| edges.iter().all(|edge| edge.passes(end)))
        };
        rest.interiors = rest.interiors
            || !stretches.is_empty()
            || crossings.any(|crossing| !at_an_end(crossing.both_edges(paths)));
        rest.edges
            .extend(stretches.into_iter().map(|(_, _, edge)| edge));
    }
}
