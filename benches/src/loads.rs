//! The windows that a race is run on.

use std::array::from_fn;
use std::fmt;
use std::str::FromStr;

use anyhow::{Error, bail};
use fastrand::Rng;

use crate::contenders::trees::Hilbert;
use crate::data::Data;
use crate::geometry::{Rect, hull, rects};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Load {
    /// A window of the data's proportions, centred on a random box and grown until it meets this
    /// many boxes.
    Hit(usize),
    /// An upright line through a random box, as high (and deep) as the data.
    Strip,
    /// An upright slab between two of the data's uprights.
    Gap,
}

pub struct Window {
    pub bounds: Vec<f64>,
    /// How many boxes it meets.
    pub boxes: usize,
}

impl Load {
    pub fn suits(self, data: &Data) -> bool {
        match self {
            Self::Hit(boxes) => 3 * boxes <= 2 * data.box_count(),
            Self::Strip => true,
            Self::Gap => !data.gaps.is_empty(),
        }
    }

    /// Enough windows that they do not all stay in the inner caches.
    pub fn window_count(self) -> usize {
        match self {
            Self::Hit(boxes) => (500_000 / boxes).clamp(16, 4096),
            Self::Strip | Self::Gap => 512,
        }
    }

    /// An endless series of windows, the same in every run.
    pub fn windows(self, data: &Data) -> Box<dyn Iterator<Item = Window> + '_> {
        if data.dims == 2 {
            Box::new(self.windows_in::<2>(data))
        } else {
            Box::new(self.windows_in::<3>(data))
        }
    }

    fn windows_in<const D: usize>(self, data: &Data) -> impl Iterator<Item = Window> {
        let boxes: Vec<Rect<D>> = data.sets().flat_map(rects).copied().collect();
        let tree = Hilbert::pack(boxes.iter().copied());
        let extent = hull(boxes.iter().copied());
        let mut rng = Rng::with_seed(1);
        let upright = move |left, right| {
            let mut window = extent;
            (window[0][0], window[1][0]) = (left, right);
            window
        };
        std::iter::repeat_with(move || {
            let [low, high] = boxes[rng.usize(..boxes.len())];
            let centre: [f64; D] = from_fn(|axis| low[axis].midpoint(high[axis]));
            let window = match self {
                Self::Hit(wanted) => grow(&tree, centre, &extent, wanted),
                Self::Strip => upright(centre[0], centre[0]),
                Self::Gap => {
                    let [left, right] = data.gaps[rng.usize(..data.gaps.len())];
                    let quarter = (right - left) / 4.0;
                    upright(
                        left + quarter * (0.5 + rng.f64()),
                        right - quarter * (0.5 + rng.f64()),
                    )
                }
            };
            Window {
                bounds: window.as_flattened().to_vec(),
                boxes: tree.count(&window),
            }
        })
    }
}

/// Bisects the logarithm of the window's size, since densities may differ by many powers of ten.
fn grow<const D: usize>(
    tree: &Hilbert<D>,
    centre: [f64; D],
    extent: &Rect<D>,
    wanted: usize,
) -> Rect<D> {
    let window = |exponent: f64| {
        [-1.0, 1.0].map(|side| {
            from_fn(|t| centre[t] + side * exponent.exp2() * (extent[1][t] - extent[0][t]))
        })
    };
    let (mut small, mut large) = (-64.0_f64, 0.0);
    for _ in 0..14 {
        let middle = small.midpoint(large);
        if tree.count(&window(middle)) >= wanted {
            large = middle
        } else {
            small = middle
        }
    }
    window(large)
}

impl fmt::Display for Load {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Hit(boxes) => write!(f, "hit:{boxes}"),
            Self::Strip => f.write_str("strip"),
            Self::Gap => f.write_str("gap"),
        }
    }
}

impl FromStr for Load {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, text.strip_prefix("hit:").map(str::parse::<u32>)) {
            ("strip", _) => Ok(Self::Strip),
            ("gap", _) => Ok(Self::Gap),
            (_, Some(Ok(boxes @ 1..))) => Ok(Self::Hit(boxes as usize)),
            _ => bail!("unknown load {text:?}: use hit:M with M of 1 or more, strip or gap"),
        }
    }
}
