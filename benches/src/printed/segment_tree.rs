//! C5 as the paper prints it: a segment tree, canonical nodes, trimmed rectangles and persistent
//! lists.
//!
//! The text speaks of overlaps that cross the window along x; the other axis is its mirror image.
//! At a node v, S_C(v) holds the boxes that cross v's slab but not its parent's, and S(v) adds
//! those with a side in the slab. A pair's canonical node is the one above the window's left side
//! where both are in S(v) and one is in S_C(v).
//!
//! Two repairs are needed. A box is trimmed to the *other* boxes of S_C(v), or a lone crossing box
//! would keep its sides and cost time with no pair to pay for it. And the seed is in S(v) and its
//! partners in S_C(v) throughout, where the paper swaps them midway.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::hive::{Hive, Span};
use super::persistent::{Cell, PersistentList, Version};
use super::ranks::Ranked;

/// A level side of a trimmed rectangle, with the pointers that lead to its partners.
#[derive(Clone, Copy)]
struct Side {
    id: u32,
    /// The level of the trimmed rectangle's other side.
    opposite: u32,
    /// The boxes of S_C(v) that hold this side.
    holders: Version,
    /// The first bottom above this side if it is a bottom, or else the first top below it.
    start: u32,
    is_top: bool,
    /// Whether the box is itself in S_C(v).
    crosses: bool,
}

/// A bottom or top of a box in some S_C(v).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stop {
    level: u32,
    id: u32,
}

/// Only what queries need is kept: the tree itself is gone once its sides are in the hive graph.
pub struct SegmentTree {
    axis: usize,
    /// The paper's L, in the order of `levels`.
    sides: Vec<Side>,
    levels: Vec<u32>,
    hive: Hive,
    /// For each node, its tops and then its bottoms, each in rising order, between two stops that
    /// end any walk.
    stops: Vec<Stop>,
    cells: Vec<Cell>,
}

/// A box with x as the axis of the tree.
#[derive(Clone, Copy)]
struct Member {
    id: u32,
    x: Span,
    bottom: u32,
    top: u32,
}

struct Builder {
    sides: Vec<(u32, Span, Side)>,
    stops: Vec<Stop>,
    list: PersistentList,
}

impl Builder {
    /// Handles the node over these gaps between ranks, whose S(v) is `members`, in the order of
    /// their bottoms.
    fn node(&mut self, gaps: Range<u32>, members: &[Member]) {
        let slab = Span {
            from: 2 * gaps.start,
            to: 2 * gaps.end - 1,
        };
        let crosses = |member: &Member| member.x.from < slab.from && slab.to <= member.x.to;
        if members.len() < 2 {
            return;
        }
        if members.iter().any(crosses) {
            self.trim(slab, members, crosses);
        }
        let middle = gaps.start.midpoint(gaps.end);
        for child in [gaps.start..middle, middle..gaps.end]
            .into_iter()
            .filter(|_| gaps.len() > 1)
        {
            let reaches = |member: &Member| {
                member.x.from < 2 * child.end - 1 && 2 * child.start < member.x.to
            };
            let below: Vec<_> = members
                .iter()
                .copied()
                .filter(|member| !crosses(member) && reaches(member))
                .collect();
            self.node(child, &below);
        }
    }

    fn trim(&mut self, slab: Span, members: &[Member], crosses: impl Fn(&Member) -> bool) {
        let crossing = || members.iter().filter(|member| crosses(member));
        let bottoms: Vec<_> = crossing()
            .map(|member| Stop {
                level: member.bottom,
                id: member.id,
            })
            .collect();
        let mut tops: Vec<_> = crossing()
            .map(|member| Stop {
                level: member.top,
                id: member.id,
            })
            .collect();
        tops.sort_unstable();
        let below = |stops: &[Stop], level| stops.partition_point(|stop| stop.level < level);

        let trimmed = members.iter().filter_map(|member| {
            let (started, ended) = (below(&bottoms, member.bottom), below(&tops, member.bottom));
            let next_bottom = || Some(bottoms.get(started + usize::from(crosses(member)))?.level);
            let bottom = if started > ended {
                member.bottom
            } else {
                next_bottom().filter(|&y| y < member.top)?
            };
            let (started, ended) = (below(&bottoms, member.top), below(&tops, member.top));
            let covered = started > ended + usize::from(crosses(member));
            Some((
                member,
                [
                    bottom,
                    if covered {
                        member.top
                    } else {
                        tops[ended - 1].level
                    },
                ],
            ))
        });
        let trimmed: Vec<_> = trimmed.collect();
        if trimmed.is_empty() {
            return;
        }

        let versions = self.versions(&bottoms, &tops);
        let first_top = self.stops.len() + 1;
        self.stops.push(Stop { level: 0, id: 0 });
        self.stops.extend(tops.iter().chain(&bottoms));
        self.stops.push(Stop {
            level: u32::MAX,
            id: 0,
        });
        for (member, levels) in trimmed {
            let span = Span {
                from: member.x.from.max(slab.from),
                to: member.x.to.min(slab.to),
            };
            for (is_top, level, opposite) in
                [(false, levels[0], levels[1]), (true, levels[1], levels[0])]
            {
                let (started, ended) = (below(&bottoms, level + 1), below(&tops, level));
                let start = if is_top {
                    first_top + ended - 1
                } else {
                    first_top + tops.len() + started
                } as u32;
                let (id, holders, crosses) =
                    (member.id, versions[started + ended], crosses(member));
                self.sides.push((
                    level,
                    span,
                    Side {
                        id,
                        opposite,
                        holders,
                        start,
                        is_top,
                        crosses,
                    },
                ));
            }
        }
    }

