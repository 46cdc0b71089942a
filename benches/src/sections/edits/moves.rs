//! Random moves of planar boxes, and their times.

use anyhow::Result;
use boxpairs::{Index, Options, Set};
use fastrand::Rng;

use crate::data::Data;
use crate::geometry::{Rect, rects};
use crate::measure::timed;

pub struct Move {
    pub id: u32,
    #[cfg_attr(
        not(feature = "peers"),
        expect(dead_code, reason = "only Boost needs it")
    )]
    pub from: Rect<2>,
    pub to: Rect<2>,
}

impl Move {
    pub fn applied_to(&self, index: &Index, options: &Options) -> Result<Index> {
        Ok(index.update(Set::A, &[self.id], self.to.as_flattened(), &[], options)?)
    }
}

/// Shifts of random boxes, on each axis by up to what `reach` makes of the box's extent.
pub fn random_moves(data: &Data, count: usize, reach: impl Fn(f64) -> f64) -> Vec<Move> {
    let mut boxes = rects::<2>(&data.a).to_vec();
    let mut rng = Rng::with_seed(16);
    let shift = |_| {
        let id = rng.usize(..boxes.len());
        let from = boxes[id];
        let by = [0, 1].map(|axis| (2.0 * rng.f64() - 1.0) * reach(from[1][axis] - from[0][axis]));
        boxes[id] = from.map(|corner| [corner[0] + by[0], corner[1] + by[1]]);
        Move {
            id: id as u32,
            from,
            to: boxes[id],
        }
    };
    (0..count).map(shift).collect()
}

/// Twice as many moves as boxes, each by up to the box's own size. Several full merges fall in
/// them.
pub fn long_run(data: &Data) -> Vec<Move> {
    random_moves(data, 2 * data.box_count(), |extent| extent)
}

/// The boxes as they are after the moves.
#[cfg(feature = "peers")]
pub fn moved(data: &Data, moves: &[Move]) -> Data {
    let mut moved = data.clone();
    for step in moves {
        moved.a[4 * step.id as usize..][..4].copy_from_slice(step.to.as_flattened());
    }
    moved
}

/// The seconds that each step of a run took.
pub struct Times(Vec<f64>);

impl Times {
    pub fn of<T>(steps: &[T], mut make: impl FnMut(&T) -> Result<()>) -> Result<Self> {
        let time = |step| {
            let (made, seconds) = timed(|| make(step));
            made.map(|()| seconds)
        };
        steps.iter().map(time).collect::<Result<_>>().map(Self)
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The time that this fraction of the steps stayed within.
    pub fn quantile(&self, fraction: f64) -> f64 {
        let rank = ((self.0.len() - 1) as f64 * fraction) as usize;
        *self
            .0
            .clone()
            .select_nth_unstable_by(rank, f64::total_cmp)
            .1
    }

    pub fn slowest_step(&self) -> usize {
        let by_time = |&one: &usize, &other: &usize| self.0[one].total_cmp(&self.0[other]);
        (0..self.0.len()).max_by(by_time).unwrap_or(0)
    }
}

/// Makes the moves one by one. A move's time includes freeing the version before it.
pub fn make_all(mut index: Index, moves: &[Move], options: &Options) -> Result<(Index, Times)> {
    let times = Times::of(moves, |step| {
        index = step.applied_to(&index, options)?;
        Ok(())
    })?;
    Ok((index, times))
}
