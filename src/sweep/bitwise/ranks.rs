//! Gives the boxes of a one-shot join exact codes: the ranks of their sides.
//!
//! The codes that the boxes have from their trees are already in the right order, except among
//! those that tie. So the codes are sorted, and the keys are read only within runs of equal codes.

use super::block::{BLOCK, Block, Blocks};
use crate::base::{Buf, Fallible, Job, Sets, sort_by_key};
use crate::boxes::{Key, Keys};

/// One end of a box on an axis: its code, and its *number*. That is twice the box's position among
/// all the blocks, and one more for the high end.
type End = [u32; 2];

/// The most memory that ranking this many boxes takes.
pub(super) fn bytes(job: Job, count: usize, dims: usize) -> usize {
    let ends = 2 * (count + 2 * BLOCK);
    let sorting = size_of::<End>() + size_of::<(Key, u32)>();
    ends * (dims * size_of::<i32>() + dims.min(job.threads()) * sorting)
}

pub(super) fn replace_codes(job: Job, keys: Keys, sets: &mut Sets<Blocks>) -> Fallible {
    let blocks = job.collect(sets.iter().flat_map(|set| set.list.iter()))?;
    let ranks = job.map(keys.dims, |axis, job| rank_axis(job, keys, &blocks, axis))?;
    drop(blocks);

    let mut first = 0;
    for set in sets.iter_mut() {
        let mut unranked = std::mem::replace(set, Blocks::new(Some(job)));
        for mut block in unranked.list.drain() {
            job.tick()?;
            for (axis, ranks) in ranks.iter().enumerate() {
                for (position, &[low, high]) in ranks[first..][..block.len].iter().enumerate() {
                    block.set_code(position, axis, low);
                    block.set_code(position, keys.dims + axis, -high);
                }
            }
            first += BLOCK;
            block.find_bounds();
            set.push(block)?;
        }
    }
    Ok(())
}

/// The ranks of the low and the high end of each box, by its position among all the blocks. They
/// start at 1, and ends with equal keys have equal ranks.
fn rank_axis(job: Job, keys: Keys, blocks: &[&Block], axis: usize) -> Fallible<Buf<[i32; 2]>> {
    let mut ends: Buf<End> = job.with_capacity(2 * BLOCK * blocks.len())?;
    for (first, block) in (0..).step_by(BLOCK).zip(blocks) {
        job.tick()?;
        for position in 0..block.len {
            let number = 2 * (first + position) as u32;
            let low = block.code(position, axis);
            let high = -block.code(position, keys.dims + axis);
            ends.extend_from_slice(&[[low as u32, number], [high as u32, number + 1]])?;
        }
    }
    sort_by_key(job, &mut ends, |&[code, _]| code.into())?;

    let key_of = |number: u32| {
        let position = number as usize / 2;
        let id = blocks[position / BLOCK].ids()[position % BLOCK];
        keys.of(id)[axis + number as usize % 2 * keys.dims]
    };
    let mut ranks = job.zeros::<[i32; 2]>(BLOCK * blocks.len())?;
    let by_number = ranks.as_flattened_mut();
    let mut tied: Buf<(Key, u32)> = job.buf();
    let mut rank = 0;
    for (step, run) in ends.chunk_by(|one, next| one[0] == next[0]).enumerate() {
        job.tick_at(step)?;
        if let &[[_, number]] = run {
            rank += 1;
            by_number[number as usize] = rank;
            continue;
        }
        tied.clear();
        tied.grow_to(run.len())?;
        for (step, &[_, number]) in run.iter().enumerate() {
            job.tick_at(step)?;
            tied.push((key_of(number), number))?;
        }
        tied.sort_unstable_by_key(|&(key, _)| key);
        for equal in tied.chunk_by(|one, next| one.0 == next.0) {
            rank += 1;
            for &(_, number) in equal {
                by_number[number as usize] = rank;
            }
        }
    }
    Ok(ranks)
}
