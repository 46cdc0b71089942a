//! A few boxes that cover a shape far more tightly than its envelope.
//!
//! The envelopes of n owners with two plots far apart nearly all meet. Their plots' boxes do not.

use super::Shape;
use crate::paths::{Node, Paths};
use crate::{Buf, Envelope, Fallible, Point, envelope};

/// Boxes replace the one around them only if they cover at most this share of it.
const WORTH_SPLITTING: f64 = 0.25;
/// The polygons of a shape get at most 2 to this power of boxes.
const AREA_DEPTH: u32 = 12;

/// The size of a box, as far as meeting others goes. The sides count, or flat boxes would be free.
fn size(bounds: Envelope) -> f64 {
    let [wide, high] = [bounds[2] - bounds[0], bounds[3] - bounds[1]];
    wide * high + (wide + high).powi(2) / 1024.0
}

impl Shape<'_> {
    /// Whether it has several paths or points, so that `cover` may give more than its envelope.
    #[inline]
    pub fn has_parts(&self) -> bool {
        self.area.path_count() > 1 || self.has_lines_or_points()
    }

    /// Appends boxes that together hold its polygons.
    #[inline]
    pub fn cover_area(&self, boxes: &mut Buf<Envelope>) -> Fallible {
        match self.area.root() {
            Some(root) => cover_paths(&self.area, root, AREA_DEPTH, boxes).map(drop),
            None => Ok(()),
        }
    }

    /// Appends boxes that together hold all of it: about `2^depth` at most.
    pub fn cover(&self, depth: u32, boxes: &mut Buf<Envelope>) -> Fallible {
        let extras = self.extras().unwrap_or_default();
        let start = boxes.len();
        let mut covered = cover_points(extras.points.0, depth, boxes)?;
        for paths in [self.area, extras.lines] {
            if let Some(root) = paths.root() {
                covered += cover_paths(&paths, root, depth, boxes)?;
            }
        }
        keep_better(self.envelope(), covered, start, boxes).map(drop)
    }
}

/// Keeps either the boxes from `start` on, whose size is `covered`, or `whole` in their place.
/// Returns the size of what it kept.
fn keep_better(
    whole: Envelope,
    covered: f64,
    start: usize,
    boxes: &mut Buf<Envelope>,
) -> Fallible<f64> {
    if boxes.len() > start && covered <= WORTH_SPLITTING * size(whole) {
        return Ok(covered);
    }
    boxes.truncate(start);
    boxes.push(whole)?;
    Ok(size(whole))
}

fn cover_paths(paths: &Paths, node: Node, depth: u32, boxes: &mut Buf<Envelope>) -> Fallible<f64> {
    let start = boxes.len();
    let mut covered = 0.0;
    if node.is_group() && depth > 0 {
        for half in paths.halves(node) {
            covered += cover_paths(paths, half, depth - 1, boxes)?;
        }
    }
    keep_better(paths.bounds_of(node), covered, start, boxes)
}

/// Points that are close in their array are close in the plane.
fn cover_points(points: &[Point], depth: u32, boxes: &mut Buf<Envelope>) -> Fallible<f64> {
    let mut covered = 0.0;
    for near in points.chunks((points.len() >> depth).max(1)) {
        let bounds = envelope::of_points(near);
        covered += size(bounds);
        boxes.push(bounds)?;
    }
    Ok(covered)
}
