//! The caller's boxes: their shape, their limits, and the one pass that checks them.

use super::{Boundary, Key, SKIPPED, Window, can_pair, convert, diagnose, meet, value_of};
use crate::base::{Buf, Cause, Error, Fallible, Job, MAX_BOXES, Set, Sets};
use crate::simd::{MAX_DIMS, with_dims};

/// The boxes that one task checks.
const CHUNK: usize = 1 << 15;

/// Refuses what is past the limits, before any box is read.
pub(crate) fn check_limits(dims: usize, boxes: u128) -> Result<(), Error> {
    if !(1..=MAX_DIMS).contains(&dims) {
        return Err(Cause::Dims(dims).invalid());
    }
    if boxes > MAX_BOXES as u128 {
        return Err(Cause::TooManyBoxes(boxes).too_large());
    }
    Ok(())
}

/// How many boxes or windows `values` holds.
pub(crate) fn count_of(values: &[f64], dims: usize, what: &'static str) -> Result<usize, Error> {
    check_limits(dims, 0)?;
    let len = values.len();
    if !len.is_multiple_of(2 * dims) {
        return Err(Cause::Ragged { what, len, dims }.invalid());
    }
    Ok(len / (2 * dims))
}

/// One set of boxes or two, whose lengths have been checked, though not yet their coordinates.
/// Inside the library, set B's ids follow set A's.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    sets: Sets<&'a [f64]>,
    pub counts: Sets<usize>,
    pub dims: usize,
    pub open: bool,
    pub skip_invalid: bool,
}

/// What checking the input found.
pub(crate) struct Survey {
    /// The boxes that can meet something in the window.
    pub members: Sets<Buf<u32>>,
    /// For each set, how many boxes are invalid.
    pub skipped: [usize; 2],
    /// The bounds of the valid boxes, if keys were kept.
    pub extent: Extent,
}

/// The smallest box around some boxes: its lows, then its highs.
#[derive(Clone, Copy)]
pub(crate) struct Extent(pub [Key; 2 * MAX_DIMS]);

impl Extent {
    pub fn empty(dims: usize) -> Self {
        Self(std::array::from_fn(|at| {
            if at < dims { SKIPPED } else { -SKIPPED }
        }))
    }

    #[inline(always)]
    fn cover(&mut self, keys: &[Key], dims: usize) {
        for axis in 0..dims {
            self.0[axis] = self.0[axis].min(keys[axis]);
            self.0[dims + axis] = self.0[dims + axis].max(keys[dims + axis]);
        }
    }
}

/// The survey of one chunk.
#[derive(Clone, Copy)]
struct Part {
    /// How many members the chunk has. They are at the front of its part of the list.
    members: usize,
    first_invalid: Option<u32>,
    invalid: usize,
    extent: Extent,
}

impl<'a> Input<'a> {
    pub fn new(
        sets: Sets<&'a [f64]>,
        dims: usize,
        boundary: Boundary,
        skip_invalid: bool,
    ) -> Result<Self, Error> {
        let counts = sets.try_map(|values| count_of(values, dims, "the list of boxes"))?;
        check_limits(dims, counts.iter().map(|&count| count as u128).sum())?;
        Ok(Self {
            sets,
            counts,
            dims,
            open: boundary == Boundary::Open,
            skip_invalid,
        })
    }

    pub fn total(&self) -> usize {
        self.counts.iter().sum()
    }

    /// What to subtract from an internal id of set B to get the caller's id.
    pub fn offset(&self) -> u32 {
        self.counts.b.map_or(0, |_| self.counts.a as u32)
    }

