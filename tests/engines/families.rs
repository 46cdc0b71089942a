//! Planar inputs that are each aimed at one configuration: the windows meet many boxes and few
//! pairs.

use crate::inputs::Random;

pub struct Family {
    pub name: &'static str,
    pub boxes: Vec<f64>,
    pub windows: Vec<[f64; 4]>,
}

fn mirrored([left, bottom, right, top]: [f64; 4]) -> [f64; 4] {
    [bottom, left, top, right]
}

/// Every family at `count` boxes, and its mirror image.
pub fn all(count: usize) -> impl Iterator<Item = Family> {
    let (n, half) = (count as f64, (count / 2) as f64);
    let side = n.sqrt().floor();
    type Make = Box<dyn Fn(f64) -> [f64; 4]>;
    let level = move |at: f64| [0.0, 4.0 * at + 1.0, 4.0 * half, 4.0 * at + 2.0];
    let cell = move |at: f64| {
        [
            4.0 * (at % side),
            4.0 * (at / side).floor(),
            4.0 * (at % side) + 1.0,
            4.0 * (at / side).floor() + 1.0,
        ]
    };
    let gap = [n + 2.5, -1.0, n + 4.5, 4.0 * n];
    let families: [(&str, Make, Vec<[f64; 4]>); 10] = [
        (
            "wires",
            Box::new(move |at| {
                if at < half {
                    level(at)
                } else {
                    mirrored(level(at - half))
                }
            }),
            vec![
                gap,
                [n + 0.5, -1.0, n + 2.5, 4.0 * n],
                [n, n, n + 40.0, n + 40.0],
            ],
        ),
        (
            "combs",
            Box::new(move |at| {
                let x = (at - half) / n
                    + if at % 2.0 == 0.0 {
                        0.0
                    } else {
                        4.0 * half - 1.0
                    };
                if at < half {
                    level(at)
                } else {
                    [x, 0.0, x + 0.5 / n, 4.0 * half]
                }
            }),
            vec![gap, [0.0, 2.5, 4.0 * n, 4.5], [-1.0, 0.0, 0.0, 400.0]],
        ),
        (
            "disjoint long bars",
            Box::new(move |at| {
                [
                    -(at * 7919.0 % n),
                    2.0 * at,
                    n + at * 104_729.0 % n,
                    2.0 * at + 1.0,
                ]
            }),
            vec![
                [half, -1.0, half, 4.0 * n],
                [-half, -1.0, 3.0 * half, 4.0 * n],
            ],
        ),
        (
            "nested boxes",
            Box::new(|at| [-at - 1.0, -at - 1.0, at + 1.0, at + 1.0]),
            vec![
                [n - 0.5, -n, 2.0 * n, n],
                [-2.0 * n, -2.0 * n, 20.0 - n, 2.0 * n],
                [n - 9.0, n - 9.0, n, n],
            ],
        ),
        (
            "a staircase of apart steps",
            Box::new(move |at| [at, 2.0 * at, at + half, 2.0 * at + 1.0]),
            vec![[half, 0.0, half, 2.0 * n], [0.0, 0.0, 2.0 * n, 2.0 * n]],
        ),
        (
            "a staircase of overlapping steps",
            Box::new(move |at| [at, -at, at + half, half - at]),
            vec![
                [-1.0, -2.0 * n, 3.5, n],
                [half + 1.5, half - 4.5, 2.0 * n, n],
                [-n, -2.0 * n, half, -half + 3.0],
            ],
        ),
        (
            "dense overlap just outside the window",
            Box::new(move |at| {
                if at < half {
                    level(at)
                } else {
                    [-1.0 - at, -at, 0.25, 4.0 * half + at]
                }
            }),
            vec![
                [0.5, -1.0, 1.0, 4.0 * n],
                [0.25f64.next_up(), -n, 4.0 * n, 4.0 * n],
            ],
        ),
        (
            "one giant over many small",
            Box::new(move |at| {
                if at == 0.0 {
                    [-1.0, -1.0, 2.0 * side - 2.0, 4.0 * n]
                } else {
                    cell(at)
                }
            }),
            vec![
                [2.0 * side - 1.0, -1.0, n, n],
                [2.0, -1.0, 3.0, n],
                [0.0, 0.0, 40.0, 40.0],
            ],
        ),
        (
            "bars linked in twos far apart",
            Box::new(move |at| {
                [
                    0.0,
                    2.0 * at,
                    n,
                    2.0 * at + if at % 97.0 == 0.0 { 2.0 } else { 1.0 },
                ]
            }),
            vec![[half, -1.0, half + 1.0, 4.0 * n], [1.0, 3.0, 2.0, 190.0]],
        ),
        (
            "stretches that end in the window",
            Box::new(move |at| {
                if at < half {
                    [0.0, 4.0 * at + 1.0, 4.0 * at + 3.0, 4.0 * at + 2.0]
                } else {
                    mirrored(level(at - half))
                }
            }),
            vec![
                [2.5, 0.0, 4.5, 4.0 * n],
                [n, n - 20.0, n + 20.0, n + 20.0],
                [0.0, n + 2.5, 4.0 * n, n + 4.5],
            ],
        ),
    ];
    families.into_iter().flat_map(move |(name, make, windows)| {
        [false, true].into_iter().map(move |mirror| {
            let turn = |of: [f64; 4]| if mirror { mirrored(of) } else { of };
            let boxes: Vec<f64> = (0..count).flat_map(|at| turn(make(at as f64))).collect();
            let mut windows: Vec<[f64; 4]> = windows.iter().map(|&window| turn(window)).collect();
            let random = &mut Random(count as u64);
            windows.extend((0..8).map(|_| {
                let (x, y) = (
                    boxes[4 * random.below(count)],
                    boxes[4 * random.below(count) + 1],
                );
                [x, y, x + random.number(20), y + random.number(20)]
            }));
            Family {
                name,
                boxes,
                windows,
            }
        })
    })
}

/// Level and upright rods that all cross, with depth, and a window between two uprights.
pub fn rods(count: usize) -> (Vec<f64>, [f64; 6]) {
    let (n, random) = (count as f64, &mut Random(3));
    let boxes = (0..count).flat_map(|at| {
        let (place, near, far) = (
            4.0 * (at / 2) as f64 + 1.0,
            -random.number(count),
            random.number(count),
        );
        if at % 2 == 0 {
            [0.0, place, near, 2.0 * n, place + 1.0, far]
        } else {
            [place, 0.0, near, place + 1.0, 2.0 * n, far]
        }
    });
    (
        boxes.collect(),
        [n + 2.5, -1.0, -n / 2.0, n + 4.5, 4.0 * n, n / 2.0],
    )
}
