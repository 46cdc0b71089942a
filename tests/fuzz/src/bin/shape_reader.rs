//! Opens files of shapes whose checksum is right and whose contents are not, and uses them.
#![no_main]

#[path = "../mutate.rs"]
mod mutate;
#[path = "../../../files/shape_forgery.rs"]
mod shape_forgery;
#[expect(dead_code, reason = "nothing is built here")]
#[path = "../../../files/shape_kinds.rs"]
mod shape_kinds;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    shape_forgery::open_and_use(bytes);
});

libfuzzer_sys::fuzz_mutator!(
    |bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
        mutate::saved_file(bytes, size, max_size, seed)
    }
);
