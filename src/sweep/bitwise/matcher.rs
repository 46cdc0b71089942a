//! Finds the pairs of one target block with a list of seed blocks. It can pause after any seed.

use super::block::{BLOCK, Block, Blocks};
use super::new_buf;
use super::tables::Tables;
use crate::base::{Buf, Context, Fallible, Job};
use crate::simd::{Bitmap, Kernel, LANES, Task};
use crate::sweep::output::Output;

/// The most seeds that are looked up together. Each step is taken for all of them before the next,
/// so that their cache misses overlap.
const TURN: usize = 128;

/// Which pairs of a target and its seeds are wanted.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// All, since the target is of another set.
    All,
    /// The target is the seed block of this number, and later blocks give no seeds.
    EachPairOnce(usize),
    /// The target is the seed block of this number, and a seed pairs with all but itself.
    EachPairTwice(usize),
}

impl Wanted {
    /// The target's boxes that may pair with the seed at some position in some block.
    #[inline(always)]
    fn eligible(self, block: usize, position: usize) -> Bitmap {
        match self {
            // Within the target it does not matter which box of a pair is the seed.
            Self::EachPairOnce(own) if own == block => Bitmap::below(position),
            Self::EachPairTwice(own) if own == block => Bitmap::all_but(position),
            _ => Bitmap::FULL,
        }
    }
}

/// A target and its seeds. Every call on a matcher, from one `start` to the next, needs the same.
#[derive(Clone, Copy)]
pub(super) struct Match<'a> {
    pub context: &'a Context,
    pub target: &'a Block,
    pub seeds: &'a Blocks,
    pub wanted: Wanted,
    /// As for [`Pair::of`](crate::simd::Pair::of).
    pub offset: u32,
}

/// One value for each seed of a turn.
type BySeed<T> = [T; TURN];

/// The seeds of one turn, and what has been found out about them.
struct Turn {
    /// For each side of the target's boxes, the most that its code may be in a partner of a seed.
    limits: Buf<BySeed<i32>>,
    /// For each side, the number of the set that is within that limit.
    sets: Buf<BySeed<u32>>,
    /// The seeds that have a partner.
    found: Buf<Found>,
    /// The partners of each of those.
    partners: Buf<Bitmap>,
}

/// A seed that has partners in the target.
#[derive(Clone, Copy, Default)]
struct Found {
    id: u32,
    partners: u32,
}

impl Turn {
    fn make_room(&mut self, dims: usize) -> Fallible {
        self.limits.resize(2 * dims, [0; TURN])?;
        self.sets.resize(2 * dims, [0; TURN])?;
        self.found.resize(TURN, Found::default())?;
        self.partners.resize(TURN, Bitmap::EMPTY)
    }
}

/// Its buffers serve one target after another.
pub(super) struct Matcher {
    tables: Tables,
    /// The numbers of the seed blocks that meet the target's bounds and are unfinished. The last
    /// is next.
    blocks_left: Buf<usize>,
    /// The next leaf of that block.
    next_leaf: usize,
    turn: Turn,
    /// How many seeds of the turn have partners that are not yet given.
    waiting: usize,
}

impl Matcher {
    /// A matcher that is finished.
    pub fn new(job: Option<Job>) -> Self {
        Self {
            tables: Tables::new(job),
            blocks_left: new_buf(job),
            next_leaf: 0,
            turn: Turn {
                limits: new_buf(job),
                sets: new_buf(job),
                found: new_buf(job),
                partners: new_buf(job),
            },
            waiting: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.blocks_left.is_empty() && self.waiting == 0
    }

    /// Takes up a new target.
    pub fn start(&mut self, of: Match) -> Fallible {
        debug_assert!(self.is_finished(), "the last target's pairs would be lost");
        of.context.simd.run(Start { matcher: self, of })
    }

    /// Goes on until the target is finished or the output is full, or for a bounded time.
    pub fn advance(&mut self, of: Match, output: &mut Output) -> Fallible {
        /// Well under a millisecond, so that a join can be cancelled.
        const MOST_TURNS: usize = 32;
        for _ in 0..MOST_TURNS {
            if self.is_finished() || output.is_full() {
                break;
            }
            if self.waiting == 0 {
                of.context.simd.run(LookUp { matcher: self, of });
            }
            of.context.simd.run(Give {
                matcher: self,
                of,
                output,
            })?;
        }
        Ok(())
    }

    /// Finishes the target, telling `add` each seed's internal id and its number of partners there.
    pub fn count_by_seed(&mut self, of: Match, add: &mut dyn FnMut(u32, u32)) {
        while !self.is_finished() {
            of.context.simd.run(LookUp { matcher: self, of });
            let waiting = std::mem::take(&mut self.waiting);
            for seed in &self.turn.found[..waiting] {
                add(seed.id, seed.partners);
            }
        }
    }
}

struct Start<'a> {
    matcher: &'a mut Matcher,
    of: Match<'a>,
}

impl Task for Start<'_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible {
        let Self { matcher, of } = self;
        let end = match of.wanted {
            Wanted::EachPairOnce(own) => own + 1,
            Wanted::All | Wanted::EachPairTwice(_) => of.seeds.list.len(),
        };
        let found = &mut matcher.blocks_left;
        of.seeds.find_near(kernel, of.target, end, found)?;
        of.context.count(end.div_ceil(LANES));
        if found.is_empty() {
            return Ok(());
        }
        of.context.count(of.target.len);
        matcher.turn.make_room(of.target.dims())?;
        matcher.tables.fill(kernel, of.target)
    }
}

