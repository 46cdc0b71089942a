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
        Ok((place != envelope::NOTHING).then_some(Misfit { place, is_overlap }))
    }
}
