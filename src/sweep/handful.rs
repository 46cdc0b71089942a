//! The join of a handful of boxes: every two are compared, since any plan would take longer than that.

use std::ops::ControlFlow;

use crate::boxes::{Input, Key, Visitor, Window, can_pair, convert, meet};
use crate::simd::{BUNDLE, Kernel, MAX_DIMS, Pair, Task, with_dims};

/// About where sorting the boxes starts to pay.
pub(super) const HANDFUL: usize = 192;

pub(super) struct Handful<'a, 'v> {
    pub input: &'a Input<'a>,
    pub window: &'a Window,
    /// Room for a column for each side, each a bundle longer than the input.
    pub columns: &'a mut [Key],
    pub visitor: Visitor<'v>,
}

impl Task for Handful<'_, '_> {
    /// Nothing, and no pair visited, if a box is invalid.
    type Output = Option<ControlFlow<()>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        with_dims!(dims = self.input.dims => self.join(kernel, dims))
    }
}

impl Handful<'_, '_> {
    #[inline(always)]
    fn join<K: Kernel>(self, kernel: K, dims: usize) -> Option<ControlFlow<()>> {
        let Self { input, window, columns, visitor } = self;
        let (stride, offset) = (input.total() + BUNDLE, input.offset());
        let (mut ids, mut rows, mut of_a) = ([0; HANDFUL + BUNDLE], 0, 0);
        for set in input.counts.numbers() {
            for (id, values) in (set as u32 * offset..).zip(input.set(set).chunks_exact(2 * dims)) {
                let keys = &mut [0; 2 * MAX_DIMS][..2 * dims];
                convert(values, dims, input.open, keys).then_some(())?;
                (0..2 * dims).for_each(|side| columns[side * stride + rows] = keys[side]);
                ids[rows] = id;
                rows += usize::from(can_pair(keys) & meet(keys, &window.0, dims));
            }
            of_a = if set == 0 { rows } else { of_a };
        }
        columns[rows..rows + BUNDLE].fill(Key::MAX);

        let mut sides: [&[Key]; 2 * MAX_DIMS] = [&[]; _];
        (0..2 * dims).for_each(|side| sides[side] = &columns[side * stride..][..stride]);
        let (mut batch, mut batched) = ([Pair::default(); 128], 0);
        for own in 0..of_a {
            let mut keys = [0; 2 * MAX_DIMS];
            (0..2 * dims).for_each(|side| keys[side] = sides[side][own]);
            let mut row = if input.counts.b.is_some() { of_a } else { own + 1 };
            while row < rows {
                if let Some(out) = batch[batched..].first_chunk_mut() {
                    batched +=
                        kernel.pair_with_rows(&sides[..2 * dims], &ids[..stride], row, &keys, (ids[own], offset), out);
                    row += BUNDLE;
                } else if visitor(&batch[..std::mem::take(&mut batched)]).is_break() {
                    return Some(ControlFlow::Break(()));
                }
            }
        }
        Some(if batched > 0 { visitor(&batch[..batched]) } else { ControlFlow::Continue(()) })
    }
}
