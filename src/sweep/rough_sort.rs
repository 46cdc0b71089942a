//! Puts keys nearly in order, which is all that a sweep needs: it takes eight boxes at a step
//! anyway.
//!
//! One counting pass spreads the keys over about as many buckets. A bucket that is still crowded is
//! spread again.

use std::ops::Range;

use super::cut::Ruler;
use crate::base::{Buf, Fallible, Job};
use crate::boxes::{Key, value_of};

/// Disorder within a bucket of this many costs the sweep less than spreading it again would.
const CROWDED: u32 = 16;

/// Its buffers serve one sort after another.
pub(super) struct RoughSort {
    /// The result: positions of keys.
    order: Buf<u32>,
    /// A copy of the run of `order` that is being spread again.
    spare: Buf<u32>,
    /// The bucket of each item that is being spread.
    buckets: Buf<u32>,
    /// For each bucket, where its next item goes.
    places: Buf<u32>,
    /// The runs of `order` that are still to be spread again.
    crowded: Buf<Range<usize>>,
}

impl RoughSort {
    pub fn new(job: Job) -> Self {
        Self {
            order: job.buf(),
            spare: job.buf(),
            buckets: job.buf(),
            places: job.buf(),
            crowded: job.buf(),
        }
    }

    /// The positions of the keys, in rough order.
    #[inline(always)]
    pub fn order(&mut self, keys: &[Key]) -> Fallible<&[u32]> {
        let len = keys.len();
        let (least, most) = range_of(keys.iter().copied());
        let ruler = Ruler::new(value_of(least), value_of(most), len + 2);
        self.order.resize(len, 0)?;
        self.buckets.clear();
        self.buckets
            .extend(keys.iter().map(|&key| ruler.step(value_of(key))))?;
        self.spread(0..len, len + 3, |at| at as u32)?;
        // Steps of equal keys, unlike steps of equal values, always make headway: past infinities
        // too.
        while let Some(run) = self.crowded.pop() {
            let keys = self.order[run.clone()].iter().map(|&at| keys[at as usize]);
            let (least, most) = range_of(keys.clone());
            if least < most {
                let range = most.abs_diff(least);
                let shift = range.ilog2().saturating_sub(run.len().ilog2());
                self.buckets.clear();
                self.buckets
                    .extend(keys.map(|key| (key.wrapping_sub(least) as u64 >> shift) as u32))?;
                self.spare.clear();
                self.spare.extend_from_slice(&self.order[run.clone()])?;
                let spare = std::mem::take(&mut self.spare);
                self.spread(run, (range >> shift) as usize + 1, |at| spare[at])?;
                self.spare = spare;
            }
        }
        Ok(&self.order)
    }

    /// Fills a run of the order with the items, by their `buckets`, and notes the buckets that are
    /// crowded.
    #[inline(always)]
    fn spread(
        &mut self,
        run: Range<usize>,
        buckets: usize,
        item: impl Fn(usize) -> u32,
    ) -> Fallible {
        self.places.clear();
        self.places.resize(buckets, 0)?;
        let places = &mut self.places[..];
        let order = &mut self.order[..];
        for &bucket in self.buckets.iter() {
            places[bucket as usize] += 1;
        }
        let mut start = run.start as u32;
        for place in places.iter_mut() {
            let count = std::mem::replace(place, start);
            if count > CROWDED {
                self.crowded
                    .push(start as usize..(start + count) as usize)?;
            }
            start += count;
        }
        for (at, &bucket) in self.buckets.iter().enumerate() {
            let place = places[bucket as usize];
            places[bucket as usize] = place + 1;
            order[place as usize] = item(at);
        }
        Ok(())
    }
}

#[inline(always)]
fn range_of(keys: impl Iterator<Item = Key>) -> (Key, Key) {
    keys.fold((Key::MAX, Key::MIN), |(least, most), key| {
        (least.min(key), most.max(key))
    })
}
