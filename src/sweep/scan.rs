//! Sweeps stripes: sorts a stripe's boxes by their low side, and compares each with those that start before it ends.

use std::ops::Range;

use super::join::PAIRS_PER_BATCH;
use super::stripes::{Stripes, VISITOR};
use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Input, Key, value_of};
use crate::simd::{BUNDLE, Kernel, MAX_DIMS, Pair, Task, prefetch, with_dims};

/// The most boxes that one call sorts before it starts no more stripes, so that it can be cancelled.
const BOXES_PER_CALL: usize = 1 << 16;

/// A sweep in progress over some stripes.
pub(super) struct Scan {
    pub stripes: Range<usize>,
    /// How many boxes of the first stripe are done.
    pub done: usize,
}

impl Scan {
    /// Adds the next pairs, stopping soon after a batch is full.
    pub fn list(&mut self, job: Job, input: &Input, stripes: &Stripes, pairs: &mut Buf<Pair>) -> Fallible {
        job.simd().run(Advance { scan: self, job, input, stripes, pairs })
    }
}

struct Advance<'a> {
    scan: &'a mut Scan,
    job: Job<'a>,
    input: &'a Input<'a>,
    stripes: &'a Stripes,
    pairs: &'a mut Buf<Pair>,
}

impl Task for Advance<'_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible {
        let Self { scan, job, input, stripes, pairs } = self;
        let (mut stripe, mut sorted) = (Stripe::new(job), 0);
        while !scan.stripes.is_empty() && pairs.len() < PAIRS_PER_BATCH && sorted < BOXES_PER_CALL {
            let ids = stripes.boxes.get(scan.stripes.start);
            scan.done = with_dims!(dims = input.dims => {
                stripe.load(&input.with_dims(dims), stripes.along, ids)?;
                stripe.sweep(kernel, &input.with_dims(dims), scan.done, pairs)?
            });
            if scan.done == ids.len() {
                (scan.stripes.start, scan.done) = (scan.stripes.start + 1, 0);
            }
            sorted += ids.len();
        }
        Ok(())
    }
}

/// The boxes of one stripe. Its buffers serve one stripe after another.
struct Stripe {
    /// Each box's keys, with the axis of the sweep first.
    keys: Buf<Key>,
    /// A rough low side and a position in `keys` for each box, sorted exactly.
    order: Buf<[u32; 2]>,
    spare: Buf<[u32; 2]>,
    places: Buf<u32>,
    /// The boxes set by set in sorted order, with padding after each set: a column for each low, then for each high.
    columns: Buf<Key>,
    ids: Buf<u32>,
    /// A bit for each row that is a visitor. Two visitors are an earlier stripe's pair.
    visitors: Buf<u8>,
    /// For each box in sorted order, its own row and its first partner's.
    rows: Buf<[u32; 2]>,
}

impl Stripe {
    fn new(job: Job) -> Self {
        Self {
            keys: job.buf(),
            order: job.buf(),
            spare: job.buf(),
            places: job.buf(),
            columns: job.buf(),
            ids: job.buf(),
            visitors: job.buf(),
            rows: job.buf(),
        }
    }

    #[inline(always)]
    fn load(&mut self, input: &Input, along: usize, ids: &[u32]) -> Fallible {
        let (dims, len) = (input.dims, ids.len());
        self.keys.resize(2 * dims * len, 0)?;
        for (at, (&id, keys)) in ids.iter().zip(self.keys.chunks_exact_mut(2 * dims)).enumerate() {
            if let Some(&ahead) = ids.get(at + 16) {
                let values = input.values(ahead & !VISITOR);
                prefetch(&values[0]);
                prefetch(&values[2 * dims - 1]);
            }
            for axis in 0..dims {
                let source = if along + axis < dims { along + axis } else { along + axis - dims };
                [keys[axis], keys[dims + axis]] = input.span(id & !VISITOR, source);
            }
        }
        self.sort(2 * dims)?;

        let of_a = ids.partition_point(|&id| ((id & !VISITOR) as usize) < input.counts.a);
        let stride = len + 2 * BUNDLE;
        self.columns.resize(2 * dims * stride, 0)?;
        self.ids.resize(stride, 0)?;
        self.rows.resize(len, [0; 2])?;
        self.visitors.clear();
        self.visitors.resize(stride / 8 + 2, 0)?;
        let (columns, two_sets) = (&mut self.columns[..], input.counts.count() > 1);
        let (mut next_a, mut next_b) = (0, of_a + BUNDLE);
        for (&[_, at], rows) in self.order.iter().zip(self.rows.iter_mut()) {
            let (keys, id, is_a) =
                (&self.keys[2 * dims * at as usize..][..2 * dims], ids[at as usize], (at as usize) < of_a);
            let row = if is_a { next_a } else { next_b };
            (next_a, next_b) = (next_a + usize::from(is_a), next_b + usize::from(!is_a));
            for column in 0..2 * dims {
                columns[column * stride + row] = keys[column];
            }
            self.visitors[row / 8] |= u8::from(id >= VISITOR) << (row % 8);
            self.ids[row] = id & !VISITOR;
            *rows = [row as u32, if is_a && two_sets { next_b } else { next_a } as u32];
        }
        columns[of_a..of_a + BUNDLE].fill(Key::MAX);
        columns[len + BUNDLE..stride].fill(Key::MAX);
        Ok(())
    }

