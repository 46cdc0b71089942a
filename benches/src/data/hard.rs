//! Generated sets that are meant to be hard, for the peers or for the library.

use std::array::from_fn;

use fastrand::Rng;

use super::set::Data;
use crate::geometry::{Rect, hull, rects};

/// Makes a set of about this many boxes.
pub type Family = fn(usize) -> Data;

fn random<const D: usize>(count: usize, mut one: impl FnMut(&mut Rng) -> Rect<D>) -> Data {
    let mut rng = Rng::with_seed(7);
    Data::new((0..count).map(|_| one(&mut rng)))
}

/// A box with its low corner in the unit cube, and extents that average `size`.
fn somewhere<const D: usize>(rng: &mut Rng, size: [f64; D]) -> Rect<D> {
    let low: [f64; D] = from_fn(|_| rng.f64());
    [
        low,
        from_fn(|axis| low[axis] + size[axis] * (0.5 + rng.f64())),
    ]
}

/// The extent at which each of `count` boxes in the unit cube meets about `partners` others.
fn extent_for<const D: usize>(count: usize, partners: f64) -> [f64; D] {
    [(partners / count as f64).powf(1.0 / D as f64) / 2.0; D]
}

/// Level bars, each crossed by an upright at every one of `places`.
fn crossing(count: usize, places: impl Iterator<Item = f64> + Clone) -> Data {
    let bars = count / 2;
    let right = places.clone().last().unwrap_or(0.0) + 1.0;
    let level = (0..bars).map(|i| [[-1.0, i as f64], [right, i as f64 + 0.25]]);
    let upright = places.clone().map(|x| [[x, -1.0], [x + 0.25, bars as f64]]);
    let mut boxes: Vec<_> = level.chain(upright).collect();
    Rng::with_seed(8).shuffle(&mut boxes);
    let gaps = places
        .clone()
        .zip(places.skip(1))
        .map(|(left, right)| [left + 0.25, right])
        .collect();
    Data {
        gaps,
        ..Data::new(boxes)
    }
}

/// Level and upright thin bars that all cross.
pub fn wires(count: usize) -> Data {
    crossing(count, (0..count / 2).map(|i| i as f64))
}

/// The same with the uprights only at the two ends.
pub fn combs(count: usize) -> Data {
    let mut data = crossing(
        count,
        (0..count / 2).map(|i| (if i < count / 4 { i } else { i + count }) as f64),
    );
    data.gaps.retain(|[left, right]| right - left > 1.0);
    data
}

/// `wires` with depth. All share the middle depth, so that they still all cross.
pub fn rods(count: usize) -> Data {
    let flat = wires(count);
    let mut rng = Rng::with_seed(9);
    let depth = count as f64 / 4.0;
    let deepen = |&[low, high]: &Rect<2>| {
        [
            [low[0], low[1], -depth * rng.f64()],
            [high[0], high[1], depth * rng.f64()],
        ]
    };
    let deep = Data::new(rects(&flat.a).iter().map(deepen));
    Data {
        gaps: flat.gaps,
        ..deep
    }
}

/// Boxes spread evenly, each of which meets about `partners` others.
pub fn uniform<const D: usize>(count: usize, partners: f64) -> Data {
    random::<D>(count, |rng| somewhere(rng, extent_for(count, partners)))
}

/// Boxes between two random points: nearly half of all pairs meet.
pub fn heap(count: usize) -> Data {
    random::<2>(count, |rng| {
        hull([(); 2].map(|()| [from_fn(|_| rng.f64()); 2]))
    })
}

/// Each box holds the next.
pub fn nested(count: usize) -> Data {
    Data::new((1..=count).map(|i| [[-(i as f64); 2], [i as f64; 2]]))
}

/// Squares along the diagonal, each of which meets the `reach` before it and after it.
pub fn staircase(count: usize, reach: usize) -> Data {
    Data::new((0..count).map(|i| [[i as f64; 2], [(i + reach) as f64 + 0.5; 2]]))
}

/// Large squares down a diagonal, each of which meets the half of all that lie nearest.
pub fn stairs(count: usize) -> Data {
    let half = (count / 2) as f64;
    Data::new(
        (0..count)
            .map(|i| i as f64)
            .map(|i| [[i, -i], [i + half, half - i]]),
    )
}

/// Long level bars that each overlap a few others lengthwise.
pub fn bars(count: usize) -> Data {
    random(count, |rng| somewhere(rng, [0.3, 4.0 / count as f64]))
}

/// Thin boxes along every axis, of lengths that range over three powers of ten.
pub fn needles<const D: usize>(count: usize) -> Data {
    let [longest, ..] = extent_for::<2>(count, 8_000.0);
    random::<D>(count, |rng| {
        let mut size = extent_for(count, 0.01);
        size[rng.usize(..D)] = longest * 1e-3_f64.powf(rng.f64());
        somewhere(rng, size)
    })
}

