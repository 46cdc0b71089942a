#!/bin/sh
# Runs main.rs beside this file under ThreadSanitizer. It calls rustc itself, since `cargo test` would also compile every
# development dependency with the sanitizer.
set -eu

host=$(rustc -vV | sed -n 's/^host: //p')
built=target/races/$host/debug
flags='-Zsanitizer=thread -Cunsafe-allow-abi-mismatch=sanitizer'
# This lets a stable compiler take the sanitizer flag.
export RUSTC_BOOTSTRAP=1

# --target keeps the flags off build scripts.
RUSTFLAGS=$flags CARGO_PROFILE_DEV_OPT_LEVEL=1 ${CARGO:-cargo} rustc --lib --crate-type rlib \
    --no-default-features --features internals --target "$host" --target-dir target/races
${CC:-cc} -O1 -c tests/races/fences.c -o target/races/fences.o
# shellcheck disable=SC2086
rustc --edition 2024 $flags -Copt-level=1 -L "$built/deps" -L target/races/debug/deps \
    -Clink-arg=target/races/fences.o -Clink-arg=-Wl,--wrap=__tsan_atomic64_fetch_sub \
    --extern "boxpairs=$built/libboxpairs.rlib" tests/races/main.rs -o target/races/races
TSAN_OPTIONS=halt_on_error=1 target/races/races
