//! Entries on their way into a tree, as flat records of codes and ids.

use super::order::order;
use crate::base::{Buf, Fallible, Job, position};
use crate::simd::{Kernel, Task, with_dims};

const RECORDS_PER_TASK: usize = 1 << 14;

/// The widths that the ordering is compiled for. A record is padded up to the next of them.
const WIDTHS: [usize; 6] = [5, 6, 8, 10, 14, 18];

/// What goes into a tree.
pub(crate) trait Entries: Copy + Sync {
    /// How many ids an entry has: one for a box, and two for a pair.
    const IDS: usize;

    fn count(&self) -> usize;

    /// Writes the record of one entry. Mark it `#[inline(always)]`.
    fn write<K: Kernel>(&self, kernel: K, dims: usize, at: usize, record: &mut [i32]);
}

/// Records end to end. Each holds an entry's low codes, its negated high codes, and then its ids.
pub(crate) struct Records {
    pub words: Buf<i32>,
    /// The words in one record.
    pub width: usize,
    pub dims: usize,
}

impl Records {
    pub fn new<E: Entries>(job: Job, entries: E, dims: usize) -> Fallible<Self> {
        position(entries.count())?;
        let width = WIDTHS.into_iter().find(|&width| width >= 2 * dims + E::IDS);
        let width = width.expect("the widest record holds a pair in the most dimensions");
        let mut words = job.zeros(entries.count().saturating_mul(width))?;
        let tasks = words.chunks_mut(RECORDS_PER_TASK * width).enumerate();
        job.each(tasks, |(task, words), job| {
            job.simd().run(WriteRecords {
                entries,
                first: task * RECORDS_PER_TASK,
                words,
                width,
                dims,
            });
            Ok(())
        })?;
        Ok(Self { words, width, dims })
    }

    pub fn count(&self) -> usize {
        self.words.len() / self.width
    }

    /// Puts the records in kd order, to suit windows whose side is about `reach` times the data's.
    pub(super) fn order(&mut self, job: Job, reach: f32) -> Fallible {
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

/// Fills `words` with the records of the entries from `first` on.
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
        with_dims!(dims = self.dims => {
            for at in 0..self.words.len() / self.width {
                let record = &mut self.words[at * self.width..][..2 * dims + E::IDS];
                self.entries.write(kernel, dims, self.first + at, record);
            }
        })
    }
}
