//! Many short lists of ids in two arrays.

use super::{Array, Buf, Fallible, Job, position};

/// Numbered lists of ids, end to end.
pub(crate) struct IdLists {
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

    /// IdLists the `(group, id)` entries that `entries` yields, the same each time, keeping their order.
    pub fn build<I: Iterator<Item = (usize, u32)>>(
        job: Job,
        count: usize,
        entries: impl Fn() -> I,
    ) -> Fallible<Self> {
        let mut starts = job.zeros::<u32>(count + 2)?;
        let mut total = 0;
        entries().try_for_each(|(group, _)| {
            starts[group + 2] += 1;
            total += 1;
            position(total).and_then(|_| job.tick_at(total))
        })?;
        for group in 2..starts.len() {
            starts[group] += starts[group - 1];
        }
        let mut ids = job.zeros(total)?;
        entries().enumerate().try_for_each(|(step, (group, id))| {
            ids[starts[group + 1] as usize] = id;
            starts[group + 1] += 1;
            job.tick_at(step)
        })?;
        starts.pop();
        Self::new(starts, ids)
    }

    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    pub fn get(&self, group: usize) -> &[u32] {
        self.ids
            .range(self.starts.at(group) as usize..self.starts.at(group.wrapping_add(1)) as usize)
    }
}