/// Looks up the next seeds, and leaves waiting those that have a partner.
struct LookUp<'a> {
    matcher: &'a mut Matcher,
    of: Match<'a>,
}

impl Task for LookUp<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) {
        let Some(&number) = self.matcher.blocks_left.last() else {
            return;
        };
        let mut positions = [0; TURN];
        let seeds = self.choose_seeds(kernel, &self.of.seeds.list[number], &mut positions);
        let Matcher { tables, turn, .. } = self.matcher;
        for (side, (limits, sets)) in turn.limits.iter().zip(turn.sets.iter_mut()).enumerate() {
            tables.find_sets(kernel, side, &limits[..seeds], sets);
        }
        self.intersect(kernel, number, &positions[..seeds]);
    }
}

impl LookUp<'_> {
    /// Takes the next boxes of a block that meet the target's bounds, writes their positions and
    /// their limits, and says how many they are.
    #[inline(always)]
    fn choose_seeds<K: Kernel>(
        &mut self,
        kernel: K,
        block: &Block,
        positions: &mut BySeed<u32>,
    ) -> usize {
        let matcher = &mut *self.matcher;
        let dims = block.dims();
        let limits = &mut matcher.turn.limits[..2 * dims];
        let mut seeds = 0;
        while seeds <= TURN - LANES && matcher.next_leaf < block.leaves() {
            let leaf = block.leaf(matcher.next_leaf);
            let first = (matcher.next_leaf * LANES) as u32;
            matcher.next_leaf += 1;
            let lanes = kernel.hits(leaf, &self.of.target.bounds).maybe;
            self.of.context.count(1 + lanes.count_ones() as usize);
            if lanes == 0 {
                continue;
            }
            let in_leaf = std::array::from_fn(|lane| first + lane as u32);
            pick_lanes(kernel, &in_leaf, lanes, &mut positions[seeds..]);
            // A seed's high limits its partners' lows, and its low limits their highs.
            let (lows, highs) = leaf.split_at(dims);
            for (limits, rows) in limits.chunks_exact_mut(dims).zip([highs, lows]) {
                for (limits, row) in limits.iter_mut().zip(rows) {
                    let negated = row.lanes.map(|code| code.wrapping_neg() as u32);
                    let limits = bytemuck::cast_slice_mut(&mut limits[seeds..]);
                    pick_lanes(kernel, &negated, lanes, limits);
                }
            }
            seeds += lanes.count_ones() as usize;
        }
        if matcher.next_leaf == block.leaves() {
            matcher.blocks_left.pop();
            matcher.next_leaf = 0;
        }
        seeds
    }

    /// Finds the partners of the seeds at some positions of a block, from their sets.
    #[inline(always)]
    fn intersect<K: Kernel>(&mut self, kernel: K, number: usize, positions: &[u32]) {
        let Matcher { tables, turn, .. } = self.matcher;
        let ids = self.of.seeds.list[number].ids();
        let sets = tables.sets();
        let (axes, _) = turn.sets.as_chunks::<2>();
        let found = &mut turn.found[..TURN];
        let found_partners = &mut turn.partners[..TURN];
        let mut waiting = 0;
        for (seed, &position) in (0..TURN).zip(positions) {
            let mut partners = self.of.wanted.eligible(number, position as usize);
            for two_sides in axes {
                for numbers in two_sides {
                    if let Some(set) = sets.get(numbers[seed] as usize) {
                        partners = kernel.intersection(&partners, set);
                    }
                }
            }
            found_partners[waiting % TURN] = partners;
            let count = found_partners[waiting % TURN].count();
            found[waiting % TURN] = Found {
                id: ids[position as usize % BLOCK],
                partners: count,
            };
            waiting += usize::from(kernel.has_any(&partners));
        }
        self.matcher.waiting = waiting;
    }
}

/// Moves the chosen values to the front of `out`, which must have room for all sixteen.
#[inline(always)]
fn pick_lanes<K: Kernel>(kernel: K, values: &[u32; LANES], chosen: u16, out: &mut [u32]) {
    let out = &mut out[..LANES];
    let [low, high] = chosen.to_le_bytes();
    let (halves, _) = values.as_chunks();
    for (half, chosen, start) in [(0, low, 0), (1, high, low.count_ones() as usize)] {
        if let Some(out) = out[start..].first_chunk_mut() {
            kernel.pick_ids(&halves[half], chosen, out);
        }
    }
}

/// Gives the pairs of the waiting seeds, as far as the output has room.
struct Give<'a, 'o> {
    matcher: &'a mut Matcher,
    of: Match<'a>,
    output: &'a mut Output<'o>,
}

impl Task for Give<'_, '_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible {
        let Self {
            matcher,
            of,
            output,
        } = self;
        let waiting = &matcher.turn.found[..matcher.waiting];
        match output {
            Output::Count(count) => {
                **count += u64::from(waiting.iter().map(|seed| seed.partners).sum::<u32>());
                matcher.waiting = 0;
            }
            Output::Pairs { pairs, enough } => {
                for (seed, partners) in waiting.iter().zip(&matcher.turn.partners[..]).rev() {
                    if pairs.len() >= *enough {
                        break;
                    }
                    let count = seed.partners as usize;
                    let out = pairs.append(count, Bitmap::ROOM - count)?;
                    let out = out.first_chunk_mut().expect("room was made");
                    kernel.pair_with_chosen(seed.id, of.target.ids(), partners, of.offset, out);
                    matcher.waiting -= 1;
                }
            }
        }
        Ok(())
    }
}
