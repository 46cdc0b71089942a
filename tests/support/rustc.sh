#!/bin/sh
# Usage: RUSTC_WORKSPACE_WRAPPER=rustc.sh cargo test ...
# Compiles the project's own crates for one run of the tests, in as little CPU time as it can. A cargo profile cannot do
# this, because it gives every target of a package the same settings.
set -eu

case " $* " in
# These tests spend their time elsewhere, or take very little. Optimising the unit tests would mean optimising the whole
# library a second time.
*" src/lib.rs "*" --test "* | *" cli/tests/main.rs "* | *" tests/c/main.rs "* | *" tests/header.rs "*)
    set -- "$@" -C opt-level=0
    ;;
*" cli/src/main.rs "*)
    set -- "$@" -C opt-level=1
    ;;
esac

# One unit of code generation is optimised once, where several are optimised apart and then again together. Make keeps
# the other cores busy. A panic names its line without debug information.
exec "$@" -C codegen-units=1 -C debuginfo=0
