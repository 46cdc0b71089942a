//! The immutable arrays that an index is made of, on the heap or inside a mapped file.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};

use bytemuck::{Pod, Zeroable};
use memmap2::Mmap;
use triomphe::Arc;

use super::{Buf, Fallible, Job};
use crate::simd::{plain, prefetch};

const WORDS_PER_TICK: usize = 1 << 18;

plain! {
    /// A cache line, and the alignment of every array in a file.
    #[repr(align(64))]
    pub(crate) struct Line {
        bytes: [u8; 64],
    }
}

/// The bytes of a saved index, aligned to a [`Line`].
pub(crate) enum Image {
    Mapped(Mmap),
    /// Whole lines, and how many of their bytes are the image.
    Copied(Buf<Line>, usize),
}

impl Image {
    pub fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the mapping is read-only, and the documented rule of opening is that nobody
        // writes to the file meanwhile. Saving keeps that rule by replacing the file with another.
        unsafe { Mmap::map(file) }.map(Self::Mapped)
    }

    pub fn copy(bytes: &[u8]) -> Fallible<Self> {
        let (whole, rest) = bytes.as_chunks::<64>();
        let mut lines = Buf::default();
        lines.grow_to(whole.len() + 1)?;
        lines.extend(whole.iter().map(|&bytes| Line { bytes }))?;
        let mut last = Line::zeroed();
        last.bytes[..rest.len()].copy_from_slice(rest);
        lines.push(last)?;
        Ok(Self::Copied(lines, bytes.len()))
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Copied(lines, len) => &bytemuck::cast_slice(lines)[..*len],
        }
    }
}

/// An immutable array of plain data, on the heap or inside a saved index.
///
/// A file with a right checksum can still hold wrong positions, so queries read through `at`,
/// `range` and `get`, which give zeros or nothing where indexing would panic.
pub(crate) struct Array<T: Pod> {
    items: *const [T],
    _owner: Owner<T>,
}

/// What keeps an array's memory alive.
enum Owner<T> {
    Heap { _items: Buf<T> },
    Words { _words: Buf<i32> },
    Image { _image: Arc<Image> },
}

// SAFETY: the pointer is to immutable plain data that `_owner` keeps alive, and the owner can move
// between threads.
unsafe impl<T: Pod + Send + Sync> Send for Array<T> {}
// SAFETY: as above; nothing is ever written through it.
unsafe impl<T: Pod + Send + Sync> Sync for Array<T> {}

impl<T: Pod> Array<T> {
    pub fn new(mut items: Buf<T>) -> Fallible<Self> {
        items.shrink()?;
        Ok(Self {
            items: &raw const *items,
            _owner: Owner::Heap { _items: items },
        })
    }

    /// An array of `len` zeros that `fill` has written to. An over-aligned block would be cleared
    /// as it is allocated, on one thread, so this one is cut from a plain block, whose pages are
    /// cleared by whichever thread first writes.
    pub fn aligned(
        job: Job,
        len: usize,
        fill: impl FnOnce(&mut [T]) -> Fallible,
    ) -> Fallible<Self> {
        let words = job.zeros(Self::words_for(len))?;
        Self::cut_from(words, len, |words, start| {
            fill(bytemuck::cast_slice_mut(&mut words[start..]))
        })
    }

    /// An array of `len` items that starts with `words` and ends with zeros, in the same block.
    pub fn realigned(job: Job, mut words: Buf<i32>, len: usize) -> Fallible<Self> {
        let given = words.len();
        words.resize(Self::words_for(len), 0)?;
        words.shrink()?;
        Self::cut_from(words, len, |words, start| {
            if start == 0 {
                return Ok(());
            }
            // From the back, since the words move up over themselves.
            for first in (0..given).step_by(WORDS_PER_TICK).rev() {
                job.tick()?;
                words.copy_within(first..given.min(first + WORDS_PER_TICK), first + start);
            }
            Ok(())
        })
    }

    /// Room for `len` items at any alignment.
    fn words_for(len: usize) -> usize {
        len.saturating_mul(size_of::<T>())
            .saturating_add(align_of::<T>())
            / size_of::<i32>()
    }

    /// Makes the array from the first aligned word on. `fill` gets the block as far as the array's
    /// end, and the position at which the array starts.
    fn cut_from(
        mut words: Buf<i32>,
        len: usize,
        fill: impl FnOnce(&mut [i32], usize) -> Fallible,
    ) -> Fallible<Self> {
        let start = words.as_ptr().addr().wrapping_neg() % align_of::<T>() / size_of::<i32>();
        let end = start + len * size_of::<T>() / size_of::<i32>();
        fill(&mut words[..end], start)?;
        let items: &[T] = bytemuck::cast_slice(&words[start..end]);
        Ok(Self {
            items,
            _owner: Owner::Words { _words: words },
        })
    }

    /// The array at these bytes of an image, if they exist and are whole, aligned items.
    pub fn within(image: &Arc<Image>, bytes: Range<usize>) -> Option<Self> {
        let items: &[T] = bytemuck::try_cast_slice(image.bytes().get(bytes)?).ok()?;
        Some(Self {
            items,
            _owner: Owner::Image {
                _image: Arc::clone(image),
            },
        })
    }

    #[inline(always)]
    pub fn at(&self, position: usize) -> T {
        self.get(position).copied().unwrap_or(T::zeroed())
    }

    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        self.get(position).inspect(|&item| prefetch(item));
    }

    #[inline(always)]
    pub fn range(&self, positions: Range<usize>) -> &[T] {
        self.get(positions).unwrap_or(&[])
    }
}

impl<T: Pod> Default for Array<T> {
    fn default() -> Self {
        Self {
            items: <&[T]>::default(),
            _owner: Owner::Heap {
                _items: Buf::default(),
            },
        }
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the pointer came from a slice of `_owner`'s heap block or mapping, which neither
        // moves nor changes.
        unsafe { &*self.items }
    }
}
