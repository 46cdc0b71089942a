//! Pairs whose reference point is on the window's left side or, in the mirror image, on its bottom side.
//!
//! On that line the boxes are intervals, and an interval meets a later one only if it meets the very next. While that
//! is so the two have a *link*. A sweep makes O(n) links, and each that the window's side stabs is a pair. They do the
//! job of the paper's segment tree and trimmed rectangles in O(n) space.
//!
//! With one set, the link graph holds not links but the blocks of sides that have one, while they do. A query gathers
//! the live sides of those blocks, and each side's partners are then the sides that follow it, up to its top.
//!
//! With two sets, a side is linked while a box of the other set covers it and starts above the previous side of its
//! own set. A point enclosure query then finds those boxes, which makes the bound O((1 + k) log n).

use std::ops::Range;

use super::enclosure::PointEnclosure;
use super::hive::{HiveGraph, Segment, Stabbed, segment_at};
use super::rank_set::RankSet;
use super::ranks::{Axis, BEYOND, Rank, RankBox, RankWindow, Ranked};
use crate::base::{Buf, Context, Fallible, IdLists, Job, sort_by_key};
use crate::boxes::Runs;
use crate::simd::BUNDLE;

/// Builds the graph of a set's low sides along `axis`, whose extra is the box's top, and the graph of their links.
pub(super) fn build(
    job: Job,
    ranked: &Ranked,
    set: usize,
    axis: Axis,
) -> Fallible<(HiveGraph, HiveGraph)> {
    let across = axis.other();
    let side = |of: &RankBox| Segment {
        key: of.low[across],
        from: of.low[axis] + 1,
        until: of.high[axis] + 1,
        item: of.id,
        extra: of.high[across],
    };
    let (sides, blocks) =
        HiveGraph::build_with_blocks(job, ranked.by_low(job, set, across, side)?)?;
    let links = if ranked.sets().count() == 1 {
        linked_blocks(
            job,
            &sides,
            &blocks,
            &links_within(job, ranked, axis)?,
            ranked.ranks(),
        )?
    } else {
        let mut links = links_between(job, ranked, set, axis)?;
        sort_by_key(job, &mut links, |link| link.key.into())?;
        links
    };
    Ok((sides, HiveGraph::build(job, links)?))
}

/// Records for how long each key is linked.
struct Recorder {
    /// When the key's present link began, or 0.
    since: Buf<Rank>,
    links: Buf<Segment>,
}

impl Recorder {
    fn new(job: Job, ranked: &Ranked) -> Fallible<Self> {
        Ok(Self {
            since: job.zeros(ranked.ranks())?,
            links: job.buf(),
        })
    }

    #[inline]
    fn set(&mut self, key: Rank, linked: bool, time: Rank) -> Fallible {
        let since = &mut self.since[key as usize];
        match (*since, linked) {
            (0, true) => *since = time,
            (1.., false) => self.links.push(Segment {
                key,
                from: std::mem::take(since),
                until: time,
                item: 0,
                extra: 0,
            })?,
            _ => {}
        }
        Ok(())
    }
}

/// The times when each side reaches the next one, as segments at its key.
fn links_within(job: Job, ranked: &Ranked, axis: Axis) -> Fallible<Buf<Segment>> {
    let (mut live, mut tops) = (
        RankSet::new(job, ranked.ranks())?,
        job.zeros::<Rank>(ranked.ranks())?,
    );
    let mut recorder = Recorder::new(job, ranked)?;
    for event in ranked.sweep(axis) {
        job.tick_at(event.rank as usize)?;
        let (key, top, time) = (
            event.of.low[axis.other()],
            event.of.high[axis.other()],
            event.rank + 1,
        );
        live.set(key, event.is_low);
        tops[key as usize] = top;
        let next = live.after(key).unwrap_or(BEYOND);
        recorder.set(key, event.is_low && next < top, time)?;
        if let Some(previous) = live.before(key) {
            recorder.set(
                previous,
                if event.is_low { key } else { next } < tops[previous as usize],
                time,
            )?;
        }
    }
    Ok(recorder.links)
}

