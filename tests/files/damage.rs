//! A file that is not what was saved is refused, with its cause.

use std::fs;
use std::path::Path;

use boxpairs::{Error, Index};

use crate::forgery;
use crate::kinds::{Layout, kinds};

fn small_files() -> Vec<Vec<u8>> {
    let all = [kinds(2, 12), kinds(3, 12)].concat();
    all.iter()
        .filter(|kind| kind.layout == Layout::Mixed)
        .map(|kind| kind.index().to_bytes().unwrap())
        .collect()
}

#[track_caller]
fn cause(result: Result<Index, Error>) -> String {
    match result {
        Err(error @ Error::BadFile(..)) => error.to_string(),
        Err(error) => panic!("not a BadFile: {error}"),
        Ok(_) => panic!("the file was opened"),
    }
}

/// The causes given by a checked open from memory, a checked open and a trusted one.
#[track_caller]
fn causes(bytes: &[u8], path: &Path) -> [String; 3] {
    fs::write(path, bytes).unwrap();
    [
        cause(Index::from_bytes(bytes)),
        cause(Index::open(path)),
        cause(Index::open_trusted(path)),
    ]
}

#[track_caller]
fn assert_all_say(causes: [String; 3], word: &str) {
    assert!(
        causes.iter().all(|cause| cause.contains(word)),
        "no {word:?} in {causes:?}"
    );
}

#[test]
fn every_truncation_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in small_files() {
        fs::write(&file, &bytes).unwrap();
        for length in (0..bytes.len()).rev() {
            file.as_file().set_len(length as u64).unwrap();
            let results = [
                Index::from_bytes(&bytes[..length]),
                Index::open(&file),
                Index::open_trusted(&file),
            ];
            assert_all_say(results.map(cause), "truncated");
        }
    }
}

#[test]
fn every_flipped_byte_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for mut bytes in small_files() {
        for at in 0..bytes.len() {
            for mask in [0x01, 0x80, 0xFF] {
                bytes[at] ^= mask;
                let version = u32::from_le_bytes(bytes[8..12].try_into().unwrap());
                let expected = match at {
                    0..8 => "not a boxpairs",
                    _ if version > 3 => "newer",
                    // A header that states a greater length is just what a truncated file has.
                    16..24 if bytes[at] > bytes[at] ^ mask => "truncated",
                    _ => "damaged",
                };
                let found = cause(Index::from_bytes(&bytes));
                assert!(found.contains(expected), "byte {at} ^ {mask}: {found}");
                if mask == 0xFF {
                    fs::write(&file, &bytes).unwrap();
                    assert!(cause(Index::open(&file)).contains(expected), "byte {at}");
                }
                bytes[at] ^= mask;
            }
        }
    }
}

#[test]
fn bytes_after_the_end_are_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let bytes = &small_files()[0];
    for tail in [&b"\n"[..], &[0; 64], bytes] {
        assert_all_say(causes(&[bytes, tail].concat(), file.path()), "damaged");
    }
}

#[test]
fn foreign_files_are_named_as_such() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let png = [&b"\x89PNG\r\n\x1a\n"[..], &[7; 500]].concat();
    let through_text_mode: Vec<_> = small_files()[0]
        .iter()
        .copied()
        .filter(|&byte| byte != b'\r')
        .collect();
    for bytes in [
        &b"x"[..],
        b"xmin,ymin,xmax,ymax\n0,0,1,1\n",
        &[0; 4096],
        &png,
        &through_text_mode,
    ] {
        assert_all_say(causes(bytes, file.path()), "not a boxpairs");
    }
}

#[test]
fn a_newer_file_is_refused_by_its_version_whatever_follows() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut bytes = small_files().remove(0);
    bytes[8..12].copy_from_slice(&73u32.to_le_bytes());
    for bytes in [&bytes[..], &[&bytes[..12], &[0xAB; 20][..]].concat()] {
        assert_all_say(causes(bytes, file.path()), "newer");
        assert_all_say(causes(bytes, file.path()), "73");
    }
}

/// The fuzzer's check, on a fixed sample of changes.
#[test]
fn wrong_contents_under_a_right_checksum_do_no_harm() {
    let mut random = fastrand::Rng::with_seed(5);
    let (mut opened, mut refused) = (0, 0);
    let built = [kinds(2, 260), kinds(3, 260)]
        .concat()
        .into_iter()
        .map(|kind| kind.index().to_bytes().unwrap());
    // These have every rule, and levels with seeds and bridges.
    let mut saved: Vec<_> = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/saved/v2")
        .read_dir()
        .unwrap()
        .collect();
    saved.sort_by_key(|entry| entry.as_ref().unwrap().path());
    for original in built.chain(
        saved
            .into_iter()
            .map(|entry| fs::read(entry.unwrap().path()).unwrap()),
    ) {
        for _ in 0..100 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..20) {
                let at = 4 * random.usize(4..bytes.len() / 4);
                let old = u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
                let words = [
                    0,
                    old.wrapping_add(1),
                    old.wrapping_sub(1),
                    random.u32(..600),
                    1 << 31,
                    u32::MAX,
                ];
                bytes[at..at + 4].copy_from_slice(&random.choice(words).unwrap().to_le_bytes());
            }
            *(if forgery::open_and_query(&bytes) {
                &mut opened
            } else {
                &mut refused
            }) += 1;
        }
    }
    assert!(
        opened > 100 && refused > 10,
        "{opened} opened, {refused} refused"
    );
}
