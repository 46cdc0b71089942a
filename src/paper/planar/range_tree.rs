//! The paper's RecEnc: the points in a window, as O(log n) slices found in O(log n).
//!
//! Points are numbered in x order, and a node of height `h` covers an aligned run of 2^h numbers,
//! listed in y order. A bit for each says which child it goes to, so counting bits carries a y
//! range down without a search. Only every fourth level keeps its lists; a node on another level is
//! answered by at most eight descendants.

use std::ops::Range;

use super::ranks::Rank;
use crate::base::{Array, Buf, Context, Fallible, Job, sort_by_key};
use crate::file::stored;
use crate::simd::plain;

const LEAF_HEIGHT: u32 = 7;
const LISTED_EVERY: u32 = 4;
/// How many points are taken, and prefetched, together.
const BATCH: usize = 32;

plain! {
    /// Which of 32 entries go to the right child, and how many earlier entries of their node do.
    struct Turns {
        bits: u32,
        before: u32,
    }
}

stored! {
    pub(super) struct RangeTree {
        /// The points' coordinates, each sorted on its own.
        xs: Array<Rank>,
        ys: Array<Rank>,
        /// For each height above the leaves, from the top.
        turns: Array<Turns>,
        /// For each listed height, from the top.
        lists: Array<u32>,
    }
}

fn top_height(count: usize) -> u32 {
    count.next_power_of_two().ilog2().max(LEAF_HEIGHT)
}

fn is_listed(height: u32) -> bool {
    (height - LEAF_HEIGHT).is_multiple_of(LISTED_EVERY)
}

/// The points of a query that are still to be taken.
#[derive(Default)]
pub(super) struct Points {
    /// Ranges of the tree's `lists`.
    slices: Buf<Range<usize>>,
    /// A leaf at either end also lists points outside these numbers.
    numbers: Range<usize>,
    batch: [u32; BATCH],
    /// The part of the batch that is yet to be taken.
    ready: Range<usize>,
}

impl RangeTree {
    /// Builds the tree of items that are sorted by the first coordinate of their `point`.
    pub fn build<T>(job: Job, items: &[T], point: impl Fn(&T) -> [Rank; 2]) -> Fallible<Self> {
        let count = items.len();
        let top = top_height(count);
        let numbered = items.iter().enumerate();
        let mut by_y =
            job.collect(numbered.map(|(number, item)| [point(item)[1], number as u32]))?;
        sort_by_key(job, &mut by_y, |&[y, _]| y.into())?;
        let ys = Array::new(job.collect(by_y.iter().map(|&[y, _]| y))?)?;
        let mut level = job.collect(by_y.iter().map(|&[_, number]| number))?;
        drop(by_y);

        // Each level is a stable partition of the one above, by one bit of the numbers.
        let mut next = job.zeros::<u32>(count)?;
        let mut turns = job.with_capacity((top - LEAF_HEIGHT) as usize * count.div_ceil(32))?;
        let mut lists =
            job.with_capacity(((top - LEAF_HEIGHT) / LISTED_EVERY + 1) as usize * count)?;
        for height in (LEAF_HEIGHT + 1..=top).rev() {
            if is_listed(height) {
                lists.extend_from_slice(&level)?;
            }
            let half = 1 << (height - 1);
            for (node, children) in level.chunks(2 * half).zip(next.chunks_mut(2 * half)) {
                let mut places = [0, half];
                for numbers in node.chunks(32) {
                    job.tick_at(turns.len())?;
                    let mut word = Turns {
                        bits: 0,
                        before: (places[1] - half) as u32,
                    };
                    for (bit, &number) in numbers.iter().enumerate() {
                        let turn = number >> (height - 1) & 1;
                        children[places[turn as usize]] = number;
                        places[turn as usize] += 1;
                        word.bits |= turn << bit;
                    }
                    turns.push(word)?;
                }
            }
            std::mem::swap(&mut level, &mut next);
        }
        lists.extend_from_slice(&level)?;
        let xs = Array::new(job.collect(items.iter().map(|item| point(item)[0]))?)?;
        Ok(Self {
            xs,
            ys,
            turns: Array::new(turns)?,
            lists: Array::new(lists)?,
        })
    }

    /// Sets `points` to those with these coordinates.
    pub fn find(
        &self,
        context: &Context,
        x: Range<Rank>,
        y: Range<Rank>,
        points: &mut Points,
    ) -> Fallible {
        points.slices.clear();
        if x.is_empty() || y.is_empty() {
            return Ok(());
        }
        let sorted = [&self.xs[..], &self.xs, &self.ys, &self.ys];
        let sides = [x.start, x.end, y.start, y.end];
        let [left, right, bottom, top] =
            context.search_each(sorted, |side, &rank| rank < sides[side]);
        points.numbers = left..right;
        self.descend(context, top_height(self.xs.len()), 0, bottom..top, points)
    }

    /// Visits the node that starts at number `first`, of whose entries `within` are in the y range.
    fn descend(
        &self,
        context: &Context,
        height: u32,
        first: usize,
        within: Range<usize>,
        points: &mut Points,
    ) -> Fallible {
        let count = self.xs.len();
        let top = top_height(count);
        let wanted = &points.numbers;
        let end = count.min(first + (1 << height));
        if within.is_empty() || first.max(wanted.start) >= end.min(wanted.end) {
            return Ok(());
        }
        context.count(1);
        let is_inside = wanted.start <= first && end <= wanted.end;
        if height == LEAF_HEIGHT || (is_inside && is_listed(height)) {
            let list = ((top - height) / LISTED_EVERY) as usize * count + first;
            self.lists.prefetch(list + within.start);
            return points
                .slices
                .push(list + within.start..list + within.end.min(end - first));
        }
        let first_word = (top - height) as usize * count.div_ceil(32) + first / 32;
        // How many of the node's first entries go to its right child.
        let going_right = |entries: usize| {
            let Some(last) = entries.checked_sub(1) else {
                return 0;
            };
            let word = self.turns.at(first_word + last / 32);
            let in_word = (word.bits << (31 - last % 32)).count_ones();
            entries.min(word.before.saturating_add(in_word) as usize)
        };
        let right = going_right(within.start)..going_right(within.end);
        let left = within.start - right.start..within.end - right.end;
        let middle = first + (1 << (height - 1));
        self.descend(context, height - 1, first, left, points)?;
        self.descend(context, height - 1, middle, right, points)
    }

    /// Takes the number of the next point. The numbers come scattered, so `warm` is shown each
    /// batch of them first, to prefetch what they lead to.
    #[inline]
    pub fn next(
        &self,
        context: &Context,
        points: &mut Points,
        warm: impl Fn(&[u32]),
    ) -> Option<usize> {
        if points.ready.is_empty() {
            let mut len = 0;
            while let Some(slice) = points.slices.last_mut().filter(|_| len < BATCH) {
                let end = slice.end.min(slice.start + BATCH - len);
                for &number in self.lists.range(slice.start..end) {
                    context.count(1);
                    points.batch[len % BATCH] = number;
                    len += usize::from(points.numbers.contains(&(number as usize)));
                }
                slice.start = end;
                if end == slice.end {
                    points.slices.pop();
                }
            }
            points.ready = 0..len;
            warm(&points.batch[..len]);
        }
        points.ready.next().map(|at| points.batch[at] as usize)
    }
}
