//! Rank space, which gives the paper the distinct coordinates that it assumes.
//!
//! The side of rank r lies at 2r + 1, and a window's side in the gap at an even number. Among equal
//! values low sides come first, so boxes that touch overlap.

use std::array::from_fn;

use crate::geometry::Rect;

/// A box, window, segment or point in rank space: its minima, then its maxima.
pub type Ranked = [[u32; 2]; 2];

pub struct RankSpace {
    pub boxes: Vec<Ranked>,
    values: [Vec<f64>; 2],
}

impl RankSpace {
    pub fn new(input: &[Rect<2>]) -> Self {
        let mut boxes = vec![Ranked::default(); input.len()];
        let values = from_fn(|axis| {
            // Adding zero turns -0.0 into 0.0.
            let sides = input
                .iter()
                .enumerate()
                .flat_map(|(id, rect)| [0, 1].map(|s| (rect[s][axis] + 0.0, s, id)));
            let mut sides: Vec<_> = sides.collect();
            sides.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
            for (rank, &(_, side, id)) in (0..).zip(&sides) {
                boxes[id][side][axis] = 2 * rank + 1;
            }
            sides.iter().map(|side| side.0).collect()
        });
        Self { boxes, values }
    }

    pub fn window(&self, [low, high]: &Rect<2>) -> Ranked {
        [
            from_fn(|axis| {
                2 * self.values[axis].partition_point(|&value| value < low[axis]) as u32
            }),
            from_fn(|axis| {
                2 * self.values[axis].partition_point(|&value| value <= high[axis]) as u32
            }),
        ]
    }
}
