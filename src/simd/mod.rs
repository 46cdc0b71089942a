//! The vector kernels. Algorithms are written once over [`Kernel`]; [`Simd::run`] compiles and
//! picks a copy for each.
//!
//! Every kernel gives exactly what its portable twin gives, so results do not depend on the CPU.
//!
//! There is no AVX-512 kernel, because on Zen 4 it made the table, the build, the stripes and the
//! sweep no faster.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod permutations;
mod portable;
#[allow(unsafe_code)]
mod values;

pub(crate) use values::plain;
pub use values::{MAX_DIMS, Pair};

/// The children of a tree node. Each has a *lane*: its place in the node's vectors, and its bit in
/// a mask.
pub(crate) const LANES: usize = 16;
/// The 32-bit values in a vector, and so the segments of a [`Bundle`].
pub(crate) const BUNDLE: usize = 8;
/// A mark on the id of a box in any stripe but its first. Two ids that both have it are no pair.
pub(crate) const CONTINUED: u32 = 1 << 31;

plain! {
    /// One coordinate of the 16 boxes of a tree node. A node is a row for each low, then one for
    /// each negated high.
    #[repr(align(64))]
    pub(crate) struct Row {
        pub lanes: [i32; LANES],
    }
}

/// One box in the form of a node's lane: its lows, then its negated highs.
pub(crate) type Shape = [i32; 2 * MAX_DIMS];

plain! {
    /// Eight segments of a hive graph's block, a column for each field. All but `item` are below
    /// 2^31.
    pub(crate) struct Bundle {
        pub key: [u32; BUNDLE],
        pub from: [u32; BUNDLE],
        pub until: [u32; BUNDLE],
        pub item: [u32; BUNDLE],
        pub extra: [u32; BUNDLE],
    }
}

plain! {
    /// A set of up to 512 boxes, with a bit for each. It fills one cache line.
    #[repr(align(64))]
    pub(crate) struct Bitmap {
        pub words: [u64; 8],
    }
}

impl Bitmap {
    pub const BITS: usize = 512;
    /// The room that writing a pair for each bit needs, since kernels write eight at a step.
    pub const ROOM: usize = Self::BITS + BUNDLE;
    pub const EMPTY: Self = Self { words: [0; 8] };
    pub const FULL: Self = Self {
        words: [u64::MAX; 8],
    };

    /// The bits from 0 up to `end`, which is left out.
    #[inline(always)]
    pub fn below(end: usize) -> Self {
        let mut bitmap = Self::EMPTY;
        for (at, word) in bitmap.words.iter_mut().enumerate() {
            let ones = end.saturating_sub(64 * at) as u32;
            *word = !u64::MAX.unbounded_shl(ones);
        }
        bitmap
    }

    #[inline(always)]
    pub fn all_but(bit: usize) -> Self {
        let mut bitmap = Self::FULL;
        bitmap.words[bit % Self::BITS / 64] &= !(1 << (bit % 64));
        bitmap
    }

    #[inline(always)]
    pub fn insert(&mut self, bit: usize) {
        self.words[bit % Self::BITS / 64] |= 1 << (bit % 64);
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.words.iter().map(|word| word.count_ones()).sum()
    }
}

/// Which lanes of a node meet a shape: `sure` with room to spare, `maybe` counting ties as well.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hits {
    pub maybe: u16,
    pub sure: u16,
}

impl Hits {
    /// Exactly those of the eligible lanes that meet the shape. `meets` settles a tie.
    #[inline(always)]
    pub fn settled(self, eligible: u16, meets: impl Fn(usize) -> bool) -> u16 {
        let mut lanes = self.sure & eligible;
        for tied in bits(self.maybe & !self.sure & eligible) {
            lanes |= u16::from(meets(tied % LANES)) << tied;
        }
        lanes
    }
}

/// A window as each narrow leaf of one node sees it: by row and lane, the most that an entry's
/// value may be.
///
/// A narrow leaf has one row for each axis, of 16-bit lows and then 16-bit negated highs. Each is
/// the entry's code less the least such code in the leaf, which the parent holds, shifted right by
/// `frame_shift`. Padding is `i16::MAX`.
pub(crate) type Frames = [[i16; LANES]; 2 * MAX_DIMS];

/// The shift that brings a leaf's extent on an axis below 2^14.
#[inline(always)]
pub(crate) fn frame_shift(low: i32, negated_high: i32) -> u32 {
    u32::BITS - (low.wrapping_add(negated_high).wrapping_neg() as u32 >> 14).leading_zeros()
}

/// Equal steps on both axes of the plane. A value's code is `(value / 2 - origin) * factor +
/// first`, rounded towards zero and kept from 1 to `last`.
pub(crate) struct Steps {
    pub origins: [f64; 2],
    pub factors: [f64; 2],
    pub first: i32,
    pub last: i32,
}

