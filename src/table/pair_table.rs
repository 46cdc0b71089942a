//! The pair table: the overlaps of the pairs that have a light box, under a packed tree.
//!
//! The pairs lie in one array in tree order, so a subtree inside the window is one slice, handed
//! over without a test.

use crate::base::{Array, Buf, Fallible, Job};
use crate::boxes::{Boxes, Key, Keys};
use crate::file::stored;
use crate::simd::{Kernel, LANES, MAX_DIMS, Pair};
use crate::tree::{Entries, Records, Scale, Tree};

/// The rough fraction of the time that making the records takes, for progress.
const RECORDS_TIME: f32 = 0.2;
/// How many pairs ahead their boxes are prefetched.
const AHEAD: usize = 24;

stored! {
    pub(crate) struct PairTable {
        /// Its ids are pairs, as the caller sees them.
        pub(super) tree: Tree,
    }
}

/// Pairs of internal ids, each at the overlap of its boxes.
#[derive(Clone, Copy)]
struct Overlaps<'a> {
    keys: Keys<'a>,
    scale: &'a Scale,
    pairs: &'a [Pair],
    /// As for [`Pair::of`].
    offset: u32,
}

impl Entries for Overlaps<'_> {
    const IDS: usize = 2;

    fn count(&self) -> usize {
        self.pairs.len()
    }

    #[inline(always)]
    fn write<K: Kernel>(&self, kernel: K, dims: usize, at: usize, record: &mut [i32]) {
        let keys = Keys { dims, ..self.keys };
        let Pair { first, second } = self.pairs[at];
        if let Some(ahead) = self.pairs.get(at + AHEAD) {
            keys.prefetch(ahead.first);
            keys.prefetch(ahead.second);
        }
        let one = keys.of(first);
        let other = keys.of(second);
        let mut overlap = [0; 2 * MAX_DIMS];
        for axis in 0..dims {
            overlap[axis] = one[axis].max(other[axis]);
            overlap[dims + axis] = one[dims + axis].min(other[dims + axis]);
        }
        self.scale.encode_with(kernel, &overlap, dims, record);
        record[2 * dims] = first as i32;
        record[2 * dims + 1] = (second - self.offset) as i32;
    }
}

/// Some places, each with its position where the ids will be.
#[derive(Clone, Copy)]
struct Places<'a> {
    places: Keys<'a>,
    scale: &'a Scale,
    positions: &'a [u32],
}

impl Entries for Places<'_> {
    const IDS: usize = 2;

    fn count(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    fn write<K: Kernel>(&self, kernel: K, dims: usize, at: usize, record: &mut [i32]) {
        let places = Keys {
            dims,
            ..self.places
        };
        let place = places.of(self.positions[at]);
        self.scale.encode_with(kernel, place, dims, record);
        // A place may end one key below its start, and a leaf can hold no negative extent.
        (0..dims).for_each(|axis| record[dims + axis] = record[dims + axis].min(-record[axis]));
        record[2 * dims] = self.positions[at] as i32;
    }
}

impl PairTable {
    /// Stores pairs of internal ids.
    pub fn build(job: Job, boxes: &Boxes, scale: &Scale, mut pairs: Buf<Pair>) -> Fallible<Self> {
        let job = job.sized(pairs.len());
        let keys = boxes.keys();
        let overlaps = Overlaps {
            keys,
            scale,
            pairs: &pairs,
            offset: boxes.offset(),
        };
        let records = Records::new(job.stage(0.0, RECORDS_TIME), overlaps, keys.dims)?;
        // Freeing gigabytes at once could not be cancelled.
        job.truncate(&mut pairs, 0)?;
        drop(pairs);
        Self::pack(job, records)
    }

    /// Stores the caller's pairs at the given positions, by their places. Also gives the places in
    /// the table's order.
    pub fn build_placed(
        job: Job,
        scale: &Scale,
        pairs: &[Pair],
        places: Keys,
        positions: &[u32],
    ) -> Fallible<(Self, Array<Key>)> {
        let entries = Places {
            places,
            scale,
            positions,
        };
        let records = Records::new(job.stage(0.0, RECORDS_TIME), entries, places.dims)?;
        let mut table = Self::pack(job, records)?;
        let mut ordered = job.with_capacity(positions.len() * 2 * places.dims)?;
        table.tree.ids = Array::aligned(job, table.tree.ids.len(), |rows| {
            // So far each entry holds the position of its pair.
            let entries = table.all().iter().zip(bytemuck::cast_slice_mut(rows));
            for (step, (entry, pair)) in entries.enumerate() {
                job.tick_at(step)?;
                *pair = pairs[entry.first as usize];
                ordered.extend_from_slice(places.of(entry.first))?;
            }
            Ok(())
        })?;
        Ok((table, Array::new(ordered)?))
    }

    fn pack(job: Job, records: Records) -> Fallible<Self> {
        // Expect windows at least as large as the space between overlaps.
        let log_per_axis = records.count().max(1).ilog2() / records.dims.max(2) as u32;
        let reach = 1.0 / (1u64 << log_per_axis) as f32;
        Tree::pack::<2>(job.stage(RECORDS_TIME, 1.0), records, reach).map(|tree| Self { tree })
    }

    /// Every pair, in the table's order.
    pub fn all(&self) -> &[Pair] {
        self.pairs().get(..self.tree.count).unwrap_or(&[])
    }

    #[inline(always)]
    pub(super) fn pairs(&self) -> &[Pair] {
        bytemuck::cast_slice(&self.tree.ids)
    }

    #[inline(always)]
    pub(super) fn leaf(&self, leaf: usize) -> &[Pair; LANES] {
        /// What a leaf that a forged file lacks is taken to hold.
        const MISSING: [Pair; LANES] = [Pair {
            first: 0,
            second: 0,
        }; LANES];
        self.pairs().as_chunks().0.get(leaf).unwrap_or(&MISSING)
    }
}
