//! Puts boxes in kd order, so that every aligned run of 16, 256, ... of them is a compact cell.
//!
//! A box is a point with 2d coordinates. Each step cuts a cell into up to four parts of exact size along one of them.
//! It takes the coordinate that best separates the boxes, but no coordinate may get more than
//! `SLACK` cuts ahead of another. That keeps the bound of a kd-tree: a window crosses O(n^(1-1/d)) cells that hold no
//! answer, however long and thin the boxes are.

use super::select::split_into_runs;
use crate::base::{Buf, Fallible, Job, position};
use crate::simd::{Kernel, LANES, MAX_DIMS, Task, with_dims};

const SLACK: u8 = 3;
const BUCKETS: usize = 256;
/// The cut count of a coordinate that is the same throughout a cell, and so needs no more cuts.
const CONSTANT: u8 = u8::MAX;
/// Cells up to this size are cut by a counting sort into a second buffer, and larger ones in place.
const CACHED: usize = 1 << 14;
/// The records that one task writes.
const CHUNK: usize = 1 << 14;

/// Boxes on their way into a tree: each is its lows, its negated highs, and then its ids.
pub(crate) struct Records {
    pub words: Buf<i32>,
    pub width: usize,
    pub dims: usize,
}

/// What goes into a tree.
pub(crate) trait Entries: Copy + Sync {
    /// The ids of each: one for a box, and two for a pair.
    const IDS: usize;

    fn count(&self) -> usize;

    /// Writes the record of one entry. Mark it `#[inline(always)]`.
    fn write<K: Kernel>(&self, kernel: K, dims: usize, at: usize, record: &mut [i32]);
}

impl Records {
    pub fn new<E: Entries>(job: Job, entries: E, dims: usize) -> Fallible<Self> {
        position(entries.count())?;
        let width = [5, 6, 8, 10, 14]
            .into_iter()
            .find(|&width| width >= 2 * dims + E::IDS)
            .unwrap_or(18);
        let mut words = job.zeros(entries.count().saturating_mul(width))?;
        job.each(
            words.chunks_mut(CHUNK * width).enumerate(),
            |(chunk, words), job| {
                job.simd().run(WriteRecords {
                    entries,
                    first: chunk * CHUNK,
                    words,
                    width,
                    dims,
                });
                Ok(())
            },
        )?;
        Ok(Self { words, width, dims })
    }

    pub fn count(&self) -> usize {
        self.words.len() / self.width
    }

    /// Orders the records for windows whose side is about `reach` of the data's.
    pub fn order(&mut self, job: Job, reach: f32) -> Fallible {
        let order = match self.width {
            5 => order::<5>,
            6 => order::<6>,
            8 => order::<8>,
            10 => order::<10>,
            14 => order::<14>,
            _ => order::<18>,
        };
        order(job, &mut self.words, self.dims, reach)
    }
}

struct WriteRecords<'a, E> {
    entries: E,
    first: usize,
    words: &'a mut [i32],
    width: usize,
    dims: usize,
}

impl<E: Entries> Task for WriteRecords<'_, E> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) {
        let Self {
            entries,
            first,
            words,
            width,
            dims,
        } = self;
        with_dims!(dims = dims => for at in 0..words.len() / width {
            entries.write(kernel, dims, first + at, &mut words[at * width..][..2 * dims + E::IDS]);
        })
    }
}

