//! The header and the exported symbols.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use crate::toolchain::{Link, Program, compiler, root, shared_library, stdout_of};

/// The `boxpairs_*` names that are followed by an opening bracket.
fn functions_in(source: &str) -> BTreeSet<String> {
    let names = source.split('(').filter_map(|text| {
        text.rsplit(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    });
    names
        .filter(|name| name.starts_with("boxpairs_"))
        .map(str::to_owned)
        .collect()
}

fn declared_functions() -> BTreeSet<String> {
    functions_in(&stdout_of(
        compiler("c99")
            .arg("-E")
            .arg(root().join("include/boxpairs.h")),
    ))
}

#[test]
fn the_header_is_clean_c99_and_cpp17() {
    for (language, standard) in [("c", "c99"), ("c++", "c++17")] {
        let mut compiler = compiler(standard);
        compiler
            .args(["-Wconversion", "-Wshadow", "-Wundef", "-x", language])
            .arg(root().join("tests/c/header.c"));
        if language == "c" {
            compiler.arg("-Wstrict-prototypes");
        }
        stdout_of(&mut Program::link(standard, &mut compiler, Link::Shared).command());
    }
}

#[test]
fn the_library_exports_what_the_header_declares_and_nothing_else() {
    let symbols = stdout_of(
        Command::new("nm")
            .args(["-D", "--defined-only"])
            .arg(shared_library()),
    );
    let exported: BTreeSet<_> = symbols
        .lines()
        .map(|line| line.rsplit(' ').next().unwrap().to_owned())
        .collect();
    assert!(exported.contains("boxpairs_build"));
    let words_of_shapes = [
        "shapes_",
        "overlaps_",
        "gaps",
        "mended_",
        "min_width",
        "geographic",
    ];
    let is_of_shapes = |name: &str| words_of_shapes.iter().any(|word| name.contains(word));
    let mut declared = declared_functions();
    declared.retain(|name| cfg!(feature = "shapes") || !is_of_shapes(name));
    assert_eq!(exported, declared);
}

#[test]
fn the_tour_of_guest_c_calls_every_function() {
    let mut untested = declared_functions();
    for name in ["guest.c", "guest_shapes.h"] {
        let source = fs::read_to_string(root().join("tests/c").join(name)).unwrap();
        untested = &untested - &functions_in(&source);
    }
    assert!(untested.is_empty(), "{untested:?}");
}
