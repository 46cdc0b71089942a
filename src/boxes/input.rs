//! The caller's boxes: their shape, their limits, and the one pass that checks them.

use super::{Boundary, Key, SKIPPED, Window, can_pair, convert, diagnose, meet};
use crate::base::{Buf, Cause, Error, Job, MAX_BOXES, Set, Sets};
use crate::simd::{MAX_DIMS, with_dims};

const CHUNK: usize = 1 << 15;

/// Refuses what is past the limits, before any box is read.
pub(crate) fn check_limits(dims: usize, boxes: u128) -> Result<(), Error> {
    if !(1..=MAX_DIMS).contains(&dims) {
        return Err(Cause::Dims(dims).invalid());
    }
    if boxes > MAX_BOXES as u128 {
        Err(Cause::TooManyBoxes(boxes).too_large())
    } else {
        Ok(())
    }
}

/// How many boxes or windows `values` holds.
pub(crate) fn count_of(values: &[f64], dims: usize, what: &'static str) -> Result<usize, Error> {
    check_limits(dims, 0)?;
    match values.len() % (2 * dims) {
        0 => Ok(values.len() / (2 * dims)),
        _ => Err(Cause::Ragged {
            what,
            len: values.len(),
            dims,
        }
        .invalid()),
    }
}

/// One set of boxes or two, of a shape and size that are in order. Inside the library set B's ids follow set A's.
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
    pub skipped: [usize; 2],
    /// The bounds of the valid boxes, if keys were kept.
    pub extent: Extent,
}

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

    /// What to take from an internal id of set B to get the caller's.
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
        let (failed, width) = (|failure| job.error(failure), 2 * self.dims);
        let (mut skipped, mut extent) = ([0; 2], Extent::empty(self.dims));
        let members = Sets::try_from_fn(self.sets.count(), |set| {
            let (count, first) = (self.counts[set], set as u32 * self.offset());
            let mut members = job.zeros::<u32>(count).map_err(failed)?;
            let empty = Part {
                members: 0,
                first_invalid: None,
                invalid: 0,
                extent,
            };
            let mut parts = job.filled(count.div_ceil(CHUNK), empty).map_err(failed)?;
            let chunks = (self.sets[set].chunks(CHUNK * width))
                .map(|values| {
                    (
                        values,
                        keys.split_off_mut(..values.len()).unwrap_or_default(),
                    )
                })
                .zip(members.chunks_mut(CHUNK).zip(parts.iter_mut()));
            let surveyed = job.each(chunks.enumerate(), |(chunk, ((values, keys), (members, part))), _| {
                let first = first + (chunk * CHUNK) as u32;
                with_dims!(dims = self.dims => self.with_dims(dims).survey_chunk(window, first, values, keys, members, part));
                Ok(())
            });
            surveyed.map_err(failed)?;
            if let Some(id) = parts
                .iter()
                .find_map(|part| part.first_invalid)
                .filter(|_| !self.skip_invalid)
            {
                let ((axis, fault), set) = (
                    diagnose(self.values(id)),
                    self.sets.b.map(|_| [Set::A, Set::B][set]),
                );
                return Err(Error::InvalidBox {
                    set,
                    id: id - first,
                    axis,
                    fault,
                });
            }
            let mut kept = 0;
            for (chunk, part) in parts.iter().enumerate() {
                if kept < chunk * CHUNK {
                    members.copy_within(chunk * CHUNK..chunk * CHUNK + part.members, kept);
                }
                (kept, skipped[set]) = (kept + part.members, skipped[set] + part.invalid);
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
        let (dims, mut part) = (self.dims, *out);
        let mut kept_keys = all_keys.chunks_exact_mut(2 * dims);
        for (id, values) in (first..).zip(values.chunks_exact(2 * dims)) {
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
            members[part.members] = id;
            part.members += usize::from(can_pair(keys) & meet(keys, &window.0, dims));
        }
        *out = part;
    }
}
