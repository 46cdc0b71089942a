//! The kernels as plain loops, which the compiler turns into SSE2 or NEON. They define what the others must give.

use super::{BUNDLE, Bundle, Frames, Hits, Kernel, LANES, Pair, Row, Shape, Task, bits, frame_shift};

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
        Hits { maybe: mask_of(LANES, |lane| gap[lane] <= 0), sure: mask_of(LANES, |lane| gap[lane] < 0) }
    }

    #[inline(always)]
    fn inside(self, node: &[Row], shape: &Shape) -> u16 {
        let mut inside = [true; LANES];
        for (row, &bound) in node.iter().zip(shape) {
            inside.iter_mut().zip(row.lanes).for_each(|(inside, value)| *inside &= value > bound);
        }
        mask_of(LANES, |lane| inside[lane])
    }

    #[inline(always)]
    fn frames(self, node: &[Row], shape: &Shape) -> Frames {
        let (dims, mut frames) = (node.len() / 2, Frames::default());
        for axis in 0..dims {
            for (lane, (low, high)) in node[axis].lanes.into_iter().zip(node[dims + axis].lanes).enumerate() {
                let shift = frame_shift(low, high);
                for (row, opposite) in [(axis, dims + axis), (dims + axis, axis)] {
                    let room = node[row].lanes[lane].wrapping_add(shape[opposite]).wrapping_neg() >> shift;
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
            let (low, high) = (frames[axis][lane], frames[leaf.len() + axis][lane]);
            for (at, gap) in gap.iter_mut().enumerate() {
                *gap = lows[at].saturating_sub(low).max(highs[at].saturating_sub(high)).max(*gap);
            }
        }
        Hits { maybe: mask_of(LANES, |at| gap[at] <= 0), sure: mask_of(LANES, |at| gap[at] < 0) }
    }

    #[inline(always)]
    fn copy(self, pairs: &[Pair], out: &mut [Pair]) {
        out.copy_from_slice(pairs);
    }

    #[inline(always)]
    fn pick_pairs(self, pairs: &[Pair; LANES], chosen: u16, out: &mut [Pair; LANES]) {
        bits(chosen).zip(out).for_each(|(lane, out)| *out = pairs[lane]);
    }

    #[inline(always)]
    fn pick_partners(self, seed: u32, ids: &[u32; BUNDLE], chosen: u8, offset: u32, out: &mut [Pair; BUNDLE]) {
        bits(chosen).zip(out).for_each(|(lane, out)| *out = Pair::of(seed, ids[lane], offset));
    }

    #[inline(always)]
    fn pick_ids(self, ids: &[u32; BUNDLE], chosen: u8, out: &mut [u32; BUNDLE]) {
        bits(chosen).zip(out).for_each(|(lane, out)| *out = ids[lane]);
    }

    #[inline(always)]
    fn pair_with(self, seed: u32, partners: &[u32], offset: u32, out: &mut [Pair]) {
        partners.iter().zip(out).for_each(|(&partner, out)| *out = Pair::of(seed, partner, offset));
    }

    #[inline(always)]
    fn later_hits(self, columns: &[&[i64]], row: usize, sides: &[i64]) -> u8 {
        let (dims, mut passed) = (columns.len() / 2, [true; BUNDLE]);
        for axis in 0..dims {
            let (lows, highs) = (&columns[axis][row..row + BUNDLE], &columns[dims + axis][row..row + BUNDLE]);
            for (passed, (&low, &high)) in passed.iter_mut().zip(lows.iter().zip(highs)) {
                *passed &= (low <= sides[dims + axis]) & ((axis == 0) | (sides[axis] <= high));
            }
        }
        mask_of(BUNDLE, |lane| passed[lane]) as u8
    }

    #[inline(always)]
    fn stabbed(self, bundle: &Bundle, time: u32, low: u32, high: u32) -> u8 {
        let below = |one: u32, other: u32| (one as i32) < other as i32;
        mask_of(BUNDLE, |lane| {
            let (key, from, until) = (bundle.key[lane], bundle.from[lane], bundle.until[lane]);
            !below(time, from) & below(time, until) & !below(key, low) & below(key, high)
        }) as u8
    }
}
