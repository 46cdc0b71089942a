//! Two areas. Nearly all that are compared are neighbours that only touch, and their contacts prove it.
//!
//! The outline of an overlap is made of stretches of the two shapes' rings. Such a stretch either starts at a contact,
//! where the rings cross or their wedges overlap, or is a whole ring that touches nothing. So the interiors meet if and
//! only if there is such a contact, or such a ring lies inside the other area.

use super::Comparer;
use super::walk::{Passage, walk};
use crate::contact::Contact;
use crate::envelope;
use crate::exact::Side;
use crate::paths::Paths;

impl Comparer {
    /// Finds the outline of the overlap, and if `with_touches` the rest of what the areas share.
    pub(super) fn compare_areas(&mut self, a: &Paths, b: &Paths, with_touches: bool) {
        let areas = [a, b];
        self.find_contacts(a, b);
        self.overlap.interiors = self.contacts.iter().any(|contact| clashes(contact, areas))
            || (0..2).any(|which| has_loose_ring_inside(areas, which, &mut self.contacts));
        if !(self.overlap.interiors || with_touches) {
            return;
        }

        let Self {
            contacts,
            passages,
            overlap,
            rest,
        } = self;
        passages.clear();
        for contact in contacts.iter() {
            let at = match contact.vertex {
                Some(at) if !(overlap.interiors && clashes(contact, areas)) => {
                    rest.points.extend(with_touches.then_some(at));
                    at
                }
                _ => overlap.add(contact, areas),
            };
            passages.push(Passage::of(contact, at, areas, 0));
        }
        // The two walks must cut at the same rounded points, or the outline would not close.
        let count = passages.len();
        for (position, contact) in contacts.iter().enumerate().filter(|_| overlap.interiors) {
            passages.push(Passage::of(contact, passages[position].at, areas, 1));
        }
        let (of_a, of_b) = passages.split_at_mut(count);
        walk(a, b, of_a, |edge, side| match side {
            Side::Inside | Side::With => overlap.edges.push(edge),
            _ => rest.edges.extend(with_touches.then_some(edge)),
        });
        if overlap.interiors {
            walk(b, a, of_b, |edge, side| {
                overlap.edges.extend((side == Side::Inside).then_some(edge))
            });
        }
    }
}

/// Whether the areas overlap right beside a contact. Two wedges do if one starts within the other.
#[inline]
fn clashes(contact: &Contact, areas: [&Paths; 2]) -> bool {
    contact.corners(areas).is_none_or(|[a, b]| {
        matches!(b.side(a.out), Side::Inside | Side::With) || a.side(b.out) == Side::Inside
    })
}

/// Whether a ring of `areas[which]` with no contact lies inside the other area.
fn has_loose_ring_inside(areas: [&Paths; 2], which: usize, contacts: &mut [Contact]) -> bool {
    let (rings, other) = (areas[which], areas[1 - which]);
    let within = |bounds| envelope::holds(other.bounds(), bounds);
    let mut candidates = rings
        .paths_near(other.bounds())
        .filter(|ring| within(ring.bounds))
        .peekable();
    if candidates.peek().is_some() {
        contacts.sort_unstable_by_key(|contact| contact.edges[which]);
    }
    candidates.any(|ring| {
        let edges = ring.edges();
        let next =
            contacts.get(contacts.partition_point(|contact| contact.edges[which] < edges.start));
        next.is_none_or(|contact| contact.edges[which] >= edges.end)
            && other.encloses(rings.edge(edges.start).from)
    })
}
