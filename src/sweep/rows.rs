//! Fetches the boxes of one stripe, and lays them out for the sweep.

use std::hint::select_unpredictable;

use super::rough_sort::RoughSort;
use super::source::Source;
use super::stripes::Stripes;
use crate::base::{Buf, Fallible, Job};
use crate::boxes::Key;
use crate::simd::{BUNDLE, CONTINUED, Kernel, Task, prefetch, with_dims};

/// The rows after each set, which meet nothing: a bundle, and the row that tells a scan to stop.
const PADDING: usize = BUNDLE + 1;
/// How many boxes ahead to prefetch.
const AHEAD: usize = 32;

/// The boxes of one stripe, set by set, in rough order of their lows along the sweep.
pub(super) struct Rows {
    /// A column for each low, then for each high, and then the *floor*: no later row of the set
    /// starts below it.
    pub columns: Buf<Key>,
    /// By row.
    pub ids: Buf<u32>,
    /// For each box in order, its own row and the first that may be its partner.
    pub turns: Buf<[u32; 2]>,
    /// How many turns have been taken.
    pub done: usize,
}

impl Rows {
    pub fn new(job: Job) -> Self {
        Self {
            columns: job.buf(),
            ids: job.buf(),
            turns: job.buf(),
            done: 0,
        }
    }
}

/// The buffers that serve one stripe after another.
pub(super) struct Scratch {
    /// The boxes as they were dealt: their ids, their keys, and their lows along the sweep.
    ids: Buf<u32>,
    keys: Buf<Key>,
    lows: Buf<Key>,
    sort: RoughSort,
    /// The box of each row.
    boxes: Buf<u32>,
    pub rows: Rows,
}

impl Scratch {
    pub fn new(job: Job) -> Self {
        let sort = RoughSort::new(job);
        let rows = Rows::new(job);
        Self {
            ids: job.buf(),
            keys: job.buf(),
            lows: job.buf(),
            sort,
            boxes: job.buf(),
            rows,
        }
    }
}

/// The first `len` items of a buffer that only grows, so that it is not cleared for each stripe.
#[inline(always)]
fn front<T: Copy + Default>(buf: &mut Buf<T>, len: usize) -> Fallible<&mut [T]> {
    buf.resize(len.max(buf.len()), T::default())?;
    Ok(&mut buf[..len])
}

/// Puts a stripe in the scratch's rows.
pub(super) struct Load<'a> {
    pub scratch: &'a mut Scratch,
    pub source: &'a Source<'a>,
    pub stripes: &'a Stripes,
    pub stripe: usize,
}

impl Task for Load<'_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Fallible {
        let counts = with_dims!(dims = self.source.dims => self.fetch(dims))?;
        self.order(counts)?;
        with_dims!(dims = self.source.dims => self.fill_columns(kernel, counts, dims))
    }
}

