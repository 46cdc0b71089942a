//! Sorting that can be cancelled and whose memory is counted.

use bytemuck::Zeroable;

use super::{Buf, Fallible, Job};

/// A stable radix sort that passes over only the bits in which the keys differ.
pub(crate) fn sort_by_key<T: Copy + Zeroable>(
    job: Job,
    items: &mut Buf<T>,
    key: impl Fn(&T) -> u64,
) -> Fallible {
    const CHUNK: usize = 1 << 16;
    if items.len() <= 48 {
        for end in 1..items.len() {
            let place = items[..end].partition_point(|item| key(item) <= key(&items[end]));
            items[place..=end].rotate_right(1);
        }
        return Ok(());
    }
    let first = key(&items[0]);
    let mut differing = items
        .iter()
        .fold(0, |bits, item| bits | (key(item) ^ first));
    let digit_bits = if items.len() < 4096 { 8 } else { 11 };
    let mut spare = job.zeros(items.len())?;
    let mut places = [0usize; 1 << 11];
    let places = &mut places[..1 << digit_bits];
    while differing != 0 {
        let (shift, mask) = (differing.trailing_zeros(), (1u64 << digit_bits) - 1);
        differing &= !(mask << shift);
        let digit = |item: &T| ((key(item) >> shift) & mask) as usize;
        places.fill(0);
        for chunk in items.chunks(CHUNK) {
            job.tick()?;
            chunk.iter().for_each(|item| places[digit(item)] += 1);
        }
        places
            .iter_mut()
            .fold(0, |sum, place| sum + std::mem::replace(place, sum));
        for chunk in items.chunks(CHUNK) {
            job.tick()?;
            for item in chunk {
                let place = &mut places[digit(item)];
                spare[*place] = *item;
                *place += 1;
            }
        }
        std::mem::swap(items, &mut spare);
    }
    Ok(())
}