pub(crate) trait Kernel: Copy {
    /// The shape of a planar box with these keys.
    fn encode(self, keys: [i64; 4], steps: &Steps) -> [i32; 4];

    /// The lanes that meet the shape.
    fn hits(self, node: &[Row], shape: &Shape) -> Hits;

    /// The lanes that lie strictly inside the shape.
    fn inside(self, node: &[Row], shape: &Shape) -> u16;

    /// The shape as each narrow leaf under a node sees it.
    fn frames(self, node: &[Row], shape: &Shape) -> Frames;

    /// As `hits`, for the narrow leaf under one lane of a node.
    fn narrow_hits(self, leaf: &[Row], frames: &Frames, lane: usize) -> Hits;

    /// Copies pairs. The slices are equally long.
    fn copy(self, pairs: &[Pair], out: &mut [Pair]);

    /// Moves the chosen pairs to the front of `out`, whose other entries are left undefined.
    fn pick_pairs(self, pairs: &[Pair; LANES], chosen: u16, out: &mut [Pair; LANES]);

    /// The same for the pairs of `seed` with the chosen ids.
    fn pick_partners(
        self,
        seed: u32,
        ids: &[u32; BUNDLE],
        chosen: u8,
        offset: u32,
        out: &mut [Pair; BUNDLE],
    );

    /// The same for plain ids.
    fn pick_ids(self, ids: &[u32; BUNDLE], chosen: u8, out: &mut [u32; BUNDLE]);

    /// The pairs with an id whose bit is set. With two sets each id has two bits, set A's first. An
    /// id beyond the bitmap reads its last word.
    fn marked(self, pairs: &[Pair; LANES], bitmap: &[u32], two_sets: bool) -> u16;

    /// Writes the pair of `seed` with each partner. The slices are equally long.
    fn pair_with(self, seed: u32, partners: &[u32], offset: u32, out: &mut [Pair]);

    /// Writes the pairs of a seed, which comes with the offset, with those of the eight boxes from
    /// `row` on that meet its `sides`, and says how many they are. There is a column for each low,
    /// then for each high.
    fn pair_with_rows(
        self,
        columns: &[&[i64]],
        ids: &[u32],
        row: usize,
        sides: &[i64],
        seed: (u32, u32),
        out: &mut [Pair; BUNDLE],
    ) -> usize;

    /// The lesser value in each place.
    fn least(self, one: [i64; 4], other: [i64; 4]) -> [i64; 4];

    /// Turns rows into columns.
    fn transpose(self, square: [[i64; 4]; 4]) -> [[i64; 4]; 4];

    /// The segments with `from <= time < until` and `low <= key < high`.
    fn stabbed(self, bundle: &Bundle, time: u32, low: u32, high: u32) -> u8;

    /// How many of the values are at most `limit`.
    fn count_at_most(self, values: &[i32; BUNDLE], limit: i32) -> usize;

    fn intersection(self, one: &Bitmap, other: &Bitmap) -> Bitmap;

    fn union(self, one: &Bitmap, other: &Bitmap) -> Bitmap;

    /// Whether some bit is set.
    fn has_any(self, bitmap: &Bitmap) -> bool;

    /// As `pick_partners`, for the ids whose bit is set in a bitmap.
    fn pair_with_chosen(
        self,
        seed: u32,
        ids: &[u32; Bitmap::BITS],
        chosen: &Bitmap,
        offset: u32,
        out: &mut [Pair; Bitmap::ROOM],
    );
}

/// Work to compile for each kernel. Mark `run`, and all that it calls with the kernel,
/// `#[inline(always)]`.
pub(crate) trait Task {
    type Output;

    fn run<K: Kernel>(self, kernel: K) -> Self::Output;
}

/// The best kernel that this CPU has.
#[derive(Clone, Copy)]
pub(crate) enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Simd {
    pub fn detect(portable: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let best = avx2::Avx2::detect().map_or(Self::Portable, Self::Avx2);
        #[cfg(not(target_arch = "x86_64"))]
        let best = Self::Portable;
        if portable { Self::Portable } else { best }
    }

    #[inline(always)]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        match self {
            Self::Portable => portable::run(task),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(kernel) => kernel.run(task),
        }
    }
}

/// Evaluates `$body` with `$dims` a constant in two and three dimensions, so that loops over axes
/// unroll.
macro_rules! with_dims {
    ($dims:ident = $value:expr => $body:expr) => {
        match $value {
            2 => {
                let $dims = 2usize;
                $body
            }
            3 => {
                let $dims = 3usize;
                $body
            }
            $dims => $body,
        }
    };
}
pub(crate) use with_dims;

/// Starts loading the cache line where `item` begins.
#[inline(always)]
pub(crate) fn prefetch<T>(_item: &T) {
    #[cfg(target_arch = "x86_64")]
    avx2::prefetch(_item);
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(crate) fn bits(mask: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut mask = mask.into();
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}
