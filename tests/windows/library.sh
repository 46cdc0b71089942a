#!/bin/sh
# Runs the C tests under wine. The library is unoptimised, since that takes a fraction of the time to build.
platform=windows-x86_64
. packaging/platform.sh

use_cross_compilers
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 ${CARGO:-cargo} build --release --locked --lib --features shapes --target "$target" \
    --target-dir "$cross/unoptimised"

. tests/windows/wine.sh
c_tests "$cross/unoptimised/$target/release"
