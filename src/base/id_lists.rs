//! Many short lists of ids in two arrays.

use super::{Array, Buf, Fallible, Job, position};

/// Numbered lists of ids, end to end.
pub(crate) struct IdLists {
    /// Where each list starts in `ids`, and then where the last one ends.
    pub starts: Array<u32>,
    pub ids: Array<u32>,
}

impl IdLists {
    pub fn new(starts: Buf<u32>, ids: Buf<u32>) -> Fallible<Self> {
        Ok(Self {
            starts: Array::new(starts)?,
            ids: Array::new(ids)?,
        })
    }

    /// Makes `count` lists of `(list, id)` entries, and keeps their order within each list.
    /// `entries` is called twice, and must yield the same entries both times.
    pub fn build<I: Iterator<Item = (usize, u32)>>(
        job: Job,
        count: usize,
        entries: impl Fn() -> I,
    ) -> Fallible<Self> {
        // A list's length is counted two places on. Summing then leaves its start one place on.
        let mut starts = job.zeros::<u32>(count + 2)?;
        let mut total = 0;
        entries().try_for_each(|(list, _)| {
            starts[list + 2] += 1;
            total += 1;
            position(total)?;
            job.tick_at(total)
        })?;
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        // Filling a list moves that entry to the list's end, which is where the next list starts.
        let mut ids = job.zeros(total)?;
        entries().enumerate().try_for_each(|(step, (list, id))| {
            ids[starts[list + 1] as usize] = id;
            starts[list + 1] += 1;
            job.tick_at(step)
        })?;
        starts.pop();
        Self::new(starts, ids)
    }

    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        let start = self.starts.at(list) as usize;
        let end = self.starts.at(list.wrapping_add(1)) as usize;
        self.ids.range(start..end)
    }
}
