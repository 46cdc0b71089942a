//! The pair table: the overlaps of the pairs that have a light box, under a packed tree.
//!
//! The pairs lie in one array in tree order, so a subtree inside the window is one slice, handed over without a test.

use crate::base::{Array, Buf, Fallible, Job};
use crate::boxes::{Boxes, Key, Keys};
use crate::file::stored;
use crate::simd::{LANES, MAX_DIMS, Pair, with_dims};
use crate::tree::{Records, Scale, Tree};

/// The rough share of the time that making the records takes, for progress.
const RECORDS_SHARE: f32 = 0.2;

stored! {
    pub(crate) struct PairTable {
        /// Its ids are pairs, as the caller sees them.
        pub(super) tree: Tree,
    }
}

impl PairTable {
    /// Stores pairs of internal ids.
    pub fn build(job: Job, boxes: &Boxes, scale: &Scale, pairs: Buf<Pair>) -> Fallible<Self> {
        #[inline(always)]
        fn write(keys: Keys, scale: &Scale, offset: u32, pair: Pair, record: &mut [i32]) {
            let (one, other, dims) = (keys.of(pair.first), keys.of(pair.second), keys.dims);
            let mut overlap = [0; 2 * MAX_DIMS];
            for axis in 0..dims {
                overlap[axis] = one[axis].max(other[axis]);
                overlap[dims + axis] = one[dims + axis].min(other[dims + axis]);
            }
            scale.encode(&overlap, dims, record);
            (record[2 * dims], record[2 * dims + 1]) = (pair.first as i32, (pair.second - offset) as i32);
        }
        let (job, keys, offset) = (job.sized(pairs.len()), boxes.keys(), boxes.offset());
        let warm = |pair: &Pair| {
            keys.prefetch(pair.first);
            keys.prefetch(pair.second);
        };
        let records =
            Records::new(job.stage(0.0, RECORDS_SHARE), &pairs, keys.dims, 2, warm, |&pair, record| match keys.dims {
                2 => write(Keys { dims: 2, ..keys }, scale, offset, pair, record),
                _ => write(keys, scale, offset, pair, record),
            })?;
        drop(pairs);
        Self::pack(job, records)
    }

    /// Stores the caller's pairs at the given positions, by their places. Also gives the places in the table's order.
    pub fn build_placed(
        job: Job,
        scale: &Scale,
        pairs: &[Pair],
        places: Keys,
        positions: &[u32],
    ) -> Fallible<(Self, Array<Key>)> {
        let write = |&position: &u32, record: &mut [i32]| {
            with_dims!(dims = places.dims => {
                scale.encode(Keys { dims, ..places }.of(position), dims, record);
                // A place may end one key below its start, and a leaf can hold no negative extent.
                (0..dims).for_each(|axis| record[dims + axis] = record[dims + axis].min(-record[axis]));
                record[2 * dims] = position as i32;
            })
        };
        let records = Records::new(job.stage(0.0, RECORDS_SHARE), positions, places.dims, 2, |_| {}, write)?;
        let mut table = Self::pack(job, records)?;
        let mut ordered = job.with_capacity(positions.len() * 2 * places.dims)?;
        table.tree.ids = Array::aligned(job, table.tree.ids.len(), |rows| {
            for (step, (entry, pair)) in table.all().iter().zip(bytemuck::cast_slice_mut(rows)).enumerate() {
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
        let reach = 1.0 / (1u64 << (records.count().max(1).ilog2() / records.dims.max(2) as u32)) as f32;
        Tree::pack::<2>(job.stage(RECORDS_SHARE, 1.0), records, reach).map(|tree| Self { tree })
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
        self.pairs().as_chunks().0.get(leaf).unwrap_or(&[Pair { first: 0, second: 0 }; LANES])
    }
}
