//! Seeded layers that are full of ties, or of near ties.

use fastrand::Rng;

use crate::{exact, shared_area};

pub type Point = [f64; 2];
pub type Ring = Vec<Point>;

/// The WKB of a polygon, whose rings are given without their closing points.
pub fn polygon(rings: &[Ring]) -> Vec<u8> {
    let mut wkb = vec![1, 3, 0, 0, 0];
    wkb.extend((rings.len() as u32).to_le_bytes());
    for ring in rings {
        wkb.extend((ring.len() as u32 + 1).to_le_bytes());
        let points = ring.iter().chain(&ring[..1]);
        wkb.extend(points.flatten().flat_map(|value| value.to_le_bytes()));
    }
    wkb
}

/// The WKB of a multipolygon of some polygons.
pub fn multipolygon(parts: &[Vec<u8>]) -> Vec<u8> {
    let count = (parts.len() as u32).to_le_bytes();
    [&[1, 6, 0, 0, 0][..], &count, &parts.concat()].concat()
}

pub fn box_ring(left: f64, bottom: f64, right: f64, top: f64) -> Ring {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

pub fn rectangle(left: f64, bottom: f64, right: f64, top: f64) -> Vec<u8> {
    polygon(&[box_ring(left, bottom, right, top)])
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Boxes and frames with whole coordinates.
    Boxes,
    /// Polygons with whole coordinates, many of them invalid, whose edges cross at fractions.
    Scribbles,
    /// The cells of a bent grid, each rounded to a grid of its own. Some are missing.
    RoundedCells,
    /// Polygons around one point, many deep.
    Stacked,
    /// The cells of a slanted grid with extra vertices on their sides, all moved by a few doubles.
    NearlyParallel,
    /// The same, far from the origin.
    NearlyParallelFarAway,
    /// Multipolygons of one or two boxes, the second of them far from the first.
    Scattered,
}

pub const FAMILIES: [Family; 7] = [
    Family::Boxes,
    Family::Scribbles,
    Family::RoundedCells,
    Family::Stacked,
    Family::NearlyParallel,
    Family::NearlyParallelFarAway,
    Family::Scattered,
];

/// The cells along each side of a grid.
const SIDE: u32 = 5;

impl Family {
    pub fn layer(self, random: &mut Rng) -> Vec<Vec<u8>> {
        let count = if self == Self::Stacked {
            10
        } else {
            SIDE * SIDE
        };
        (0..count).map(|id| self.shape(random, id)).collect()
    }

    /// A new form of the shape with some id.
    pub fn shape(self, random: &mut Rng, id: u32) -> Vec<u8> {
        let cell = [id % SIDE, id / SIDE % SIDE].map(f64::from);
        match self {
            Self::Boxes => polygon(&lattice_box(random)),
            Self::Scribbles => {
                let corner = [random.u32(0..9), random.u32(0..9)];
                let count = random.usize(3..6);
                let point = |_| corner.map(|least| f64::from(least + random.u32(0..5)));
                let scribble = polygon(&[(0..count).map(point).collect()]);
                // One that encloses nothing would be compared as lines.
                if shared_area(&exact(std::slice::from_ref(&scribble)), 0, 0) == 0.0 {
                    return self.shape(random, id);
                }
                scribble
            }
            Self::RoundedCells if random.u32(0..12) == 0 => Vec::new(),
            Self::RoundedCells => {
                let step = 0.01 + 0.03 * random.f64();
                let bent = |[x, y]: Point| [x + 0.2 * (2.0 * y).sin(), y + 0.2 * (3.0 * x).cos()];
                let rounded = |point: Point| bent(point).map(|value| (value / step).round() * step);
                polygon(&[cell_ring(cell, |_| vec![0.25, 0.5, 0.75])
                    .map(rounded)
                    .collect()])
            }
            Self::Stacked => {
                let point = |corner: u32| {
                    let angle = f64::from(corner) + random.f64();
                    let radius = 1.0 + 3.0 * random.f64();
                    [radius * angle.cos(), radius * angle.sin()]
                };
                polygon(&[(0..6).map(point).collect()])
            }
            Self::NearlyParallel => nearly_parallel(random, cell, [-2.3, -3.1]),
            Self::NearlyParallelFarAway => nearly_parallel(random, cell, [500_000.1, 5_200_000.3]),
            Self::Scattered => {
                let mut parts = [0.0, 100.0].map(|shift| {
                    let mut rings = lattice_box(random);
                    for value in rings.iter_mut().flatten().flatten() {
                        *value += shift;
                    }
                    polygon(&rings)
                });
                random.shuffle(&mut parts);
                multipolygon(&parts[..random.usize(1..=2)])
            }
        }
    }

    /// A window that holds about a quarter of a layer.
    pub fn window(self) -> [f64; 4] {
        match self {
            Self::Boxes | Self::Scribbles | Self::Scattered => [3.0, 3.0, 8.0, 8.0],
            Self::RoundedCells | Self::Stacked => [1.5, 1.5, 3.5, 3.5],
            Self::NearlyParallel => [-1.0, -1.0, 1.0, 1.0],
            Self::NearlyParallelFarAway => [500_001.0, 5_200_002.0, 500_003.0, 5_200_004.0],
        }
    }
}

/// A box within 0 and 16, which may have a hole.
pub fn lattice_box(random: &mut Rng) -> Vec<Ring> {
    let [left, bottom] = [(); 2].map(|()| f64::from(random.u32(0..11)));
    let [right, top] = [left, bottom].map(|least| least + f64::from(random.u32(1..6)));
    let mut rings = vec![box_ring(left, bottom, right, top)];
    if right - left > 2.0 && top - bottom > 2.0 && random.bool() {
        rings.push(box_ring(left + 1.0, bottom + 1.0, right - 1.0, top - 1.0));
    }
    rings
}

/// The ring of a unit square, with vertices at some fractions along each side.
fn cell_ring(
    [x, y]: Point,
    mut cuts: impl FnMut(usize) -> Vec<f64>,
) -> impl Iterator<Item = Point> {
    let corners = box_ring(x, y, x + 1.0, y + 1.0);
    (0..4).flat_map(move |side| {
        let from = corners[side];
        let to = corners[(side + 1) % 4];
        let along = move |part: f64| [0, 1].map(|axis| from[axis] + part * (to[axis] - from[axis]));
        [0.0].into_iter().chain(cuts(side)).map(along)
    })
}

fn nearly_parallel(random: &mut Rng, cell: Point, origin: Point) -> Vec<u8> {
    let mut cutter = random.fork();
    let cuts = |_| {
        let thirds = Vec::from_iter((0..3).filter(|_| cutter.bool()));
        let within = |third: u8| (f64::from(third) + cutter.f64()) / 3.0;
        thirds.into_iter().map(within).collect()
    };
    let mut nudged = |value: f64| value * (1.0 + f64::from(random.i8(-2..=2)) * f64::EPSILON);
    let slanted = |[x, y]: Point| [origin[0] + 0.9 * x + 0.1 * y, origin[1] + 0.3 * x + 1.1 * y];
    polygon(&[cell_ring(cell, cuts)
        .map(|point| slanted(point).map(&mut nudged))
        .collect()])
}