impl Load<'_> {
    /// Gives the number of boxes of each set.
    #[inline(always)]
    fn fetch(&mut self, dims: usize) -> Fallible<[usize; 2]> {
        let Scratch {
            ids, keys, lows, ..
        } = self.scratch;
        let mut counts = [0; 2];
        let along = self.stripes.along % dims;
        let width = 2 * dims;
        ids.clear();
        for (set, part) in self.stripes.parts(self.stripe) {
            ids.extend_from_slice(part)?;
            counts[set] += part.len();
        }
        // Keys are read four at a time, and padding rows read the first box, which there may not
        // be.
        let keys = front(keys, width * (ids.len() + 2))?;
        let lows = front(lows, ids.len())?;
        ids.push(0)?;
        let ids = &ids[..];
        let form = self.source.form;
        let parts = [0..counts[0], counts[0]..lows.len()];
        for (&sheet, part) in self.source.sets.iter().zip(parts) {
            for at in part.clone() {
                let ahead = sheet.words(ids[(at + AHEAD).min(part.end - 1)] & !CONTINUED, dims);
                prefetch(&ahead[0]);
                prefetch(&ahead[width - 1]);
                let keys = &mut keys[width * at..][..width];
                form.write_keys(sheet.words(ids[at] & !CONTINUED, dims), keys);
                lows[at] = keys[along];
            }
        }
        Ok(counts)
    }

    /// Gives each row its box, and each box its turn.
    #[inline(always)]
    fn order(&mut self, [of_a, of_b]: [usize; 2]) -> Fallible {
        let Scratch {
            lows,
            sort,
            boxes,
            rows,
            ..
        } = self.scratch;
        let order = sort.order(&lows[..of_a + of_b])?;
        boxes.clear();
        boxes.resize((order.len() + 2 * PADDING).next_multiple_of(4), 0)?;
        rows.done = 0;
        rows.turns.clear();
        if self.source.sets.b.is_none() {
            boxes[..of_a].copy_from_slice(order);
            return rows
                .turns
                .extend((0..of_a as u32).map(|row| [row, row + 1]));
        }
        let boxes = &mut boxes[..];
        let mut next_a = 0;
        let mut next_b = (of_a + PADDING) as u32;
        rows.turns.extend(order.iter().map(|&at| {
            let is_a = (at as usize) < of_a;
            let own = select_unpredictable(is_a, next_a, next_b);
            let turn = [own, next_a + next_b - own];
            boxes[own as usize] = at;
            next_a += u32::from(is_a);
            next_b += u32::from(!is_a);
            turn
        }))
    }

    /// Turns the boxes into columns, four rows at a time.
    #[inline(always)]
    fn fill_columns<K: Kernel>(
        &mut self,
        kernel: K,
        [of_a, of_b]: [usize; 2],
        dims: usize,
    ) -> Fallible {
        let Scratch {
            ids,
            keys,
            boxes,
            rows,
            ..
        } = self.scratch;
        let ids = &ids[..];
        let keys = &keys[..];
        let boxes = &boxes[..];
        let width = 2 * dims;
        let stride = boxes.len();
        rows.ids.clear();
        rows.ids.extend(boxes.iter().map(|&at| ids[at as usize]))?;
        let (columns, floors) =
            front(&mut rows.columns, (width + 1) * stride)?.split_at_mut(width * stride);
        let fours = boxes.as_chunks::<4>().0;
        let columns_of_fours = columns.as_chunks_mut::<4>().0;
        for (at, four) in fours.iter().enumerate() {
            for first in (0..width.div_ceil(4)).map(|group| 4 * group) {
                let mut square = [[0; 4]; 4];
                for line in 0..4 {
                    let start = width * four[line] as usize + first;
                    square[line].copy_from_slice(&keys[start..start + 4]);
                }
                let square = kernel.transpose(square);
                for column in first..width.min(first + 4) {
                    columns_of_fours[column * fours.len() + at] = square[column - first];
                }
            }
        }
        let lows = &mut columns[self.stripes.along * stride..][..stride];
        for set in [0..of_a + PADDING, of_a + PADDING..of_a + of_b + 2 * PADDING] {
            fill_floors(kernel, &mut lows[set.clone()], &mut floors[set]);
        }
        Ok(())
    }
}

/// Pads the lows of one set, and writes for each row the least from there on.
#[inline(always)]
fn fill_floors<K: Kernel>(kernel: K, lows: &mut [Key], floors: &mut [Key]) {
    let count = lows.len() - PADDING;
    let mut least = [Key::MAX; 4];
    lows[count..].fill(Key::MAX);
    floors[count..].fill(Key::MAX);
    for row in (0..count.div_ceil(4)).rev().map(|four| 4 * four) {
        let near = &lows[row..row + 7];
        let from = |skip: usize| [near[skip], near[skip + 1], near[skip + 2], near[skip + 3]];
        let of_two = kernel.least(from(0), from(1));
        let of_next_two = kernel.least(from(2), from(3));
        least = kernel.least(least, kernel.least(of_two, of_next_two));
        floors[row..row + 4].copy_from_slice(&least);
    }
}
