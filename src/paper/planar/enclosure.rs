//! The paper's PtEnc: the boxes that hold a point, in O(log n + found).
//!
//! An interval tree on x. Each node keeps the boxes that hold its centre in two hive lists over y, one by low side and
//! one by high side, so the boxes that reach a point are a prefix of one of them. The tree is persistent in y: whenever
//! the first block of a list changes, the path to its node is copied. One search on y then finds the root, and every
//! node on the way down names the block to start from.

use super::hive::{BLOCK_SEGMENTS, Blocks, LAST_KEY, NO_BLOCK, Segment, Stabbed};
use super::hive_build::BlockStore;
use super::ranks::{Axis, Rank, RankBox, Ranked};
use crate::base::{Array, Buf, Context, Fallible, Job, position, sort_by_key};
use crate::file::stored;
use crate::simd::plain;

const NO_NODE: u32 = u32::MAX;
/// The tree halves its boxes at each level.
const MAX_DEPTH: usize = 32;

plain! {
    struct Node {
        centre: Rank,
        left: u32,
        right: u32,
        /// The first block by rising low side. If there is no `falling` list, it is the only one and is scanned.
        rising: u32,
        /// The first block by falling high side.
        falling: u32,
    }
}

plain! {
    /// A node or block that is current from `since` on.
    struct Version {
        since: Rank,
        value: u32,
    }
}

stored! {
    pub(super) struct PointEnclosure {
        roots: Array<Version>,
        nodes: Array<Node>,
        blocks: Blocks,
    }
}

fn rising(of: &RankBox) -> Segment {
    Segment {
        key: of.low[0],
        from: of.low[1] + 1,
        until: of.high[1] + 1,
        item: of.id,
        extra: of.high[0],
    }
}

fn falling(of: &RankBox) -> Segment {
    Segment {
        key: LAST_KEY - of.high[0],
        extra: of.low[0],
        ..rising(of)
    }
}

/// How the segments of a stabbed block stand for boxes.
#[derive(Clone, Copy, PartialEq)]
enum List {
    Rising,
    Falling,
    /// As `Rising`, but the high side has yet to be tested.
    Scanned,
}

impl PointEnclosure {
    pub fn build(job: Job, ranked: &Ranked, set: usize) -> Fallible<Self> {
        let mut boxes = ranked.by_low(job, set, Axis::X, |of| *of)?;
        let scan_size = job
            .tuning()
            .scan_size
            .unwrap_or(usize::MAX)
            .min(BLOCK_SEGMENTS / 2);
        let mut builder = Builder {
            job,
            scan_size,
            nodes: job.buf(),
            store: BlockStore::new(job),
        };
        let roots = Array::new(builder.subtree(&mut boxes)?)?;
        Ok(Self {
            roots,
            nodes: Array::new(builder.nodes)?,
            blocks: builder.store.finish()?,
        })
    }

