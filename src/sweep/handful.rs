//! The join of a handful of boxes: every two are compared, since any plan would take longer than
//! that.
//!
//! The boxes are a small input, or the few of an index that meet a window.

use std::cell::Cell;
use std::ops::ControlFlow;

use crate::base::{Buf, Context, Failure, Fallible};
use crate::boxes::{Boxes, Input, Key, Keys, Visitor, Window, can_pair, convert, meet};
use crate::simd::{BUNDLE, Kernel, LANES, MAX_DIMS, Pair, Task, prefetch, with_dims};
use crate::tree::{BoxTrees, Descent};

/// About where sorting the boxes starts to pay.
pub(crate) const HANDFUL: usize = 192;
/// The pairs that are written before they are handed over.
const BATCH: usize = 256;
/// A search for some number of boxes gives up after this many looks at a subtree for each.
const LOOKS_PER_BOX: usize = 2;

/// Boxes by set, with a column for each low and then for each high.
struct Columns<'a> {
    keys: &'a mut [Key],
    dims: usize,
    /// The length of a column.
    stride: usize,
    /// By row.
    ids: [u32; HANDFUL + BUNDLE],
    /// The number of boxes.
    rows: usize,
    /// With two sets, the rows of set A.
    of_a: Option<usize>,
}

impl<'a> Columns<'a> {
    fn keys_for(boxes: usize, dims: usize) -> usize {
        2 * dims * (boxes + BUNDLE)
    }

    #[inline(always)]
    fn new(keys: &'a mut [Key], boxes: usize, dims: usize) -> Self {
        Self {
            keys,
            dims,
            stride: boxes + BUNDLE,
            ids: [0; HANDFUL + BUNDLE],
            rows: 0,
            of_a: None,
        }
    }

    /// Adds a box if it can meet something in the window.
    #[inline(always)]
    fn offer(&mut self, id: u32, keys: &[Key], window: &Window) {
        (0..2 * self.dims).for_each(|side| self.keys[side * self.stride + self.rows] = keys[side]);
        self.ids[self.rows] = id;
        self.rows += usize::from(can_pair(keys) & meet(keys, &window.0, self.dims));
    }

    /// Compares every two boxes, eight at a step. `offset` is as for [`Pair::of`].
    #[inline(always)]
    fn join<K: Kernel>(&mut self, kernel: K, offset: u32, visitor: Visitor) -> ControlFlow<()> {
        let dims = self.dims;
        let stride = self.stride;
        let rows = self.rows;
        self.keys[rows..rows + BUNDLE].fill(Key::MAX);
        let ids = &self.ids[..stride];
        let mut sides: [&[Key]; 2 * MAX_DIMS] = [&[]; 2 * MAX_DIMS];
        (0..2 * dims).for_each(|side| sides[side] = &self.keys[side * stride..][..stride]);
        let mut batch = [Pair::default(); BATCH];
        let mut batched = 0;
        for own in 0..self.of_a.unwrap_or(rows) {
            let mut keys = [0; 2 * MAX_DIMS];
            (0..2 * dims).for_each(|side| keys[side] = sides[side][own]);
            let seed = (ids[own], offset);
            let mut row = self.of_a.unwrap_or(own + 1);
            while row < rows {
                match batch[batched..].first_chunk_mut() {
                    Some(out) => {
                        batched +=
                            kernel.pair_with_rows(&sides[..2 * dims], ids, row, &keys, seed, out);
                        row += BUNDLE;
                    }
                    None => visitor(&batch[..std::mem::take(&mut batched)])?,
                }
            }
        }
        if batched > 0 {
            visitor(&batch[..batched])
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// Joins an input of at most a handful.
pub(super) struct SmallInput<'a, 'v> {
    pub input: &'a Input<'a>,
    pub window: &'a Window,
    /// An empty buffer.
    pub room: Buf<Key>,
    pub visitor: Visitor<'v>,
}

impl Task for SmallInput<'_, '_> {
    /// Nothing, and no pair visited, if a box is invalid and may not be skipped.
    type Output = Fallible<Option<ControlFlow<()>>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        with_dims!(dims = self.input.dims => self.join(kernel, dims))
    }
}

impl SmallInput<'_, '_> {
    #[inline(always)]
    fn join<K: Kernel>(mut self, kernel: K, dims: usize) -> Fallible<Option<ControlFlow<()>>> {
        let input = self.input;
        self.room
            .resize(Columns::keys_for(input.total(), dims), 0)?;
        let mut columns = Columns::new(&mut self.room, input.total(), dims);
        for set in input.counts.numbers() {
            columns.of_a = (set > 0).then_some(columns.rows);
            let first_id = set as u32 * input.offset();
            for (id, values) in (first_id..).zip(input.set(set).chunks_exact(2 * dims)) {
                let keys = &mut [0; 2 * MAX_DIMS][..2 * dims];
                if convert(values, dims, input.open, keys) {
                    columns.offer(id, keys, self.window);
                } else if !input.skip_invalid {
                    return Ok(None);
                }
            }
        }
        Ok(Some(columns.join(kernel, input.offset(), self.visitor)))
    }
}

/// Lists the pairs in a window if at most `most` boxes meet it, in a number of steps that depends
/// on `most` alone.
pub(crate) struct SmallWindow<'a> {
    pub context: &'a Context,
    pub boxes: &'a Boxes,
    pub trees: &'a BoxTrees,
    pub window: &'a Window,
    pub most: usize,
}

impl Task for SmallWindow<'_> {
    type Output = Fallible<Option<Buf<Pair>>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        with_dims!(dims = self.boxes.dims => self.join(kernel, Keys { dims, ..self.boxes.keys() }))
    }
}

