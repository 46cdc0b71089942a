//! Seeded inputs, full of ties.

pub const INF: f64 = f64::INFINITY;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % end as u64) as usize
    }

    pub fn number(&mut self, end: usize) -> f64 {
        self.below(end) as f64
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// Coordinates from a handful of values.
    TinyRange,
    /// Small boxes on a lattice, with a few partners each.
    Sparse,
    Nested,
    /// Each box is long on one axis and thin or flat on the rest.
    Thin,
    /// Infinite, huge, subnormal and signed-zero coordinates.
    Extreme,
    /// Sparse boxes with a dense cluster and some giants among them.
    Mixed,
    /// Coordinates one step of an `f64` apart, beside others far away.
    Close,
    /// Sides anywhere, so that most boxes overlap.
    Dense,
}

pub const FAMILIES: [Family; 8] = {
    use Family::*;
    [
        TinyRange, Sparse, Nested, Thin, Extreme, Mixed, Close, Dense,
    ]
};

const EXTREMES: [f64; 15] = [
    -INF,
    f64::MIN,
    -1e300,
    -1.0,
    -1e-300,
    -5e-324,
    -0.0,
    0.0,
    5e-324,
    1e-323,
    1e-300,
    1.0,
    1e300,
    f64::MAX,
    INF,
];

pub fn boxes(random: &mut Random, family: Family, count: usize, dims: usize) -> Vec<f64> {
    let side = (2.5 * (count as f64).powf(1.0 / dims as f64)) as usize + 2;
    let few = 2 + random.below(6);
    let mut all = Vec::new();
    for _ in 0..count {
        let (long, kind, depth) = (
            random.below(dims),
            random.below(20),
            random.number(count + 1),
        );
        let spans = (0..dims).map(|axis| {
            let mut short = |start: usize, length: usize| {
                let low = random.number(start);
                (low, low + random.number(length))
            };
            let (one, other) = match family {
                Family::TinyRange => (random.number(few), random.number(few)),
                Family::Sparse => short(side, 4),
                Family::Nested => (-depth - random.number(3), depth + random.number(3)),
                Family::Thin if axis == long => {
                    (random.number(count + 1), random.number(count + 1))
                }
                Family::Thin => short(if dims <= 2 { count + 1 } else { side }, 3),
                Family::Extreme => (random.pick(&EXTREMES), random.pick(&EXTREMES)),
                Family::Mixed if kind == 0 => short(side, side),
                Family::Mixed if kind < 6 => short(3, 5),
                Family::Mixed => short(side, 3),
                Family::Close => {
                    let (base, (low, high)) =
                        (if kind < 15 { 5e6 } else { 1e-3 * depth }, short(side, 4));
                    let step = |steps: f64| f64::from_bits(f64::to_bits(base) + steps as u64);
                    (step(low), step(high))
                }
                Family::Dense => (random.number(1000), random.number(1000)),
            };
            if one <= other {
                (one, other)
            } else {
                (other, one)
            }
        });
        let (lows, highs): (Vec<f64>, Vec<f64>) = spans.unzip();
        all.extend(lows.into_iter().chain(highs));
    }
    all
}

/// A window whose sides lie on the boxes' sides, or just off them, or nowhere.
pub fn window(random: &mut Random, boxes: &[f64], dims: usize) -> Vec<f64> {
    let count = boxes.len() / (2 * dims);
    let mut window = vec![0.0; 2 * dims];
    let near = random.below(count.max(1));
    for axis in 0..dims {
        let mut side = || {
            let of = if random.below(3) == 0 {
                near
            } else {
                random.below(count.max(1))
            };
            let on = boxes
                .get((2 * of + random.below(2)) * dims + axis)
                .copied()
                .unwrap_or(0.0);
            random.pick(&[on, on, on, on, on.next_up(), on.next_down(), on + 0.5])
        };
        let (one, other) = (side(), side());
        let (low, high) = (one.min(other), one.max(other));
        (window[axis], window[dims + axis]) = match random.below(10) {
            0 | 1 => (one, one),
            2 => (-INF, high),
            3 => (low, INF),
            4..=7 if dims > 3 => (-INF, INF),
            _ => (low, high),
        };
    }
    window
}
