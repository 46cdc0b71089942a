//! Finds the stripe of a coordinate in a step or two, however the stripes' borders are clustered.
//!
//! Equal cells are laid over the borders, and each border is moved to the start of its cell. A cell
//! that holds many borders, as a town does on a map of the world, is given finer cells of its own.

use crate::base::{Buf, Fallible, Job};

/// Enough that moving a border seldom changes a stripe by much.
const CELLS_PER_BORDER: usize = 16;
/// Up to this many borders in one cell become one.
const MOST_MERGED: usize = 2;
/// Each level is at least 48 times finer than the last. Only data over hundreds of powers of ten
/// wants more.
const MAX_DEPTH: usize = 12;
/// Marks a cell that holds the number of a finer ruler, and not of a stripe.
const FINER: u32 = 1 << 31;

/// Equal steps, numbered from 0, with all that lies beyond them in the first or the last.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    /// The value in the middle of step 1.
    origin: f64,
    /// The steps in one unit.
    factor: f64,
    /// The number of the last step, plus `ROUNDER`.
    last: f64,
}

impl Ruler {
    /// Adding this leaves a small number, rounded, in the low bits. A cast would also check the
    /// range.
    const ROUNDER: f64 = (1u64 << 52) as f64;

    /// Puts `least` in step 1 and `most` in step `last`.
    pub fn new(least: f64, most: f64, last: usize) -> Self {
        let [origin, end] = [least, most].map(|value| value.clamp(f64::MIN, f64::MAX));
        // Neither zero nor infinite, so that no product is NaN.
        let factor = ((last - 1) as f64 / (end - origin).abs()).clamp(1e-300, 1e300);
        Self {
            origin,
            factor,
            last: Self::ROUNDER + last as f64,
        }
    }

    /// It never falls as the value rises.
    #[inline(always)]
    pub fn step(self, value: f64) -> u32 {
        let step = (value - self.origin) * self.factor + (Self::ROUNDER + 1.0);
        let step = if step > Self::ROUNDER {
            step
        } else {
            Self::ROUNDER
        };
        (if step < self.last { step } else { self.last }).to_bits() as u32
    }
}

/// A *cut* divides one axis into stripes.
pub(super) struct Cut {
    pub axis: usize,
    /// How many stripes there are.
    pub stripes: usize,
    /// The ruler over the whole axis, whose cells come first.
    coarsest: Ruler,
    /// Every finer ruler, with the position of its first cell.
    finer: Buf<(Ruler, usize)>,
    /// For each step of each ruler, its stripe, or `FINER` and the number of a finer ruler.
    cells: Buf<u32>,
}

impl Cut {
    /// The borders must rise.
    pub fn new(job: Job, axis: usize, borders: &[f64]) -> Fallible<Self> {
        let coarsest = Ruler {
            origin: 0.0,
            factor: 1.0,
            last: Ruler::ROUNDER,
        };
        let mut cut = Self {
            axis,
            stripes: 1,
            coarsest,
            finer: job.buf(),
            cells: job.buf(),
        };
        match borders {
            [] => cut.cells.push(0)?,
            _ => cut.coarsest = cut.lay_cells(borders, 1)?.0,
        }
        Ok(cut)
    }

    /// Adds the cells and the stripes of some borders. Gives their ruler, and the position of its
    /// first cell.
    fn lay_cells(&mut self, borders: &[f64], depth: usize) -> Fallible<(Ruler, usize)> {
        let first = self.cells.len();
        let last = CELLS_PER_BORDER * borders.len();
        let ruler = Ruler::new(borders[0], borders[borders.len() - 1], last);
        self.cells.resize(first + last + 1, 0)?;
        let mut next = first;
        for in_cell in borders.chunk_by(|&one, &other| ruler.step(one) == ruler.step(other)) {
            let cell = first + ruler.step(in_cell[0]) as usize;
            self.cells[next..cell].fill(self.stripes as u32 - 1);
            next = cell;
            if in_cell.len() > MOST_MERGED && depth < MAX_DEPTH {
                let finer = self.lay_cells(in_cell, depth + 1)?;
                self.cells[cell] = FINER | self.finer.len() as u32;
                self.finer.push(finer)?;
                next += 1;
            } else {
                self.stripes += 1;
            }
        }
        self.cells[next..=first + last].fill(self.stripes as u32 - 1);
        Ok((ruler, first))
    }

    /// It never falls as the value rises.
    pub fn stripe(&self, value: f64) -> usize {
        let mut stripe = [0];
        self.stripes_of([value].into_iter(), &mut stripe);
        stripe[0] as usize
    }

    /// The same for many values, a level at a time.
    #[inline(always)]
    pub fn stripes_of(&self, values: impl Iterator<Item = f64> + Clone, stripes: &mut [u32]) {
        let coarsest = self.coarsest;
        let cells = &self.cells[..];
        let finer = &self.finer[..];
        for (step, value) in stripes.iter_mut().zip(values.clone()) {
            *step = coarsest.step(value);
        }
        for step in stripes.iter_mut() {
            *step = cells[*step as usize];
        }
        if finer.is_empty() {
            return;
        }
        for (cell, value) in stripes.iter_mut().zip(values) {
            while *cell >= FINER {
                let (ruler, first) = finer[(*cell - FINER) as usize];
                *cell = cells[first + ruler.step(value) as usize];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    #[test]
    fn borders_in_far_clusters_are_told_apart() {
        let borders = [-170.0, 0.0, 1e12]
            .map(|town| [1.0, 2.0, 3.0, 4.0].map(|step| town + step / 1024.0))
            .concat();
        let cut = Job::run(&Settings::default(), 0, |job| {
            Ok(Cut::new(job, 0, &borders).unwrap())
        })
        .unwrap();
        for (before, border) in borders.iter().enumerate() {
            assert_eq!(cut.stripe(border + 0.5 / 1024.0), before + 1);
        }
        assert_eq!(
            [f64::NEG_INFINITY, f64::INFINITY].map(|value| cut.stripe(value)),
            [0, borders.len()]
        );
    }
}