    /// Calls `found` with the blocks that hold the boxes around a point, until it returns false.
    #[inline(always)]
    fn visit(
        &self,
        context: &Context,
        [x, y]: [Rank; 2],
        mut found: impl FnMut(Stabbed, List) -> Fallible<bool>,
    ) -> Fallible {
        let current = context.search(&self.roots, |root| root.since <= y);
        let mut next = self
            .roots
            .get(current.wrapping_sub(1))
            .map_or(NO_NODE, |root| root.value);
        for _ in 0..MAX_DEPTH {
            let Some(node) = self.nodes.get(next as usize) else {
                break;
            };
            context.count(1);
            next = if x <= node.centre {
                node.left
            } else {
                node.right
            };
            self.nodes.prefetch(next as usize);
            let (list, first, end) = match (node.falling, x <= node.centre) {
                (NO_BLOCK, _) => (List::Scanned, node.rising, x),
                (_, true) => (List::Rising, node.rising, x),
                (_, false) => (
                    List::Falling,
                    node.falling,
                    (LAST_KEY + 1).saturating_sub(x),
                ),
            };
            for stabbed in self.blocks.walk(context, first, true, y, 0..end) {
                if !found(stabbed, list)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Adds the ids of the boxes that hold a pair of gaps, stopping soon after `ids` has more than `most`.
    pub fn ids(
        &self,
        context: &Context,
        point: [Rank; 2],
        ids: &mut Buf<u32>,
        most: usize,
    ) -> Fallible {
        self.visit(context, point, |stabbed, list| {
            match list {
                List::Scanned => ids.push_all(
                    stabbed
                        .segments()
                        .filter(|of| of.extra >= point[0])
                        .map(|of| of.item),
                )?,
                _ => stabbed.add_items(context, ids)?,
            }
            Ok(ids.len() <= most)
        })
    }

    /// Adds the boxes that hold a pair of gaps.
    pub fn boxes(&self, context: &Context, point: [Rank; 2], boxes: &mut Buf<RankBox>) -> Fallible {
        self.visit(context, point, |stabbed, list| {
            let restore = |Segment {
                               key,
                               from,
                               until,
                               item,
                               extra,
                           }| {
                let (left, right) = if list == List::Falling {
                    (extra, LAST_KEY.wrapping_sub(key))
                } else {
                    (key, extra)
                };
                RankBox {
                    low: [left, from.wrapping_sub(1)],
                    high: [right, until.wrapping_sub(1)],
                    id: item,
                }
            };
            boxes
                .push_all(
                    stabbed
                        .segments()
                        .map(restore)
                        .filter(|of| of.high[0] >= point[0]),
                )
                .map(|()| true)
        })
    }
}

struct Builder<'a> {
    job: Job<'a>,
    scan_size: usize,
    nodes: Buf<Node>,
    store: BlockStore,
}

impl Builder<'_> {
    fn constant(&self, value: u32) -> Fallible<Buf<Version>> {
        self.job.collect([Version { since: 0, value }])
    }

    /// The versions of the first block of a list.
    fn heads(&mut self, segments: &[Segment]) -> Fallible<Buf<Version>> {
        let blocks = self.store.add_list(self.job, segments)?;
        let heads = blocks.iter().filter(|block| block.extra == 0);
        self.job.collect(heads.map(|block| Version {
            since: block.from,
            value: block.item,
        }))
    }

    /// The versions of the subtree over boxes that are sorted by low side.
    fn subtree(&mut self, boxes: &mut [RankBox]) -> Fallible<Buf<Version>> {
        let job = self.job;
        if boxes.is_empty() {
            return self.constant(NO_NODE);
        }
        job.tick()?;
        let is_leaf = boxes.len() <= self.scan_size;
        let middle = if is_leaf {
            boxes.len() - 1
        } else {
            boxes.len() / 2
        };
        let centre = boxes[middle].low[0] + 1;
        let (before, right) = boxes.split_at_mut(middle + 1);
        let (mut own, mut left) = (job.buf(), 0);
        for at in 0..before.len() {
            job.tick_at(at)?;
            if is_leaf || before[at].high[0] >= centre {
                own.push(before[at])?;
            } else {
                before[left] = before[at];
                left += 1;
            }
        }
        let (first_rising, first_falling) = if own.len() <= 2 * self.scan_size {
            let block = self.store.add_single(&own, rising)?;
            (self.constant(block)?, self.constant(NO_BLOCK)?)
        } else {
            let first_rising = self.heads(&job.collect(own.iter().map(rising))?)?;
            let mut segments = job.collect(own.iter().map(falling))?;
            sort_by_key(job, &mut segments, |segment| segment.key.into())?;
            (first_rising, self.heads(&segments)?)
        };
        drop(own);
        let parts = [
            self.subtree(&mut before[..left])?,
            self.subtree(right)?,
            first_rising,
            first_falling,
        ];
        self.merge(centre, parts.each_ref().map(|versions| &versions[..]))
    }

    /// Makes a node for each time at which one of its four parts changes.
    fn merge(&mut self, centre: Rank, mut parts: [&[Version]; 4]) -> Fallible<Buf<Version>> {
        let (mut versions, mut since) = (self.job.buf(), 0);
        loop {
            self.job.tick_at(versions.len())?;
            let [left, right, rising, falling] = parts.map(|part| part[0].value);
            versions.push(Version {
                since,
                value: position(self.nodes.len())?,
            })?;
            self.nodes.push(Node {
                centre,
                left,
                right,
                rising,
                falling,
            })?;
            let Some(next) = parts
                .iter()
                .filter_map(|part| Some(part.get(1)?.since))
                .min()
            else {
                return Ok(versions);
            };
            since = next;
            for part in &mut parts {
                *part = &part[usize::from(part.get(1).is_some_and(|next| next.since == since))..];
            }
        }
    }
}
