//! Whether an overlap is wider than rounding could make it.
//!
//! Splitting a parcel puts a vertex on its side. That vertex is rounded, so it is seldom on the neighbour's edge, and
//! half the time it is a hair inside. An area cannot tell that sliver from a small true overlap, but a width can.

use super::Found;
use crate::exact::Edge;
use crate::paths::Paths;
use crate::{Point, envelope};

/// The width put down to rounding, as a share of the largest coordinate. It is 16 to 32 steps between doubles, which
/// leaves room for a vertex that was computed from others that were.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub fn is_beyond_rounding(overlap: &Found, areas: [&Paths; 2]) -> bool {
    let width =
        ROUNDING * envelope::magnitude(envelope::union(areas[0].bounds(), areas[1].bounds()));
    let perimeter: f64 = overlap.edges.iter().map(|edge| edge.length()).sum();
    // The mean width settles most. It would miss a small overlap beside a long sliver, so then look for a disc that fits
    // in both areas, just inside the middle of each edge.
    2.0 * overlap.area() > width * perimeter
        || overlap
            .edges
            .iter()
            .filter(|edge| edge.length() > width)
            .any(|&edge| {
                let ([x, y], inward) = (edge.step(), 0.625 * width / edge.length());
                let centre = [
                    edge.from[0] + (x / 2.0 - y * inward),
                    edge.from[1] + (y / 2.0 + x * inward),
                ];
                areas
                    .iter()
                    .all(|area| is_clear(area, centre, width / 2.0) && area.encloses(centre))
            })
}

/// Whether no edge comes within `radius` of `centre`.
fn is_clear(area: &Paths, centre: Point, radius: f64) -> bool {
    let window = envelope::grown(envelope::of_point(centre), radius);
    let is_near = |edge: Edge| {
        envelope::meet(edge.bounds(), window)
            && edge.offset(centre).0.abs() <= radius * edge.length()
    };
    !area
        .paths_near(window)
        .flat_map(|ring| area.edges_near(ring, window))
        .any(is_near)
}
