//! The two jobs that take an overlay: the polygons that two areas share, and repair.
//!
//! `i_overlay` works on a grid of integers. The first try is on one finer than the doubles, so that vertices come back
//! as they were. If rounding the new ones makes the result invalid, the second is on one whose points are all doubles.

use std::collections::BTreeMap;
use std::ops::ControlFlow::Break;
use std::panic::{AssertUnwindSafe, catch_unwind};

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;

use super::checked;
use crate::paths::Paths;
use crate::{Envelope, Point, Polygon, contact, envelope};

/// The bits of the largest coordinate on each grid.
const FINE: i32 = 60;
const COARSE: i32 = 53;
/// The gap kept around an overlap, as a share of the coordinates' size: far more than any grid moves a vertex.
const MOAT: f64 = 1e-9;

type Contour = Vec<IntPoint<i64>>;

/// The polygons common to two areas, all of which lie in `place`. The work depends on the edges near that place.
pub fn intersection(a: &Paths, b: &Paths, place: Envelope) -> Option<Vec<Polygon>> {
    let bounds = envelope::union(a.bounds(), b.bounds());
    let moat = MOAT * envelope::magnitude(bounds);
    let (near, window) = (
        envelope::grown(place, moat),
        envelope::grown(place, 2.0 * moat),
    );
    let (polygons, _) = on_a_grid(bounds, |grid| {
        let [a, b] = [a, b].map(|area| {
            Vec::from_iter(
                area.paths_near(window)
                    .map(|ring| grid.contour(area.shortened(ring, window))),
            )
        });
        // Shortened rings may share more, but only outside the window.
        let mut shared = overlay(&a, &b, OverlayRule::Intersect, FillRule::EvenOdd);
        shared
            .retain(|polygon| envelope::holds(near, envelope::of_point(grid.point(polygon[0][0]))));
        shared
    })?;
    Some(polygons)
}

/// The union of the polygons, each taken as what its shell winds around less what its holes do. A hole that is clear of
/// its shell is taken for a polygon.
pub fn repair(polygons: &[Polygon]) -> Option<Paths> {
    let bounds = polygons
        .iter()
        .flatten()
        .map(|ring| envelope::of_points(ring))
        .fold(envelope::NOTHING, envelope::union);
    let (_, area) = on_a_grid(bounds, |grid| {
        let mut filled = |ring: &[Point]| {
            overlay(
                &[grid.contour(ring.iter().copied())],
                &[],
                OverlayRule::Subject,
                FillRule::NonZero,
            )
            .concat()
        };
        let mut pieces = Vec::new();
        for polygon in polygons {
            let (shell, mut holes) = (alone(&polygon[0]), Vec::new());
            for hole in &polygon[1..] {
                let touches = contact::between(&shell, &alone(hole), |_| Break(())).is_break();
                (if touches || shell.encloses(hole[0]) {
                    &mut holes
                } else {
                    &mut pieces
                })
                .extend(filled(hole));
            }
            pieces.extend(
                overlay(
                    &filled(&polygon[0]),
                    &holes,
                    OverlayRule::Difference,
                    FillRule::NonZero,
                )
                .concat(),
            );
        }
        overlay(&pieces, &[], OverlayRule::Subject, FillRule::NonZero)
    })?;
    Some(area)
}

fn alone(ring: &[Point]) -> Paths {
    Paths::new([ring].into_iter(), true)
}

fn overlay(
    subject: &[Contour],
    clip: &[Contour],
    rule: OverlayRule,
    fill: FillRule,
) -> Vec<Vec<Contour>> {
    // A vertex in line with its neighbours on the grid need not be so in doubles.
    let options = IntOverlayOptions {
        ogc: true,
        ..IntOverlayOptions::keep_all_points()
    };
    let mut overlay = Overlay::new_custom(
        subject.iter().chain(clip).map(Vec::len).sum(),
        options,
        Solver::AUTO,
    );
    subject
        .iter()
        .for_each(|contour| overlay.add_contour(contour, ShapeType::Subject));
    clip.iter()
        .for_each(|contour| overlay.add_contour(contour, ShapeType::Clip));
    overlay.overlay(rule, fill)
}

/// The first valid result of `work`. `None` if on both grids the overlay panics or gives invalid polygons.
fn on_a_grid(
    bounds: Envelope,
    work: impl Fn(&mut Grid) -> Vec<Vec<Contour>>,
) -> Option<(Vec<Polygon>, Paths)> {
    [FINE, COARSE].into_iter().find_map(|bits| {
        let mut grid = Grid::new(bounds, bits);
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut grid))).ok()?;
        let mut polygons: Vec<_> = result
            .iter()
            .filter_map(|polygon| grid.polygon(polygon))
            .collect();
        let area = checked(&mut polygons).ok()?;
        Some((polygons, area))
    })
}

struct Grid {
    /// For each axis a power of two, so that scaling rounds nothing.
    scale: [f64; 2],
    /// On the fine grid, the vertices so much nearer 0 than the others that it rounds them too.
    moved: Option<BTreeMap<[i64; 2], Point>>,
}

impl Grid {
    fn new(bounds: Envelope, bits: i32) -> Self {
        const POWER_OF_TWO: u64 = 0x7FF << 52;

        let scale = [0, 1].map(|axis| {
            let largest = bounds[axis].abs().max(bounds[axis + 2].abs()).max(1e-200);
            (1_u64 << (bits - 1)) as f64 / f64::from_bits(largest.to_bits() & POWER_OF_TWO)
        });
        Self {
            scale,
            moved: (bits == FINE).then(BTreeMap::new),
        }
    }

    fn contour(&mut self, ring: impl Iterator<Item = Point>) -> Contour {
        let snap = |point: Point| {
            let snapped @ [x, y] = [0, 1].map(|axis| (point[axis] * self.scale[axis]) as i64);
            if let Some(moved) = &mut self.moved
                && [x as f64 / self.scale[0], y as f64 / self.scale[1]] != point
            {
                moved.insert(snapped, point);
            }
            IntPoint::new(x, y)
        };
        ring.map(snap).collect()
    }

    fn point(&self, IntPoint { x, y }: IntPoint<i64>) -> Point {
        let original = self.moved.as_ref().and_then(|moved| moved.get(&[x, y]));
        original
            .copied()
            .unwrap_or([x as f64 / self.scale[0], y as f64 / self.scale[1]])
    }

    /// Leaves out the rings that rounding collapses.
    fn polygon(&self, contours: &[Contour]) -> Option<Polygon> {
        let mut rings = contours.iter().map(|contour| {
            let mut ring: Vec<_> = contour.iter().map(|&point| self.point(point)).collect();
            ring.dedup();
            if ring.first() == ring.last() {
                ring.pop();
            }
            (ring.len() >= 3).then_some(ring)
        });
        Some(
            [rings.next()??]
                .into_iter()
                .chain(rings.flatten())
                .collect(),
        )
    }
}
