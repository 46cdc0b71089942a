//! Seeded inputs for every kind of index. The hosting tests and the fuzz seeds use them too.

use boxpairs::{Boundary, Error, Index, Options, Strategy};

/// Coordinates are whole numbers up to this, so that sides tie.
const SPAN: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Each box meets a few others.
    Sparse,
    /// Sparse, but for up to 200 boxes that all meet, and one invalid box.
    Mixed,
    /// All boxes meet.
    Dense,
    /// Long thin boxes along every axis. In the plane, each crosses half of the others.
    Rods,
}

#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub dims: usize,
    /// With two sets, the first half of the boxes is set a.
    pub sets: usize,
    pub strategy: Strategy,
    pub boundary: Boundary,
    pub layout: Layout,
    pub count: usize,
}

/// Every number of sets, strategy and layout, with both boundaries among each strategy's kinds.
pub fn kinds(dims: usize, count: usize) -> Vec<Kind> {
    let mut kinds = Vec::new();
    for sets in [1, 2] {
        for strategy in [Strategy::Auto, Strategy::Guaranteed, Strategy::Paper] {
            for (turn, layout) in [Layout::Sparse, Layout::Mixed, Layout::Dense, Layout::Rods]
                .into_iter()
                .enumerate()
            {
                let boundary = [Boundary::Open, Boundary::Closed][(turn + sets) % 2];
                kinds.push(Kind {
                    dims,
                    sets,
                    strategy,
                    boundary,
                    layout,
                    count,
                });
            }
        }
    }
    kinds
}

impl Kind {
    pub fn boxes(&self) -> Vec<f64> {
        let Self { dims, count, .. } = *self;
        let mut random = fastrand::Rng::with_seed(dims as u64);
        let mut below = |bound: f64| (random.f64() * bound).floor();
        let small_side = (SPAN * (2.0 / count as f64).powf(1.0 / dims as f64)).min(SPAN);
        let mut boxes = vec![0.0; count * 2 * dims];
        for (id, sides) in boxes.chunks_mut(2 * dims).enumerate() {
            let large = self.layout == Layout::Dense
                || self.layout == Layout::Mixed
                    && id * (count * 2 / 3).min(200) % count < (count * 2 / 3).min(200);
            for axis in 0..dims {
                (sides[axis], sides[dims + axis]) = if large {
                    (below(SPAN / 2.0), SPAN - below(SPAN / 2.0))
                } else if self.layout == Layout::Rods && id % dims == axis {
                    (below(10.0), SPAN - below(10.0))
                } else {
                    let side = 1.0
                        + below(if self.layout == Layout::Rods {
                            1.0
                        } else {
                            small_side
                        });
                    let low = below(SPAN - side + 1.0);
                    (low, low + side)
                };
            }
        }
        if self.layout == Layout::Mixed && count > 1 {
            boxes[2 * dims] = f64::NAN;
        }
        boxes
    }

    pub fn options<'a>(&self) -> Options<'a> {
        Options::new()
            .strategy(self.strategy)
            .boundary(self.boundary)
            .skip_invalid(true)
    }

    pub fn halves<'a>(&self, boxes: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        boxes.split_at(self.count / 2 * 2 * self.dims)
    }

    pub fn build(&self, boxes: &[f64], options: &Options) -> Result<Index, Error> {
        let (a, b) = self.halves(boxes);
        match self.sets {
            1 => Index::build(boxes, self.dims, options),
            _ => Index::build_between(a, b, self.dims, options),
        }
    }

    pub fn index(&self) -> Index {
        self.build(&self.boxes(), &self.options())
            .unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}

/// Windows over those boxes: everything, the middle point, a corner, a thin slab and a block off
/// the middle.
pub fn windows(dims: usize) -> Vec<Vec<f64>> {
    let cube = |low: f64, high: f64| [vec![low; dims], vec![high; dims]].concat();
    let mut slab = cube(f64::NEG_INFINITY, f64::INFINITY);
    (slab[0], slab[dims]) = (300.0, 310.0);
    vec![
        cube(f64::NEG_INFINITY, f64::INFINITY),
        cube(500.0, 500.0),
        cube(0.0, 400.0),
        slab,
        cube(200.0, 900.0),
    ]
}
