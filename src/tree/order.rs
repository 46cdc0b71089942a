//! Puts records in kd order, so that every aligned run of 16, 256, ... of them is a compact cell.
//!
//! A box is a point with 2d coordinates. Each step cuts a cell along one coordinate, into up to
//! four parts of exact size. It takes the coordinate that best separates the boxes, but no
//! coordinate may get more than `SLACK` cuts ahead of another. That keeps the bound of a kd-tree: a
//! window crosses O(n^(1-1/d)) cells that hold no answer, however long and thin the boxes are.
//!
//! Throughout, `W` is the number of words in a record.

use super::select::split_into_runs;
use crate::base::{Buf, Fallible, Job};
use crate::simd::{LANES, MAX_DIMS};

const SLACK: u8 = 3;
/// The cut count of a coordinate that is the same throughout a cell, and so needs no more cuts.
const CONSTANT: u8 = u8::MAX;
/// Cells up to this size are cut by a counting sort into a second buffer, and larger ones in place.
const CACHED: usize = 1 << 14;
/// The buckets of that counting sort.
const BUCKETS: usize = 256;
/// Enough tasks to keep the threads evenly loaded, and to move the progress bar.
const TASKS_PER_THREAD: usize = 8;

/// Orders the records to suit windows whose side is about `reach` times the data's.
pub(super) fn order<const W: usize>(
    job: Job,
    words: &mut [i32],
    dims: usize,
    reach: f32,
) -> Fallible {
    let records = words.as_chunks_mut::<W>().0;
    if records.len() <= LANES {
        return Ok(());
    }
    let chooser = Chooser::new(records, dims, reach);

    // The top of the tree is cut level by level, until there are cells enough for the threads. Each
    // is then finished depth first, so that it stays in the cache. Where the change happens has no
    // effect on the order.
    let task_size = match records.len() {
        ..=CACHED => CACHED,
        len => CACHED.max(len / (TASKS_PER_THREAD * job.threads())),
    };
    let is_large = |cell: &Cell<W>| cell.records.len() > task_size;
    let mut cells = job.collect([Cell {
        records,
        cuts: [0; W],
    }])?;
    while cells.iter().any(is_large) {
        job.stage(0.0, 0.0).each(cells.iter_mut(), |cell, job| {
            if is_large(cell) {
                cell.cut_in_place(job, &chooser)
            } else {
                Ok(())
            }
        })?;
        let mut parts = job.buf();
        for cell in cells.drain() {
            if is_large(&cell) {
                parts.extend(cell.into_parts())?;
            } else {
                parts.push(cell)?;
            }
        }
        cells = parts;
    }
    job.each(cells.drain(), |cell, job| {
        let mut scratch = Scratch::new(job, cell.records.len().min(CACHED))?;
        cell.finish(job, &chooser, &mut scratch)
    })
}

/// The size of the parts of a cell. They are whole subtrees, and there are at most four.
fn part_size(len: usize) -> usize {
    let lane_bits = LANES.ilog2();
    let subtree = 1 << ((len - 1).ilog2() / lane_bits * lane_bits);
    len.div_ceil(subtree).div_ceil(4) * subtree
}

/// Records that will stay together.
struct Cell<'a, const W: usize> {
    records: &'a mut [[i32; W]],
    /// For each coordinate, how many cuts along it made this cell, or `CONSTANT`.
    cuts: [u8; W],
}

impl<const W: usize> Cell<'_, W> {
    /// Moves each record to the part of the cell where it belongs.
    fn cut_in_place(&mut self, job: Job, chooser: &Chooser) -> Fallible {
        let spread = Spread::of(self.records);
        let Some(coordinate) = chooser.choose(self.records, &spread, &mut self.cuts) else {
            return Ok(());
        };
        // This changes nothing, but shows the compiler that no bounds check is needed.
        let coordinate = coordinate.min(W - 1);
        let size = part_size(self.records.len());
        split_into_runs(job, self.records, size, move |record| record[coordinate])
    }

    fn into_parts(self) -> impl ExactSizeIterator<Item = Self> {
        let Self { records, cuts } = self;
        let size = part_size(records.len());
        records
            .chunks_mut(size)
            .map(move |records| Self { records, cuts })
    }

    /// Cuts the cell all the way down to leaves.
    fn finish(mut self, job: Job, chooser: &Chooser, scratch: &mut Scratch<W>) -> Fallible {
        job.tick()?;
        let len = self.records.len();
        if len <= CACHED {
            let cell = CachedCell {
                records: self.records,
                spare: &mut scratch.spare.as_chunks_mut().0[..len],
                ends_in_spare: false,
                cuts: self.cuts,
            };
            cell.finish(chooser, &mut scratch.buckets);
            return Ok(());
        }
        self.cut_in_place(job, chooser)?;
        self.into_parts()
            .try_for_each(|part| part.finish(job, chooser, scratch))
    }
}

