//! The paper's PtEnc: the boxes that hold a point, in O(log n + found).
//!
//! An interval tree on x. Each node keeps the boxes that hold its centre in two hive lists over y,
//! one by low side and one by high side, so the boxes that reach a point are a prefix of one of
//! them. The tree is persistent in y: whenever the first block of a list changes, the path to its
//! node is copied. One search on y then finds the root, and every node on the way down names the
//! block to start from.

use super::hive::{BLOCK_SEGMENTS, Blocks, Direction, LAST_KEY, NO_BLOCK, Segment, Stabbed};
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
        /// The first block by rising low side. A node with few boxes has only this block, which a
        /// query scans.
        rising: u32,
        /// The first block by falling high side, or `NO_BLOCK` in a node with few boxes.
        falling: u32,
    }
}

plain! {
    /// A node or block that is current from `since` on.
    struct Revision {
        since: Rank,
        value: u32,
    }
}

stored! {
    pub(super) struct PointEnclosure {
        roots: Array<Revision>,
        nodes: Array<Node>,
        blocks: Blocks,
    }
}

/// A box as a segment over y, keyed by its left side.
fn rising(of: &RankBox) -> Segment {
    Segment {
        key: of.low[0],
        from: of.low[1] + 1,
        until: of.high[1] + 1,
        item: of.id,
        extra: of.high[0],
    }
}

/// The same, keyed by its right side in reverse.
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

impl List {
    /// The box from which `rising` or `falling` made a segment.
    #[inline]
    fn box_of(self, segment: Segment) -> RankBox {
        let (left, right) = match self {
            Self::Falling => (segment.extra, LAST_KEY.wrapping_sub(segment.key)),
            Self::Rising | Self::Scanned => (segment.key, segment.extra),
        };
        RankBox {
            low: [left, segment.from.wrapping_sub(1)],
            high: [right, segment.until.wrapping_sub(1)],
            id: segment.item,
        }
    }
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
            for stabbed in self.blocks.walk(context, first, Direction::Up, y, 0..end) {
                if !found(stabbed, list)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Adds the ids of the boxes that hold a pair of gaps, stopping soon after `ids` has more than
    /// `most`.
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
            let found = stabbed.segments().map(|segment| list.box_of(segment));
            boxes.push_all(found.filter(|of| of.high[0] >= point[0]))?;
            Ok(true)
        })
    }
}

struct Builder<'a> {
    job: Job<'a>,
    /// The most boxes in a leaf. A node with up to twice as many of its own is scanned too.
    scan_size: usize,
    nodes: Buf<Node>,
    store: BlockStore,
}

impl Builder<'_> {
    fn constant(&self, value: u32) -> Fallible<Buf<Revision>> {
        self.job.collect([Revision { since: 0, value }])
    }

    /// The revisions of the first block of a list.
    fn heads(&mut self, segments: &[Segment]) -> Fallible<Buf<Revision>> {
        let blocks = self.store.add_list(self.job, segments)?;
        // A block's extra is its floor.
        let heads = blocks.iter().filter(|block| block.extra == 0);
        self.job.collect(heads.map(|block| Revision {
            since: block.from,
            value: block.item,
        }))
    }

    /// The revisions of the subtree over boxes that are sorted by low side.
    fn subtree(&mut self, boxes: &mut [RankBox]) -> Fallible<Buf<Revision>> {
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
        // The node keeps the boxes that hold its centre. Those wholly to its left move to the
        // front.
        let mut own = job.buf();
        let mut left = 0;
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
        self.merge(centre, parts.each_ref().map(|revisions| &revisions[..]))
    }

    /// Makes a node for each time at which one of its four parts changes.
    fn merge(&mut self, centre: Rank, mut parts: [&[Revision]; 4]) -> Fallible<Buf<Revision>> {
        let mut revisions = self.job.buf();
        let mut since = 0;
        loop {
            self.job.tick_at(revisions.len())?;
            let [left, right, rising, falling] = parts.map(|part| part[0].value);
            revisions.push(Revision {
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
                return Ok(revisions);
            };
            since = next;
            for part in &mut parts {
                if part.get(1).is_some_and(|next| next.since == since) {
                    *part = &part[1..];
                }
            }
        }
    }
}
