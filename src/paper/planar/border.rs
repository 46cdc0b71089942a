//! Pairs whose reference point is on the window's left side or, in the mirror image, its bottom.
//!
//! The [links](super::links) that the window's side stabs say where those pairs are.
//!
//! With one set, a query gathers the live sides of the linked blocks. Each side's partners are then
//! the sides that follow it, up to its box's top.
//!
//! With two sets, a point enclosure query at each linked side finds the boxes that cover it. That
//! makes the bound O((1 + k) log n).

use super::enclosure::PointEnclosure;
use super::hive::{Direction, HiveGraph, Segment, Stabbed};
use super::ranks::{Axis, BEYOND, Rank, RankBox, RankWindow};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::Runs;

/// The window's low side across `axis`, and the graphs that it stabs.
pub(super) struct Border<'a> {
    pub context: &'a Context,
    pub axis: Axis,
    pub window: &'a RankWindow,
    pub sides: &'a HiveGraph,
    pub links: &'a HiveGraph,
}

impl Border<'_> {
    fn time(&self) -> Rank {
        self.window.low[self.axis]
    }

    /// Pairs each box with the `sides` below its top. The sides are sorted, and their boxes are the
    /// last of `runs.partners`.
    fn add_prefixes(&self, boxes: &[RankBox], sides: &[Segment], runs: &mut Runs) -> Fallible {
        let first = runs.partners.len() - sides.len();
        for of in boxes {
            let top = of.high[self.axis.other()];
            let below = self.context.gallop(sides, |side| side.key < top);
            if below > 0 {
                runs.add_seed(of.id, first..first + below)?;
            }
        }
        Ok(())
    }

    /// The highest top of some boxes, as far as the window goes.
    fn reach(&self, boxes: &[RankBox]) -> Rank {
        let across = self.axis.other();
        let highest = boxes.iter().map(|of| of.high[across]).max();
        highest.unwrap_or(0).min(self.window.high[across])
    }

    /// Adds the pairs of one set. `corner` holds the boxes around the window's low corner, and
    /// `sides` is scratch.
    pub fn add_pairs_within(
        &self,
        corner: &[RankBox],
        sides: &mut Buf<Segment>,
        runs: &mut Runs,
    ) -> Fallible {
        let context = self.context;
        let keys = self.window.across(self.axis);
        if keys.is_empty() {
            return Ok(());
        }

        sides.clear();
        let mut chain = Chain {
            border: self,
            sides,
            ceiling: None,
        };
        let corner_reach = self.reach(corner);
        if corner_reach > keys.start {
            let first_block = self.sides.locate(context, self.time(), keys.start);
            chain.follow(first_block, corner_reach)?;
        }
        // A linked block's key is its ceiling, and its extra is its floor.
        let linked = self.links.stab(context, self.time(), keys.start..BEYOND);
        for block in linked.flat_map(Stabbed::segments) {
            if block.extra >= keys.end {
                break;
            }
            if chain.ceiling.is_none_or(|ceiling| block.key > ceiling) {
                chain.follow(block.item, 0)?;
            }
        }

        let first = runs.partners.len();
        runs.partners.extend(sides.iter().map(|side| side.item))?;
        self.add_prefixes(corner, sides, runs)?;
        for (at, side) in sides.iter().enumerate() {
            let below_top = context.gallop(&sides[at + 1..], |later| later.key < side.extra);
            if below_top > 0 {
                let next = first + at + 1;
                runs.add_seed(side.item, next..next + below_top)?;
            }
        }
        Ok(())
    }

    /// With two sets, finds the *probes*: the keys of the first side in the window and of the
    /// linked sides. Each box of the opposite set has its first partner at one of them.
    pub fn find_probes(&self, probes: &mut Buf<Rank>) -> Fallible {
        let keys = self.window.across(self.axis);
        let sides = self.sides.stab(self.context, self.time(), keys.clone());
        let first = sides.flat_map(Stabbed::segments).next();
        let links = self.links.stab(self.context, self.time(), keys);
        let found = first.into_iter().chain(links.flat_map(Stabbed::segments));
        probes.clear();
        probes.push_all(found.map(|segment| segment.key))?;
        probes.dedup();
        Ok(())
    }

    /// Adds the pairs of the boxes in `others` that cover the side at `probe`, and start above the
    /// side at `previous`. `boxes` and `sides` are scratch.
    pub fn add_pairs_between(
        &self,
        others: &PointEnclosure,
        previous: Option<Rank>,
        probe: Rank,
        boxes: &mut Buf<RankBox>,
        sides: &mut Buf<Segment>,
        runs: &mut Runs,
    ) -> Fallible {
        let point = match self.axis {
            Axis::X => [self.time(), probe],
            Axis::Y => [probe, self.time()],
        };
        boxes.clear();
        others.boxes(self.context, point, boxes)?;
        boxes.retain(|of| previous.is_none_or(|previous| of.low[self.axis.other()] > previous));

        let covered = self
            .sides
            .stab(self.context, self.time(), probe..self.reach(boxes));
        sides.clear();
        sides.push_all(covered.flat_map(Stabbed::segments))?;
        runs.partners.extend(sides.iter().map(|side| side.item))?;
        self.add_prefixes(boxes, sides, runs)
    }
}

/// Gathers, in order, the sides in the window of every block that has a pair there.
struct Chain<'a> {
    border: &'a Border<'a>,
    sides: &'a mut Buf<Segment>,
    /// The ceiling of the last block taken.
    ceiling: Option<Rank>,
}

impl Chain<'_> {
    /// Takes a block, and then each next block whose first side is reached: it lies below `reach`,
    /// or below the top of a box already taken.
    fn follow(&mut self, first: u32, mut reach: Rank) -> Fallible {
        let border = self.border;
        let keys = border.window.across(border.axis);
        let blocks = &border.sides.blocks;
        let walk = blocks.walk(border.context, first, Direction::Up, border.time(), keys);
        for (step, stabbed) in walk.enumerate() {
            let ceiling = stabbed.block.ceiling;
            let is_reached = step == 0
                || stabbed
                    .segments()
                    .next()
                    .is_some_and(|side| side.key < reach);
            let is_taken = self.ceiling.is_some_and(|taken| ceiling <= taken);
            if is_taken || !is_reached {
                break;
            }
            for side in stabbed.segments() {
                reach = reach.max(side.extra);
                self.sides.push(side)?;
            }
            self.ceiling = Some(ceiling);
            if reach <= ceiling {
                break;
            }
        }
        Ok(())
    }
}
