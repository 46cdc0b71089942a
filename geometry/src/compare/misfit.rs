//! Whether two areas fit together as tiles should.

use super::Comparer;
use crate::{Envelope, Fallible, Shape, envelope};

/// A fault between two areas: they overlap, or a vertex of one lies inside an edge of the other.
#[derive(Clone, Copy)]
pub struct Misfit {
    /// A box around all of it.
    pub place: Envelope,
    /// Whether their interiors meet, however thinly.
    pub is_overlap: bool,
}

impl Comparer<'_> {
    /// How the polygons of two shapes fail to fit, if they do. Lines and points play no part.
    pub fn misfit(&mut self, a: &Shape, b: &Shape) -> Fallible<Option<Misfit>> {
        self.clear();
        self.compare_areas(&a.area, &b.area, false)?;
        let is_overlap = self.overlap.interiors;
        let mut place = envelope::NOTHING;
        if is_overlap {
            place = self.overlap.bounds();
        }
        for contact in self.contacts.found.iter() {
            let [ours, theirs] = contact.both_edges([&a.area, &b.area]);
            if let Some(at) = contact.vertex.filter(|_| ours.from != theirs.from) {
                place = envelope::union(place, envelope::of_point(at));
            }
        }
        // A vertex that was added to a shape lies inside an edge of the shape as it was given.
        for (shape, other) in [(a, b), (b, a)] {
            if !shape.has_added_vertices() {
                continue;
            }
            shape
                .area
                .each_edge_near(other.area.bounds(), &mut |id, edge| {
                    if shape.area.pinch(id).is_some() && other.area.passes_through(edge.from) {
                        place = envelope::union(place, envelope::of_point(edge.from));
                    }
                    Fallible::Ok(())
                })?;
        }
        Ok((place != envelope::NOTHING).then_some(Misfit { place, is_overlap }))
    }
}
