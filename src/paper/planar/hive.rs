//! The paper's SegInt: parallel segments, stabbed by a line across them in O(log n + found), in
//! O(n) space.
//!
//! Think of the direction of the segments as time. At any time the live segments, ordered by key,
//! are cut into blocks that each hold at least eight of them, and at most 64 segments in all. A
//! block knows its neighbours at each time, from a list of fixed length, so a walk from a known
//! block costs O(1 + found). The blocks are themselves segments, each alive for a time at one key,
//! and the same structure over them finds the block to start from.

use std::ops::Range;

use super::ranks::{BEYOND, Rank};
use crate::base::{Array, Buf, Context, Fallible};
use crate::file::stored;
use crate::simd::{BUNDLE, Bundle, Kernel, Task, bits, plain, prefetch};

/// The most segments in a block.
pub(super) const BLOCK_SEGMENTS: usize = 64;
/// The most neighbours that a block has in one direction, over its whole life.
pub(super) const NEIGHBOURS: usize = 6;
pub(super) const NO_BLOCK: u32 = u32::MAX;
/// The ceiling of the highest block.
pub(super) const LAST_KEY: Rank = BEYOND - 1;
/// Each level has at most a quarter of the segments of the one below.
pub(super) const MAX_HEIGHT: u32 = 20;

plain! {
    /// A segment that is alive at the times `from..until`. No two with the same key are alive
    /// together.
    pub(super) struct Segment {
        pub key: Rank,
        pub from: Rank,
        pub until: Rank,
        /// What the segment stands for: a box's id, or a block's number.
        pub item: u32,
        /// One more number, whose meaning is up to the graph's owner.
        pub extra: u32,
    }
}

plain! {
    /// The next block in one direction: `blocks[i]` from `since[i]` on. An unused place has the
    /// time `u32::MAX`.
    pub(super) struct Neighbours {
        pub since: [Rank; NEIGHBOURS],
        pub blocks: [u32; NEIGHBOURS],
    }
}

impl Neighbours {
    #[inline]
    fn at(&self, time: Rank) -> u32 {
        let changes = self.since[1..].iter().filter(|&&since| since <= time);
        self.blocks[changes.count()]
    }
}

plain! {
    /// The segments that are alive at some time in its life and have keys from `floor` to
    /// `ceiling`, by key.
    pub(super) struct Block {
        /// Its segments fill `bundles` bundles from this one on.
        pub first_bundle: u32,
        pub bundles: u32,
        pub floor: Rank,
        pub ceiling: Rank,
        pub above: Neighbours,
        pub below: Neighbours,
    }
}

stored! {
    /// The blocks of any number of lists.
    pub(super) struct Blocks {
        pub blocks: Array<Block>,
        pub bundles: Array<Bundle>,
    }
}

/// The segments of one block that a line stabs.
#[derive(Clone, Copy)]
pub(super) struct Stabbed<'a> {
    pub block: &'a Block,
    bundles: &'a [Bundle],
    /// A bit for each of the block's segments that is stabbed.
    chosen: u64,
}

/// The way that a walk goes through the keys.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Up,
    Down,
}

/// Finds the segments that are alive at `time` and have one of `keys`.
struct Select<'a> {
    bundles: &'a [Bundle],
    time: Rank,
    keys: &'a Range<Rank>,
}

impl Task for Select<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> u64 {
        let Self {
            bundles,
            time,
            keys,
        } = self;
        let mut chosen = 0;
        for (at, bundle) in bundles.iter().enumerate().take(BLOCK_SEGMENTS / BUNDLE) {
            chosen |=
                u64::from(kernel.stabbed(bundle, time, keys.start, keys.end)) << (at * BUNDLE);
        }
        chosen
    }
}

/// Writes the items of the stabbed segments. `out` has room for one bundle more than they need.
struct PickItems<'a> {
    stabbed: Stabbed<'a>,
    out: &'a mut [u32],
}

impl Task for PickItems<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) {
        let Self { stabbed, out } = self;
        let mut written = 0;
        for (bundle, chosen) in stabbed.bundles.iter().zip(stabbed.chosen.to_le_bytes()) {
            if let Some(out) = out[written..].first_chunk_mut() {
                kernel.pick_ids(&bundle.item, chosen, out);
            }
            written += chosen.count_ones() as usize;
        }
    }
}

impl<'a> Stabbed<'a> {
    pub fn len(&self) -> usize {
        self.chosen.count_ones() as usize
    }

    /// The stabbed segments, by rising key.
    #[inline]
    pub fn segments(self) -> impl Iterator<Item = Segment> + 'a {
        bits(self.chosen).map(move |at| segment_at(self.bundles, at))
    }

    #[inline]
    pub fn add_items(self, context: &Context, items: &mut Buf<u32>) -> Fallible {
        if self.len() <= 4 {
            return items.push_all(self.segments().map(|segment| segment.item));
        }
        let start = items.len();
        items.resize(start + self.len() + BUNDLE, 0)?;
        let out = &mut items[start..];
        context.simd.run(PickItems { stabbed: self, out });
        items.truncate(start + self.len());
        Ok(())
    }
}

#[inline(always)]
fn segment_at(bundles: &[Bundle], at: usize) -> Segment {
    let bundle = &bundles[at / BUNDLE];
    let lane = at % BUNDLE;
    Segment {
        key: bundle.key[lane],
        from: bundle.from[lane],
        until: bundle.until[lane],
        item: bundle.item[lane],
        extra: bundle.extra[lane],
    }
}

