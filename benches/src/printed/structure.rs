//! The whole structure, and its query case by case.

use std::ops::ControlFlow::{Break, Continue};

use boxpairs::Pair;

use super::hive::{Hive, Span};
use super::ranks::{RankSpace, Ranked};
use super::segment_tree::SegmentTree;
use super::stretches;
use crate::contenders::Contender;
use crate::contenders::trees::Hilbert;
use crate::geometry::{Rect, meet, ordered, overlap, rects};

/// The configuration that reports a pair. A pair in several goes to the first of them in this
/// order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    /// C1: one of the two boxes holds Q.
    Holds,
    /// C4: the overlap holds a corner of Q, this one first.
    Corner(usize),
    /// C5: the overlap crosses Q along this axis.
    Crosses(usize),
    /// C2 or C3: Q holds a corner of the overlap.
    Inside,
}

pub(super) fn corners(window: &Ranked) -> [Ranked; 4] {
    [0, 1, 2, 3].map(|corner| [[window[corner % 2][0], window[corner / 2][1]]; 2])
}

fn spans(rect: &Ranked, window: &Ranked, axis: usize) -> bool {
    rect[0][axis] < window[0][axis] && window[1][axis] < rect[1][axis]
}

fn holds(rect: &Ranked, window: &Ranked) -> bool {
    spans(rect, window, 0) && spans(rect, window, 1)
}

/// The case of two boxes that meet in the window.
fn case(a: &Ranked, b: &Ranked, window: &Ranked) -> Case {
    let both = overlap(a, b);
    if holds(a, window) || holds(b, window) {
        Case::Holds
    } else if let Some(corner) = corners(window)
        .iter()
        .position(|corner| meet(corner, &both))
    {
        Case::Corner(corner)
    } else {
        (0..2)
            .find(|&axis| spans(&both, window, axis))
            .map_or(Case::Inside, Case::Crosses)
    }
}

pub(super) fn real(rect: &Ranked) -> Rect<2> {
    rect.map(|side| side.map(f64::from))
}

/// The caller's buffer.
pub(super) struct Out<'a> {
    pub(super) pairs: &'a mut [Pair],
    pub(super) written: usize,
}

impl Out<'_> {
    pub(super) fn put(&mut self, i: usize, j: usize) {
        self.pairs[self.written] = ordered(i as u32, j as u32);
        self.written += 1;
    }
}

/// One end of the stretch on one side of a box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct End {
    pub(super) id: u32,
    side: u8,
    end: u8,
}

/// The stretches along one axis, for RecCross.
struct Crossers {
    /// A box and one of its sides, in the order of their levels.
    sides: Vec<(u32, u8)>,
    levels: Vec<u32>,
    hive: Hive,
}

pub struct Printed {
    pub(super) space: RankSpace,
    /// For each box, the stretches of its sides: first the two along x, then the two along y.
    stretches: Vec<[Option<Ranked>; 4]>,
    pub(super) box_tree: Hilbert<2>,
    pub(super) ends: Vec<End>,
    pub(super) end_tree: Hilbert<2>,
    crossers: [Crossers; 2],
    pub(super) segment_trees: [SegmentTree; 2],
}

impl Printed {
    pub fn new(boxes: &[Rect<2>]) -> Self {
        let space = RankSpace::new(boxes);
        let stretches = stretches::find(&space.boxes);
        let sides = || {
            let all = (0..)
                .zip(&stretches)
                .flat_map(|(id, sides)| (0..).zip(sides).map(move |side| (id, side)));
            all.filter_map(|(id, (side, stretch))| Some((id, side, (*stretch)?)))
        };
        let (ends, points): (Vec<_>, Vec<_>) = sides()
            .flat_map(|(id, side, stretch)| {
                [0, 1].map(|end| (End { id, side, end }, [stretch[end as usize]; 2]))
            })
            .unzip();
        let crossers = [0, 1].map(|axis| {
            let mut along: Vec<_> = sides()
                .filter(|&(_, side, _)| usize::from(side / 2) == axis)
                .collect();
            along.sort_unstable_by_key(|(.., stretch)| stretch[0][1 - axis]);
            Crossers {
                sides: along.iter().map(|&(id, side, _)| (id, side)).collect(),
                levels: along
                    .iter()
                    .map(|(.., stretch)| stretch[0][1 - axis])
                    .collect(),
                hive: Hive::new(along.iter().map(|(.., [from, to])| Span {
                    from: from[axis],
                    to: to[axis],
                })),
            }
        });
        Self {
            box_tree: Hilbert::pack(space.boxes.iter().map(real)),
            end_tree: Hilbert::pack(points.iter().map(real)),
            segment_trees: [0, 1].map(|axis| SegmentTree::new(&space.boxes, axis)),
            space,
            stretches,
            ends,
            crossers,
        }
    }

    /// The bytes of the structures for C5, whose job the library's links do.
    pub fn c5_bytes(&self) -> usize {
        self.segment_trees.iter().map(SegmentTree::bytes).sum()
    }

    pub fn trimmed_sides(&self) -> usize {
        self.segment_trees.iter().map(SegmentTree::side_count).sum()
    }

    /// Writes only the pairs of C5, and returns their number.
    pub fn query_c5(&self, window: &[f64], pairs: &mut [Pair]) -> usize {
        let mut out = Out { pairs, written: 0 };
        self.c5(&self.space.window(&rects(window)[0]), &mut out);
        out.written
    }

