//! The kernels as plain loops, which the compiler turns into SSE2 or NEON. They define what the
//! others must give.

use super::{
    BUNDLE, Bitmap, Bundle, CONTINUED, Frames, Hits, Kernel, LANES, Pair, Row, Shape, Steps, Task,
    bits, frame_shift,
};

#[derive(Clone, Copy)]
struct Portable;

#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run(Portable)
}

#[inline(always)]
fn mask_of(lanes: usize, test: impl Fn(usize) -> bool) -> u16 {
    (0..lanes).fold(0, |mask, lane| mask | u16::from(test(lane)) << lane)
}

impl Kernel for Portable {
    #[inline(always)]
    fn encode(self, keys: [i64; 4], steps: &Steps) -> [i32; 4] {
        std::array::from_fn(|at| {
            let bits = if keys[at] < 0 {
                i64::MIN.wrapping_sub(keys[at])
            } else {
                keys[at]
            };
            let value = f64::from_bits(bits as u64);
            let code = (value * 0.5 - steps.origins[at % 2]) * steps.factors[at % 2]
                + f64::from(steps.first);
            (code as i32).clamp(1, steps.last) * if at < 2 { 1 } else { -1 }
        })
    }

    #[inline(always)]
    fn hits(self, node: &[Row], shape: &Shape) -> Hits {
        let dims = node.len() / 2;
        let mut gap = [i32::MIN; LANES];
        for axis in 0..dims {
            for (lane, gap) in gap.iter_mut().enumerate() {
                let above = node[axis].lanes[lane].wrapping_add(shape[dims + axis]);
                let below = node[dims + axis].lanes[lane].wrapping_add(shape[axis]);
                *gap = above.max(below).max(*gap);
            }
        }
        Hits {
            maybe: mask_of(LANES, |lane| gap[lane] <= 0),
            sure: mask_of(LANES, |lane| gap[lane] < 0),
        }
    }

    #[inline(always)]
    fn inside(self, node: &[Row], shape: &Shape) -> u16 {
        let mut inside = [true; LANES];
        for (row, &bound) in node.iter().zip(shape) {
            inside
                .iter_mut()
                .zip(row.lanes)
                .for_each(|(inside, value)| *inside &= value > bound);
        }
        mask_of(LANES, |lane| inside[lane])
    }

    #[inline(always)]
    fn frames(self, node: &[Row], shape: &Shape) -> Frames {
        let dims = node.len() / 2;
        let mut frames = Frames::default();
        for axis in 0..dims {
            for (lane, (low, high)) in node[axis]
                .lanes
                .into_iter()
                .zip(node[dims + axis].lanes)
                .enumerate()
            {
                let shift = frame_shift(low, high);
                for (row, opposite) in [(axis, dims + axis), (dims + axis, axis)] {
                    let room = node[row].lanes[lane]
                        .wrapping_add(shape[opposite])
                        .wrapping_neg()
                        >> shift;
                    frames[row][lane] = room.clamp(i16::MIN.into(), (i16::MAX - 1).into()) as i16;
                }
            }
        }
        frames
    }

    #[inline(always)]
    fn narrow_hits(self, leaf: &[Row], frames: &Frames, lane: usize) -> Hits {
        let mut gap = [i16::MIN; LANES];
        for (axis, &row) in leaf.iter().enumerate() {
            let [lows, highs]: [[i16; LANES]; 2] = bytemuck::cast(row);
            let low = frames[axis][lane];
            let high = frames[leaf.len() + axis][lane];
            for (at, gap) in gap.iter_mut().enumerate() {
                *gap = lows[at]
                    .saturating_sub(low)
                    .max(highs[at].saturating_sub(high))
                    .max(*gap);
            }
        }
        Hits {
            maybe: mask_of(LANES, |at| gap[at] <= 0),
            sure: mask_of(LANES, |at| gap[at] < 0),
        }
    }

    #[inline(always)]
    fn copy(self, pairs: &[Pair], out: &mut [Pair]) {
        out.copy_from_slice(pairs);
    }

    #[inline(always)]
    fn pick_pairs(self, pairs: &[Pair; LANES], chosen: u16, out: &mut [Pair; LANES]) {
        bits(chosen)
            .zip(out)
            .for_each(|(lane, out)| *out = pairs[lane]);
    }

    #[inline(always)]
    fn pick_partners(
        self,
        seed: u32,
        ids: &[u32; BUNDLE],
        chosen: u8,
        offset: u32,
        out: &mut [Pair; BUNDLE],
    ) {
        bits(chosen)
            .zip(out)
            .for_each(|(lane, out)| *out = Pair::of(seed, ids[lane], offset));
    }

