//! A copy of those boxes of a one-shot join's input that are in its window.

use crate::base::{Buf, Fallible, Job, Sets};
use crate::boxes::{Input, Key, Keys, convert};
use crate::simd::{Pair, with_dims};

/// The boxes that one task copies.
const CHUNK: usize = 1 << 14;

/// Some boxes of an input. Their *numbers* count them from 0, set A's first.
pub(super) struct Selection {
    /// By number.
    keys: Buf<Key>,
    dims: usize,
    /// The internal ids of each set's boxes, rising.
    ids: Sets<Buf<u32>>,
    /// Whether every box is selected, so that its number is its internal id.
    is_whole: bool,
    /// As for [`Pair::of`], with the input's internal ids.
    pub input_offset: u32,
}

impl Selection {
    /// The boxes with these internal ids, which must be valid.
    pub fn copy(job: Job, input: &Input, ids: Sets<Buf<u32>>) -> Fallible<Self> {
        let width = 2 * input.dims;
        let total = ids.members().total();
        let mut keys = job.zeros(total * width)?;
        let (of_a, of_b) = keys.split_at_mut(ids.a.len() * width);
        for (ids, keys) in ids.iter().zip([of_a, of_b]) {
            let chunks = ids.chunks(CHUNK).zip(keys.chunks_mut(CHUNK * width));
            job.each(chunks, |(ids, keys), _| {
                with_dims!(dims = input.dims => {
                    let input = input.with_dims(dims);
                    for (&id, keys) in ids.iter().zip(keys.chunks_exact_mut(2 * dims)) {
                        convert(input.values(id), dims, input.open, keys);
                    }
                });
                Ok(())
            })?;
        }
        Ok(Self {
            keys,
            dims: input.dims,
            ids,
            is_whole: total == input.total(),
            input_offset: input.offset(),
        })
    }

    pub fn keys(&self) -> Keys<'_> {
        Keys {
            all: &self.keys,
            dims: self.dims,
        }
    }

    /// As for [`Pair::of`], with numbers.
    pub fn offset(&self) -> u32 {
        self.ids.b.as_ref().map_or(0, |_| self.ids.a.len() as u32)
    }

    /// The numbers of each set's boxes.
    pub fn numbers(&self, job: Job) -> Fallible<Sets<Buf<u32>>> {
        Sets::try_from_fn(self.ids.count(), |set| {
            let first = set as u32 * self.offset();
            job.collect(first..first + self.ids[set].len() as u32)
        })
    }

    pub fn internal_id(&self, number: u32) -> u32 {
        match (number as usize).checked_sub(self.ids.a.len()) {
            None => self.ids.a[number as usize],
            Some(in_b) => self.ids[1][in_b],
        }
    }

    /// Turns pairs of numbers, less the offset, into the pairs that the caller knows.
    pub fn translate(&self, pairs: &mut [Pair]) {
        if self.is_whole {
            return;
        }
        let firsts = &self.ids[0][..];
        let seconds = &self.ids[1][..];
        for pair in pairs {
            pair.first = firsts[pair.first as usize];
            pair.second = seconds[pair.second as usize] - self.input_offset;
        }
    }
}
