//! The paper's SegInt: parallel segments, stabbed by a line across them in O(log n + found), in O(n) space.
//!
//! Think of the direction of the segments as time. At any time the live segments, ordered by key, are cut into blocks
//! that each hold at least eight of them, and at most 64 segments in all. A block knows its neighbours at each time,
//! from a list of fixed length, so a walk from a known block costs O(1 + found). The blocks are themselves segments,
//! each alive for a time at one key, and the same structure over them finds the block to start from.

use std::ops::Range;

use super::ranks::{BEYOND, Rank};
use crate::base::{Array, Buf, Context, Fallible};
use crate::file::stored;
use crate::simd::{BUNDLE, Bundle, Kernel, Task, bits, plain, prefetch};

pub(super) const BLOCK_SEGMENTS: usize = 64;
pub(super) const NEIGHBOURS: usize = 6;
pub(super) const NO_BLOCK: u32 = u32::MAX;
/// The ceiling of the highest block.
pub(super) const LAST_KEY: Rank = BEYOND - 1;
/// Each level has at most a quarter of the segments of the one below.
pub(super) const MAX_HEIGHT: u32 = 20;

plain! {
    /// A segment that is alive at the times `from..until`. No two with the same key are alive together.
    pub(super) struct Segment {
        pub key: Rank,
        pub from: Rank,
        pub until: Rank,
        pub item: u32,
        pub extra: u32,
    }
}

plain! {
    /// The next block in one direction: `blocks[i]` from `since[i]` on. Unused places are since `u32::MAX`.
    pub(super) struct Neighbours {
        pub since: [Rank; NEIGHBOURS],
        pub blocks: [u32; NEIGHBOURS],
    }
}

impl Neighbours {
    #[inline]
    fn at(&self, time: Rank) -> u32 {
        self.blocks[self.since[1..]
            .iter()
            .filter(|&&since| since <= time)
            .count()]
    }
}

plain! {
    /// The segments that are alive at some time in its life and have keys from `floor` to `ceiling`, by key.
    pub(super) struct Block {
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
    chosen: u64,
}

struct Select<'a>(&'a [Bundle], Rank, &'a Range<Rank>);

impl Task for Select<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> u64 {
        let (Self(bundles, time, keys), mut chosen) = (self, 0);
        for (at, bundle) in bundles.iter().enumerate().take(BLOCK_SEGMENTS / BUNDLE) {
            chosen |=
                u64::from(kernel.stabbed(bundle, time, keys.start, keys.end)) << (at * BUNDLE);
        }
        chosen
    }
}

struct PickItems<'a>(Stabbed<'a>, &'a mut [u32]);

impl Task for PickItems<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) {
        let (Self(stabbed, out), mut written) = (self, 0);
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
        context.simd.run(PickItems(self, &mut items[start..]));
        items.truncate(start + self.len());
        Ok(())
    }
}

#[inline(always)]
pub(super) fn segment_at(bundles: &[Bundle], at: usize) -> Segment {
    let (
        Bundle {
            key,
            from,
            until,
            item,
            extra,
        },
        at,
    ) = (&bundles[at / BUNDLE], at % BUNDLE);
    Segment {
        key: key[at],
        from: from[at],
        until: until[at],
        item: item[at],
        extra: extra[at],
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
    pub fn stab_block(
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
            chosen: context.simd.run(Select(bundles, time, keys)),
        };
        context.count(1 + bundles.len() + stabbed.len());
        Some(stabbed)
    }

    /// The block above at `time`. Ceilings rise strictly, and insisting on that ends every walk of a forged file.
    #[inline]
    pub fn above(&self, block: &Block, time: Rank) -> u32 {
        let next = block.above.at(time);
        if self
            .blocks
            .get(next as usize)
            .is_some_and(|next| next.ceiling > block.ceiling)
        {
            next
        } else {
            NO_BLOCK
        }
    }

    #[inline]
    fn below(&self, block: &Block, time: Rank) -> u32 {
        let next = block.below.at(time);
        if self
            .blocks
            .get(next as usize)
            .is_some_and(|next| next.floor < block.floor)
        {
            next
        } else {
            NO_BLOCK
        }
    }

    /// Walks along the line at `time` from a block that is alive then, up or down, as far as `keys` go.
    #[inline]
    pub fn walk<'a>(
        &'a self,
        context: &'a Context,
        mut next: u32,
        upward: bool,
        time: Rank,
        keys: Range<Rank>,
    ) -> impl Iterator<Item = Stabbed<'a>> {
        std::iter::from_fn(move || {
            let stabbed = self.stab_block(context, next, time, &keys)?;
            next = match upward {
                true if stabbed.block.ceiling < keys.end => self.above(stabbed.block, time),
                false if stabbed.block.floor >= keys.start => self.below(stabbed.block, time),
                _ => NO_BLOCK,
            };
            Some(stabbed)
        })
    }
}

stored! {
    pub(super) struct HiveGraph {
        pub blocks: Blocks,
        /// The one block of the top level, and how many levels lie under it.
        pub root: u32,
        pub height: u32,
    }
}

impl HiveGraph {
    /// The lowest block alive at `time` whose ceiling is `key` or more.
    pub fn locate(&self, context: &Context, time: Rank, key: Rank) -> u32 {
        (0..self.height.min(MAX_HEIGHT)).fold(self.root, |block, _| {
            let mut above = self
                .blocks
                .walk(context, block, true, time, key..BEYOND)
                .flat_map(Stabbed::segments);
            above.next().map_or(NO_BLOCK, |lower| lower.item)
        })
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
        self.blocks.walk(context, first, true, time, keys)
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
            let (graph, context) = (
                HiveGraph::build(job, job.collect(stairs).unwrap()).unwrap(),
                Context::new(job.simd()),
            );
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
