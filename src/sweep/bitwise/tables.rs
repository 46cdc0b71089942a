//! A block's tables: for each side, and any limit, the set of boxes whose code is at most that.
//!
//! A box is its lows and its negated highs, so every test of two boxes has the same form: a code of
//! one must be at most the negation of the other's code for the opposite side of the same axis.

use bytemuck::Zeroable;

use super::block::{BLOCK, Block};
use super::new_buf;
use crate::base::{Buf, Fallible, Job};
use crate::simd::{BUNDLE, Bitmap, Kernel, plain};

/// Two for each box, so that a bucket seldom has more codes than one comparison takes in.
const BUCKETS: usize = 2 * BLOCK;

plain! {
    /// The codes of one side of a block's boxes, arranged so that those up to a limit are counted
    /// in one step. Their range is cut into equal buckets.
    struct Column {
        least: i32,
        /// A bucket is this power of two wide.
        shift: u32,
        last_bucket: u32,
        len: u32,
        /// How many codes the fullest bucket has.
        fullest: u32,
        /// The position in `Tables::sets` of this side's first set.
        first_set: u32,
        /// The position in `codes` at which each bucket starts.
        starts: [u16; BUCKETS],
        /// Bucket by bucket, and then padding. If some bucket has more than `BUNDLE`, they are also
        /// sorted and distinct.
        codes: [i32; BLOCK + BUNDLE],
    }
}

impl Column {
    #[inline(always)]
    fn bucket(&self, code: i32) -> usize {
        let bucket = (code.wrapping_sub(self.least) as u32).wrapping_shr(self.shift);
        bucket.min(self.last_bucket) as usize % BUCKETS
    }

    /// Whether some bucket has more codes than one comparison takes in.
    #[inline(always)]
    fn is_crowded(&self) -> bool {
        self.fullest as usize > BUNDLE
    }

    /// Arranges some codes, which may be reordered. There must be at least one.
    #[inline(always)]
    fn fill(&mut self, codes: &mut [i32]) {
        self.least = codes.iter().copied().fold(i32::MAX, i32::min);
        let most = codes.iter().copied().fold(i32::MIN, i32::max);
        let range = most.abs_diff(self.least);
        let range_bits = u32::BITS - range.leading_zeros();
        let bucket_bits = (2 * codes.len()).next_power_of_two().ilog2();
        self.shift = range_bits.saturating_sub(bucket_bits);
        self.last_bucket = range >> self.shift;
        self.distribute(codes);
        if self.is_crowded() {
            // A crowded bucket mostly holds ties. If it does not, it needs a binary search.
            codes.sort_unstable();
            let distinct = move_distinct_to_front(codes);
            self.distribute(&codes[..distinct]);
        }
    }

    /// Puts the codes in their buckets, keeping their order.
    #[inline(always)]
    fn distribute(&mut self, codes: &[i32]) {
        let buckets = self.last_bucket as usize + 1;
        self.starts[..buckets].fill(0);
        for &code in codes {
            self.starts[self.bucket(code)] += 1;
        }
        let fullest = self.starts[..buckets].iter().copied().fold(0, u16::max);
        // Each entry becomes its bucket's end, and falls back to its start as the bucket fills.
        let mut end = 0;
        for start in &mut self.starts[..buckets] {
            end += *start;
            *start = end;
        }
        for &code in codes.iter().rev() {
            let bucket = self.bucket(code);
            let position = self.starts[bucket] - 1;
            self.starts[bucket] = position;
            self.codes[usize::from(position) % BLOCK] = code;
        }
        self.codes[codes.len()..][..BUNDLE].fill(i32::MAX);
        self.len = codes.len() as u32;
        self.fullest = fullest.into();
    }