fn order<const W: usize>(job: Job, words: &mut [i32], dims: usize, reach: f32) -> Fallible {
    let total = words.len() / W;
    if total <= LANES {
        return Ok(());
    }
    let records = words.as_chunks_mut::<W>().0;
    let mut plan = Plan {
        dims,
        reach: [0.0; MAX_DIMS],
    };
    (0..dims).for_each(|axis| plan.reach[axis] = 1.0 + reach * occupied(records, axis));
    let mut cells = job.collect([(records, [0; W])])?;
    while cells.iter().any(|(records, _)| records.len() > CACHED) {
        job.stage(0.0, 0.0)
            .each(cells.iter_mut(), |(records, cuts), job| {
                match (records.len() > CACHED)
                    .then(|| plan.choose(records, &Sample::of(records), cuts))
                    .flatten()
                {
                    Some(coordinate) => {
                        split_into_runs(job, records, part_size(records.len()), |record| {
                            record[coordinate]
                        })
                    }
                    None => Ok(()),
                }
            })?;
        let parts = job.collect(cells.drain().flat_map(|(records, cuts)| {
            let size = if records.len() > CACHED {
                part_size(records.len())
            } else {
                CACHED
            };
            records.chunks_mut(size).map(move |records| (records, cuts))
        }))?;
        cells = parts;
    }
    job.each(cells.drain(), |(records, cuts), job| {
        let mut spare = job.zeros::<i32>(records.len() * W)?;
        Cell {
            records,
            spare: spare.as_chunks_mut().0,
            away: false,
            cuts,
        }
        .finish(&plan, &mut [0; CACHED]);
        Ok(())
    })
}

/// How far the records spread in a coordinate, less the gaps between clusters, which say nothing of a window's size.
fn occupied<const W: usize>(records: &[[i32; W]], coordinate: usize) -> f32 {
    const SAMPLE: usize = 256;
    /// A gap lies between clusters if it is wider than one part in this many of the whole.
    const PARTS: u32 = 16;
    let (mut sample, size) = ([0; SAMPLE], SAMPLE.min(records.len()));
    (0..size).for_each(|at| sample[at] = records[at * (records.len() / size)][coordinate]);
    sample[..size].sort_unstable();
    let widest = sample[size - 1].abs_diff(sample[0]) / PARTS;
    let gaps = sample[..size].windows(2).map(|two| two[1].abs_diff(two[0]));
    gaps.filter(|&gap| gap <= widest).sum::<u32>() as f32
}

/// The size of the parts of a cell: whole subtrees, in at most four parts.
fn part_size(len: usize) -> usize {
    let subtree = 1 << ((len - 1).ilog2() / LANES.ilog2() * LANES.ilog2());
    len.div_ceil(subtree).div_ceil(4) * subtree
}

struct Plan {
    dims: usize,
    /// For each axis, the side in codes of the windows to expect.
    reach: [f32; MAX_DIMS],
}

impl Plan {
    /// The coordinate whose spread is largest next to the size of the boxes and windows along it.
    fn choose<const W: usize>(
        &self,
        records: &[[i32; W]],
        sample: &Sample<W>,
        cuts: &mut [u8; W],
    ) -> Option<usize> {
        let (dims, first) = (self.dims, records[0]);
        let gain = |coordinate: usize| {
            let axis = if coordinate < dims {
                coordinate
            } else {
                coordinate - dims
            };
            let length = -((first[axis] + first[dims + axis]) as f32
                + sample.mean[axis]
                + sample.mean[dims + axis]);
            sample.spread(coordinate) / (length.max(0.0) + self.reach[axis])
        };
        loop {
            let fewest = cuts[..2 * dims]
                .iter()
                .copied()
                .min()
                .filter(|&fewest| fewest != CONSTANT)?;
            let allowed = (0..2 * dims).filter(|&coordinate| cuts[coordinate] < fewest + SLACK);
            let (_, best) = allowed
                .map(|coordinate| (gain(coordinate).to_bits(), coordinate))
                .max()?;
            if sample.spread(best) > 0.0 || records.iter().any(|record| record[best] != first[best])
            {
                cuts[best] += 1;
                return Some(best);
            }
            cuts[best] = CONSTANT;
        }
    }
}

/// The range and mean of each coordinate over a few records.
struct Sample<const W: usize> {
    least: [i32; W],
    most: [i32; W],
    mean: [f32; W],
}

