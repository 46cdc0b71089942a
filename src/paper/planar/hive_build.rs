//! Builds a hive graph by one sweep, as the leaves of a multiversion B-tree are made.
//!
//! A block is replaced for one of three reasons: it is full, too few of its segments are alive, or
//! its list of neighbours is full. A new block takes many events before either of the first two
//! happens. A replacement adds one entry to the list of each of two neighbours, while replacing a
//! block with a full list frees five, so the third happens O(1) times for each of the others. Hence
//! the space is linear.

use super::hive::{
    BLOCK_SEGMENTS, Block, Blocks, HiveGraph, LAST_KEY, MAX_HEIGHT, NEIGHBOURS, NO_BLOCK,
    Neighbours, Segment,
};
use super::rank_set::RankSet;
use super::ranks::{BEYOND, Rank};
use crate::base::{Array, Buf, Fallible, Job, position, sort_by_key};
use crate::simd::{BUNDLE, Bundle, prefetch};

/// The fewest live segments of a block that has a neighbour.
const MIN_LIVE: usize = 8;
/// More live segments than this make two new blocks, not one.
const MAX_FRESH: usize = 48;
const NO_NEIGHBOURS: Neighbours = Neighbours {
    since: [u32::MAX; NEIGHBOURS],
    blocks: [NO_BLOCK; NEIGHBOURS],
};

/// Blocks under construction.
pub(super) struct BlockStore {
    blocks: Buf<Block>,
    bundles: Buf<Bundle>,
}

impl BlockStore {
    pub fn new(job: Job) -> Self {
        Self {
            blocks: job.buf(),
            bundles: job.buf(),
        }
    }

    pub fn finish(self) -> Fallible<Blocks> {
        Ok(Blocks {
            blocks: Array::new(self.blocks)?,
            bundles: Array::new(self.bundles)?,
        })
    }

    fn add_block(&mut self, floor: Rank, ceiling: Rank) -> Fallible<u32> {
        self.blocks.push(Block {
            first_bundle: 0,
            bundles: 0,
            floor,
            ceiling,
            above: NO_NEIGHBOURS,
            below: NO_NEIGHBOURS,
        })?;
        position(self.blocks.len() - 1)
    }

    fn fill_block<T>(
        &mut self,
        block: u32,
        items: &[T],
        segment: impl Fn(&T) -> Segment,
    ) -> Fallible {
        let block = &mut self.blocks[block as usize];
        block.first_bundle = position(self.bundles.len())?;
        block.bundles = items.len().div_ceil(BUNDLE) as u32;
        self.bundles.extend(items.chunks(BUNDLE).map(|items| {
            // A spare lane is alive at no time.
            let mut bundle: Bundle = bytemuck::Zeroable::zeroed();
            for (lane, segment) in items.iter().map(&segment).enumerate() {
                bundle.key[lane] = segment.key;
                bundle.from[lane] = segment.from;
                bundle.until[lane] = segment.until;
                bundle.item[lane] = segment.item;
                bundle.extra[lane] = segment.extra;
            }
            bundle
        }))
    }

    /// Adds a block without neighbours, of at most `BLOCK_SEGMENTS` segments.
    pub fn add_single<T>(&mut self, items: &[T], segment: impl Fn(&T) -> Segment) -> Fallible<u32> {
        let block = self.add_block(0, LAST_KEY)?;
        self.fill_block(block, items, segment)?;
        Ok(block)
    }

    /// Adds the blocks of segments that are sorted by key. Gives those blocks as segments: a
    /// block's life, its ceiling as the key, its number as the item, and its floor as the extra.
    pub fn add_list(&mut self, job: Job, segments: &[Segment]) -> Fallible<Buf<Segment>> {
        if segments.len() <= BLOCK_SEGMENTS {
            let item = self.add_single(segments, |&segment| segment)?;
            return job.collect([Segment {
                key: LAST_KEY,
                from: 0,
                until: BEYOND,
                item,
                extra: 0,
            }]);
        }
        position(segments.len())?;
        // An event is twice its time, plus one for a start, so that at one time ends come first.
        // With it goes the position of its segment.
        let mut events = job.with_capacity(2 * segments.len())?;
        for (at, segment) in segments.iter().enumerate() {
            job.tick_at(at)?;
            events.push([2 * segment.from + 1, at as u32])?;
            if segment.until < BEYOND {
                events.push([2 * segment.until, at as u32])?;
            }
        }
        sort_by_key(job, &mut events, |event| event[0].into())?;
        let mut sweep = BlockSweep::new(job, self, segments)?;
        for (step, &[event, at]) in events.iter().enumerate() {
            job.tick_at(step)?;
            sweep.time = event / 2;
            if event % 2 == 1 {
                sweep.insert(at)?
            } else {
                sweep.remove(at)?
            }
        }
        sweep.finish(job)
    }
}

