//! Generated sets with the character of the real ones, for runs without a data folder.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::set::Data;
use crate::geometry::{Rect, hull};

fn around<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> Rect<D> {
    hull(points.into_iter().map(|point| [point, point]))
}

/// Wires on tracks along `axis`, mostly short, with a pad on each end. Coordinates are whole
/// numbers.
pub fn chip(count: usize, axis: usize) -> Data {
    const PITCH: f64 = 340.0;
    const TRACKS: u32 = 2_500;
    let mut rng = Rng::with_seed(2 + axis as u64);
    let mut boxes = Vec::new();
    while boxes.len() < count {
        let [start, track] = from_fn(|_| PITCH * f64::from(rng.u32(..TRACKS)));
        let end = start + PITCH * (2.0 / rng.f64().max(1e-4).sqrt()).floor();
        for (from, to, half) in [(start, end, 70.0), (start, start, 130.0), (end, end, 130.0)] {
            let rect = [[from - half, track - half], [to + half, track + half]];
            boxes.push(rect.map(|side| [side[axis], side[1 - axis]]));
        }
    }
    Data::new(boxes.into_iter().take(count))
}

/// The segments of winding lines of very different lengths.
pub fn shore(count: usize) -> Data {
    let mut rng = Rng::with_seed(4);
    let mut boxes = Vec::new();
    while boxes.len() < count {
        let mut at = [360.0 * rng.f64() - 180.0, 160.0 * rng.f64() - 80.0];
        let mut heading = TAU * rng.f64();
        for _ in 0..(8.0 / rng.f64().max(1e-4)) as usize {
            heading += 1.5 * (rng.f64() - 0.5);
            let step = 0.002 + 0.02 * rng.f64();
            let next = [at[0] + step * heading.cos(), at[1] + step * heading.sin()];
            boxes.push(around([at, next]));
            at = next;
        }
    }
    Data::new(boxes.into_iter().take(count))
}

/// Routes between airports, a few of which are busy. Most stay within one region.
pub fn routes(count: usize) -> Data {
    const AIRPORTS: usize = 400;
    let mut rng = Rng::with_seed(5);
    let regions: [Vec<[f64; 2]>; 8] = from_fn(|_| {
        let corner = [300.0 * rng.f64() - 180.0, 100.0 * rng.f64() - 50.0];
        (0..AIRPORTS)
            .map(|_| [corner[0] + 60.0 * rng.f64(), corner[1] + 30.0 * rng.f64()])
            .collect()
    });
    Data::new((0..count).map(|_| {
        let home = rng.usize(..regions.len());
        let away = if rng.u8(..10) == 0 {
            rng.usize(..regions.len())
        } else {
            home
        };
        around(
            [home, away]
                .map(|region| regions[region][(AIRPORTS as f64 * rng.f64().powi(3)) as usize]),
        )
    }))
}

/// The triangles of a bumpy ring.
pub fn mesh(count: usize) -> Data {
    let across = (count / 8).isqrt();
    let along = count / 2 / across;
    let vertex = |(i, j): (usize, usize)| {
        let (u, v) = (
            TAU * (i % along) as f64 / along as f64,
            TAU * (j % across) as f64 / across as f64 - PI,
        );
        let tube = 1.0 + 0.3 * (7.0 * u).sin() * (3.0 * v).cos();
        let radius = 4.0 + tube * v.cos();
        [
            radius * u.cos(),
            radius * u.sin(),
            tube * v.sin() + (2.0 * u).sin(),
        ]
    };
    let cells = (0..along).flat_map(|i| (0..across).map(move |j| (i, j)));
    let triangles = cells
        .flat_map(|(i, j)| [(i + 1, j), (i, j + 1)].map(|apex| [(i, j), apex, (i + 1, j + 1)]));
    Data::new(triangles.map(|corners| around(corners.map(vertex))))
}

/// Wide ranges of three traits, on a coarse scale.
pub fn ranges(count: usize) -> Data {
    let mut rng = Rng::with_seed(6);
    Data::new::<3>(
        (0..count).map(|_| around([(); 2].map(|()| from_fn(|_| f64::from(rng.u8(..30)))))),
    )
}

/// What a detector finds in `pictures` pictures of 1920 by 1080 pixels, and each box's picture. It
/// finds most objects several times, in slightly different places.
pub fn detections(pictures: u32, each: usize) -> (Data, Vec<u32>) {
    let mut rng = Rng::with_seed(11);
    let (mut boxes, mut object) = (Vec::new(), [[0; 2]; 2]);
    for number in 0..pictures as usize * each {
        if number % each == 0 || rng.u8(..4) == 0 {
            let low = [rng.u32(..1700), rng.u32(..860)];
            object = [low, low.map(|low| low + rng.u32(20..200))];
        }
        boxes.push(object.map(|side| side.map(|pixel| f64::from(pixel + rng.u32(..12)))));
    }
    (
        Data::new(boxes),
        (0..pictures)
            .flat_map(|picture| std::iter::repeat_n(picture, each))
            .collect(),
    )
}
