//! Rank space: each coordinate becomes its position among the 2n of its axis, so nothing ties and
//! nothing rounds.
//!
//! Equal values put low sides first, then order by id. A window's side becomes a *gap*: the number
//! of ranks before it. A box holds gap `g` if `low < g <= high`, and rank `r` is inside a window if
//! `low <= r < high`.

use std::ops::{Index, Range};

use super::{Plane, for_both_axes};
use crate::base::{Array, Buf, Context, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Key, Keys, Members, Window, sortable};
use crate::file::stored;
use crate::simd::{plain, prefetch};

/// A rank or a gap. There are fewer than 2^30 ranks, so they also compare correctly as signed
/// numbers.
pub(super) type Rank = u32;

/// Above every rank and gap.
pub(super) const BEYOND: Rank = i32::MAX as Rank;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    X,
    Y,
}

pub(super) const AXES: [Axis; 2] = [Axis::X, Axis::Y];

impl Axis {
    pub fn other(self) -> Self {
        AXES[1 - self as usize]
    }
}

impl<T> Index<Axis> for [T; 2] {
    type Output = T;

    #[inline(always)]
    fn index(&self, axis: Axis) -> &T {
        &self.as_slice()[axis as usize]
    }
}

plain! {
    pub(super) struct RankBox {
        pub low: [Rank; 2],
        pub high: [Rank; 2],
        pub id: u32,
    }
}

/// A window's sides, as gaps.
#[derive(Clone, Copy)]
pub(super) struct RankWindow {
    pub low: [Rank; 2],
    pub high: [Rank; 2],
}

impl RankWindow {
    /// The ranks inside the window on an axis.
    pub fn along(&self, axis: Axis) -> Range<Rank> {
        self.low[axis]..self.high[axis]
    }

    /// The same on the other axis: the keys of the segments along `axis` that can meet the window.
    pub fn across(&self, axis: Axis) -> Range<Rank> {
        self.along(axis.other())
    }
}

stored! {
    struct RankAxis {
        /// Which axis of the input this is. An axis that the input lacks is constant.
        axis: usize,
        /// The input's number of axes.
        dims: usize,
        /// The key of each rank.
        sorted: Array<Key>,
    }
}

/// The low and high key on an axis. On a constant axis, every box and window is the point 0.
fn span(keys: &[Key], axis: usize, dims: usize) -> [Key; 2] {
    if axis >= dims {
        return [0, 0];
    }
    let key = |at: usize| keys.get(at).copied().unwrap_or(0);
    [key(axis), key(dims.wrapping_add(axis))]
}

stored! {
    pub(super) struct RankSpace {
        axes: [RankAxis; 2],
    }
}

/// The boxes in rank space, for the build alone.
pub(super) struct Ranked {
    /// Set A's boxes, then set B's.
    boxes: Buf<RankBox>,
    sizes: Sets<usize>,
    /// For each rank of each axis, twice its box's position, plus one for a high side.
    order: [Buf<u32>; 2],
}

/// A side of a box, as a sweep meets it.
pub(super) struct Event<'a> {
    pub rank: Rank,
    pub set: usize,
    pub is_low: bool,
    /// The box whose side it is.
    pub of: &'a RankBox,
}

/// How many ranks ahead of a sweep its boxes are prefetched.
const AHEAD: usize = 32;

impl Ranked {
    /// How many boxes each set has.
    pub fn sets(&self) -> &Sets<usize> {
        &self.sizes
    }

    /// How many ranks each axis has.
    pub fn ranks(&self) -> usize {
        2 * self.boxes.len()
    }

    /// Every side across an axis, by rising rank.
    pub fn sweep(&self, axis: Axis) -> impl Iterator<Item = Event<'_>> {
        let order = &self.order[axis];
        order.iter().enumerate().map(|(rank, &side)| {
            if let Some(&ahead) = order.get(rank + AHEAD) {
                prefetch(&self.boxes[ahead as usize / 2]);
            }
            let at = side as usize / 2;
            Event {
                rank: rank as Rank,
                set: usize::from(at >= self.sizes.a),
                is_low: side % 2 == 0,
                of: &self.boxes[at],
            }
        })
    }

    /// A box that a sweep will meet soon after this rank, and has already prefetched.
    #[inline]
    pub fn soon_after(&self, axis: Axis, rank: Rank) -> Option<&RankBox> {
        let side = self.order[axis].get(rank as usize + AHEAD / 2)?;
        Some(&self.boxes[*side as usize / 2])
    }

    /// A value for each of a set's boxes, in the order of their low sides on an axis.
    pub fn by_low<T>(
        &self,
        job: Job,
        set: usize,
        axis: Axis,
        value: impl Fn(&RankBox) -> T,
    ) -> Fallible<Buf<T>> {
        let mut values = job.with_capacity(self.sizes[set])?;
        for event in self.sweep(axis) {
            job.tick_at(event.rank as usize)?;
            if event.is_low && event.set == set {
                values.push(value(event.of))?;
            }
        }
        Ok(values)
    }
}