impl HiveGraph {
    /// Builds the graph of segments that are sorted by key. Also gives the blocks that hold them,
    /// as segments by key.
    pub fn build_with_blocks(job: Job, segments: Buf<Segment>) -> Fallible<(Self, Buf<Segment>)> {
        let mut store = BlockStore::new(job);
        let mut add_level = |segments: &[Segment]| {
            let mut blocks = store.add_list(job, segments)?;
            sort_by_key(job, &mut blocks, |block| block.key.into()).map(|()| blocks)
        };
        let lowest = add_level(&segments)?;
        drop(segments);
        // Each level holds the blocks of the level below, until one block is left.
        let mut upper: Option<Buf<Segment>> = None;
        let mut height = 0;
        let root = loop {
            let level = upper.as_ref().unwrap_or(&lowest);
            if let [root] = level[..] {
                break root.item;
            }
            upper = Some(add_level(level)?);
            height += 1;
        };
        debug_assert!(
            height <= MAX_HEIGHT,
            "a query would stop above the lowest level"
        );
        let blocks = store.finish()?;
        Ok((
            Self {
                blocks,
                root,
                height,
            },
            lowest,
        ))
    }

    pub fn build(job: Job, segments: Buf<Segment>) -> Fallible<Self> {
        Self::build_with_blocks(job, segments).map(|(graph, _)| graph)
    }
}

/// A block that is alive now. Segments are known by their positions, which order as their keys do.
#[derive(Clone, Copy)]
struct OpenBlock {
    block: u32,
    born: Rank,
    /// It takes the positions from `start` to before `end`.
    start: u32,
    end: u32,
    /// How many members it has had.
    len: usize,
    /// How many of its members are alive now.
    live: usize,
    members: [u32; BLOCK_SEGMENTS],
}

struct BlockSweep<'a> {
    store: &'a mut BlockStore,
    segments: &'a [Segment],
    time: Rank,
    /// For each position, whether its segment is alive now.
    alive: Buf<bool>,
    /// The start of each open block.
    starts: RankSet,
    /// For each of those starts, its block's place in `open`.
    places: Buf<u32>,
    open: Buf<OpenBlock>,
    /// The places in `open` that can be used again.
    free: Buf<u32>,
    /// The start and the number of each block whose list of neighbours has filled.
    crowded: Buf<[u32; 2]>,
    /// The finished blocks, as `add_list` returns them.
    closed: Buf<Segment>,
}

impl<'a> BlockSweep<'a> {
    fn new(job: Job, store: &'a mut BlockStore, segments: &'a [Segment]) -> Fallible<Self> {
        let count = segments.len();
        let mut sweep = Self {
            store,
            segments,
            time: 0,
            alive: job.zeros(count)?,
            starts: RankSet::new(job, count)?,
            places: job.zeros(count)?,
            open: job.buf(),
            free: job.buf(),
            crowded: job.buf(),
            closed: job.buf(),
        };
        sweep.open_block(0, count as u32, &[])?;
        Ok(sweep)
    }

    /// The place in `open` of the block that takes a position.
    #[inline]
    fn place_of(&self, at: u32) -> usize {
        self.places[self.starts.before(at + 1).unwrap_or(0) as usize] as usize
    }

    fn insert(&mut self, at: u32) -> Fallible {
        let mut place = self.place_of(at);
        if self.open[place].len == BLOCK_SEGMENTS {
            self.replace(&[place])?;
            place = self.place_of(at);
        }
        let open = &mut self.open[place];
        open.members[open.len] = at;
        open.len += 1;
        open.live += 1;
        self.alive[at as usize] = true;
        Ok(())
    }

    fn remove(&mut self, at: u32) -> Fallible {
        let place = self.place_of(at);
        self.alive[at as usize] = false;
        self.open[place].live -= 1;
        let OpenBlock {
            start, end, live, ..
        } = self.open[place];
        if live >= MIN_LIVE {
            return Ok(());
        }
        // Merge with the block above, or else with the one below. A block that is alone may be
        // empty.
        if (end as usize) < self.segments.len() {
            self.replace(&[place, self.place_of(end)])
        } else if start > 0 {
            self.replace(&[self.place_of(start - 1), place])
        } else {
            Ok(())
        }
    }

