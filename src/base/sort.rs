//! Sorting that can be cancelled, and whose memory is counted.

use bytemuck::Zeroable;

use super::{Buf, Fallible, Job};

/// Up to this many items are sorted by insertion.
const FEW: usize = 48;
const ITEMS_PER_TICK: usize = 1 << 16;

/// A stable radix sort, lowest digit first. It skips the bits in which all the keys agree.
pub(crate) fn sort_by_key<T: Copy + Zeroable>(
    job: Job,
    items: &mut Buf<T>,
    key: impl Fn(&T) -> u64,
) -> Fallible {
    if items.len() <= FEW {
        for end in 1..items.len() {
            let place = items[..end].partition_point(|item| key(item) <= key(&items[end]));
            items[place..=end].rotate_right(1);
        }
        return Ok(());
    }

    let first = key(&items[0]);
    let mut unsorted_bits = 0;
    for chunk in items.chunks(ITEMS_PER_TICK) {
        job.tick()?;
        unsorted_bits |= chunk
            .iter()
            .fold(0, |bits, item| bits | (key(item) ^ first));
    }

    let digits: usize = if items.len() < 4096 { 1 << 8 } else { 1 << 11 };
    let mask = digits - 1;
    let mut spare = job.zeros(items.len())?;
    let places = &mut job.zeros::<usize>(digits)?[..=mask];
    while unsorted_bits != 0 {
        let shift = unsorted_bits.trailing_zeros();
        unsorted_bits &= !((mask as u64) << shift);
        let digit = |item: &T| (key(item) >> shift) as usize & mask;

        // Count the items with each digit, and turn the counts into starts.
        places.fill(0);
        for chunk in items.chunks(ITEMS_PER_TICK) {
            job.tick()?;
            chunk.iter().for_each(|item| places[digit(item)] += 1);
        }
        let mut start = 0;
        for place in places.iter_mut() {
            start += std::mem::replace(place, start);
        }

        let sorted = &mut spare[..];
        for chunk in items.chunks(ITEMS_PER_TICK) {
            job.tick()?;
            for item in chunk {
                let place = &mut places[digit(item)];
                sorted[*place] = *item;
                *place += 1;
            }
        }
        std::mem::swap(items, &mut spare);
    }
    Ok(())
}
