//! Rank space: each coordinate becomes its position among the 2n of its axis, so nothing ties and nothing rounds.
//!
//! Equal values put low sides first, then order by id. A window's side becomes a *gap*: the number of ranks before it.
//! A box holds gap `g` if `low < g <= high`, and rank `r` is inside a window if `low <= r < high`.

use std::ops::{Index, Range};

use super::{Plane, both};
use crate::base::{Array, Buf, Context, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Key, Keys, Members, Window, sortable};
use crate::file::stored;
use crate::simd::{plain, prefetch};

/// A rank or a gap. Twice the most boxes is below 2^30, so ranks also compare rightly as signed numbers.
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
        /// The input's axis, and where its highs start among a box's keys. An axis past the input's is constant.
        axis: usize,
        dims: usize,
        sorted: Array<Key>,
    }
}

/// The low and high key on an axis. On a constant axis, every box and window is the point 0.
fn span(keys: &[Key], axis: usize, dims: usize) -> [Key; 2] {
    let key = |at: usize| {
        if axis < dims {
            keys.get(at).copied().unwrap_or(0)
        } else {
            0
        }
    };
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
    pub of: &'a RankBox,
}

impl Ranked {
    pub fn sets(&self) -> &Sets<usize> {
        &self.sizes
    }

    /// How many ranks each axis has.
    pub fn ranks(&self) -> usize {
        2 * self.boxes.len()
    }

    pub fn sweep(&self, axis: Axis) -> impl Iterator<Item = Event<'_>> {
        let order = &self.order[axis];
        order.iter().enumerate().map(|(rank, &side)| {
            order
                .get(rank + 32)
                .inspect(|&&ahead| prefetch(&self.boxes[ahead as usize / 2]));
            let at = side as usize / 2;
            Event {
                rank: rank as Rank,
                set: usize::from(at >= self.sizes.a),
                is_low: side % 2 == 0,
                of: &self.boxes[at],
            }
        })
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
    struct Side {
        key: [u32; 2],
        side: u32,
    }
}

impl RankSpace {
    pub fn build(job: Job, keys: Keys, members: Members, plane: Plane) -> Fallible<(Self, Ranked)> {
        let key = |side: &Side| bytemuck::cast::<_, Key>(side.key);
        let [(x, x_order), (y, y_order)] = both(job, |axis, job| {
            let (axis, dims) = (plane[axis], keys.dims);
            // The sort is stable, so listing the lows first settles the ties.
            let mut sides = job.with_capacity(2 * members.total())?;
            for high in 0..2 {
                for (at, id) in members.ids().enumerate() {
                    job.tick_at(at)?;
                    let key = bytemuck::cast(span(keys.of(id), axis, dims)[high]);
                    sides.push(Side {
                        key,
                        side: (2 * at + high) as u32,
                    })?;
                }
            }
            sort_by_key(job, &mut sides, |side| sortable(key(side)))?;
            let sorted = Array::new(job.collect(sides.iter().map(key))?)?;
            Ok((
                RankAxis { axis, dims, sorted },
                job.collect(sides.iter().map(|side| side.side))?,
            ))
        })?;
        let mut boxes = job.with_capacity(members.total())?;
        boxes.push_all(members.ids().map(|id| RankBox {
            low: [0; 2],
            high: [0; 2],
            id,
        }))?;
        let order = [x_order, y_order];
        for (axis, order) in order.iter().enumerate() {
            for (rank, &side) in order.iter().enumerate() {
                job.tick_at(rank)?;
                let RankBox { low, high, .. } = &mut boxes[side as usize / 2];
                [low, high][side as usize % 2][axis] = rank as Rank;
            }
        }
        Ok((
            Self { axes: [x, y] },
            Ranked {
                boxes,
                sizes: members.map(|ids| ids.len()),
                order,
            },
        ))
    }

    pub fn window(&self, context: &Context, window: &Window) -> RankWindow {
        let [[left, right], [bottom, top]] = AXES.map(|axis| self.span(&window.0, axis));
        let (x, y, sides) = (
            &self.axes[0].sorted[..],
            &self.axes[1].sorted[..],
            [left, bottom, right, top],
        );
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
        let (keys, ids) = (
            Keys {
                all: boxes.as_flattened(),
                dims: 2,
            },
            Vec::from_iter(0..boxes.len() as u32),
        );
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
