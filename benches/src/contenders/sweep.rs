//! The forward-scan plane sweep in stripes.
//!
//! Boxes are dealt to the stripes that they touch. Each stripe is sorted along the sweep axis, and
//! each box scans the boxes that start within it. A pair is reported in the stripe where the later
//! of its two boxes begins.

use std::array::from_fn;

use boxpairs::Pair;

use super::filter::Join;
use crate::geometry::{Item, Rect, hull, meet, ordered, overlap};

/// Up to this many boxes, testing every two beats sorting.
const FEW: usize = 24;
/// A stripe is at least this many mean box extents wide, so that few boxes are dealt twice.
const EXTENTS_PER_STRIPE: f64 = 4.0;
const BOXES_PER_STRIPE: usize = 24;
/// The layout is chosen from about this many boxes.
const SAMPLE: usize = 128;

#[derive(Default)]
pub struct Sweep<const D: usize> {
    sets: [Stripes<D>; 2],
}

/// The sweep runs along `axes[0]`, and the stripes divide `axes[1]`.
struct Layout<const D: usize> {
    axes: [usize; D],
    stripes: usize,
    origin: f64,
    scale: f64,
}

impl<const D: usize> Layout<D> {
    /// Sweeps the axis on which the boxes' parts in the window overlap least, and stripes the next
    /// best.
    fn choose(a: &[Item<D>], b: &[Item<D>], window: &Rect<D>) -> Self {
        let count = a.len() + b.len();
        let step = count.div_ceil(SAMPLE.max(count / 64));
        let sample = a
            .iter()
            .step_by(step)
            .chain(b.iter().step_by(step))
            .map(|item| overlap(&item.rect, window));
        let [low, high] = hull(sample.clone());
        let sums = sample.fold([0.0; D], |sums, part| {
            from_fn(|axis| sums[axis] + (part[1][axis] - part[0][axis]))
        });
        let room: [f64; D] = from_fn(|axis| {
            let span = high[axis] - low[axis];
            if span > 0.0 {
                span / sums[axis] * count.div_ceil(step) as f64
            } else {
                0.0
            }
        });
        let mut axes = from_fn(|axis| axis);
        axes.sort_unstable_by(|&i, &j| room[j].total_cmp(&room[i]));
        let across = axes[1];
        let stripes = ((room[across] / EXTENTS_PER_STRIPE) as usize)
            .min(count / BOXES_PER_STRIPE)
            .max(1);
        Self {
            axes,
            stripes,
            origin: low[across],
            scale: stripes as f64 / (high[across] - low[across]),
        }
    }

    fn stripes_of(&self, item: &Item<D>) -> std::ops::Range<usize> {
        let stripe = |side: usize| {
            let offset = (item.rect[side][self.axes[1]] - self.origin) * self.scale;
            (offset as u32 as usize).min(self.stripes - 1)
        };
        stripe(0)..stripe(1) + 1
    }
}

/// One set, stripe after stripe, with its axes in the layout's order. `mark` is 1 in a box's first
/// stripe.
#[derive(Default)]
struct Stripes<const D: usize> {
    items: Vec<Item<D>>,
    ends: Vec<usize>,
}

impl<const D: usize> Stripes<D> {
    fn deal(&mut self, items: &[Item<D>], layout: &Layout<D>) {
        self.ends.clear();
        self.ends.resize(layout.stripes, 0);
        for item in items {
            self.ends[layout.stripes_of(item)]
                .iter_mut()
                .for_each(|count| *count += 1);
        }
        let mut total = 0;
        for end in &mut self.ends {
            total += std::mem::replace(end, total);
        }
        if self.items.len() < total {
            self.items.resize(total, items[0]);
        }
        for item in items {
            let mut copy = Item {
                rect: item.rect.map(|side| layout.axes.map(|axis| side[axis])),
                id: item.id,
                mark: 1,
            };
            for end in &mut self.ends[layout.stripes_of(item)] {
                self.items[*end] = copy;
                *end += 1;
                copy.mark = 0;
            }
        }
    }

    fn sorted(&mut self, stripe: usize) -> &[Item<D>] {
        let start = if stripe == 0 {
            0
        } else {
            self.ends[stripe - 1]
        };
        let items = &mut self.items[start..self.ends[stripe]];
        items.sort_unstable_by(|a, b| {
            a.rect[0][0]
                .partial_cmp(&b.rect[0][0])
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        items
    }
}

/// Pairs `item` with those of `later` that start within it. It writes before it tests, to spare a
/// branch.
fn scan<const D: usize>(
    item: Item<D>,
    later: &[Item<D>],
    pair: impl Fn(u32, u32) -> Pair,
    out: &mut [Pair],
    mut written: usize,
) -> usize {
    let [low, high] = item.rect;
    for other in later.iter().take_while(|other| other.rect[0][0] <= high[0]) {
        let meets = (1..D).fold(true, |all, t| {
            all & (other.rect[0][t] <= high[t]) & (low[t] <= other.rect[1][t])
        });
        out[written] = pair(item.id, other.id);
        written += (u32::from(meets) & (item.mark | other.mark)) as usize;
    }
    written
}

impl<const D: usize> Join<D> for Sweep<D> {
    fn within(&mut self, items: &mut [Item<D>], window: &Rect<D>, out: &mut [Pair]) -> usize {
        let mut written = 0;
        if items.len() <= FEW {
            for (i, item) in items.iter().enumerate() {
                for other in &items[..i] {
                    out[written] = ordered(item.id, other.id);
                    written += usize::from(meet(&item.rect, &other.rect));
                }
            }
            return written;
        }
        let layout = Layout::choose(items, &[], window);
        self.sets[0].deal(items, &layout);
        for stripe in 0..layout.stripes {
            let items = self.sets[0].sorted(stripe);
            for (i, &item) in items.iter().enumerate() {
                written = scan(item, &items[i + 1..], ordered, out, written);
            }
        }
        written
    }

    fn between(
        &mut self,
        a: &mut [Item<D>],
        b: &mut [Item<D>],
        window: &Rect<D>,
        out: &mut [Pair],
    ) -> usize {
        let mut written = 0;
        if a.len() * b.len() <= FEW * FEW / 2 {
            for (i, j) in a.iter().flat_map(|i| b.iter().map(move |j| (i, j))) {
                out[written] = Pair {
                    first: i.id,
                    second: j.id,
                };
                written += usize::from(meet(&i.rect, &j.rect));
            }
            return written;
        }
        let layout = Layout::choose(a, b, window);
        let [first, second] = &mut self.sets;
        first.deal(a, &layout);
        second.deal(b, &layout);
        for stripe in 0..layout.stripes {
            let (mut a, mut b) = (first.sorted(stripe), second.sorted(stripe));
            while let ([i, rest_of_a @ ..], [j, rest_of_b @ ..]) = (a, b) {
                if i.rect[0][0] <= j.rect[0][0] {
                    written = scan(*i, b, |first, second| Pair { first, second }, out, written);
                    a = rest_of_a;
                } else {
                    written = scan(*j, a, |second, first| Pair { first, second }, out, written);
                    b = rest_of_b;
                }
            }
        }
        written
    }
}