/// Cuts the life of each block down to the times when one of its sides has a link.
fn linked_blocks(
    job: Job,
    sides: &HiveGraph,
    blocks: &[Segment],
    links: &[Segment],
    ranks: usize,
) -> Fallible<Buf<Segment>> {
    // A key's links were recorded in the order of time.
    let by_key = IdLists::build(job, ranks, || {
        links
            .iter()
            .enumerate()
            .map(|(at, link)| (link.key as usize, at as u32))
    })?;
    let (mut linked, mut times) = (job.buf::<Segment>(), job.buf::<[Rank; 2]>());
    for life in blocks {
        job.tick()?;
        let bundles = sides
            .blocks
            .bundles_of(&sides.blocks.blocks[life.item as usize]);
        times.clear();
        for side in (0..bundles.len() * BUNDLE)
            .map(|at| segment_at(bundles, at))
            .filter(|side| side.until > 0)
        {
            let own = by_key.get(side.key as usize);
            let from_birth =
                &own[own.partition_point(|&at| links[at as usize].until <= life.from)..];
            let during = from_birth
                .iter()
                .map(|&at| &links[at as usize])
                .take_while(|link| link.from < life.until);
            times.push_all(
                during.map(|link| [link.from.max(life.from), link.until.min(life.until)]),
            )?;
        }
        times.sort_unstable();
        for &[from, until] in times.iter() {
            match linked.last_mut() {
                Some(last) if last.item == life.item && from <= last.until => {
                    last.until = last.until.max(until)
                }
                _ => linked.push(Segment {
                    from,
                    until,
                    ..*life
                })?,
            }
        }
    }
    Ok(linked)
}

/// The highest top among the live boxes that start in a range of keys: a segment tree of maxima.
struct Tops(Buf<Rank>);

impl Tops {
    fn set(&mut self, key: Rank, top: Rank) {
        let mut at = self.0.len() / 2 + key as usize;
        let mut highest = top;
        while at > 0 && std::mem::replace(&mut self.0[at], highest) != highest {
            (highest, at) = (highest.max(self.0[at ^ 1]), at / 2);
        }
    }

    fn highest(&self, keys: Range<Rank>) -> Rank {
        let (mut low, mut high) = (
            self.0.len() / 2 + keys.start as usize,
            self.0.len() / 2 + keys.end as usize,
        );
        let mut highest = 0;
        while low < high {
            highest = highest
                .max(self.0[low] * (low % 2) as Rank)
                .max(self.0[high - 1] * (high % 2) as Rank);
            (low, high) = (low.div_ceil(2), high / 2);
        }
        highest
    }
}

/// The times when each side of `set` is linked to the opposite set, as segments at its key.
fn links_between(job: Job, ranked: &Ranked, set: usize, axis: Axis) -> Fallible<Buf<Segment>> {
    let (mut live, mut tops) = (
        RankSet::new(job, ranked.ranks())?,
        Tops(job.zeros(2 * ranked.ranks())?),
    );
    let mut recorder = Recorder::new(job, ranked)?;
    for event in ranked.sweep(axis) {
        job.tick_at(event.rank as usize)?;
        let (key, top, time) = (
            event.of.low[axis.other()],
            event.of.high[axis.other()],
            event.rank + 1,
        );
        if event.set == set {
            live.set(key, event.is_low);
        } else {
            tops.set(key, if event.is_low { top } else { 0 });
        }
        let is_linked = |key| tops.highest(live.before(key).unwrap_or(0)..key) > key;
        if event.set == set {
            recorder.set(key, event.is_low && is_linked(key), time)?;
        }
        if let Some(next) = live.after(key) {
            recorder.set(next, is_linked(next), time)?;
        }
    }
    Ok(recorder.links)
}

