//! Selection in place, for runs of records that are too large for the cache.
//!
//! The standard library's selection is slower on these, and cannot be cancelled.

use crate::base::{Fallible, Job};

/// The keys from which a pivot is chosen.
const SAMPLE: usize = 256;
/// About two standard deviations of a rank in that sample.
const MARGIN: usize = 16;
/// Runs up to this length go to the standard library's selection.
const SMALL: usize = 2048;
/// So does input that defeats the sample this often, since that selection is linear at worst.
const MAX_ROUNDS: usize = 12;
/// The records that one mask covers.
const BLOCK: usize = u64::BITS as usize;
/// The two halves of a shorter run are split sooner than a thread starts.
const PARALLEL_FROM: usize = 1 << 16;

/// Orders records so that each run of `size` precedes the next by `key`.
pub(super) fn split_into_runs<T: Copy + Send>(
    job: Job,
    records: &mut [T],
    size: usize,
    key: impl Fn(&T) -> i32 + Copy + Sync,
) -> Fallible {
    let len = records.len();
    if len <= size {
        return Ok(());
    }
    let border = len.div_ceil(size) / 2 * size;
    select(job, records, border, key)?;
    let (lower, upper) = records.split_at_mut(border);
    if len < PARALLEL_FROM || upper.len() <= size {
        split_into_runs(job, lower, size, key)?;
        return split_into_runs(job, upper, size, key);
    }
    job.each([lower, upper].into_iter(), |half, job| {
        split_into_runs(job, half, size, key)
    })
}

/// Moves the `border` least records to the front, by Floyd and Rivest's selection.
fn select<T: Copy>(
    job: Job,
    mut records: &mut [T],
    mut border: usize,
    key: impl Fn(&T) -> i32,
) -> Fallible {
    for _ in 0..MAX_ROUNDS {
        if records.len() <= SMALL || border == 0 {
            break;
        }
        let pivot = choose_pivot(records, border, &key);
        let mut below = partition(job, records, |record| key(record) < pivot)?;
        if below == 0 {
            // The pivot is the least key. Setting its ties aside still makes progress.
            below = partition(job, records, |record| key(record) == pivot)?;
            if border <= below {
                return Ok(());
            }
        }
        if border < below {
            records = &mut records[..below];
        } else {
            records = &mut records[below..];
            border -= below;
        }
    }
    if border > 0 {
        records.select_nth_unstable_by_key(border, key);
    }
    Ok(())
}

/// A key that is likely to lie just on the longer side of the border. Then only the shorter side is
/// left to search.
#[inline(never)]
fn choose_pivot<T>(records: &[T], border: usize, key: impl Fn(&T) -> i32) -> i32 {
    let len = records.len();
    // The small uneven offsets keep the sample out of step with periodic input.
    let mut sample: [i32; SAMPLE] =
        std::array::from_fn(|at| key(&records[at * (len / SAMPLE) + at * at % 7]));
    let border_rank = (border as u64 * SAMPLE as u64 / len as u64) as usize;
    let rank = if 2 * border < len {
        border_rank + MARGIN
    } else {
        border_rank - MARGIN
    };
    *sample.select_nth_unstable(rank).1
}

/// Moves the records that pass to the front, without branching on them, and returns their number.
///
/// It works inwards from both ends a block at a time, and moves only the misplaced records.
fn partition<T: Copy>(job: Job, records: &mut [T], passes: impl Fn(&T) -> bool) -> Fallible<usize> {
    let passing_in = |block: &[T]| {
        let add_bit = |mask: u64, record| 2 * mask + u64::from(passes(record));
        block[..BLOCK].iter().rfold(0, add_bit)
    };
    // Every record before `front` passes, and none from `back` on does.
    let mut front = 0;
    let mut back = records.len();
    // A bit for each misplaced record in the block after `front`, and in the one before `back`.
    let mut wrong_in_front = 0;
    let mut wrong_at_back = 0;
    let mut steps = 0;
    while back - front >= 2 * BLOCK {
        job.tick_at(steps)?;
        steps += 1;
        if wrong_in_front == 0 {
            wrong_in_front = !passing_in(&records[front..]);
        }
        if wrong_at_back == 0 {
            wrong_at_back = passing_in(&records[back - BLOCK..]);
        }
        let (lower, upper) = records.split_at_mut(back - BLOCK);
        let front_block = &mut lower[front..][..BLOCK];
        let back_block = &mut upper[..BLOCK];
        while wrong_in_front != 0 && wrong_at_back != 0 {
            std::mem::swap(
                &mut front_block[wrong_in_front.trailing_zeros() as usize],
                &mut back_block[wrong_at_back.trailing_zeros() as usize],
            );
            wrong_in_front &= wrong_in_front - 1;
            wrong_at_back &= wrong_at_back - 1;
        }
        front += if wrong_in_front == 0 { BLOCK } else { 0 };
        back -= if wrong_at_back == 0 { BLOCK } else { 0 };
    }
    // Less than two blocks are left.
    let mut passed = front;
    for at in front..back {
        let passes = passes(&records[at]);
        records.swap(at, passed);
        passed += usize::from(passes);
    }
    Ok(passed)
}
