//! Selection in place, for runs of records too large for the cache or for one step between progress reports.

use crate::base::{Fallible, Job};

const SAMPLE: usize = 256;
/// About two standard deviations of a rank in the sample.
const MARGIN: usize = 16;
const SMALL: usize = 2048;
/// The records that one mask covers.
const BLOCK: usize = u64::BITS as usize;
/// The two halves of a shorter run are split sooner than a thread starts.
const PARALLEL_FROM: usize = 1 << 16;
/// Input that defeats the sample this often goes on to the standard library's worst-case linear selection.
const MAX_ROUNDS: usize = 12;

/// Orders records so that each run of `size` precedes the next by `key`.
pub(super) fn split_into_runs<T: Copy + Send>(
    job: Job,
    records: &mut [T],
    size: usize,
    key: impl Fn(&T) -> i32 + Copy + Sync,
) -> Fallible {
    if records.len() <= size {
        return Ok(());
    }
    let border = records.len().div_ceil(size) / 2 * size;
    select(job, records, border, key)?;
    let short = records.len() < PARALLEL_FROM || records.len() - border <= size;
    let mut halves = <[_; 2]>::from(records.split_at_mut(border)).into_iter();
    if short {
        return halves.try_for_each(|half| split_into_runs(job, half, size, key));
    }
    job.each(halves, |half, job| split_into_runs(job, half, size, key))
}

/// Floyd and Rivest's selection: a pivot just to the longer side of the border leaves only the shorter side to search.
fn select<T: Copy>(
    job: Job,
    mut records: &mut [T],
    mut border: usize,
    key: impl Fn(&T) -> i32,
) -> Fallible {
    for _ in 0..MAX_ROUNDS {
        let len = records.len();
        if len <= SMALL || border == 0 {
            break;
        }
        let mut sample: [i32; SAMPLE] =
            std::array::from_fn(|at| key(&records[at * (len / SAMPLE) + at * at % 7]));
        let rank = (border as u64 * SAMPLE as u64 / len as u64) as usize;
        let pivot = *sample
            .select_nth_unstable(if 2 * border < len {
                rank + MARGIN
            } else {
                rank - MARGIN
            })
            .1;
        let mut below = partition(job, records, |record| key(record) < pivot)?;
        if below == 0 {
            below = partition(job, records, |record| key(record) == pivot)?;
            if border <= below {
                return Ok(());
            }
        }
        (records, border) = if border < below {
            (&mut records[..below], border)
        } else {
            (&mut records[below..], border - below)
        };
    }
    if border > 0 {
        records.select_nth_unstable_by_key(border, key);
    }
    Ok(())
}

/// Moves the records that pass to the front, without a branch on them, and says how many they are.
///
/// It works inwards from both ends a block at a time, and moves only the records that are on the wrong side.
fn partition<T: Copy>(job: Job, records: &mut [T], passes: impl Fn(&T) -> bool) -> Fallible<usize> {
    let passing = |block: &[T]| {
        block[..BLOCK]
            .iter()
            .rfold(0, |mask: u64, record| 2 * mask + u64::from(passes(record)))
    };
    let (mut front, mut back, mut wrong_in_front, mut wrong_at_back) = (0, records.len(), 0, 0);
    for step in 0.. {
        if back - front < 2 * BLOCK {
            break;
        }
        job.tick_at(step)?;
        if wrong_in_front == 0 {
            wrong_in_front = !passing(&records[front..]);
        }
        if wrong_at_back == 0 {
            wrong_at_back = passing(&records[back - BLOCK..]);
        }
        let (lower, upper) = records.split_at_mut(back - BLOCK);
        let (lower, upper) = (&mut lower[front..][..BLOCK], &mut upper[..BLOCK]);
        while wrong_in_front != 0 && wrong_at_back != 0 {
            let [one, other] = [
                wrong_in_front.trailing_zeros(),
                wrong_at_back.trailing_zeros(),
            ];
            std::mem::swap(&mut lower[one as usize], &mut upper[other as usize]);
            wrong_in_front &= wrong_in_front - 1;
            wrong_at_back &= wrong_at_back - 1;
        }
        front += if wrong_in_front == 0 { BLOCK } else { 0 };
        back -= if wrong_at_back == 0 { BLOCK } else { 0 };
    }
    let mut passed = front;
    for at in front..back {
        let passes = passes(&records[at]);
        records.swap(at, passed);
        passed += usize::from(passes);
    }
    Ok(passed)
}