/// The window's side across `axis`, and the graphs that it stabs.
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

    /// Pairs each box with the `sides` below its top. Those are sorted, and are the last of `runs.partners`.
    fn add_prefixes(&self, boxes: &[RankBox], sides: &[Segment], runs: &mut Runs) -> Fallible {
        let first = runs.partners.len() - sides.len();
        boxes.iter().try_for_each(|of| {
            match self
                .context
                .gallop(sides, |side| side.key < of.high[self.axis.other()])
            {
                0 => Ok(()),
                below => runs.add_seed(of.id, first..first + below),
            }
        })
    }

    /// The highest top of some boxes, as far as the window goes.
    fn reach(&self, boxes: &[RankBox]) -> Rank {
        let across = self.axis.other();
        boxes
            .iter()
            .map(|of| of.high[across])
            .max()
            .unwrap_or(0)
            .min(self.window.high[across])
    }

    /// Adds the pairs of one set. `corner` holds the boxes around the window's low corner.
    pub fn add_pairs_within(
        &self,
        corner: &[RankBox],
        sides: &mut Buf<Segment>,
        runs: &mut Runs,
    ) -> Fallible {
        let (context, time, keys) = (self.context, self.time(), self.window.across(self.axis));
        if keys.is_empty() {
            return Ok(());
        }
        sides.clear();
        let mut chain = Chain {
            border: self,
            sides,
            ceiling: None,
        };
        if self.reach(corner) > keys.start {
            chain.follow(
                self.sides.locate(context, time, keys.start),
                self.reach(corner),
            )?;
        }
        // A link's key is its block's ceiling and its extra the floor.
        let linked = self
            .links
            .stab(context, time, keys.start..BEYOND)
            .flat_map(Stabbed::segments);
        for link in linked.take_while(|link| link.extra < keys.end) {
            if chain.ceiling.is_none_or(|ceiling| link.key > ceiling) {
                chain.follow(link.item, 0)?;
            }
        }
        let first = runs.partners.len();
        runs.partners.extend(sides.iter().map(|side| side.item))?;
        self.add_prefixes(corner, sides, runs)?;
        for (at, side) in sides.iter().enumerate() {
            match context.gallop(&sides[at + 1..], |later| later.key < side.extra) {
                0 => {}
                below => runs.add_seed(side.item, first + at + 1..first + at + 1 + below)?,
            }
        }
        Ok(())
    }

    /// With two sets, the keys of the sides at which boxes of the opposite set start to have partners.
    pub fn find_probes(&self, probes: &mut Buf<Rank>) -> Fallible {
        let (context, time, keys) = (self.context, self.time(), self.window.across(self.axis));
        let first = self
            .sides
            .stab(context, time, keys.clone())
            .flat_map(Stabbed::segments)
            .next();
        let linked = self
            .links
            .stab(context, time, keys)
            .flat_map(Stabbed::segments);
        probes.clear();
        probes.push_all(first.into_iter().chain(linked).map(|segment| segment.key))?;
        probes.dedup();
        Ok(())
    }

    /// Adds the pairs of the boxes in `others` that cover the side at `probe` and start above the one at `previous`.
    pub fn add_pairs_between(
        &self,
        others: &PointEnclosure,
        (previous, probe): (Option<Rank>, Rank),
        (boxes, sides): (&mut Buf<RankBox>, &mut Buf<Segment>),
        runs: &mut Runs,
    ) -> Fallible {
        let point = if self.axis == Axis::X {
            [self.time(), probe]
        } else {
            [probe, self.time()]
        };
        boxes.clear();
        others.boxes(self.context, point, boxes)?;
        boxes.retain(|of| previous.is_none_or(|previous| of.low[self.axis.other()] > previous));
        sides.clear();
        sides.push_all(
            self.sides
                .stab(self.context, self.time(), probe..self.reach(boxes))
                .flat_map(Stabbed::segments),
        )?;
        runs.partners.extend(sides.iter().map(|side| side.item))?;
        self.add_prefixes(boxes, sides, runs)
    }
}

/// The sides in the window of every block that has a pair there, in order.
struct Chain<'a> {
    border: &'a Border<'a>,
    sides: &'a mut Buf<Segment>,
    /// Of the last block taken.
    ceiling: Option<Rank>,
}

impl Chain<'_> {
    /// Takes a block, and then each next one whose first side is below `reach` or the top of a side taken.
    fn follow(&mut self, first: u32, mut reach: Rank) -> Fallible {
        let Border {
            context,
            axis,
            window,
            sides: graph,
            ..
        } = *self.border;
        for (step, stabbed) in graph
            .blocks
            .walk(
                context,
                first,
                true,
                self.border.time(),
                window.across(axis),
            )
            .enumerate()
        {
            let ceiling = stabbed.block.ceiling;
            let unreached = step > 0
                && stabbed
                    .segments()
                    .next()
                    .is_none_or(|side| side.key >= reach);
            if unreached || self.ceiling.is_some_and(|taken| ceiling <= taken) {
                break;
            }
            self.sides.push_all(
                stabbed
                    .segments()
                    .inspect(|side| reach = reach.max(side.extra)),
            )?;
            self.ceiling = Some(ceiling);
            if reach <= ceiling {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::ranks::tests::with_ranks;
    use super::*;

    /// A tall box holds two short ones. It is linked to whichever comes next above its bottom, but makes one link for both.
    #[test]
    fn a_side_is_linked_while_it_reaches_the_next() {
        with_ranks(
            &[[0, 0, 9, 9], [1, 5, 4, 6], [3, 2, 7, 3]],
            |job, _, ranked| {
                let links = links_within(job, &ranked, Axis::X).unwrap();
                // The ranks of x are those of 0, 1, 3, 4, 7 and 9, so this link lasts from x = 1 to x = 7.
                assert_eq!(
                    links
                        .iter()
                        .map(|link| (link.key, link.from..link.until))
                        .collect::<Vec<_>>(),
                    [(0, 2..5)]
                );
            },
        );
    }
}
