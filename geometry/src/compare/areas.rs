//! Two areas. Nearly all that are compared are neighbours that only touch, and their contacts prove
//! it.
//!
//! The outline of an overlap is made of stretches of the two shapes' rings. Such a stretch either
//! starts at a contact, where the rings cross or their wedges overlap, or is a whole ring that
//! touches nothing. So the interiors meet if and only if there is such a contact, or such a ring
//! lies inside the other area.

use super::Comparer;
use super::walk::{Passage, walk};
use crate::contact::Contact;
use crate::exact::Side;
use crate::paths::Paths;
use crate::{Fallible, envelope};

impl Comparer<'_> {
    /// Finds the outline of the overlap, and if `with_touches` the rest of what the areas share.
    #[inline]
    pub(super) fn compare_areas(&mut self, a: &Paths, b: &Paths, with_touches: bool) -> Fallible {
        let areas = [a, b];
        self.contacts.find_between_areas(a, b)?;
        let contacts = &mut self.contacts.found;
        self.overlap.interiors = contacts.iter().any(|contact| clashes(contact, areas))
            || has_loose_ring_inside(areas, 0, contacts)
            || has_loose_ring_inside(areas, 1, contacts);
        if self.overlap.interiors || with_touches {
            self.walk_areas(a, b, with_touches)?;
        }
        Ok(())
    }

    fn walk_areas(&mut self, a: &Paths, b: &Paths, with_touches: bool) -> Fallible {
        let Self {
            work,
            contacts,
            passages,
            overlap,
            sources,
            rest,
        } = self;
        let areas = [a, b];
        passages.clear();
        for (step, contact) in contacts.found.iter().enumerate() {
            work.tick_at(step)?;
            let at = match contact.vertex {
                Some(at) if !(overlap.interiors && clashes(contact, areas)) => {
                    rest.points.extend(with_touches.then_some(at))?;
                    at
                }
                _ => overlap.add(contact, areas)?,
            };
            passages.push(Passage::of(contact, at, areas, 0))?;
        }
        // The two walks must cut at the same rounded points, or the outline would not close.
        let count = passages.len();
        if overlap.interiors {
            for (position, contact) in contacts.found.iter().enumerate() {
                work.tick_at(position)?;
                let at = passages[position].at;
                passages.push(Passage::of(contact, at, areas, 1))?;
            }
        }
        let (of_a, of_b) = passages.split_at_mut(count);
        walk(*work, a, b, of_a, |id, edge, side| match side {
            Side::Inside | Side::With => {
                sources.push((0, id))?;
                overlap.edges.push(edge)
            }
            _ => rest.edges.extend(with_touches.then_some(edge)),
        })?;
        if !overlap.interiors {
            return Ok(());
        }
        walk(*work, b, a, of_b, |id, edge, side| match side {
            Side::Inside => {
                sources.push((1, id))?;
                overlap.edges.push(edge)
            }
            _ => Ok(()),
        })
    }
}

/// Whether the areas overlap right beside a contact. Two wedges do if one starts within the other.
#[inline]
fn clashes(contact: &Contact, areas: [&Paths; 2]) -> bool {
    let Some(at) = contact.vertex else {
        return true;
    };
    let a = areas[0].wedge(contact.edges[0], at);
    let b = areas[1].wedge(contact.edges[1], at);
    matches!(b.side(a.out), Side::Inside | Side::With) || a.side(b.out) == Side::Inside
}

/// Whether a ring of `areas[which]` with no contact lies inside the other area.
#[inline]
fn has_loose_ring_inside(areas: [&Paths; 2], which: usize, contacts: &mut [Contact]) -> bool {
    let rings = areas[which];
    let other = areas[1 - which];
    if rings.path_count() == 1 && !contacts.is_empty() {
        return false;
    }
    let mut are_sorted = false;
    let search = rings.each_path_near(other.bounds(), &mut |ring| {
        if !envelope::holds(other.bounds(), rings.bounds_of(ring)) {
            return Ok(());
        }
        if !std::mem::replace(&mut are_sorted, true) {
            contacts.sort_unstable_by_key(|contact| contact.edges[which]);
        }
        let edges = ring.edges();
        let next = contacts.partition_point(|contact| contact.edges[which] < edges.start);
        let is_loose = contacts
            .get(next)
            .is_none_or(|next| next.edges[which] >= edges.end);
        if is_loose && other.encloses(rings.vertex(edges.start)) {
            Err(())
        } else {
            Ok(())
        }
    });
    search.is_err()
}