    fn case(&self, i: usize, j: usize, window: &Ranked) -> Case {
        case(&self.space.boxes[i], &self.space.boxes[j], window)
    }

    fn c1_and_c4(&mut self, window: &Ranked, out: &mut Out) {
        let mut holders = Vec::new();
        for (corner, point) in corners(window).iter().enumerate() {
            let found = self.box_tree.ids(&real(point)).iter();
            let others: Vec<usize>;
            (holders, others) = found.partition(|&&id| holds(&self.space.boxes[id], window));
            for (at, &i) in others.iter().enumerate() {
                let partners = others[..at]
                    .iter()
                    .filter(|&&j| self.case(i, j, window) == Case::Corner(corner));
                partners.for_each(|&j| out.put(i, j));
            }
        }
        if !holders.is_empty() {
            for &j in self.box_tree.ids(&real(window)) {
                let also_holds = holds(&self.space.boxes[j], window);
                holders
                    .iter()
                    .filter(|&&i| !also_holds || i < j)
                    .for_each(|&i| out.put(i, j));
            }
        }
    }

    /// The first stretch end in the window whose stretch, on one box of the pair, meets the other
    /// box there.
    fn witness(&self, i: usize, j: usize, window: &Ranked) -> Option<End> {
        [(i.min(j), i.max(j)), (i.max(j), i.min(j))]
            .into_iter()
            .find_map(|(owner, other)| {
                (0..)
                    .zip(&self.stretches[owner])
                    .find_map(|(side, stretch)| {
                        let stretch =
                            stretch.filter(|stretch| meet(stretch, &self.space.boxes[other]))?;
                        let end = stretch
                            .iter()
                            .position(|&point| meet(&[point; 2], window))?;
                        Some(End {
                            id: owner as u32,
                            side,
                            end: end as u8,
                        })
                    })
            })
    }

    /// The wider C2 of the paper's query algorithm. The one that it defines misses pairs.
    fn c2(&mut self, window: &Ranked, out: &mut Out) {
        let mut partners = Vec::new();
        let ends: Vec<End> = self
            .end_tree
            .ids(&real(window))
            .iter()
            .map(|&at| self.ends[at])
            .collect();
        for end in ends {
            let i = end.id as usize;
            let Some(stretch) = self.stretches[i][usize::from(end.side)] else {
                continue;
            };
            if end.end == 1 && meet(&[stretch[0]; 2], window) {
                continue;
            }
            partners.clear();
            partners.extend_from_slice(self.box_tree.ids(&real(&overlap(&stretch, window))));
            for &j in &partners {
                if i != j
                    && self.case(i, j, window) == Case::Inside
                    && self.witness(i, j, window) == Some(end)
                {
                    out.put(i, j);
                }
            }
        }
    }

    /// Up to `most` boxes with a stretch that crosses the window along `axis`, each once. A stretch
    /// passed over ends in the window, so a pair pays for it.
    fn crossing_along(&self, axis: usize, window: &Ranked, most: usize) -> Vec<usize> {
        let Crossers {
            sides,
            levels,
            hive,
        } = &self.crossers[axis];
        let crosses = |stretch: &Option<Ranked>| {
            stretch.is_some_and(|s| meet(&s, window) && spans(&s, window, axis))
        };
        let mut found = Vec::new();
        hive.walk(
            window[0][axis],
            levels.partition_point(|&level| level < window[0][1 - axis]),
            |at| {
                if levels[at] > window[1][1 - axis] || found.len() == most {
                    return Break(());
                }
                let (id, side) = (sides[at].0 as usize, usize::from(sides[at].1));
                if self.stretches[id]
                    .iter()
                    .skip(2 * axis)
                    .take(2)
                    .position(crosses)
                    == Some(side % 2)
                {
                    found.push(id);
                }
                Continue(())
            },
        );
        found
    }

    /// The boxes with a stretch across the window along each axis, if there are both.
    pub(super) fn crossing_both_ways(&self, window: &Ranked) -> Option<[Vec<usize>; 2]> {
        let both = (0..2).all(|axis| !self.crossing_along(axis, window, 1).is_empty());
        both.then(|| [0, 1].map(|axis| self.crossing_along(axis, window, usize::MAX)))
    }

    fn c3(&self, window: &Ranked, out: &mut Out) {
        let Some([level, upright]) = self.crossing_both_ways(window) else {
            return;
        };
        for (&i, &j) in level
            .iter()
            .flat_map(|i| upright.iter().map(move |j| (i, j)))
        {
            if self.case(i, j, window) == Case::Inside && self.witness(i, j, window).is_none() {
                out.put(i, j);
            }
        }
    }

    fn c5(&self, window: &Ranked, out: &mut Out) {
        for (axis, tree) in self.segment_trees.iter().enumerate() {
            tree.pairs(window, |i, j| {
                if self.case(i, j, window) == Case::Crosses(axis) {
                    out.put(i, j);
                }
            });
        }
    }
}

impl Contender for Printed {
    fn query(&mut self, window: &[f64], pairs: &mut [Pair]) -> usize {
        let window = &self.space.window(&rects(window)[0]);
        let mut out = Out { pairs, written: 0 };
        self.c1_and_c4(window, &mut out);
        self.c2(window, &mut out);
        self.c3(window, &mut out);
        self.c5(window, &mut out);
        out.written
    }
}