    #[inline(always)]
    fn pick_ids(self, ids: &[u32; BUNDLE], chosen: u8, out: &mut [u32; BUNDLE]) {
        bits(chosen)
            .zip(out)
            .for_each(|(lane, out)| *out = ids[lane]);
    }

    #[inline(always)]
    fn marked(self, pairs: &[Pair; LANES], bitmap: &[u32], two_sets: bool) -> u16 {
        let Some(last) = bitmap.len().checked_sub(1) else {
            return 0;
        };
        let two = u32::from(two_sets);
        let mark = |bit: u32| bitmap[last.min(bit as usize / 32)] >> (bit % 32);
        let marks = pairs
            .iter()
            .map(|pair| (mark(pair.first << two) | mark(pair.second << two | two)) & 1);
        marks.rev().fold(0, |lanes, mark| lanes << 1 | mark as u16)
    }

    #[inline(always)]
    fn pair_with(self, seed: u32, partners: &[u32], offset: u32, out: &mut [Pair]) {
        partners
            .iter()
            .zip(out)
            .for_each(|(&partner, out)| *out = Pair::of(seed, partner, offset));
    }

    #[inline(always)]
    fn pair_with_rows(
        self,
        columns: &[&[i64]],
        ids: &[u32],
        row: usize,
        sides: &[i64],
        (seed, offset): (u32, u32),
        out: &mut [Pair; BUNDLE],
    ) -> usize {
        let dims = columns.len() / 2;
        let ids = &ids[row..row + BUNDLE];
        let mut passed: [bool; BUNDLE] =
            std::array::from_fn(|lane| ids[lane] & seed & CONTINUED == 0);
        for axis in 0..dims {
            let lows = &columns[axis][row..row + BUNDLE];
            let highs = &columns[dims + axis][row..row + BUNDLE];
            for (passed, (&low, &high)) in passed.iter_mut().zip(lows.iter().zip(highs)) {
                *passed &= (low <= sides[dims + axis]) & (sides[axis] <= high);
            }
        }
        let mut count = 0;
        for (&id, passed) in ids.iter().zip(passed) {
            out[count % BUNDLE] = Pair::of(seed & !CONTINUED, id & !CONTINUED, offset);
            count += usize::from(passed);
        }
        count
    }

    #[inline(always)]
    fn least(self, one: [i64; 4], other: [i64; 4]) -> [i64; 4] {
        std::array::from_fn(|lane| one[lane].min(other[lane]))
    }

    #[inline(always)]
    fn transpose(self, square: [[i64; 4]; 4]) -> [[i64; 4]; 4] {
        std::array::from_fn(|column| std::array::from_fn(|line| square[line][column]))
    }

    #[inline(always)]
    fn stabbed(self, bundle: &Bundle, time: u32, low: u32, high: u32) -> u8 {
        let below = |one: u32, other: u32| (one as i32) < other as i32;
        mask_of(BUNDLE, |lane| {
            let key = bundle.key[lane];
            let from = bundle.from[lane];
            let until = bundle.until[lane];
            !below(time, from) & below(time, until) & !below(key, low) & below(key, high)
        }) as u8
    }

    #[inline(always)]
    fn count_at_most(self, values: &[i32; BUNDLE], limit: i32) -> usize {
        let at_most = values.iter().map(|&value| u32::from(value <= limit));
        at_most.sum::<u32>() as usize
    }

    #[inline(always)]
    fn intersection(self, one: &Bitmap, other: &Bitmap) -> Bitmap {
        let words = std::array::from_fn(|at| one.words[at] & other.words[at]);
        Bitmap { words }
    }

    #[inline(always)]
    fn union(self, one: &Bitmap, other: &Bitmap) -> Bitmap {
        let words = std::array::from_fn(|at| one.words[at] | other.words[at]);
        Bitmap { words }
    }

    #[inline(always)]
    fn has_any(self, bitmap: &Bitmap) -> bool {
        bitmap.words.iter().fold(0, |any, word| any | word) != 0
    }

    #[inline(always)]
    fn pair_with_chosen(
        self,
        seed: u32,
        ids: &[u32; Bitmap::BITS],
        chosen: &Bitmap,
        offset: u32,
        out: &mut [Pair; Bitmap::ROOM],
    ) {
        let mut written = 0;
        for (&word, ids) in chosen.words.iter().zip(ids.as_chunks::<64>().0) {
            for bit in bits(word) {
                out[written % Bitmap::BITS] = Pair::of(seed, ids[bit % 64], offset);
                written += 1;
            }
        }
    }
}
