//! Mutations of a saved file.

/// A change of length only ever meets the first check, so most mutations keep every byte in place.
pub fn saved_file(bytes: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = fastrand::Rng::with_seed(seed.into());
    if size < 64 || random.u8(..50) == 0 {
        return libfuzzer_sys::fuzzer_mutate(bytes, size, max_size);
    }
    for _ in 0..1 << random.u8(..4) {
        // The header and the table of arrays come first, and deserve more than their share.
        let words = if random.u8(..4) == 0 {
            size.min(1024)
        } else {
            size
        } / 4;
        let [at, other] = [(); 2].map(|()| 4 * random.usize(4..words));
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
        let new = match random.u8(..7) {
            0 => word(at).wrapping_add_signed(random.i32(-4..=4)),
            1 => word(at) ^ (1 << random.u8(..32)),
            2 => word(other),
            3 => random.u32(..) >> random.u8(..32),
            4 => u32::MAX - random.u32(..3),
            5 => 0,
            _ => {
                let length = random.usize(..256).min(size - at.max(other));
                bytes.copy_within(other..other + length, at);
                continue;
            }
        };
        bytes[at..at + 4].copy_from_slice(&new.to_le_bytes());
    }
    size
}
