//! The committed header is what cbindgen makes of `src/ffi`. `make header` rewrites it.

use std::fs;
use std::path::Path;

#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let mut made = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap()
        .write(&mut made);
    let (made, path) = (
        String::from_utf8(made).unwrap(),
        root.join("include/boxpairs.h"),
    );
    if std::env::var_os("BOXPAIRS_WRITE_HEADER").is_some() {
        fs::write(&path, &made).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == made,
        "include/boxpairs.h is stale: run `make header`"
    );
    for (part, value) in ["MAJOR", "MINOR", "PATCH"]
        .iter()
        .zip(env!("CARGO_PKG_VERSION").split('.'))
    {
        assert!(
            made.contains(&format!("#define BOXPAIRS_VERSION_{part} {value}\n")),
            "{part} differs from Cargo.toml"
        );
    }
}
