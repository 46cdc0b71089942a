//! Stretches: each side of a box from the first to the last point where it meets another box.

use std::ops::Range;

use super::ranks::Ranked;

/// Which of the intervals between consecutive ranks lie under a box, as a segment tree.
struct Cover {
    /// For each node, the boxes that cover it whole, and whether any part of it is covered.
    nodes: Vec<(i32, bool)>,
}

fn halves(node: usize, range: &Range<u32>) -> [(usize, Range<u32>); 2] {
    let middle = range.start.midpoint(range.end);
    [
        (2 * node, range.start..middle),
        (2 * node + 1, middle..range.end),
    ]
}

impl Cover {
    fn add(&mut self, node: usize, range: Range<u32>, part: &Range<u32>, change: i32) {
        if part.end <= range.start || range.end <= part.start {
            return;
        }
        if part.start <= range.start && range.end <= part.end {
            self.nodes[node].0 += change;
        } else {
            halves(node, &range)
                .into_iter()
                .for_each(|(child, range)| self.add(child, range, part, change));
        }
        let below = range.len() > 1 && (self.nodes[2 * node].1 || self.nodes[2 * node + 1].1);
        self.nodes[node].1 = self.nodes[node].0 > 0 || below;
    }

    /// The rank where the cover of `part` begins (`end` 0) or stops (`end` 1).
    fn limit(&self, node: usize, range: Range<u32>, part: &Range<u32>, end: usize) -> Option<u32> {
        let (from, to) = (range.start.max(part.start), range.end.min(part.end));
        match self.nodes[node] {
            _ if from >= to => None,
            (_, false) => None,
            (1.., _) => Some([from, to][end]),
            _ => {
                let mut children = halves(node, &range);
                children.rotate_left(end);
                children
                    .into_iter()
                    .find_map(|(child, range)| self.limit(child, range, part, end))
            }
        }
    }
}

/// For each box, the stretches of its bottom, top, left and right sides. Takes O(n log n) however
/// many pairs there are.
pub fn find(boxes: &[Ranked]) -> Vec<[Option<Ranked>; 4]> {
    let mut stretches = vec![[None; 4]; boxes.len()];
    let all = 0..2 * boxes.len() as u32;
    for (along, across) in [(0, 1), (1, 0)] {
        let mut sides = vec![(0, 0); all.len()];
        for (id, rect) in boxes.iter().enumerate() {
            (0..2).for_each(|side| sides[rect[side][across] as usize / 2] = (id, side));
        }
        let mut cover = Cover {
            nodes: vec![(0, false); 2 * all.len().next_power_of_two()],
        };
        for (id, side) in sides {
            let rect = boxes[id];
            let part = rect[0][along] / 2..rect[1][along] / 2;
            if side == 1 {
                cover.add(1, all.clone(), &part, -1);
            }
            let end = |end| {
                let mut point = rect[side];
                point[along] = 2 * cover.limit(1, all.clone(), &part, end)? + 1;
                Some(point)
            };
            stretches[id][2 * along + side] = end(0).zip(end(1)).map(<[_; 2]>::from);
            if side == 0 {
                cover.add(1, all.clone(), &part, 1);
            }
        }
    }
    stretches
}