    #[inline(always)]
    pub fn values(&self, id: u32) -> &'a [f64] {
        let (values, at) = match (id as usize).checked_sub(self.counts.a) {
            None => (self.sets.a, id as usize),
            Some(at) => (self.sets[1], at),
        };
        &values[2 * self.dims * at..][..2 * self.dims]
    }

    /// All the values of one set.
    #[inline(always)]
    pub fn set(&self, set: usize) -> &'a [f64] {
        self.sets[set]
    }

    /// The same input, with its dimensions as a constant that the compiler can see.
    #[inline(always)]
    pub fn with_dims(&self, dims: usize) -> Self {
        Self { dims, ..*self }
    }

    /// Checks every box, and writes all their keys unless `keys` is empty.
    pub fn survey(&self, job: Job, window: &Window, mut keys: &mut [Key]) -> Result<Survey, Error> {
        let mut skipped = [0; 2];
        let mut extent = Extent::empty(self.dims);
        let members = Sets::try_from_fn(self.sets.count(), |set| {
            let keys = keys
                .split_off_mut(..self.sets[set].len())
                .unwrap_or_default();
            let mut members = job.zeros::<u32>(self.counts[set])?;
            let parts = self.survey_set(job, window, set, keys, &mut members)?;
            if !self.skip_invalid
                && let Some(id) = parts.iter().find_map(|part| part.first_invalid)
            {
                return Err(self.invalid_box(set, id));
            }
            // Close the gaps between the chunks' members.
            let mut kept = 0;
            for (chunk, part) in parts.iter().enumerate() {
                let start = chunk * CHUNK;
                if kept < start {
                    members.copy_within(start..start + part.members, kept);
                }
                kept += part.members;
                skipped[set] += part.invalid;
                extent.cover(&part.extent.0, self.dims);
            }
            members.truncate(kept);
            Ok(members)
        })?;
        Ok(Survey {
            members,
            skipped,
            extent,
        })
    }

    /// The error for the box with this internal id.
    fn invalid_box(&self, set: usize, id: u32) -> Error {
        let (axis, fault) = diagnose(self.values(id));
        Error::InvalidBox {
            set: self.sets.b.map(|_| [Set::A, Set::B][set]),
            id: id - set as u32 * self.offset(),
            axis,
            fault,
        }
    }

    /// Surveys each chunk of a set as a task of its own.
    fn survey_set(
        &self,
        job: Job,
        window: &Window,
        set: usize,
        mut keys: &mut [Key],
        members: &mut [u32],
    ) -> Fallible<Buf<Part>> {
        let empty = Part {
            members: 0,
            first_invalid: None,
            invalid: 0,
            extent: Extent::empty(self.dims),
        };
        let mut parts = job.filled(self.counts[set].div_ceil(CHUNK), empty)?;
        let inputs = self.sets[set].chunks(CHUNK * 2 * self.dims).map(|values| {
            let keys = keys.split_off_mut(..values.len()).unwrap_or_default();
            (values, keys)
        });
        let outputs = members.chunks_mut(CHUNK).zip(parts.iter_mut());
        job.each(inputs.zip(outputs).enumerate(), |(chunk, task), _| {
            let ((values, keys), (members, part)) = task;
            let first = set as u32 * self.offset() + (chunk * CHUNK) as u32;
            with_dims!(dims = self.dims => {
                self.with_dims(dims).survey_chunk(window, first, values, keys, members, part);
            });
            Ok(())
        })?;
        Ok(parts)
    }

    #[inline(always)]
    fn survey_chunk(
        &self,
        window: &Window,
        first: u32,
        values: &[f64],
        all_keys: &mut [Key],
        members: &mut [u32],
        out: &mut Part,
    ) {
        let dims = self.dims;
        // A copy can stay in registers.
        let mut part = *out;
        let mut kept_keys = all_keys.chunks_exact_mut(2 * dims);
        // In many dimensions a window leaves out most boxes, and their keys take long to make.
        let skips_outside = dims > 3 && kept_keys.len() == 0;
        let window_values = window.0.map(value_of);
        for (id, values) in (first..).zip(values.chunks_exact(2 * dims)) {
            if skips_outside && is_valid_and_outside(values, &window_values[..2 * dims]) {
                continue;
            }
            let keys = &mut [0; 2 * MAX_DIMS][..2 * dims];
            if !convert(values, dims, self.open, keys) {
                part.first_invalid.get_or_insert(id);
                part.invalid += 1;
                keys.copy_from_slice(&Extent::empty(dims).0[..2 * dims]);
            }
            if let Some(kept) = kept_keys.next() {
                kept.copy_from_slice(keys);
                part.extent.cover(keys, dims);
            }
            // Every id is written, and only a member's is kept, which needs no branch.
            members[part.members] = id;
            part.members += usize::from(can_pair(keys) & meet(keys, &window.0, dims));
        }
        *out = part;
    }
}

/// Whether a box is clearly valid, and clearly misses a window. A tie gives false, so the answer is
/// safe even if the host has told the CPU to take subnormal numbers for zero.
#[inline(always)]
fn is_valid_and_outside(values: &[f64], window: &[f64]) -> bool {
    let dims = values.len() / 2;
    let mut is_valid = true;
    let mut is_outside = false;
    for axis in 0..dims {
        is_valid &= values[axis] < values[dims + axis];
        is_outside |= (values[axis] > window[dims + axis]) | (values[dims + axis] < window[axis]);
    }
    is_valid & is_outside
}