/// What the counting sort of a [`CachedCell`] needs.
struct Scratch<const W: usize> {
    /// The second buffer of records.
    spare: Buf<i32>,
    /// The bucket of each record.
    buckets: Buf<u8>,
}

impl<const W: usize> Scratch<W> {
    fn new(job: Job, records: usize) -> Fallible<Self> {
        Ok(Self {
            spare: job.zeros(records * W)?,
            buckets: job.zeros(records)?,
        })
    }
}

/// Chooses the coordinate along which to cut a cell.
struct Chooser {
    dims: usize,
    /// For each axis, the side of the windows to expect, in codes.
    window_sides: [f32; MAX_DIMS],
}

impl Chooser {
    fn new<const W: usize>(records: &[[i32; W]], dims: usize, reach: f32) -> Self {
        let mut window_sides = [0.0; MAX_DIMS];
        for (axis, side) in window_sides[..dims].iter_mut().enumerate() {
            *side = 1.0 + reach * occupied_width(records, axis);
        }
        Self { dims, window_sides }
    }

    /// The coordinate whose spread is largest, relative to the length of the boxes and windows
    /// along it. Counts the cut in `cuts`. Returns `None` if the records are all the same box.
    fn choose<const W: usize>(
        &self,
        records: &[[i32; W]],
        spread: &Spread<W>,
        cuts: &mut [u8; W],
    ) -> Option<usize> {
        let dims = self.dims;
        let first = records[0];
        let gain = |coordinate: usize| {
            let axis = if coordinate < dims {
                coordinate
            } else {
                coordinate - dims
            };
            // Highs are negated, so a low plus a high is minus a length.
            let first_sum = (first[axis] + first[dims + axis]) as f32;
            let mean_length = -(first_sum + spread.mean[axis] + spread.mean[dims + axis]);
            spread.width(coordinate) / (mean_length.max(0.0) + self.window_sides[axis])
        };
        loop {
            let fewest = cuts[..2 * dims].iter().copied().min()?;
            if fewest == CONSTANT {
                return None;
            }
            let allowed = (0..2 * dims).filter(|&coordinate| cuts[coordinate] < fewest + SLACK);
            // A gain is never negative, so its bits order as it does.
            let (_, best) = allowed
                .map(|coordinate| (gain(coordinate).to_bits(), coordinate))
                .max()?;
            let differs = |record: &[i32; W]| record[best] != first[best];
            if spread.width(best) > 0.0 || records.iter().any(differs) {
                cuts[best] += 1;
                return Some(best);
            }
            cuts[best] = CONSTANT;
        }
    }
}

/// How far the records spread in a coordinate, less the gaps between clusters. Those gaps say
/// nothing about the size of a window.
fn occupied_width<const W: usize>(records: &[[i32; W]], coordinate: usize) -> f32 {
    const SAMPLE: usize = 256;
    /// A gap lies between clusters if it is wider than one part in this many of the whole.
    const PARTS: u32 = 16;
    let size = SAMPLE.min(records.len());
    let stride = records.len() / size;
    let sample = &mut [0; SAMPLE][..size];
    for (at, code) in sample.iter_mut().enumerate() {
        *code = records[at * stride][coordinate];
    }
    sample.sort_unstable();
    let widest = sample[size - 1].abs_diff(sample[0]) / PARTS;
    let gaps = sample.windows(2).map(|two| two[1].abs_diff(two[0]));
    gaps.filter(|&gap| gap <= widest).sum::<u32>() as f32
}

/// The range and the mean of each coordinate, over a few of a cell's records.
struct Spread<const W: usize> {
    least: [i32; W],
    most: [i32; W],
    /// Relative to the first record, since an `f32` could not tell the codes themselves apart.
    mean: [f32; W],
}

