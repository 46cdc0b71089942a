//! Skipping the lost boxes and pairs of a tier.

use std::io;

use super::buffer::Buffer;
use crate::base::{Array, Buf, Error, Fallible, Job};
use crate::boxes::{Slot, SlotFilter};
use crate::file::{Reader, Stored, Writer};
use crate::simd::{Kernel, LANES, Pair, Simd, Task, bits};

/// A slot's position in a bitmap. With one set there is no bit for set B.
#[inline(always)]
pub(super) fn bit_of(slot: Slot, sets: usize) -> usize {
    (slot.number >> (2 - sets)) as usize
}

/// A small set of slots.
pub(super) struct SlotSet {
    sorted: Array<Slot>,
    filter: SlotFilter,
}

impl SlotSet {
    /// The slots of two sorted lists.
    pub fn union(job: Job, mut one: &[Slot], other: &[Slot]) -> Fallible<Self> {
        let mut sorted = job.with_capacity(one.len() + other.len())?;
        for &slot in other {
            let (smaller, rest) = one.split_at(one.partition_point(|&own| own < slot));
            sorted.extend_from_slice(smaller)?;
            sorted.push(slot)?;
            one = rest.strip_prefix(&[slot]).unwrap_or(rest);
        }
        sorted.extend_from_slice(one)?;
        Ok(Self {
            filter: SlotFilter::new(&sorted, job.buf())?,
            sorted: Array::new(sorted)?,
        })
    }

    pub fn slots(&self) -> &[Slot] {
        &self.sorted
    }

    #[inline(always)]
    fn has(&self, slot: Slot) -> bool {
        self.filter.finds(&self.sorted, slot)
    }
}

impl Stored for SlotSet {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.sorted.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let sorted = Array::load(reader)?;
        let filter = SlotFilter::new(&sorted, Buf::default())?;
        Ok(Self { sorted, filter })
    }
}

/// Of the boxes that one tier names, those that are not lost. A box is lost if any of the first
/// three fields has it.
#[derive(Clone, Copy)]
pub(super) struct Survivors<'a> {
    pub bitmap: &'a [u64],
    pub recent: Option<&'a SlotSet>,
    pub buffer: Option<&'a Buffer>,
    pub sets: usize,
}

impl Survivors<'_> {
    #[inline(always)]
    pub fn are_all(&self) -> bool {
        self.bitmap.is_empty() && self.recent.is_none() && self.buffer.is_none()
    }

    #[inline(always)]
    pub fn has(&self, slot: Slot) -> bool {
        let bit = bit_of(slot, self.sets);
        let word = self.bitmap.get(bit / 64).copied().unwrap_or(0);
        let is_lost = word >> (bit % 64) & 1 == 1
            || self.recent.is_some_and(|recent| recent.has(slot))
            || self.buffer.is_some_and(|buffer| buffer.has(slot));
        !is_lost
    }

    /// Moves the pairs of two survivors to the front, and returns how many they are.
    pub fn retain(&self, simd: Simd, pairs: &mut [Pair]) -> usize {
        if self.are_all() {
            return pairs.len();
        }
        simd.run(Retain {
            survivors: *self,
            pairs,
        })
    }
}

struct Retain<'a> {
    survivors: Survivors<'a>,
    pairs: &'a mut [Pair],
}

impl Task for Retain<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> usize {
        let Survivors {
            bitmap,
            recent,
            buffer,
            sets,
        } = self.survivors;
        let mut pairs = self.pairs;
        if !bitmap.is_empty() {
            pairs = without_lanes(
                kernel,
                pairs,
                #[inline(always)]
                |row| kernel.marked(row, bytemuck::cast_slice(bitmap), sets > 1),
            );
        }
        if let Some(recent) = recent {
            pairs = without_slots(kernel, pairs, sets, |slot| recent.has(slot));
        }
        if let Some(buffer) = buffer {
            pairs = without_slots(kernel, pairs, sets, |slot| buffer.has(slot));
        }
        pairs.len()
    }
}

/// Drops the pairs that have a lost slot.
#[inline(always)]
fn without_slots<K: Kernel>(
    kernel: K,
    pairs: &mut [Pair],
    sets: usize,
    is_lost: impl Fn(Slot) -> bool,
) -> &mut [Pair] {
    without_lanes(kernel, pairs, |row| {
        let mut lanes = 0;
        for (lane, &pair) in row.iter().enumerate() {
            let [first, second] = Slot::of(pair, sets);
            lanes |= u16::from(is_lost(first) || is_lost(second)) << lane;
        }
        lanes
    })
}

/// Drops from each row of pairs the lanes that `lost_lanes` gives.
#[inline(always)]
fn without_lanes<K: Kernel>(
    kernel: K,
    pairs: &mut [Pair],
    lost_lanes: impl Fn(&[Pair; LANES]) -> u16,
) -> &mut [Pair] {
    /// This many rows are judged before any pair is moved, so that no read waits for a write.
    const BLOCK: usize = 32;

    // The last row is made whole with the pairs before it, or else with copies of the first pair.
    let last_row: [Pair; LANES] = match pairs.last_chunk() {
        Some(&row) => row,
        None if pairs.is_empty() => return pairs,
        None => std::array::from_fn(|lane| pairs[(lane + pairs.len()).saturating_sub(LANES)]),
    };
    let in_whole_rows = pairs.len() / LANES * LANES;
    let own_lanes = !(u16::MAX >> (pairs.len() - in_whole_rows));
    let kept_of_last_row = !lost_lanes(&last_row) & own_lanes;

    let mut kept = 0;
    for start in (0..in_whole_rows).step_by(BLOCK * LANES) {
        let end = in_whole_rows.min(start + BLOCK * LANES);
        let mut kept_lanes = [0; BLOCK];
        for (lanes, row) in kept_lanes.iter_mut().zip(pairs[start..end].as_chunks().0) {
            *lanes = !lost_lanes(row);
        }
        for (first, &lanes) in (start..end).step_by(LANES).zip(&kept_lanes) {
            let is_in_place = kept == first && lanes == u16::MAX;
            if !is_in_place
                && let Some(&row) = pairs[first..].first_chunk()
                && let Some(out) = pairs[kept..].first_chunk_mut()
            {
                kernel.pick_pairs(&row, lanes, out);
            }
            kept += lanes.count_ones() as usize;
        }
    }
    for lane in bits(kept_of_last_row) {
        pairs[kept] = last_row[lane];
        kept += 1;
    }
    &mut pairs[..kept]
}
