//! Opens files whose checksum is right and whose contents are not, and queries them.
#![no_main]

#[path = "../../../files/forgery.rs"]
mod forgery;
#[expect(dead_code, reason = "only the windows are needed here")]
#[path = "../../../files/kinds.rs"]
mod kinds;
#[path = "../mutate.rs"]
mod mutate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    forgery::open_and_query(bytes);
});

libfuzzer_sys::fuzz_mutator!(
    |bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
        mutate::saved_file(bytes, size, max_size, seed)
    }
);
