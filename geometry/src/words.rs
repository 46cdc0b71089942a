//! Plain values in an array of 64-bit words, which is how a shape is kept in memory and in a file.

use bytemuck::Pod;

use crate::{Buf, Fallible};

/// Takes `count` values from the front of `words`. A value must be a whole number of words.
#[inline(always)]
pub fn take<'a, T: Pod>(words: &mut &'a [u64], count: usize) -> Option<&'a [T]> {
    let (taken, rest) = words.split_at_checked(count.checked_mul(size_of::<T>() / 8)?)?;
    *words = rest;
    Some(bytemuck::cast_slice(taken))
}

/// Takes one value from the front of `words`.
#[inline(always)]
pub fn take_one<T: Pod>(words: &mut &[u64]) -> Option<T> {
    take(words, 1)?.first().copied()
}

/// Takes a list that `put_list` wrote.
#[inline]
pub fn take_list<'a, T: Pod>(words: &mut &'a [u64]) -> Option<&'a [T]> {
    let count = usize::try_from(take_one::<u64>(words)?).ok()?;
    take(words, count)
}

/// Appends values. Together they must be a whole number of words.
#[inline]
pub fn put<T: Pod>(words: &mut Buf<u64>, values: &[T]) -> Fallible {
    let (whole, rest) = bytemuck::cast_slice::<T, u8>(values).as_chunks();
    debug_assert!(rest.is_empty(), "the values fill whole words");
    words.extend(whole.iter().map(|&bytes| u64::from_ne_bytes(bytes)))
}

/// Appends a count, and then the values.
pub fn put_list<T: Pod>(words: &mut Buf<u64>, values: &[T]) -> Fallible {
    words.push(values.len() as u64)?;
    put(words, values)
}
