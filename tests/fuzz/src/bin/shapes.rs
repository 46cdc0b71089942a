//! Reads two values as WKB, and repairs, compares and overlays them. The first two bytes say where
//! the second starts.
#![no_main]

#[path = "../../../../geometry/tests/awkward/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&length, values)) = bytes.split_first_chunk() {
        let (a, b) = values.split_at(values.len().min(u16::from_le_bytes(length).into()));
        laws::check(a, b);
    }
});