impl Blocks {
    #[inline]
    pub fn bundles_of(&self, block: &Block) -> &[Bundle] {
        let first = block.first_bundle as usize;
        self.bundles
            .range(first..first.wrapping_add(block.bundles as usize))
    }

    /// Prefetches some blocks, and then their segments.
    #[inline]
    pub fn warm(&self, blocks: impl Iterator<Item = u32> + Clone) {
        blocks
            .clone()
            .for_each(|block| self.blocks.prefetch(block as usize));
        for block in blocks.filter_map(|block| self.blocks.get(block as usize)) {
            for bundle in self.bundles_of(block).iter().take(BLOCK_SEGMENTS / BUNDLE) {
                prefetch(&bundle.key);
                prefetch(&bundle.until);
            }
        }
    }

    /// The segments of one block that are alive at `time` and have one of `keys`.
    #[inline]
    fn stab_block(
        &self,
        context: &Context,
        block: u32,
        time: Rank,
        keys: &Range<Rank>,
    ) -> Option<Stabbed<'_>> {
        let block = self.blocks.get(block as usize)?;
        let bundles = self.bundles_of(block);
        let stabbed = Stabbed {
            block,
            bundles,
            chosen: context.simd.run(Select {
                bundles,
                time,
                keys,
            }),
        };
        context.count(1 + bundles.len() + stabbed.len());
        Some(stabbed)
    }

    /// The next block at `time`, or `NO_BLOCK`. It must reach strictly further than this one, which
    /// ends every walk even in a forged file.
    #[inline]
    fn neighbour(&self, block: &Block, direction: Direction, time: Rank) -> u32 {
        let number = match direction {
            Direction::Up => block.above.at(time),
            Direction::Down => block.below.at(time),
        };
        let reaches_further = |next: &Block| match direction {
            Direction::Up => next.ceiling > block.ceiling,
            Direction::Down => next.floor < block.floor,
        };
        if self
            .blocks
            .get(number as usize)
            .is_some_and(reaches_further)
        {
            number
        } else {
            NO_BLOCK
        }
    }

    /// Walks along the line at `time` from a block that is alive then, up or down, as far as `keys`
    /// go.
    #[inline]
    pub fn walk<'a>(
        &'a self,
        context: &'a Context,
        mut next: u32,
        direction: Direction,
        time: Rank,
        keys: Range<Rank>,
    ) -> impl Iterator<Item = Stabbed<'a>> {
        std::iter::from_fn(move || {
            let stabbed = self.stab_block(context, next, time, &keys)?;
            let has_more_keys = match direction {
                Direction::Up => stabbed.block.ceiling < keys.end,
                Direction::Down => stabbed.block.floor >= keys.start,
            };
            next = if has_more_keys {
                self.neighbour(stabbed.block, direction, time)
            } else {
                NO_BLOCK
            };
            Some(stabbed)
        })
    }
}

stored! {
    pub(super) struct HiveGraph {
        pub blocks: Blocks,
        /// The one block of the top level.
        pub root: u32,
        /// How many levels lie under the root.
        pub height: u32,
    }
}

impl HiveGraph {
    /// The lowest block alive at `time` whose ceiling is `key` or more.
    pub fn locate(&self, context: &Context, time: Rank, key: Rank) -> u32 {
        let mut block = self.root;
        for _ in 0..self.height.min(MAX_HEIGHT) {
            // The segments of an upper level are the blocks of the next, keyed by their ceilings.
            let mut walk = self
                .blocks
                .walk(context, block, Direction::Up, time, key..BEYOND);
            let lower = walk.find_map(|stabbed| stabbed.segments().next());
            block = lower.map_or(NO_BLOCK, |lower| lower.item);
        }
        block
    }

    /// The segments that are alive at `time` and have one of `keys`, block by block.
    pub fn stab<'a>(
        &'a self,
        context: &'a Context,
        time: Rank,
        keys: Range<Rank>,
    ) -> impl Iterator<Item = Stabbed<'a>> {
        let first = if keys.is_empty() {
            NO_BLOCK
        } else {
            self.locate(context, time, keys.start)
        };
        self.blocks.walk(context, first, Direction::Up, time, keys)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Job, Settings};

    /// A staircase: the segment with key i is alive from time i + 1, for 100.
    #[test]
    fn a_line_stabs_the_live_segments_in_order_and_visits_few_blocks() {
        let stairs = (0..5000).map(|key| Segment {
            key,
            from: key + 1,
            until: key + 101,
            item: key,
            extra: 0,
        });
        let stabbed = Job::run(&Settings::default(), 0, |job| {
            let graph = HiveGraph::build(job, job.collect(stairs)?)?;
            let context = Context::new(job.simd());
            let blocks: Vec<_> = graph.stab(&context, 3000, 2950..4000).collect();
            Ok((
                blocks.len(),
                blocks
                    .into_iter()
                    .flat_map(Stabbed::segments)
                    .map(|segment| segment.item)
                    .collect(),
            ))
        });
        let (blocks, items): (usize, Vec<u32>) = stabbed.unwrap();
        assert_eq!(items, Vec::from_iter(2950..3000));
        assert!(blocks <= 2 + items.len() / 8);
    }
}
