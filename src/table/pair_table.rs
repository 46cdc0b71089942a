//! The pair table: the overlaps of the pairs that have a light box, under a packed tree.
//!
//! The pairs lie in one array in tree order, so a subtree inside the window is one slice, handed over without a test.

use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Boxes, Keys};
use crate::file::stored;
use crate::simd::{LANES, MAX_DIMS, Pair};
use crate::tree::{Records, Scale, Tree};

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
        let records = Records::new(job.stage(0.0, 0.2), &pairs, keys.dims, 2, warm, |&pair, record| match keys.dims {
            2 => write(Keys { dims: 2, ..keys }, scale, offset, pair, record),
            _ => write(keys, scale, offset, pair, record),
        })?;
        // Expect windows at least as large as the space between overlaps.
        let reach = 1.0 / (1u64 << (pairs.len().max(1).ilog2() / keys.dims.max(2) as u32)) as f32;
        drop(pairs);
        Tree::pack::<2>(job.stage(0.2, 1.0), records, reach).map(|tree| Self { tree })
    }

    #[cfg(feature = "internals")]
    pub fn len(&self) -> usize {
        self.tree.count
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
