//! Selection in place, for runs of records too large for the cache or for one step between progress reports.

use crate::base::{Fallible, Job};

const SAMPLE: usize = 256;
/// About two standard deviations of a rank in the sample.
const MARGIN: usize = 16;
const SMALL: usize = 2048;
const CHUNK: usize = 1 << 16;

/// Orders records so that each run of `size` precedes the next by `key`.
pub(super) fn split_into_runs<T: Copy>(
    job: Job,
    records: &mut [T],
    size: usize,
    key: impl Fn(&T) -> i32 + Copy,
) -> Fallible {
    if records.len() <= size {
        return Ok(());
    }
    let border = records.len().div_ceil(size) / 2 * size;
    select(job, records, border, key)?;
    let (lower, upper) = records.split_at_mut(border);
    split_into_runs(job, lower, size, key)?;
    split_into_runs(job, upper, size, key)
}

/// Floyd and Rivest's selection: a pivot just to the longer side of the border leaves only the shorter side to search.
fn select<T: Copy>(job: Job, mut records: &mut [T], mut border: usize, key: impl Fn(&T) -> i32) -> Fallible {
    // A few rounds are the rule. Input that defeats the sample goes on to the library's worst-case linear selection.
    for _ in 0..12 {
        let len = records.len();
        if len <= SMALL || border == 0 {
            break;
        }
        let mut sample: [i32; SAMPLE] = std::array::from_fn(|at| key(&records[at * (len / SAMPLE) + at * at % 7]));
        let rank = (border as u64 * SAMPLE as u64 / len as u64) as usize;
        let pivot = *sample.select_nth_unstable(if 2 * border < len { rank + MARGIN } else { rank - MARGIN }).1;
        let mut below = partition(job, records, |record| key(record) < pivot)?;
        if below == 0 {
            below = partition(job, records, |record| key(record) == pivot)?;
            if border <= below {
                return Ok(());
            }
        }
        (records, border) =
            if border < below { (&mut records[..below], border) } else { (&mut records[below..], border - below) };
    }
    if border > 0 {
        records.select_nth_unstable_by_key(border, key);
    }
    Ok(())
}

/// Moves the records that pass to the front, without a branch on them, and says how many they are.
fn partition<T: Copy>(job: Job, records: &mut [T], passes: impl Fn(&T) -> bool) -> Fallible<usize> {
    let mut passed = 0;
    for first in (0..records.len()).step_by(CHUNK) {
        job.tick()?;
        for at in first..records.len().min(first + CHUNK) {
            let passes = passes(&records[at]);
            records.swap(at, passed);
            passed += usize::from(passes);
        }
    }
    Ok(passed)
}
