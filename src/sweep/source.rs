//! The boxes that a join in stripes reads: the caller's doubles, or an index's keys.

use std::ops::Range;

use crate::base::Sets;
use crate::boxes::{Input, Key, Keys, Members, can_pair, convert, value_of};
use crate::simd::MAX_DIMS;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub sets: Sets<Sheet<'a>>,
    pub dims: usize,
    pub form: Form,
    /// What to take from the larger id of a pair.
    pub offset: u32,
}

/// What a source's words are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Doubles { open: bool },
    Keys,
}

/// The boxes of one set, end to end.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    /// The sides of the boxes, in the source's form.
    pub words: &'a [i64],
    /// The internal id of the box that the words start with.
    pub first_id: u32,
    /// The boxes to join, which can all pair. Without this list every box is joined, and checked as
    /// it is read.
    pub members: Option<&'a [u32]>,
    /// How many boxes there are to join.
    pub count: usize,
}

/// What a look at one box finds. An open box with a zero extent is valid, but meets nothing.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub valid: bool,
    pub can_pair: bool,
}

impl<'a> Source<'a> {
    pub fn of_input(input: &Input<'a>, members: Option<Members<'a>>) -> Self {
        let sheet = |set: usize| {
            let members = members.map(|members| members[set]);
            let first_id = set as u32 * input.offset();
            let count = members.map_or(input.counts[set], <[u32]>::len);
            Sheet {
                words: bytemuck::cast_slice(input.set(set)),
                first_id,
                members,
                count,
            }
        };
        let sets = Sets {
            a: sheet(0),
            b: input.counts.b.map(|_| sheet(1)),
        };
        Self {
            sets,
            dims: input.dims,
            form: Form::Doubles { open: input.open },
            offset: input.offset(),
        }
    }

    /// Its pairs are of internal ids.
    pub fn of_keys(keys: Keys<'a>, members: Members<'a>) -> Self {
        let sets = members.map(|&ids| Sheet {
            words: keys.all,
            first_id: 0,
            members: Some(ids),
            count: ids.len(),
        });
        Self {
            sets,
            dims: keys.dims,
            form: Form::Keys,
            offset: 0,
        }
    }

    pub fn total(&self) -> usize {
        self.sets.iter().map(|sheet| sheet.count).sum()
    }

    /// Each set's positions, in runs of at most `len`.
    pub fn runs(&self, len: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.sets.iter().enumerate().flat_map(move |(set, sheet)| {
            (0..sheet.count)
                .step_by(len)
                .map(move |first| (set, first..sheet.count.min(first + len)))
        })
    }
}

impl<'a> Sheet<'a> {
    #[inline(always)]
    pub fn id(self, position: usize) -> u32 {
        self.members
            .map_or(self.first_id + position as u32, |members| members[position])
    }

    #[inline(always)]
    pub fn words(self, id: u32, dims: usize) -> &'a [i64] {
        let start = 2 * dims * (id - self.first_id) as usize;
        &self.words[start..start + 2 * dims]
    }

    #[inline(always)]
    pub fn standing(self, words: &[i64], form: Form) -> Standing {
        let (None, Form::Doubles { open }) = (self.members, form) else {
            return Standing {
                valid: true,
                can_pair: true,
            };
        };
        let values: &[f64] = bytemuck::cast_slice(words);
        let dims = words.len() / 2;
        let mut below = true;
        let mut in_order = true;
        for axis in 0..dims {
            below &= values[axis] < values[dims + axis];
            in_order &= values[axis] <= values[dims + axis];
        }
        // Only a tie needs the keys, since the host may have told the CPU to take subnormal numbers
        // for zero.
        if below == in_order {
            return Standing {
                valid: below,
                can_pair: below,
            };
        }
        let keys = &mut [0; 2 * MAX_DIMS][..2 * dims];
        let valid = convert(values, dims, open, keys);
        Standing {
            valid,
            can_pair: valid & can_pair(keys),
        }
    }
}

impl Form {
    /// Of an open box's high side this may be a step too high, which a choice of stripes can bear.
    #[inline(always)]
    pub fn value(self, word: i64) -> f64 {
        if self == Self::Keys {
            value_of(word)
        } else {
            f64::from_bits(word as u64)
        }
    }

    /// Writes the keys of a valid box. This is `convert` in a form that has no branch and fills a
    /// vector.
    #[inline(always)]
    pub fn write_keys(self, words: &[i64], keys: &mut [Key]) {
        let mirrored_below = if self == Self::Keys { i64::MIN } else { 0 };
        let dims = words.len() / 2;
        let lowered = Key::from(self == Self::Doubles { open: true });
        let mut all = [0; 2 * MAX_DIMS];
        for at in 0..2 * dims {
            let key = if words[at] < mirrored_below {
                i64::MIN.wrapping_sub(words[at])
            } else {
                words[at]
            };
            all[at] = key - if at < dims { 0 } else { lowered };
        }
        keys.copy_from_slice(&all[..2 * dims]);
    }
}