impl<const W: usize> Sample<W> {
    #[inline]
    fn of(records: &[[i32; W]]) -> Self {
        let size = if records.len() > 1024 { 64 } else { 8 };
        let (mut least, mut most, mut sum) = ([i32::MAX; W], [i32::MIN; W], [0i64; W]);
        let stride = (records.len() - 1) / (size - 1);
        // Sums are taken from the first record, since an `f32` could not tell the codes themselves apart.
        for record in (0..size).map(|at| &records[at * stride]) {
            for at in 0..W {
                (least[at], most[at]) = (least[at].min(record[at]), most[at].max(record[at]));
                sum[at] += i64::from(record[at]) - i64::from(records[0][at]);
            }
        }
        Self {
            least,
            most,
            mean: sum.map(|sum| sum as f32 / size as f32),
        }
    }

    fn spread(&self, coordinate: usize) -> f32 {
        self.most[coordinate].abs_diff(self.least[coordinate]) as f32
    }
}

/// A run of records and the same run of the other buffer. Every cut moves them from one to the other.
struct Cell<'a, const W: usize> {
    records: &'a mut [[i32; W]],
    spare: &'a mut [[i32; W]],
    /// Whether `spare` is where they must end up.
    away: bool,
    cuts: [u8; W],
}

impl<const W: usize> Cell<'_, W> {
    /// `marks` is room for the bucket of each record.
    fn finish(mut self, plan: &Plan, marks: &mut [u8]) {
        let len = self.records.len();
        if len > LANES {
            let (sample, size) = (Sample::of(self.records), part_size(len));
            if let Some(coordinate) = plan.choose(self.records, &sample, &mut self.cuts) {
                self.distribute(coordinate, &sample, size, &mut marks[..len]);
                for (records, spare) in self
                    .spare
                    .chunks_mut(size)
                    .zip(self.records.chunks_mut(size))
                {
                    Cell {
                        records,
                        spare,
                        away: !self.away,
                        cuts: self.cuts,
                    }
                    .finish(plan, marks);
                }
                return;
            }
        }
        if self.away {
            self.spare.copy_from_slice(self.records);
        }
    }

    /// Moves the records to `spare`, ordered enough that each run of `size` precedes the next in `coordinate`.
    fn distribute(&mut self, coordinate: usize, sample: &Sample<W>, size: usize, marks: &mut [u8]) {
        let (len, coordinate) = (self.records.len(), coordinate.min(W - 1));
        let (least, most) = (sample.least[coordinate], sample.most[coordinate]);
        let buckets = len.min(BUCKETS);
        let factor = ((buckets as u64) << 32) / (u64::from(most.abs_diff(least)) + 1);
        let bucket = |record: &[i32; W]| {
            let above = record[coordinate].max(least).min(most).wrapping_sub(least) as u32;
            ((u64::from(above) * factor) >> 32) as u8
        };
        let (records, spare, mut places) = (&*self.records, &mut *self.spare, [0u32; BUCKETS]);
        for (record, mark) in records.iter().zip(&mut *marks) {
            *mark = bucket(record);
            places[usize::from(*mark)] += 1;
        }
        places[..buckets]
            .iter_mut()
            .fold(0, |sum, place| sum + std::mem::replace(place, sum));
        for (record, &mark) in records.iter().zip(&*marks) {
            let place = places[usize::from(mark)];
            places[usize::from(mark)] = place + 1;
            spare[place as usize] = *record;
        }
        // Each place is now its bucket's end. Only a bucket that straddles two runs needs more order.
        let mut settled = 0;
        for border in (size..len).step_by(size) {
            let at = places[..buckets].partition_point(|&end| end as usize <= border);
            let start = at
                .checked_sub(1)
                .map_or(0, |before| places[before] as usize)
                .max(settled);
            if start < border {
                let straddling = &mut self.spare[start..places[at] as usize];
                straddling.select_nth_unstable_by_key(border - start, |record| record[coordinate]);
            }
            settled = border;
        }
    }
}