impl<const W: usize> Spread<W> {
    #[inline]
    fn of(records: &[[i32; W]]) -> Self {
        let size = if records.len() > 1024 { 64 } else { 8 };
        let stride = (records.len() - 1) / (size - 1);
        let mut least = [i32::MAX; W];
        let mut most = [i32::MIN; W];
        let mut sums = [0i64; W];
        for record in (0..size).map(|at| &records[at * stride]) {
            for at in 0..W {
                least[at] = least[at].min(record[at]);
                most[at] = most[at].max(record[at]);
                sums[at] += i64::from(record[at]) - i64::from(records[0][at]);
            }
        }
        let mean = sums.map(|sum| sum as f32 / size as f32);
        Self { least, most, mean }
    }

    fn width(&self, coordinate: usize) -> f32 {
        self.most[coordinate].abs_diff(self.least[coordinate]) as f32
    }
}

/// A cell that fits in the cache, with a second buffer of its size. Every cut moves the records to
/// the other buffer, and the two then change roles.
struct CachedCell<'a, const W: usize> {
    records: &'a mut [[i32; W]],
    spare: &'a mut [[i32; W]],
    /// Whether `spare` is the buffer in which the records must end up.
    ends_in_spare: bool,
    cuts: [u8; W],
}

impl<const W: usize> CachedCell<'_, W> {
    /// Cuts the cell all the way down to leaves. `buckets` has room for a byte for each record.
    fn finish(mut self, chooser: &Chooser, buckets: &mut [u8]) {
        let len = self.records.len();
        if len <= LANES {
            return self.settle();
        }
        let spread = Spread::of(self.records);
        let Some(coordinate) = chooser.choose(self.records, &spread, &mut self.cuts) else {
            return self.settle();
        };
        let size = part_size(len);
        self.distribute(coordinate, &spread, size, &mut buckets[..len]);
        for (records, spare) in self
            .spare
            .chunks_mut(size)
            .zip(self.records.chunks_mut(size))
        {
            let part = CachedCell {
                records,
                spare,
                ends_in_spare: !self.ends_in_spare,
                cuts: self.cuts,
            };
            part.finish(chooser, buckets);
        }
    }

    /// Leaves the records in the buffer where they must end up.
    #[inline]
    fn settle(self) {
        if self.ends_in_spare {
            self.spare.copy_from_slice(self.records);
        }
    }

    /// Moves the records to `spare`, so that each run of `size` precedes the next in `coordinate`.
    ///
    /// It is never inlined, which keeps its counters out of every frame of the recursion.
    #[inline(never)]
    fn distribute(
        &mut self,
        coordinate: usize,
        spread: &Spread<W>,
        size: usize,
        buckets: &mut [u8],
    ) {
        let records = &*self.records;
        let spare = &mut *self.spare;
        // This changes nothing, but shows the compiler that no bounds check is needed.
        let coordinate = coordinate.min(W - 1);
        let least = spread.least[coordinate];
        let most = spread.most[coordinate];
        let bucket_count = records.len().min(BUCKETS);
        let factor = ((bucket_count as u64) << 32) / (u64::from(most.abs_diff(least)) + 1);

        // Count each bucket's records.
        let mut places = [0u32; BUCKETS];
        for (record, bucket) in records.iter().zip(&mut *buckets) {
            let above = record[coordinate].max(least).min(most).wrapping_sub(least) as u32;
            *bucket = ((u64::from(above) * factor) >> 32) as u8;
            places[usize::from(*bucket)] += 1;
        }

        // Turn the counts into starts, and move the records, which leaves each bucket's end.
        let mut start = 0;
        for place in &mut places[..bucket_count] {
            start += std::mem::replace(place, start);
        }
        for (record, &bucket) in records.iter().zip(&*buckets) {
            let place = places[usize::from(bucket)];
            places[usize::from(bucket)] = place + 1;
            spare[place as usize] = *record;
        }
        let ends = &places[..bucket_count];

        // Only a bucket that straddles two runs needs more order.
        for border in (size..records.len()).step_by(size) {
            let bucket = ends.partition_point(|&end| end as usize <= border);
            let bucket_start = if bucket == 0 {
                0
            } else {
                ends[bucket - 1] as usize
            };
            // What lies before the previous border is in place already.
            let start = bucket_start.max(border - size);
            if start < border {
                let straddling = &mut spare[start..ends[bucket] as usize];
                straddling.select_nth_unstable_by_key(border - start, |record| record[coordinate]);
            }
        }
    }
}