/// Sparse clusters whose widths range over ten powers of ten.
pub fn scales(count: usize) -> Data {
    const CLUSTERS: usize = 11;
    random::<2>(count, |rng| {
        let cluster = rng.usize(..CLUSTERS);
        let (corner, width) = (2.0 * cluster as f64, 0.1_f64.powi(cluster as i32));
        somewhere(rng, extent_for(count / CLUSTERS, 3.0))
            .map(|side| side.map(|x| corner + width * x))
    })
}

/// Sparse boxes spread evenly over five unit squares in a row.
pub fn five_squares(count: usize) -> Data {
    random::<2>(count, |rng| {
        let square = f64::from(rng.u8(..5));
        somewhere(rng, extent_for(count / 5, 3.0)).map(|[x, y]| [square + x, y])
    })
}

/// Where a box or window of [`five_squares`] lies once each square is a town of `width` degrees
/// somewhere on the globe.
pub fn in_town(sides: &[f64], width: f64) -> Rect<2> {
    const TOWNS: [[f64; 2]; 5] = [
        [-157.8, 21.3],
        [-58.4, -34.6],
        [12.5, 41.9],
        [79.9, 6.9],
        [153.0, -27.5],
    ];
    let square = sides[0].midpoint(sides[2]).floor().clamp(0.0, 4.0);
    let [left, bottom] = TOWNS[square as usize];
    rects(sides)[0].map(|[x, y]| [left + width * (x - square), bottom + width * y])
}

/// Sparse boxes in this many villages across the globe, each a thousandth of a degree wide.
pub fn villages(count: usize, villages: usize) -> Data {
    let mut rng = Rng::with_seed(10);
    let corners: Vec<_> = (0..villages)
        .map(|_| [360.0, 180.0].map(|span| span * (rng.f64() - 0.5)))
        .collect();
    random::<2>(count, |rng| {
        let corner = corners[rng.usize(..villages)];
        somewhere::<2>(rng, extent_for(count / villages, 3.0))
            .map(|side| from_fn(|axis| corner[axis] + 1e-3 * side[axis]))
    })
}

/// Sparse boxes side by side, all at one height.
pub fn row(count: usize) -> Data {
    let [width] = extent_for(count, 3.0);
    random::<2>(count, |rng| somewhere(rng, [width]).map(|[x]| [x, 0.0]))
}

/// Sparse boxes with every coordinate put through `map`, which must not decrease.
pub fn warped(count: usize, map: fn(f64) -> f64) -> Data {
    Data::flat(2, uniform::<2>(count, 3.0).a.into_iter().map(map).collect())
}

/// Sparse boxes, and one more very far away.
pub fn outlier(count: usize) -> Data {
    let mut data = uniform::<2>(count, 3.0);
    data.a.extend([1e12; 4]);
    data
}

/// Unit tiles that touch, each present `copies` times.
pub fn tiles(count: usize, copies: usize) -> Data {
    let side = (count / copies).isqrt();
    let corners = (0..side * side * copies).map(|i| [i % side, i / side % side].map(|x| x as f64));
    Data::new(corners.map(|[x, y]| [[x, y], [x + 1.0, y + 1.0]]))
}

/// Points, about `copies` in each place.
pub fn points(count: usize, copies: usize) -> Data {
    let side = (count / copies).isqrt();
    random::<2>(count, |rng| [from_fn(|_| rng.usize(..side) as f64); 2])
}

/// Small boxes under `giants` boxes that each cover much of the data.
pub fn giants(count: usize, giants: usize) -> Data {
    let mut data = uniform::<2>(count, 1.0);
    data.a.extend(
        random(giants, |rng| {
            somewhere(rng, [0.8; 2]).map(|side| side.map(|x| x - 0.4))
        })
        .a,
    );
    data
}

/// Points that all lie under the same `covers` boxes, which makes each store that many pairs.
pub fn fans(count: usize, covers: usize) -> Data {
    let mut data = random::<2>(count - covers, |rng| [from_fn(|_| rng.f64()); 2]);
    data.a.extend([0.0, 0.0, 1.0, 1.0].repeat(covers));
    data
}

/// `copies` of a planar set, side by side in two rows.
pub fn tiled(data: &Data, copies: usize) -> Data {
    let boxes = rects::<2>(&data.a);
    let [low, high] = hull(boxes.iter().copied());
    Data::new((0..copies).flat_map(|copy| {
        let shift: [f64; 2] =
            from_fn(|axis| 1.01 * (high[axis] - low[axis]) * [copy / 2, copy % 2][axis] as f64);
        boxes
            .iter()
            .map(move |rect| rect.map(|side| [side[0] + shift[0], side[1] + shift[1]]))
    }))
}