impl SmallWindow<'_> {
    /// Writes the ids of the boxes whose codes meet the window, and says where each set's end,
    /// unless they are too many.
    #[inline(always)]
    fn find<K: Kernel>(
        &self,
        kernel: K,
        dims: usize,
        ids: &mut [u32; HANDFUL + LANES],
    ) -> Option<[usize; 2]> {
        let shape = self.trees.scale.window_with(kernel, self.window, dims);
        let most = self.most.min(HANDFUL);
        let looks = Cell::new(0);
        let mut ends = [0; 2];
        let mut found = 0;
        let admit = |_: &_| {
            self.context.count(1);
            looks.set(looks.get() + 1);
            u16::from(looks.get() <= LOOKS_PER_BOX * most)
        };
        for (set, boxes) in self.trees.sets.iter().enumerate() {
            let mut descent = Descent::new(kernel, &boxes.tree, dims, &shape, 0);
            while let Some((leaf, _)) = descent.next(kernel, &boxes.tree, dims, &shape, admit) {
                prefetch(boxes.leaf_ids(leaf));
                let lanes = kernel.hits(boxes.tree.node(0, leaf, dims), &shape).maybe;
                let (halves, _) = boxes.leaf_ids(leaf).as_chunks();
                for (half, chosen) in halves.iter().zip(lanes.to_le_bytes()) {
                    kernel.pick_ids(half, chosen, ids[found..].first_chunk_mut()?);
                    found += chosen.count_ones() as usize;
                }
                if found > most {
                    return None;
                }
            }
            ends[set..].fill(found);
        }
        (looks.get() <= LOOKS_PER_BOX * most).then_some(ends)
    }

    #[inline(always)]
    fn join<K: Kernel>(&self, kernel: K, keys: Keys) -> Fallible<Option<Buf<Pair>>> {
        let mut ids = [0; HANDFUL + LANES];
        let Some([of_a, found]) = self.find(kernel, keys.dims, &mut ids) else {
            return Ok(None);
        };
        ids[..found].iter().for_each(|&id| keys.prefetch(id));
        let mut room = Buf::default();
        let mut pairs = Buf::default();
        room.resize(Columns::keys_for(found, keys.dims), 0)?;
        pairs.reserve(found * found / 2)?;
        let mut columns = Columns::new(&mut room, found, keys.dims);
        let by_set = [&ids[..of_a], &ids[of_a..found]];
        for (set, ids) in self.trees.sets.numbers().zip(by_set) {
            columns.of_a = (set > 0).then_some(columns.rows);
            for &id in ids {
                columns.offer(id, keys.of(id), self.window);
            }
        }
        self.context.count(found);
        let keep = &mut |batch: &[Pair]| {
            pairs
                .extend_from_slice(batch)
                .map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        match columns.join(kernel, self.boxes.offset(), keep) {
            ControlFlow::Continue(()) => Ok(Some(pairs)),
            ControlFlow::Break(()) => Err(Failure::OutOfMemory),
        }
    }
}