    /// Replaces one block, or two neighbours, and then every block whose list of neighbours has
    /// filled as a result.
    fn replace(&mut self, places: &[usize]) -> Fallible {
        self.renew(places)?;
        while let Some([start, block]) = self.crowded.pop() {
            let place = self.place_of(start);
            if self.open[place].block == block {
                self.renew(&[place])?;
            }
        }
        Ok(())
    }

    /// Closes some neighbouring blocks, and opens one or two new ones with their live segments.
    fn renew(&mut self, places: &[usize]) -> Fallible {
        let start = self.open[places[0]].start;
        let end = self.open[places[places.len() - 1]].end;
        let mut live = [0; 2 * BLOCK_SEGMENTS + 1];
        let mut len = 0;
        for &place in places {
            self.close_block(place)?;
            let open = &self.open[place];
            for &member in &open.members[..open.len] {
                live[len] = member;
                len += usize::from(self.alive[member as usize]);
            }
        }
        if len > MAX_FRESH {
            let (lower, upper) = live[..len].split_at(len / 2);
            self.open_block(start, upper[0], lower)?;
            self.open_block(upper[0], end, upper)?;
            self.connect(upper[0])?;
        } else {
            self.open_block(start, end, &live[..len])?;
        }
        self.connect(start)?;
        self.connect(end)
    }

    fn open_block(&mut self, start: u32, end: u32, live: &[u32]) -> Fallible {
        let floor = if start == 0 {
            0
        } else {
            self.segments[start as usize].key
        };
        let ceiling = self
            .segments
            .get(end as usize)
            .map_or(LAST_KEY, |next| next.key);
        let block = self.store.add_block(floor, ceiling)?;
        let len = live.len();
        let mut open = OpenBlock {
            block,
            born: self.time,
            start,
            end,
            len,
            live: len,
            members: [0; BLOCK_SEGMENTS],
        };
        open.members[..len].copy_from_slice(live);
        let place = self.free.pop().unwrap_or(self.open.len() as u32);
        match self.open.get_mut(place as usize) {
            Some(free) => *free = open,
            None => self.open.push(open)?,
        }
        self.places[start as usize] = place;
        self.starts.set(start, true);
        Ok(())
    }

    fn close_block(&mut self, place: usize) -> Fallible {
        let OpenBlock {
            block,
            born,
            start,
            len,
            ref mut members,
            ..
        } = self.open[place];
        // The segments are far apart, and load while their positions are sorted.
        for &at in &members[..len] {
            prefetch(&self.segments[at as usize]);
        }
        members[..len].sort_unstable();
        self.starts.set(start, false);
        self.free.push(place as u32)?;
        // No query can reach a block that was alive at no time.
        if born == self.time {
            return Ok(());
        }
        self.store
            .fill_block(block, &members[..len], |&at| self.segments[at as usize])?;
        let Block { floor, ceiling, .. } = self.store.blocks[block as usize];
        self.closed.push(Segment {
            key: ceiling,
            from: born,
            until: self.time,
            item: block,
            extra: floor,
        })
    }

    /// Makes the blocks on the two sides of a border neighbours from now on.
    fn connect(&mut self, border: u32) -> Fallible {
        if border == 0 || border as usize == self.segments.len() {
            return Ok(());
        }
        let lower = &self.open[self.place_of(border - 1)];
        let upper = &self.open[self.place_of(border)];
        for (open, other, upward) in [(lower, upper, true), (upper, lower, false)] {
            let block = &mut self.store.blocks[open.block as usize];
            let list = if upward {
                &mut block.above
            } else {
                &mut block.below
            };
            // An entry of this very time is overwritten, so a list that is waiting to be replaced
            // cannot overflow.
            let at = list
                .since
                .iter()
                .filter(|&&since| since < self.time)
                .count();
            list.since[at] = self.time;
            list.blocks[at] = other.block;
            if at == NEIGHBOURS - 1 {
                self.crowded.push([open.start, open.block])?;
            }
        }
        Ok(())
    }

    fn finish(mut self, job: Job) -> Fallible<Buf<Segment>> {
        self.time = BEYOND;
        let mut start = Some(0);
        while let Some(at) = start {
            job.tick_at(self.closed.len())?;
            self.close_block(self.places[at as usize] as usize)?;
            start = self.starts.after(at);
        }
        Ok(self.closed)
    }
}
