//! Whether an overlap is wider than rounding could make it.
//!
//! Splitting a parcel puts a vertex on its side. That vertex is rounded, so it is seldom on the
//! neighbour's edge, and half the time it is a hair inside. An area cannot tell that sliver from a
//! small true overlap, but a width can.
//!
//! An arc is compared as its chords. A neighbour that follows the same circle, but cuts it at other
//! points, reaches past those chords and as far as the circle. That is no true overlap either.

use super::Comparer;
use crate::exact::Edge;
use crate::measure::ROUNDING;
use crate::paths::Paths;
use crate::shape::Extras;
use crate::{Fallible, Point, Ruler, Shape, envelope};

/// One of the two shapes.
struct Outline<'a> {
    rings: Paths<'a>,
    extras: Extras<'a>,
}

impl Comparer<'_> {
    pub(super) fn is_beyond_rounding(&self, a: &Shape, b: &Shape) -> Fallible<bool> {
        let shapes = [a, b].map(|shape| Outline {
            rings: shape.area,
            extras: shape.extras().unwrap_or_default(),
        });
        let width = self.rounding_width(&shapes);
        // Each edge of the overlap, with the distance of its circle if it stands for an arc.
        let edges = self.overlap.edges.iter().zip(self.sources.iter());
        let edges = edges.map(|(&edge, &(which, source))| {
            let shape = &shapes[usize::from(which)];
            (edge, shape.extras.bulge(shape.rings.edge(source)))
        });

        // The mean width settles most.
        let mut allowed = 0.0;
        let mut largest_bulge: f64 = 0.0;
        for (edge, bulge) in edges.clone() {
            allowed += edge.length() * (width + 2.0 * bulge);
            largest_bulge = largest_bulge.max(bulge);
        }
        if 2.0 * self.extent(Ruler::Plane).area > allowed {
            return Ok(true);
        }

        // It would miss a small overlap beside a long sliver. So look for a disc that fits in both
        // areas, just inside the middle of each edge.
        for (step, (edge, bulge)) in edges.enumerate() {
            self.work.tick_at(step)?;
            let Some(disc) = Disc::beside(edge, width, bulge) else {
                continue;
            };
            let holds_disc =
                |shape: &Outline| disc.fits(&shape.rings, &shape.extras, largest_bulge);
            if shapes.iter().all(holds_disc) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How far rounding could have moved the edges of the overlap. Far vertices elsewhere in the
    /// shapes play no part.
    fn rounding_width(&self, shapes: &[Outline; 2]) -> f64 {
        let mut sizes = [None; 2];
        let mut sideways: f64 = 0.0;
        for &(which, source) in self.sources.iter() {
            let edge = shapes[usize::from(which)].rings.edge(source);
            let [left, bottom, right, top] = edge.bounds().map(f64::abs);
            let [x_size, y_size] = [left.max(right), bottom.max(top)];
            let size = sizes[usize::from(which)].get_or_insert(0.0);
            *size = x_size.max(y_size).max(*size);
            // A long upright edge is moved sideways only by the rounding of its x.
            let [x, y] = edge.step().map(|step| step.abs() / edge.length());
            sideways = sideways.max(x_size * y).max(y_size * x);
        }
        let smaller = sizes.into_iter().flatten().reduce(f64::min);
        ROUNDING * sideways.max(smaller.unwrap_or(0.0))
    }
}

/// A disc as wide as rounding could make a sliver. Ground that holds one is no such sliver.
pub(crate) struct Disc {
    centre: Point,
    radius: f64,
}

impl Disc {
    /// The disc just to the left of the middle of an edge, and of the circle that lies `bulge` from
    /// the edge. An edge that is shorter than the disc has none.
    pub fn beside(edge: Edge, width: f64, bulge: f64) -> Option<Self> {
        let [x, y] = edge.step();
        let inward = (0.625 * width + 1.25 * bulge) / edge.length();
        let centre = [
            edge.from[0] + (x / 2.0 - y * inward),
            edge.from[1] + (y / 2.0 + x * inward),
        ];
        let radius = width / 2.0;
        (edge.length() > width).then_some(Self { centre, radius })
    }

    /// Whether it lies within some rings, clear of their edges and of their chords' circles.
    pub fn fits(&self, rings: &Paths, extras: &Extras, largest_bulge: f64) -> bool {
        let around = |radius| envelope::grown(envelope::of_point(self.centre), radius);
        let is_near = |edge: Edge| {
            let reach = self.radius + 1.125 * extras.bulge(edge);
            envelope::meet(edge.bounds(), around(reach))
                && edge.offset(self.centre).0.abs() <= reach * edge.length()
        };
        let window = around(self.radius + 1.125 * largest_bulge);
        !rings.any_edge_near(window, is_near) && rings.encloses(self.centre)
    }
}
