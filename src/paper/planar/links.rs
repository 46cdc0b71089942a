//! Finds the links, which lead a query to the pairs on the window's left or bottom side.
//!
//! Take the left side; the bottom side is its mirror image. On that line the boxes are intervals,
//! and an interval meets a later one only if it meets the very next. While it does, its box's
//! bottom side has a *link*. A sweep makes O(n) links, and each one that the window's side stabs is
//! a pair. Links do the job of the paper's segment tree and trimmed rectangles, in O(n) space.
//!
//! With one set, the link graph does not hold the links themselves. It holds each block of sides
//! for the times when one of those sides has a link.
//!
//! With two sets, a side is linked while a box of the other set covers it and starts above the
//! previous side of its own set.
//!
//! [`border`](super::border) has the queries.

use std::ops::Range;

use super::hive::{HiveGraph, Segment};
use super::rank_set::RankSet;
use super::ranks::{Axis, BEYOND, Rank, RankBox, Ranked};
use crate::base::{Buf, Fallible, Job, position, sort_by_key};
use crate::simd::{Bundle, plain, prefetch};

plain! {
    /// The side with this key is linked at the times `from..until`.
    struct Link {
        key: Rank,
        from: Rank,
        until: Rank,
    }
}

/// Builds the graph of a set's low sides along `axis`, and the graph of their links. A side's item
/// is its box's id, and its extra is the box's top.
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
    let sides = ranked.by_low(job, set, across, side)?;
    let (sides, blocks) = HiveGraph::build_with_blocks(job, sides)?;
    let links = if ranked.sets().count() == 1 {
        let links = links_within(job, ranked, axis)?;
        let links = LinksByKey::new(job, links, ranked.ranks())?;
        linked_blocks(job, &sides, &blocks, &links)?
    } else {
        let links = links_between(job, ranked, set, axis)?;
        let segment = |&Link { key, from, until }| Segment {
            key,
            from,
            until,
            item: 0,
            extra: 0,
        };
        job.collect(links.iter().map(segment))?
    };
    Ok((sides, HiveGraph::build(job, links)?))
}

/// Records for how long each key is linked.
struct Recorder {
    /// For each key, when its present link began, or 0 if it has none.
    since: Buf<Rank>,
    ended: Buf<Link>,
}

impl Recorder {
    fn new(job: Job, ranked: &Ranked) -> Fallible<Self> {
        Ok(Self {
            since: job.zeros(ranked.ranks())?,
            ended: job.buf(),
        })
    }

    #[inline]
    fn set(&mut self, key: Rank, linked: bool, time: Rank) -> Fallible {
        let since = &mut self.since[key as usize];
        match (*since, linked) {
            (0, true) => *since = time,
            (1.., false) => {
                let from = std::mem::take(since);
                self.ended.push(Link {
                    key,
                    from,
                    until: time,
                })?;
            }
            _ => {}
        }
        Ok(())
    }

    /// All the links, by key and then by time.
    fn finish(self, job: Job) -> Fallible<Buf<Link>> {
        let Self { since, mut ended } = self;
        drop(since);
        sort_by_key(job, &mut ended, |link| link.key.into())?;
        Ok(ended)
    }
}

/// The times at which each box reaches the next side above its own.
fn links_within(job: Job, ranked: &Ranked, axis: Axis) -> Fallible<Buf<Link>> {
    let across = axis.other();
    let mut live = RankSet::new(job, ranked.ranks())?;
    let mut tops = job.zeros::<Rank>(ranked.ranks())?;
    let mut recorder = Recorder::new(job, ranked)?;
    for event in ranked.sweep(axis) {
        job.tick_at(event.rank as usize)?;
        if let Some(soon) = ranked.soon_after(axis, event.rank) {
            prefetch(&tops[soon.low[across] as usize]);
            prefetch(&recorder.since[soon.low[across] as usize]);
        }
        let key = event.of.low[across];
        let top = event.of.high[across];
        let time = event.rank + 1;
        live.set(key, event.is_low);
        tops[key as usize] = top;

        // Only this side and the one below it can gain or lose a link.
        let next = live.after(key).unwrap_or(BEYOND);
        recorder.set(key, event.is_low && next < top, time)?;
        if let Some(previous) = live.before(key) {
            let after_previous = if event.is_low { key } else { next };
            recorder.set(previous, after_previous < tops[previous as usize], time)?;
        }
    }
    drop(tops);
    recorder.finish(job)
}

struct LinksByKey {
    /// By key, and then by time.
    links: Buf<Link>,
    /// Where each key's links start, and then where the last key's end.
    starts: Buf<u32>,
}

impl LinksByKey {
    fn new(job: Job, links: Buf<Link>, keys: usize) -> Fallible<Self> {
        let total = position(links.len())?;
        let mut starts = job.with_capacity(keys + 1)?;
        for (at, link) in links.iter().enumerate() {
            job.tick_at(at)?;
            starts.resize(link.key as usize + 1, at as u32)?;
        }
        starts.resize(keys + 1, total)?;
        Ok(Self { links, starts })
    }

