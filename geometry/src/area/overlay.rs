//! The two jobs that take an overlay: the polygons that two areas share, and repair.
//!
//! `i_overlay` works on a grid of integers. The first try is on one finer than the doubles, so that vertices come back
//! as they were. If rounding the new ones makes the result invalid, the second is on one whose points are all doubles.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;

use super::is_valid;
use crate::contact::Contacts;
use crate::paths::{self, Paths};
use crate::{Envelope, Fallible, PathList, Point, Polygon, Role, Work, envelope};

/// The bits of the largest coordinate on each grid.
const FINE: i32 = 60;
const COARSE: i32 = 53;
/// The gap kept around an overlap, as a share of the coordinates' size: far more than any grid moves a vertex.
const MOAT: f64 = 1e-9;

type Contour = Vec<IntPoint<i64>>;

/// The polygons common to two areas, all of which lie in `place`. The work depends on the edges near that place.
pub fn intersection(work: Work, a: Paths, b: Paths, place: Envelope) -> Fallible<PathList> {
    let bounds = envelope::union(a.bounds(), b.bounds());
    let moat = MOAT * envelope::magnitude(bounds);
    let (near, window) = (
        envelope::grown(place, moat),
        envelope::grown(place, 2.0 * moat),
    );
    let mut short = [PathList::new(work), PathList::new(work)];
    a.shortened(window, &mut short[0])?;
    b.shortened(window, &mut short[1])?;
    on_a_grid(work, bounds, |grid| {
        let [a, b] = short.each_ref().map(|rings| {
            Vec::from_iter(
                rings
                    .iter()
                    .map(|(_, ring)| grid.contour(ring.iter().copied())),
            )
        });
        // Shortened rings may share more, but only outside the window.
        let mut shared = overlay(&a, &b, OverlayRule::Intersect, FillRule::EvenOdd);
        shared
            .retain(|polygon| envelope::holds(near, envelope::of_point(grid.point(polygon[0][0]))));
        shared
    })
}

/// The union of the polygons, each taken as what its shell winds around less what its holes do. A hole that is clear of
/// its shell is taken for a polygon.
pub fn repair(work: Work, rings: &PathList) -> Fallible<PathList> {
    let mut polygons: Vec<Polygon> = Vec::new();
    for (role, ring) in rings.iter() {
        match polygons.last_mut() {
            Some(polygon) if role == Role::Hole => polygon.push(ring.to_vec()),
            _ => polygons.push(vec![ring.to_vec()]),
        }
    }
    on_a_grid(work, envelope::of_points(rings.points()), |grid| {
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
        for polygon in &polygons {
            let mut holes = Vec::new();
            for hole in &polygon[1..] {
                (if meets(&polygon[0], hole) == Ok(true) {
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
    })
}

/// Whether a hole touches its shell or is inside it.
fn meets(shell: &[Point], hole: &[Point]) -> Fallible<bool> {
    let work = Work::unlimited();
    let mut words = [work.buf(), work.buf()];
    for (ring, out) in [shell, hole].into_iter().zip(&mut words) {
        let mut list = PathList::new(work);
        list.push_path(Role::Shell, ring)?;
        paths::write(work, &list, out)?;
    }
    let [shell, hole] = words.each_ref().map(|words| Paths::just_written(words));
    let mut contacts = Contacts::new(work);
    contacts.find_all(&shell, &hole)?;
    Ok(!contacts.found.is_empty() || shell.encloses(hole.vertex(1)))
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

/// The first valid result of `make`. It is empty if there is none on either grid.
fn on_a_grid(
    work: Work,
    bounds: Envelope,
    make: impl Fn(&mut Grid) -> Vec<Vec<Contour>>,
) -> Fallible<PathList> {
    for bits in [FINE, COARSE] {
        let mut grid = Grid::new(bounds, bits);
        let Ok(result) = catch_unwind(AssertUnwindSafe(|| make(&mut grid))) else {
            continue;
        };
        let mut rings = PathList::new(work);
        for polygon in result.iter().filter_map(|polygon| grid.polygon(polygon)) {
            for (at, ring) in polygon.iter().enumerate() {
                rings.push_path(if at == 0 { Role::Shell } else { Role::Hole }, ring)?;
            }
        }
        if is_valid(work, &mut rings)? {
            return Ok(rings);
        }
    }
    Ok(PathList::new(work))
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