    /// The list of boxes after each bottom and top in turn, from the lowest up. It starts and ends
    /// empty.
    fn versions(&mut self, bottoms: &[Stop], tops: &[Stop]) -> Vec<Version> {
        let mut versions = vec![self.list.version()];
        let mut bottoms = bottoms.iter().peekable();
        for top in tops {
            while let Some(bottom) = bottoms.next_if(|bottom| bottom.level < top.level) {
                self.list.insert(bottom.id);
                versions.push(self.list.version());
            }
            self.list.remove(top.id);
            versions.push(self.list.version());
        }
        versions
    }
}

impl SegmentTree {
    pub fn new(boxes: &[Ranked], axis: usize) -> Self {
        let member = |(id, [low, high]): (u32, &Ranked)| {
            let x = Span {
                from: low[axis],
                to: high[axis],
            };
            Member {
                id,
                x,
                bottom: low[1 - axis],
                top: high[1 - axis],
            }
        };
        let mut members: Vec<_> = (0..).zip(boxes).map(member).collect();
        members.sort_unstable_by_key(|member| member.bottom);
        let mut builder = Builder {
            sides: Vec::new(),
            stops: Vec::new(),
            list: PersistentList::new(boxes.len()),
        };
        builder.node(0..2 * boxes.len() as u32 + 1, &members);

        let Builder {
            mut sides,
            mut stops,
            list: PersistentList { mut cells, .. },
        } = builder;
        sides.sort_unstable_by_key(|(level, ..)| *level);
        stops.shrink_to_fit();
        cells.shrink_to_fit();
        Self {
            axis,
            hive: Hive::new(sides.iter().map(|(_, span, _)| *span)),
            levels: sides.iter().map(|(level, ..)| *level).collect(),
            sides: sides.iter().map(|(.., side)| *side).collect(),
            stops,
            cells,
        }
    }

    pub fn side_count(&self) -> usize {
        self.sides.len()
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.stops[..]) + size_of_val(&self.cells[..]);
        size_of_val(&self.sides[..]) + size_of_val(&self.levels[..]) + self.hive.bytes() + lists
    }

    /// Visits the trimmed sides that the window's left side crosses. Each marks a canonical node.
    fn stab(&self, [low, high]: &Ranked, mut visit: impl FnMut(&Side)) {
        let (bottom, top) = (low[1 - self.axis], high[1 - self.axis]);
        self.hive.walk(
            low[self.axis],
            self.levels.partition_point(|&level| level < bottom),
            |at| {
                if self.levels[at] > top {
                    return Break(());
                }
                visit(&self.sides[at]);
                Continue(())
            },
        );
    }

    pub fn seeds(&self, window: &Ranked, mut visit: impl FnMut(usize)) {
        self.stab(window, |side| visit(side.id as usize));
    }

    /// Visits pairs that meet on the window's left side, none twice. They include every pair whose
    /// overlap crosses the window, unless one of its boxes holds the window.
    pub fn pairs(&self, window: &Ranked, mut visit: impl FnMut(usize, usize)) {
        let (bottom, top) = (window[0][1 - self.axis], window[1][1 - self.axis]);
        self.stab(window, |side| {
            // A seed with both sides in the window is handled from its bottom.
            if side.is_top && side.opposite > bottom {
                return;
            }
            // Two boxes of S_C(v) are both seeds, and the smaller id reports them.
            let mut partner = |id: u32| {
                if !side.crosses || side.id < id {
                    visit(side.id as usize, id as usize);
                }
            };
            side.holders.ids(&self.cells).for_each(&mut partner);
            let start = side.start as usize;
            if side.is_top {
                self.stops[..=start]
                    .iter()
                    .rev()
                    .take_while(|stop| stop.level > bottom)
                    .for_each(|s| partner(s.id));
            } else {
                let end = side.opposite.min(top);
                self.stops[start..]
                    .iter()
                    .take_while(|stop| stop.level < end)
                    .for_each(|stop| partner(stop.id));
            }
        });
    }
}