    /// Sorts by a radix on about 2 log n bits of the low side, and then exactly where those did not tell.
    #[inline(always)]
    fn sort(&mut self, width: usize) -> Fallible {
        let (keys, len) = (&self.keys[..], self.keys.len() / width);
        let lows = keys.iter().step_by(width).copied();
        let (least, most) =
            lows.clone().fold((Key::MAX, Key::MIN), |(least, most), low| (least.min(low), most.max(low)));
        let bits = len.max(1).ilog2().clamp(4, 11);
        let (origin, top) = (value_of(least) * 0.5, (1 << (2 * bits)) - 1);
        let factor = f64::from(top) / (value_of(most) * 0.5 - origin);
        // With an infinite side every rough key is 0, which leaves it all to the exact sort.
        let factor = if factor.is_finite() { factor } else { 0.0 };
        self.places.clear();
        self.places.resize(2 << bits, 0)?;
        let mut places = <[&mut [u32]; 2]>::from(self.places.split_at_mut(1 << bits));
        let digits = |rough: u32| [rough & ((1 << bits) - 1), rough >> bits].map(|digit| digit as usize);
        self.order.resize(len, [0; 2])?;
        self.spare.resize(len, [0; 2])?;
        for ((at, low), entry) in lows.enumerate().zip(self.order.iter_mut()) {
            let rough = (((value_of(low) * 0.5 - origin) * factor) as i32).min(top) as u32;
            places.iter_mut().zip(digits(rough)).for_each(|(places, digit)| places[digit] += 1);
            *entry = [rough, at as u32];
        }
        for (pass, places) in places.iter_mut().enumerate() {
            places.iter_mut().fold(0, |sum, place| sum + std::mem::replace(place, sum));
            for &entry in self.order.iter() {
                let place = &mut places[digits(entry[0])[pass]];
                self.spare[*place as usize] = entry;
                *place += 1;
            }
            std::mem::swap(&mut self.order, &mut self.spare);
        }
        let (order, low) = (&mut self.order[..], |entry: &[u32; 2]| keys[width * entry[1] as usize]);
        let mut at = 1;
        while at < len {
            if low(&order[at]) < low(&order[at - 1]) {
                let same = |entry: &&[u32; 2]| entry[0] == order[at][0];
                let start = at - order[..at].iter().rev().take_while(same).count();
                let end = at + order[at..].iter().take_while(same).count();
                order[start..end].sort_unstable_by_key(|entry| (low(entry), entry[1]));
                at = end;
            }
            at += 1;
        }
        Ok(())
    }

    /// Adds the pairs of the boxes from `first` on, and says how many boxes are then done.
    #[inline(always)]
    fn sweep<K: Kernel>(&self, kernel: K, input: &Input, first: usize, pairs: &mut Buf<Pair>) -> Fallible<usize> {
        let (dims, offset, stride) = (input.dims, input.offset(), self.ids.len());
        let columns: [&[Key]; 2 * MAX_DIMS] =
            std::array::from_fn(|at| &self.columns[at % (2 * dims) * stride..][..stride]);
        // Resuming sorts the stripe again, so a batch must be large enough to pay for that.
        let enough = 2 * PAIRS_PER_BATCH + 4 * stride;
        let (mut batch, mut batched, mut done) = ([Pair::default(); 512], 0, first);
        let visitors =
            |row: usize| (u16::from_le_bytes([self.visitors[row / 8], self.visitors[row / 8 + 1]]) >> (row % 8)) as u8;
        for &[own, row] in &self.rows[first..] {
            let (own, mut row) = (own as usize, row as usize);
            let mut sides = [0; 2 * MAX_DIMS];
            (0..2 * dims).for_each(|at| sides[at] = columns[at][own]);
            let if_visitor = (visitors(own) & 1).wrapping_neg();
            loop {
                if batched > batch.len() - BUNDLE {
                    pairs.extend_from_slice(&batch[..std::mem::take(&mut batched)])?;
                }
                let chosen = kernel.later_hits(&columns[..2 * dims], row, &sides) & !(visitors(row) & if_visitor);
                if let (Some(ids), Some(out)) = (self.ids[row..].first_chunk(), batch[batched..].first_chunk_mut()) {
                    kernel.pick_partners(self.ids[own], ids, chosen, offset, out);
                }
                (batched, row) = (batched + chosen.count_ones() as usize, row + BUNDLE);
                if columns[0][row - 1] > sides[dims] {
                    break;
                }
            }
            done += 1;
            if pairs.len() >= enough {
                break;
            }
        }
        pairs.extend_from_slice(&batch[..batched]).map(|()| done)
    }
}
