//! The kernels in AVX2.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::permutations::{CROSSED, PICK_4, PICK_8, PICK_8_CROSSED};
use super::{
    BUNDLE, Bitmap, Bundle, CONTINUED, Frames, Hits, Kernel, LANES, Pair, Row, Shape, Steps, Task,
};

/// Proof that the CPU has AVX2, BMI1, BMI2 and POPCNT: only `detect` makes one.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enabled<T: Task>(kernel: Avx2, task: T) -> T::Output {
            task.run(kernel)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enabled(self, task) }
    }

    /// A bit for each byte of the bitmap, which is set unless the byte is zero.
    #[inline(always)]
    fn occupied_bytes(self, bitmap: &Bitmap) -> u64 {
        let [low, high]: [__m256i; 2] = cast(*bitmap);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let zero = _mm256_setzero_si256();
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(low, zero)) as u32;
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(high, zero)) as u32;
            !(u64::from(high) << 32 | u64::from(low))
        }
    }

    /// The sign bits of sixteen lanes.
    #[inline(always)]
    fn signs(self, [low, high]: [__m256i; 2]) -> u16 {
        // SAFETY: `self` proves AVX2.
        unsafe { (_mm256_movemask_ps(cast(low)) | _mm256_movemask_ps(cast(high)) << 8) as u16 }
    }

    #[inline(always)]
    fn permute(self, lanes: __m256i, order: [u8; 8]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            _mm256_permutevar8x32_epi32(lanes, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(cast(order))))
        }
    }

    /// The pairs of `seed` with eight ids, which come in the order `CROSSED`.
    #[inline(always)]
    fn pairs_of_8(self, seed: u32, ids: __m256i, offset: u32) -> [Pair; 8] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let seed = _mm256_set1_epi32(seed as i32);
            let first = _mm256_min_epu32(ids, seed);
            let second = _mm256_sub_epi32(
                _mm256_max_epu32(ids, seed),
                _mm256_set1_epi32(offset as i32),
            );
            cast([
                _mm256_unpacklo_epi32(first, second),
                _mm256_unpackhi_epi32(first, second),
            ])
        }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn encode(self, keys: [i64; 4], steps: &Steps) -> [i32; 4] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mirrored = _mm256_sub_epi64(_mm256_set1_epi64x(i64::MIN), cast(keys));
            let values = _mm256_blendv_pd(cast(keys), cast(mirrored), cast(keys));
            let above = _mm256_sub_pd(
                _mm256_mul_pd(values, _mm256_set1_pd(0.5)),
                cast([steps.origins; 2]),
            );
            let codes = _mm256_mul_pd(above, cast([steps.factors; 2]));
            let codes = _mm256_add_pd(codes, _mm256_set1_pd(steps.first.into()));
            let codes = _mm256_min_pd(
                _mm256_max_pd(codes, _mm256_set1_pd(1.0)),
                _mm256_set1_pd(steps.last.into()),
            );
            cast(_mm_sign_epi32(
                _mm256_cvttpd_epi32(codes),
                cast([1, 1, -1, -1]),
            ))
        }
    }

    #[inline(always)]
    fn hits(self, node: &[Row], shape: &Shape) -> Hits {
        let dims = node.len() / 2;
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut gap = [_mm256_set1_epi32(i32::MIN); 2];
            for axis in 0..dims {
                let lows: [__m256i; 2] = cast(node[axis]);
                let highs: [__m256i; 2] = cast(node[dims + axis]);
                let low = _mm256_set1_epi32(shape[axis]);
                let high = _mm256_set1_epi32(shape[dims + axis]);
                for half in 0..2 {
                    let apart = _mm256_max_epi32(
                        _mm256_add_epi32(lows[half], high),
                        _mm256_add_epi32(highs[half], low),
                    );
                    gap[half] = _mm256_max_epi32(gap[half], apart);
                }
            }
            let zero = _mm256_setzero_si256();
            let apart = self.signs([
                _mm256_cmpgt_epi32(gap[0], zero),
                _mm256_cmpgt_epi32(gap[1], zero),
            ]);
            Hits {
                maybe: !apart,
                sure: self.signs(gap),
            }
        }
    }

    #[inline(always)]
    fn inside(self, node: &[Row], shape: &Shape) -> u16 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut inside = [_mm256_set1_epi32(-1); 2];
            for (&row, &bound) in node.iter().zip(shape) {
                let values: [__m256i; 2] = cast(row);
                let bound = _mm256_set1_epi32(bound);
                for half in 0..2 {
                    inside[half] =
                        _mm256_and_si256(inside[half], _mm256_cmpgt_epi32(values[half], bound));
                }
            }
            self.signs(inside)
        }
    }

    #[inline(always)]
    fn frames(self, node: &[Row], shape: &Shape) -> Frames {
        let dims = node.len() / 2;
        let mut frames = Frames::default();
        // SAFETY: `self` proves AVX2.
        unsafe {
            let zero = _mm256_setzero_si256();
            for axis in 0..dims {
                let lows: [__m256i; 2] = cast(node[axis]);
                let highs: [__m256i; 2] = cast(node[dims + axis]);
                let mut shifts = [zero; 2];
                for half in 0..2 {
                    // The length in bits of a number this small is the exponent of its exact `f32`.
                    let over = _mm256_srli_epi32::<14>(_mm256_sub_epi32(
                        zero,
                        _mm256_add_epi32(lows[half], highs[half]),
                    ));
                    let exponent = _mm256_srli_epi32::<23>(cast(_mm256_cvtepi32_ps(over)));
                    shifts[half] = _mm256_subs_epu16(exponent, _mm256_set1_epi32(126));
                }
                for (row, values, opposite) in
                    [(axis, lows, dims + axis), (dims + axis, highs, axis)]
                {
                    let bound = _mm256_set1_epi32(shape[opposite].wrapping_neg());
                    let packed = _mm256_packs_epi32(
                        _mm256_srav_epi32(_mm256_sub_epi32(bound, values[0]), shifts[0]),
                        _mm256_srav_epi32(_mm256_sub_epi32(bound, values[1]), shifts[1]),
                    );
                    let rooms = _mm256_permute4x64_epi64::<0b11_01_10_00>(packed);
                    frames[row] = cast(_mm256_min_epi16(rooms, _mm256_set1_epi16(i16::MAX - 1)));
                }
            }
        }
        frames
    }

    #[inline(always)]
    fn narrow_hits(self, leaf: &[Row], frames: &Frames, lane: usize) -> Hits {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut gap = _mm256_set1_epi16(i16::MIN);
            for (axis, &row) in leaf.iter().enumerate() {
                let [lows, highs]: [__m256i; 2] = cast(row);
                let above = _mm256_subs_epi16(lows, _mm256_set1_epi16(frames[axis][lane]));
                let below =
                    _mm256_subs_epi16(highs, _mm256_set1_epi16(frames[leaf.len() + axis][lane]));
                gap = _mm256_max_epi16(gap, _mm256_max_epi16(above, below));
            }
            let gap = _mm_packs_epi16(
                _mm256_castsi256_si128(gap),
                _mm256_extracti128_si256::<1>(gap),
            );
            let apart = _mm_movemask_epi8(_mm_cmpgt_epi8(gap, _mm_setzero_si128()));
            Hits {
                maybe: !apart as u16,
                sure: _mm_movemask_epi8(gap) as u16,
            }
        }
    }

    #[inline(always)]
    fn copy(self, pairs: &[Pair], out: &mut [Pair]) {
        let (leaves, rest) = pairs.as_chunks::<LANES>();
        let (out_leaves, out_rest) = out.as_chunks_mut::<LANES>();
        for (leaf, out) in leaves.iter().zip(out_leaves) {
            // SAFETY: `self` proves AVX2, a leaf is four vectors, and a prefetch reads nothing.
            unsafe {
                for quarter in 0..4 {
                    // With a plain load the compiler makes this a call of `memcpy`, which is slower
                    // on short slices.
                    let vector = _mm256_lddqu_si256(leaf.as_ptr().cast::<__m256i>().add(quarter));
                    _mm256_storeu_si256(out.as_mut_ptr().cast::<__m256i>().add(quarter), vector);
                }
                for ahead in [1024, 1088] {
                    _mm_prefetch::<_MM_HINT_T0>(leaf.as_ptr().cast::<i8>().wrapping_add(ahead));
                }
            }
        }
        if !rest.is_empty() {
            out_rest.copy_from_slice(rest);
        }
    }

    #[inline(always)]
    fn pick_pairs(self, pairs: &[Pair; LANES], chosen: u16, out: &mut [Pair; LANES]) {
        let quarters: [__m256i; 4] = cast(*pairs);
        for (quarter, &pairs) in quarters.iter().enumerate() {
            let before = (chosen & ((1 << (4 * quarter)) - 1)).count_ones() as usize;
            let picked: [Pair; 4] =
                cast(self.permute(pairs, PICK_4[usize::from(chosen >> (4 * quarter) & 15)]));
            out[before..before + 4].copy_from_slice(&picked);
        }
    }

    #[inline(always)]
    fn pick_partners(
        self,
        seed: u32,
        ids: &[u32; BUNDLE],
        chosen: u8,
        offset: u32,
        out: &mut [Pair; BUNDLE],
    ) {
        *out = self.pairs_of_8(
            seed,
            self.permute(cast(*ids), PICK_8_CROSSED[usize::from(chosen)]),
            offset,
        );
    }

    #[inline(always)]
    fn pick_ids(self, ids: &[u32; BUNDLE], chosen: u8, out: &mut [u32; BUNDLE]) {
        *out = cast(self.permute(cast(*ids), PICK_8[usize::from(chosen)]));
    }

    #[inline(always)]
    fn marked(self, pairs: &[Pair; LANES], bitmap: &[u32], two_sets: bool) -> u16 {
        let Some(last) = bitmap.len().checked_sub(1) else {
            return 0;
        };
        let quarters: [__m256i; 4] = cast(*pairs);
        let mut lanes = 0;
        for (quarter, &ids) in quarters.iter().enumerate() {
            // SAFETY: `self` proves AVX2, and no word read is past the last: their numbers are
            // below 2^27, and cut to it.
            lanes |= unsafe {
                let doubled = _mm256_sllv_epi32(ids, _mm256_set1_epi32(two_sets.into()));
                let bits = _mm256_or_si256(doubled, _mm256_set1_epi64x(i64::from(two_sets) << 32));
                let words = _mm256_min_epu32(
                    _mm256_srli_epi32::<5>(bits),
                    _mm256_set1_epi32(last.min(1 << 27) as i32),
                );
                let words = _mm256_i32gather_epi32::<4>(bitmap.as_ptr().cast(), words);
                let signs =
                    _mm256_sllv_epi32(words, _mm256_andnot_si256(bits, _mm256_set1_epi32(31)));
                _mm256_movemask_pd(cast(_mm256_or_si256(signs, _mm256_slli_epi64::<32>(signs))))
            } << (4 * quarter);
        }
        lanes as u16
    }

    #[inline(always)]
    fn pair_with(self, seed: u32, partners: &[u32], offset: u32, out: &mut [Pair]) {
        let whole = partners.len() / 8 * 8;
        let (eights, _) = partners.as_chunks::<8>();
        for (&ids, out) in eights
            .iter()
            .zip(cast_slice_mut::<_, [Pair; 8]>(&mut out[..whole]))
        {
            *out = self.pairs_of_8(seed, self.permute(cast(ids), CROSSED), offset);
        }
        match (partners.last_chunk::<8>(), out.last_chunk_mut::<8>()) {
            (Some(&ids), Some(out)) => {
                *out = self.pairs_of_8(seed, self.permute(cast(ids), CROSSED), offset)
            }
            _ => partners
                .iter()
                .zip(out)
                .take(7)
                .for_each(|(&id, out)| *out = Pair::of(seed, id, offset)),
        }
    }

    #[inline(always)]
    fn pair_with_rows(
        self,
        columns: &[&[i64]],
        ids: &[u32],
        row: usize,
        sides: &[i64],
        (seed, offset): (u32, u32),
        out: &mut [Pair; BUNDLE],
    ) -> usize {
        let dims = columns.len() / 2;
        let ids = pod_read_unaligned(cast_slice(&ids[row..row + BUNDLE]));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut apart = [_mm256_setzero_si256(); 2];
            for axis in 0..dims {
                let lows: [__m256i; 2] =
                    pod_read_unaligned(cast_slice(&columns[axis][row..row + BUNDLE]));
                let highs: [__m256i; 2] =
                    pod_read_unaligned(cast_slice(&columns[dims + axis][row..row + BUNDLE]));
                let low = _mm256_set1_epi64x(sides[axis]);
                let high = _mm256_set1_epi64x(sides[dims + axis]);
                for half in 0..2 {
                    // Sums, because the compiler would narrow each operand of an `or` on its own,
                    // at twice the cost.
                    let beside = _mm256_add_epi32(
                        _mm256_cmpgt_epi64(lows[half], high),
                        _mm256_cmpgt_epi64(low, highs[half]),
                    );
                    apart[half] = _mm256_add_epi32(apart[half], beside);
                }
            }
            let apart =
                _mm256_permute4x64_epi64::<0b11_01_10_00>(cast(
                    _mm256_shuffle_ps::<0b11_01_11_01>(cast(apart[0]), cast(apart[1])),
                ));
            let both_continued = _mm256_and_si256(ids, _mm256_set1_epi32(seed as i32));
            let chosen = !_mm256_movemask_ps(cast(_mm256_or_si256(apart, both_continued))) as u8;
            let ids = _mm256_and_si256(ids, _mm256_set1_epi32(!CONTINUED as i32));
            self.pick_partners(seed & !CONTINUED, &cast(ids), chosen, offset, out);
            chosen.count_ones() as usize
        }
    }

    #[inline(always)]
    fn least(self, one: [i64; 4], other: [i64; 4]) -> [i64; 4] {
        let one = cast(one);
        let other = cast(other);
        // SAFETY: `self` proves AVX2.
        unsafe {
            cast(_mm256_blendv_epi8(
                one,
                other,
                _mm256_cmpgt_epi64(one, other),
            ))
        }
    }

    #[inline(always)]
    fn transpose(self, square: [[i64; 4]; 4]) -> [[i64; 4]; 4] {
        let [a, b, c, d]: [__m256i; 4] = cast(square);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let even = (_mm256_unpacklo_epi64(a, b), _mm256_unpacklo_epi64(c, d));
            let odd = (_mm256_unpackhi_epi64(a, b), _mm256_unpackhi_epi64(c, d));
            cast([
                _mm256_permute2x128_si256::<0x20>(even.0, even.1),
                _mm256_permute2x128_si256::<0x20>(odd.0, odd.1),
                _mm256_permute2x128_si256::<0x31>(even.0, even.1),
                _mm256_permute2x128_si256::<0x31>(odd.0, odd.1),
            ])
        }
    }

    #[inline(always)]
    fn stabbed(self, bundle: &Bundle, time: u32, low: u32, high: u32) -> u8 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let time = _mm256_set1_epi32(time as i32);
            let key = cast(bundle.key);
            let low = _mm256_set1_epi32(low as i32);
            let high = _mm256_set1_epi32(high as i32);
            let early = _mm256_or_si256(
                _mm256_cmpgt_epi32(cast(bundle.from), time),
                _mm256_cmpgt_epi32(low, key),
            );
            let within = _mm256_and_si256(
                _mm256_cmpgt_epi32(cast(bundle.until), time),
                _mm256_cmpgt_epi32(high, key),
            );
            _mm256_movemask_ps(cast(_mm256_andnot_si256(early, within))) as u8
        }
    }

    #[inline(always)]
    fn count_at_most(self, values: &[i32; BUNDLE], limit: i32) -> usize {
        // SAFETY: `self` proves AVX2.
        let above = unsafe {
            let above = _mm256_cmpgt_epi32(cast(*values), _mm256_set1_epi32(limit));
            _mm256_movemask_ps(cast(above))
        };
        BUNDLE - above.count_ones() as usize
    }

    #[inline(always)]
    fn intersection(self, one: &Bitmap, other: &Bitmap) -> Bitmap {
        let [a, b]: [__m256i; 2] = cast(*one);
        let [c, d]: [__m256i; 2] = cast(*other);
        // SAFETY: `self` proves AVX2.
        cast(unsafe { [_mm256_and_si256(a, c), _mm256_and_si256(b, d)] })
    }

    #[inline(always)]
    fn union(self, one: &Bitmap, other: &Bitmap) -> Bitmap {
        let [a, b]: [__m256i; 2] = cast(*one);
        let [c, d]: [__m256i; 2] = cast(*other);
        // SAFETY: `self` proves AVX2.
        cast(unsafe { [_mm256_or_si256(a, c), _mm256_or_si256(b, d)] })
    }

    #[inline(always)]
    fn has_any(self, bitmap: &Bitmap) -> bool {
        self.occupied_bytes(bitmap) != 0
    }

    #[inline(always)]
    fn pair_with_chosen(
        self,
        seed: u32,
        ids: &[u32; Bitmap::BITS],
        chosen: &Bitmap,
        offset: u32,
        out: &mut [Pair; Bitmap::ROOM],
    ) {
        /// With more bytes than this that are not zero, it is faster to take all than to pick them.
        const MOST_PICKED: u32 = 48;
        let (bundles, _) = ids.as_chunks::<BUNDLE>();
        let bytes: &[u8; 64] = bytemuck::cast_ref(chosen);
        let mut written = 0;
        let mut occupied = self.occupied_bytes(chosen);
        if occupied.count_ones() > MOST_PICKED {
            for (ids, &byte) in bundles.iter().zip(bytes) {
                self.pick_partners(seed, ids, byte, offset, bundle_at(out, written));
                written += byte.count_ones() as usize;
            }
            return;
        }
        while occupied != 0 {
            let at = occupied.trailing_zeros() as usize;
            occupied &= occupied - 1;
            let byte = bytes[at];
            self.pick_partners(seed, &bundles[at], byte, offset, bundle_at(out, written));
            written += byte.count_ones() as usize;
        }
    }
}

/// The room for eight pairs after those that are written. The remainder spares a check of bounds.
#[inline(always)]
fn bundle_at(out: &mut [Pair; Bitmap::ROOM], written: usize) -> &mut [Pair; BUNDLE] {
    let rest = &mut out[written % Bitmap::BITS..];
    rest.first_chunk_mut().expect("there is a spare bundle")
}

#[inline(always)]
pub(super) fn prefetch<T>(item: &T) {
    // SAFETY: every x86-64 CPU has this instruction, and it reads nothing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast()) }
}
