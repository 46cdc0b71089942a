//! Gaps: the bounded pieces of the plane that no polygon of a set covers.
//!
//! Each shape keeps its *stretches*: the parts of its edges that have empty ground on their right.
//! They depend only on the shapes that it meets, so an edit changes them only nearby. Each stretch
//! names the edges before and after it, and so they link into *rims*. A rim that turns clockwise
//! goes around a gap. One that turns anticlockwise goes around an *island*: a connected group of
//! shapes, which lies in a gap or in the open.
//!
//! `exposure` finds the stretches of a shape, `rims` follows them, and `trace` makes a gap's record
//! from its rim and the islands in it. Exact tests decide all of that. Crossings are rounded only
//! for the gap's shape and measures.

mod exposure;
mod junction;
mod pinches;
mod record;
mod rims;
mod steps;
mod stretch;
mod trace;

pub use exposure::Exposer;
pub use record::GapRecord;
pub use rims::{Rim, Rims};
pub(crate) use steps::{Step, walk_rim};
pub use stretch::{Address, Anchor, Stretch, Stretches};
pub use trace::Tracer;

use crate::{Buf, Envelope, Fallible, Shape, Work, envelope};

/// One version of a set of shapes.
pub trait Scene: Sync {
    /// The shape with an id, unless it is removed, empty or unreadable.
    fn shape(&self, id: u32) -> Option<Shape<'_>>;
    /// The ids of some shapes, in order: at least those whose polygons meet a window.
    fn shapes_meeting(&self, window: Envelope) -> Fallible<Buf<u32>>;
    /// What an [`Exposer`] found for a shape.
    fn stretches(&self, id: u32) -> Stretches<'_>;

    /// As `shapes_meeting`, for the parts of a window that are near the polygons of `shape`.
    fn shapes_near(&self, work: Work, shape: &Shape, window: Envelope) -> Fallible<Buf<u32>> {
        let search = |part| self.shapes_meeting(envelope::intersection(part, window));
        if shape.area().path_count() == 1 {
            return search(shape.area().bounds());
        }
        let mut parts = work.buf();
        shape.cover_area(&mut parts)?;
        let mut found = work.buf();
        for &part in parts.iter().filter(|&&part| envelope::meet(part, window)) {
            found.extend_from_slice(&search(part)?)?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
