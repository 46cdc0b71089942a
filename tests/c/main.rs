//! The C ABI, tested by the C programs in this folder. Each says at its top what it covers.
#![cfg(all(feature = "capi", target_os = "linux", target_env = "gnu"))]

mod examples;
mod surface;
mod toolchain;

use toolchain::{Link, Program, compiler, root, shared_library, stdout_of};

fn program(name: &str, link: Link) -> Program {
    let mut compiler = compiler("c99");
    compiler
        .current_dir(root().join("tests/c"))
        .arg("-D_GNU_SOURCE")
        .arg(format!("{name}.c"));
    if !cfg!(feature = "shapes") {
        compiler.arg("-DWITHOUT_SHAPES");
    }
    if let Link::Shared = link {
        compiler.arg("support.c");
    }
    Program::link(name, &mut compiler, link)
}

/// The library never prints and leaves no file behind, and neither does a test that passes.
fn assert_no_trace(program: &Program, printed: &str) {
    assert_eq!(printed, "");
    let litter: Vec<_> = program.folder.read_dir().unwrap().collect();
    assert!(litter.is_empty(), "{litter:?}");
}

fn passes_with_valgrind(name: &str) {
    let program = program(name, Link::Shared);
    assert_no_trace(&program, &program.run_checked(&[]));
}

fn passes(name: &str) {
    let program = program(name, Link::Shared);
    assert_no_trace(&program, &stdout_of(&mut program.command()));
}

#[test]
fn every_query_call_equals_brute_force() {
    passes_with_valgrind("queries");
}

#[test]
fn bad_arguments_get_their_status() {
    passes_with_valgrind("arguments");
}

#[test]
fn refusals_can_be_traced_to_their_cause() {
    passes_with_valgrind("explanations");
}

#[test]
fn rules_hold_and_bad_ones_are_refused() {
    passes_with_valgrind("rules");
}

#[test]
fn edits_equal_brute_force_and_bad_ones_change_nothing() {
    passes_with_valgrind("edits");
}

#[test]
fn background_merges_are_safe_to_free_refuse_outrun_and_fork() {
    passes_with_valgrind("background");
}

#[test]
fn versions_are_compared_and_cloned() {
    passes_with_valgrind("versions");
}

#[test]
#[cfg(feature = "shapes")]
fn shapes_pair_where_they_overlap_and_bad_ones_are_named() {
    passes_with_valgrind("shapes");
}

#[test]
#[cfg(feature = "shapes")]
fn gaps_are_listed_and_follow_edits() {
    passes_with_valgrind("gaps");
}

#[test]
#[cfg(feature = "shapes")]
fn a_mend_can_be_handed_to_an_update() {
    passes_with_valgrind("mend");
}

#[test]
fn indexes_are_saved_and_opened() {
    passes_with_valgrind("saving");
}

#[test]
fn callbacks_may_call_the_library_and_cancel() {
    passes_with_valgrind("callbacks");
}

#[test]
fn long_summaries_can_be_cancelled() {
    passes("summaries");
}

#[test]
fn eight_threads_share_an_index() {
    passes_with_valgrind("threads");
}

/// Valgrind ignores the floating-point mode.
#[test]
fn every_call_fits_a_small_stack_and_ignores_the_float_mode() {
    passes("guest");
}

#[test]
fn threads_that_cannot_start_change_no_answer() {
    passes("no_threads");
}

/// Valgrind cannot run under such caps.
#[test]
fn address_space_caps_end_in_success_or_out_of_memory() {
    passes("caps");
}

#[test]
fn unloading_leaves_nothing_behind() {
    let program = program("unload", Link::AtRunTime);
    assert_no_trace(
        &program,
        &program.run_checked(&[shared_library().to_str().unwrap()]),
    );
}