    /// Adds the parts of a block's life in which one of its sides has a link, in no order. It stops
    /// early if a single link lasts for the whole life.
    fn add_times(&self, sides: &[Bundle], life: &Segment, times: &mut Buf<[Rank; 2]>) -> Fallible {
        // The keys are far apart, so both look-ups would miss the cache.
        for &key in sides.iter().flat_map(|bundle| &bundle.key) {
            prefetch(&self.starts[key as usize]);
        }
        for bundle in sides {
            for key in bundle.key {
                self.links
                    .get(self.starts[key as usize] as usize)
                    .map(prefetch);
            }
            // A spare lane is never alive, so its `until` is 0.
            let lanes = bundle.key.into_iter().zip(bundle.until);
            for (key, _) in lanes.filter(|&(_, until)| until > 0) {
                let start = self.starts[key as usize] as usize;
                let end = self.starts[key as usize + 1] as usize;
                let own = &self.links[start..end];
                let since_birth = &own[own.partition_point(|link| link.until <= life.from)..];
                for link in since_birth.iter().take_while(|link| link.from < life.until) {
                    let span = [link.from.max(life.from), link.until.min(life.until)];
                    times.push(span)?;
                    if span == [life.from, life.until] {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}

/// Cuts the life of each block down to the times when one of its sides has a link.
fn linked_blocks(
    job: Job,
    sides: &HiveGraph,
    lives: &[Segment],
    links: &LinksByKey,
) -> Fallible<Buf<Segment>> {
    let mut linked = job.buf::<Segment>();
    let mut times = job.buf();
    for (at, life) in lives.iter().enumerate() {
        job.tick()?;
        sides
            .blocks
            .warm(lives.get(at + 1).map(|next| next.item).into_iter());
        let block = &sides.blocks.blocks[life.item as usize];
        times.clear();
        links.add_times(sides.blocks.bundles_of(block), life, &mut times)?;
        times.sort_unstable_by_key(|&[from, _]| from);
        // Times that overlap or touch become one.
        for &[from, until] in times.iter() {
            match linked.last_mut() {
                Some(last) if last.item == life.item && from <= last.until => {
                    last.until = last.until.max(until);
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

/// The highest top among the live boxes that start in a range of keys: a segment tree of maxima,
/// laid out as a heap.
struct Tops(Buf<Rank>);

impl Tops {
    fn leaf(&self, key: Rank) -> usize {
        self.0.len() / 2 + key as usize
    }

    fn set(&mut self, key: Rank, top: Rank) {
        let mut node = self.leaf(key);
        let mut highest = top;
        while node > 0 && self.0[node] != highest {
            self.0[node] = highest;
            highest = highest.max(self.0[node ^ 1]);
            node /= 2;
        }
    }

    fn highest(&self, keys: Range<Rank>) -> Rank {
        let mut low = self.leaf(keys.start);
        let mut high = self.leaf(keys.end);
        let mut highest = 0;
        while low < high {
            // A node at either end counts only if its sibling is outside the range.
            highest = highest.max(self.0[low] * (low % 2) as Rank);
            highest = highest.max(self.0[high - 1] * (high % 2) as Rank);
            low = low.div_ceil(2);
            high /= 2;
        }
        highest
    }
}

/// The times at which each side of `set` is linked to the opposite set.
fn links_between(job: Job, ranked: &Ranked, set: usize, axis: Axis) -> Fallible<Buf<Link>> {
    let across = axis.other();
    let mut live = RankSet::new(job, ranked.ranks())?;
    let mut opposite_tops = Tops(job.zeros(2 * ranked.ranks())?);
    let mut recorder = Recorder::new(job, ranked)?;
    for event in ranked.sweep(axis) {
        job.tick_at(event.rank as usize)?;
        let key = event.of.low[across];
        let time = event.rank + 1;
        if event.set == set {
            live.set(key, event.is_low);
        } else {
            opposite_tops.set(
                key,
                if event.is_low {
                    event.of.high[across]
                } else {
                    0
                },
            );
        }

        // Only this side and the one above it can gain or lose a link.
        let is_linked = |key| opposite_tops.highest(live.before(key).unwrap_or(0)..key) > key;
        if event.set == set {
            recorder.set(key, event.is_low && is_linked(key), time)?;
        }
        if let Some(next) = live.after(key) {
            recorder.set(next, is_linked(next), time)?;
        }
    }
    drop(opposite_tops);
    recorder.finish(job)
}

#[cfg(test)]
mod tests {
    use super::super::ranks::tests::with_ranks;
    use super::*;

    /// A tall box holds two short ones. It is linked to whichever comes next above its bottom, but
    /// makes one link for both.
    #[test]
    fn a_side_is_linked_while_it_reaches_the_next() {
        let boxes = [[0, 0, 9, 9], [1, 5, 4, 6], [3, 2, 7, 3]];
        with_ranks(&boxes, |job, _, ranked| {
            let links = links_within(job, &ranked, Axis::X).unwrap();
            let links = Vec::from_iter(links.iter().map(|link| (link.key, link.from..link.until)));
            // The ranks of x are those of 0, 1, 3, 4, 7 and 9, so this lasts from x = 1 to x = 7.
            assert_eq!(links, [(0, 2..5)]);
        });
    }
}