plain! {
    /// A side of a box, while the sides are sorted.
    struct Side {
        /// Its key, in two halves so that the struct needs no padding.
        key: [u32; 2],
        /// Twice its box's position, plus one for a high side.
        number: u32,
    }
}

impl RankAxis {
    /// Ranks the members' sides on one of the input's axes. Also returns their numbers by rank.
    fn build(job: Job, keys: Keys, members: Members, axis: usize) -> Fallible<(Self, Buf<u32>)> {
        let dims = keys.dims;
        // The sort is stable, so listing the lows first settles the ties.
        let mut sides = job.with_capacity(2 * members.total())?;
        for high in 0..2 {
            for (at, id) in members.ids().enumerate() {
                job.tick_at(at)?;
                sides.push(Side {
                    key: bytemuck::cast(span(keys.of(id), axis, dims)[high]),
                    number: (2 * at + high) as u32,
                })?;
            }
        }
        let key = |side: &Side| bytemuck::cast::<_, Key>(side.key);
        sort_by_key(job, &mut sides, |side| sortable(key(side)))?;
        let sorted = Array::new(job.collect(sides.iter().map(key))?)?;
        let order = job.collect(sides.iter().map(|side| side.number))?;
        Ok((Self { axis, dims, sorted }, order))
    }
}

impl RankSpace {
    pub fn build(job: Job, keys: Keys, members: Members, plane: Plane) -> Fallible<(Self, Ranked)> {
        let build_axis = |axis: Axis, job: Job| RankAxis::build(job, keys, members, plane[axis]);
        let [(x, x_order), (y, y_order)] = for_both_axes(job, build_axis)?;
        let order = [x_order, y_order];

        let mut boxes = job.with_capacity(members.total())?;
        for id in members.ids() {
            job.tick_at(boxes.len())?;
            boxes.push(RankBox {
                low: [0; 2],
                high: [0; 2],
                id,
            })?;
        }
        for (axis, order) in order.iter().enumerate() {
            for (rank, &side) in order.iter().enumerate() {
                job.tick_at(rank)?;
                if let Some(&ahead) = order.get(rank + AHEAD) {
                    prefetch(&boxes[ahead as usize / 2]);
                }
                let RankBox { low, high, .. } = &mut boxes[side as usize / 2];
                [low, high][side as usize % 2][axis] = rank as Rank;
            }
        }
        let sizes = members.map(|ids| ids.len());
        Ok((
            Self { axes: [x, y] },
            Ranked {
                boxes,
                sizes,
                order,
            },
        ))
    }

    pub fn window(&self, context: &Context, window: &Window) -> RankWindow {
        let [[left, right], [bottom, top]] = AXES.map(|axis| self.span(&window.0, axis));
        let [x, y] = AXES.map(|axis| &self.axes[axis].sorted[..]);
        let sides = [left, bottom, right, top];
        // The window is closed: keys equal to a low side come after it, and those equal to a high
        // side before it.
        let before = |side: usize, &key: &Key| {
            if side < 2 {
                key < sides[side]
            } else {
                key <= sides[side]
            }
        };
        let [left, bottom, right, top] = context
            .search_each([x, y, x, y], before)
            .map(|gap| gap as Rank);
        RankWindow {
            low: [left, bottom],
            high: [right, top],
        }
    }

    /// A box's low and high key on an axis of the plane.
    pub fn span(&self, keys: &[Key], axis: Axis) -> [Key; 2] {
        span(keys, self.axes[axis].axis, self.axes[axis].dims)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::base::Settings;

    /// Runs `body` on planar boxes in rank space. Their sides are given as keys.
    pub fn with_ranks(boxes: &[[Key; 4]], body: impl FnOnce(Job, RankSpace, Ranked)) {
        let keys = Keys {
            all: boxes.as_flattened(),
            dims: 2,
        };
        let ids = Vec::from_iter(0..boxes.len() as u32);
        let done = Job::run(&Settings::default(), boxes.len(), |job| {
            let (space, ranked) =
                RankSpace::build(job, keys, Members { a: &ids, b: None }, [0, 1]).unwrap();
            body(job, space, ranked);
            Ok(())
        });
        done.unwrap();
    }

    #[test]
    fn boxes_that_touch_overlap_in_rank_space() {
        with_ranks(&[[0, 0, 5, 1], [5, 0, 9, 1]], |job, space, ranked| {
            let spans: Vec<_> = ranked
                .boxes
                .iter()
                .map(|of| (of.low[Axis::X], of.high[Axis::X]))
                .collect();
            assert_eq!(spans, [(0, 2), (1, 3)]);

            // The line x = 5 holds the ranks of both sides there, and x = 7 lies between two ranks.
            let line = |x| Window(std::array::from_fn(|at| [x, 0, x, 1][at % 4]));
            let ranks = [5, 7].map(|x| {
                space
                    .window(&Context::new(job.simd()), &line(x))
                    .along(Axis::X)
            });
            assert_eq!(ranks, [1..3, 3..3]);
        });
    }
}
