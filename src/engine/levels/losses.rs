//! What a tier has lost to newer ones, and the filter that passes it by.

use triomphe::Arc;

use super::changes::Buffer;
use crate::base::{Array, Fallible, Job, share};
use crate::boxes::Slot;
use crate::file::stored;
use crate::simd::{Kernel, LANES, Pair, Simd, Task, bits};

/// A tier is built again once it has lost one part in this many. That keeps memory, and the work of a full window,
/// within a third of what is needed.
pub(super) const SHARE: usize = 4;

stored! {
    #[derive(Clone)]
    pub(super) struct Losses {
        /// A bit for each box of the index, set if a newer level has changed it. Bits that would cost the tier nothing
        /// may be missing, so it is copied only when the buffer is flushed, and only if `pending`.
        gone: Option<Arc<Array<u64>>>,
        /// Whether the buffer has cost the tier anything.
        pending: bool,
        boxes: usize,
        pairs: u64,
        /// The tier had at least this many pairs when it was built.
        held: u64,
    }
}

#[inline(always)]
fn bit_of(slot: Slot, sets: usize) -> usize {
    (slot.number >> (2 - sets)) as usize
}

impl Losses {
    pub const NONE: Self = Self {
        gone: None,
        pending: false,
        boxes: 0,
        pairs: 0,
        held: 0,
    };

    pub fn add(&mut self, boxes: usize, pairs: u64) {
        (self.boxes, self.pairs) = (
            self.boxes.saturating_add(boxes),
            self.pairs.saturating_add(pairs),
        );
        self.pending = true;
    }

    /// Whether a tier of `boxes` has lost its share, and `slack` more. `count` gives its pairs, or at least that many.
    pub fn wear_out(
        &mut self,
        boxes: usize,
        slack: usize,
        count: impl FnOnce(u64) -> Fallible<u64>,
    ) -> Fallible<bool> {
        if self.boxes > slack + boxes / SHARE {
            return Ok(true);
        }
        let needed = self
            .pairs
            .saturating_sub(slack as u64)
            .saturating_mul(SHARE as u64);
        if needed <= self.held.max(boxes as u64) {
            return Ok(false);
        }
        // Counting further than is needed makes it rare.
        self.held = count(needed.saturating_mul(SHARE as u64))?;
        Ok(needed > self.held)
    }

    /// Takes in the slots of the level that the buffer was flushed to. No id is as high as `ids`.
    pub fn settle(&mut self, job: Job, slots: &[Slot], sets: usize, ids: usize) -> Fallible {
        if !self.pending {
            return Ok(());
        }
        let old: &[u64] = self.gone.as_deref().map_or(&[], |gone| gone);
        let words = old.len().max((ids * sets).div_ceil(64) + 1);
        let mut gone = job.with_capacity(words)?;
        gone.extend_from_slice(old)?;
        gone.resize(words, 0)?;
        for bit in slots.iter().map(|&slot| bit_of(slot, sets)) {
            gone.get_mut(bit / 64)
                .into_iter()
                .for_each(|word| *word |= 1 << (bit % 64));
        }
        (self.gone, self.pending) = (Some(share(Array::new(gone)?)?), false);
        Ok(())
    }

    /// `buffer` may be left out if it took nothing that will be asked about.
    #[inline(always)]
    pub fn survivors<'a>(&'a self, buffer: Option<&'a Buffer>, sets: usize) -> Survivors<'a> {
        Survivors {
            gone: self.gone.as_deref().map_or(&[], |gone| gone),
            buffer: buffer.filter(|_| self.pending),
            sets,
        }
    }
}

/// Of the boxes that one tier names, those that no newer tier has changed.
#[derive(Clone, Copy)]
pub(super) struct Survivors<'a> {
    gone: &'a [u64],
    buffer: Option<&'a Buffer>,
    sets: usize,
}

impl Survivors<'_> {
    #[inline(always)]
    pub fn are_all(&self) -> bool {
        self.gone.is_empty() && self.buffer.is_none()
    }

    #[inline(always)]
    fn is_gone(&self, bit: usize) -> bool {
        self.gone
            .get(bit / 64)
            .is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    #[inline(always)]
    pub fn has(&self, slot: Slot) -> bool {
        !self.is_gone(bit_of(slot, self.sets))
            && !self.buffer.is_some_and(|buffer| buffer.has(slot))
    }

    /// Moves the pairs of two survivors to the front, and says how many they are.
    pub fn retain(&self, simd: Simd, pairs: &mut [Pair]) -> usize {
        if self.are_all() {
            pairs.len()
        } else {
            simd.run(Retain(*self, pairs))
        }
    }
}

struct Retain<'a>(Survivors<'a>, &'a mut [Pair]);

impl Task for Retain<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> usize {
        let Self(Survivors { gone, buffer, sets }, mut pairs) = self;
        if !gone.is_empty() {
            // The last word is always clear, so an id beyond the bitmap may read it.
            pairs = without(
                kernel,
                pairs,
                #[inline(always)]
                |row| kernel.marked(row, bytemuck::cast_slice(gone), sets > 1),
            );
        }
        if let Some(buffer) = buffer {
            let is_lost = |&pair: &Pair| {
                Slot::of(pair, sets)
                    .into_iter()
                    .any(|slot| buffer.has(slot))
            };
            pairs = without(kernel, pairs, |row| {
                row.iter()
                    .rev()
                    .fold(0, |lanes, pair| lanes << 1 | u16::from(is_lost(pair)))
            });
        }
        pairs.len()
    }
}

/// Drops the pairs in the lanes that `lost` gives. It judges a block before it moves any, so that no read waits for a write.
#[inline(always)]
fn without<K: Kernel>(
    kernel: K,
    pairs: &mut [Pair],
    lost: impl Fn(&[Pair; LANES]) -> u16,
) -> &mut [Pair] {
    const BLOCK: usize = 32;
    let (mut kept, whole) = (0, pairs.len() / LANES * LANES);
    // The last row is made whole with pairs from before it, or else with copies.
    let last: [Pair; LANES] = match pairs.last_chunk() {
        Some(&row) => row,
        None if pairs.is_empty() => return pairs,
        None => std::array::from_fn(|lane| pairs[(lane + pairs.len()).saturating_sub(LANES)]),
    };
    let last_chosen = !lost(&last) & !(u16::MAX >> (pairs.len() - whole));
    for first in (0..whole).step_by(BLOCK * LANES) {
        let (mut chosen, end) = ([0; BLOCK], whole.min(first + BLOCK * LANES));
        for (chosen, row) in chosen.iter_mut().zip(pairs[first..end].as_chunks().0) {
            *chosen = !lost(row);
        }
        for (at, &chosen) in (first..end).step_by(LANES).zip(&chosen) {
            if (kept < at || chosen != u16::MAX)
                && let Some(&row) = pairs[at..].first_chunk()
                && let Some(out) = pairs[kept..].first_chunk_mut()
            {
                kernel.pick_pairs(&row, chosen, out);
            }
            kept += chosen.count_ones() as usize;
        }
    }
    for lane in bits(last_chosen) {
        (pairs[kept], kept) = (last[lane], kept + 1);
    }
    &mut pairs[..kept]
}