    /// For each limit, writes the position in `Tables::sets` of the boxes whose code is at most
    /// that. No limit may be below every code.
    #[inline(always)]
    fn find_sets<K: Kernel>(&self, kernel: K, limits: &[i32], sets: &mut [u32]) {
        // The buckets are found in a loop of their own, which the compiler turns into vector code.
        for (bucket, &limit) in sets.iter_mut().zip(limits) {
            *bucket = self.bucket(limit) as u32;
        }
        let start_of = |bucket: u32| usize::from(self.starts[bucket as usize % BUCKETS]) % BLOCK;
        if self.is_crowded() {
            for (set, &limit) in sets.iter_mut().zip(limits) {
                let start = start_of(*set);
                let mut count = start + self.count_in_bundle(kernel, start, limit);
                if count == start + BUNDLE {
                    count = self.codes[..self.len as usize].partition_point(|&code| code <= limit);
                }
                *set = self.first_set + count as u32;
            }
            return;
        }
        // Earlier buckets are below the limit and later ones above it, so order does not matter.
        for (set, &limit) in sets.iter_mut().zip(limits) {
            let start = start_of(*set);
            *set = self.first_set + (start + self.count_in_bundle(kernel, start, limit)) as u32;
        }
    }

    /// How many of the eight codes from `start` on are at most `limit`.
    #[inline(always)]
    fn count_in_bundle<K: Kernel>(&self, kernel: K, start: usize, limit: i32) -> usize {
        let bundle = self.codes[start..].first_chunk().expect("codes are padded");
        kernel.count_at_most(bundle, limit)
    }
}

/// Leaves one of each run of equal codes at the front, and says how many those are.
fn move_distinct_to_front(sorted: &mut [i32]) -> usize {
    let mut distinct = 1;
    for at in 1..sorted.len() {
        let is_new = sorted[at] != sorted[at - 1];
        sorted[distinct] = sorted[at];
        distinct += usize::from(is_new);
    }
    distinct
}

/// Its buffers serve one block after another.
pub(super) struct Tables {
    /// One for each low, then one for each negated high.
    columns: Buf<Column>,
    /// For each column in turn: the boxes that have none of its codes, its least, its two least...
    sets: Buf<Bitmap>,
}

impl Tables {
    pub fn new(job: Option<Job>) -> Self {
        Self {
            columns: new_buf(job),
            sets: new_buf(job),
        }
    }

    /// The most memory that they take.
    pub fn bytes(dims: usize) -> usize {
        2 * dims * (size_of::<Column>() + (BLOCK + 1) * size_of::<Bitmap>())
    }

    /// Makes the tables of a block, which must not be empty.
    #[inline(always)]
    pub fn fill<K: Kernel>(&mut self, kernel: K, block: &Block) -> Fallible {
        let dims = block.dims();
        if self.columns.is_empty() {
            self.columns.resize(2 * dims, Column::zeroed())?;
        }
        self.sets.clear();
        self.sets.grow_to(2 * dims * (block.len + 1))?;
        let mut codes = [0; BLOCK];
        let mut first_sets = [0; BLOCK];
        for (side, column) in self.columns.iter_mut().enumerate() {
            column.fill(block.codes_of_side(side, &mut codes));

            // Put each box in the first set that has it, and then let each set take in the last.
            let first_set = self.sets.len();
            column.first_set = first_set as u32;
            self.sets
                .resize(first_set + column.len as usize + 1, Bitmap::EMPTY)?;
            let sets = &mut self.sets[..];
            let codes = block.codes_of_side(side, &mut codes);
            column.find_sets(kernel, codes, &mut first_sets);
            for (position, &set) in first_sets[..block.len].iter().enumerate() {
                if let Some(set) = sets.get_mut(set as usize) {
                    set.insert(position);
                }
            }
            let mut so_far = Bitmap::EMPTY;
            for set in &mut sets[first_set..] {
                so_far = kernel.union(&so_far, set);
                *set = so_far;
            }
        }
        Ok(())
    }

    /// For each limit, writes the number of the set of boxes whose code on one side is at most
    /// that. No limit may be below every code.
    #[inline(always)]
    pub fn find_sets<K: Kernel>(&self, kernel: K, side: usize, limits: &[i32], sets: &mut [u32]) {
        self.columns[side].find_sets(kernel, limits, sets);
    }

    /// All the sets, by number.
    #[inline(always)]
    pub fn sets(&self) -> &[Bitmap] {
        &self.sets
    }
}
