# shellcheck shell=sh disable=SC2034
# Sourced from the root of the checkout, with $platform set. Says how to build for it on x86-64 Linux.
set -eu
# Make names a job server that it has not passed on, and rustc would warn of that.
unset MAKEFLAGS

root=$PWD
cross=$root/target/cross
tools=$cross/tools/bin

case ${platform:?} in
linux-x86_64) target=x86_64-unknown-linux-gnu wheel_tag=manylinux2014_x86_64 zig_target=x86_64-linux-gnu.2.17 ;;
windows-x86_64) target=x86_64-pc-windows-gnu wheel_tag=win_amd64 ;;
macos-arm64) target=aarch64-apple-darwin wheel_tag=macosx_11_0_arm64 zig_target=aarch64-macos.11.0 ;;
macos-x86_64) target=x86_64-apple-darwin wheel_tag=macosx_11_0_x86_64 zig_target=x86_64-macos.11.0 ;;
*) echo "$platform is not one of the platforms in packaging/platform.sh" >&2 && exit 1 ;;
esac
system=${platform%-*}
. bindings/c/names.sh

rust_lld=$(rustc --print sysroot)/lib/rustlib/$(rustc --print host-tuple)/bin/rust-lld

# Sets the environment in which `cargo build --target $target` works.
use_cross_compilers() {
    # The standard library needs these tools too.
    [ "$system" != windows ] || tests/support/need.sh gcc-mingw-w64-x86-64-win32
    if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
        mkdir -p "$cross"
        flock "$cross/rust.lock" packaging/debian-rust.sh "$target" "$cross/rust"
        export RUSTC="$cross/rust/rustc"
    fi
    [ "$system" != windows ] || return 0

    # Zig has the headers and the library stubs of an old glibc and of macOS.
    zig=$("$tools/python" -c 'import ziglang; print(ziglang.__path__[0])')
    export PATH="$root/packaging:$PATH:$zig" ZIG_TARGET="$zig_target" ZIG_GLOBAL_CACHE_DIR="$cross/zig"
    export ZIG_LOCAL_CACHE_DIR="$cross/zig"
    # The extension would otherwise be linked to this machine's SQLite, which it never calls.
    export SQLITE3_NO_PKG_CONFIG=1
    suffix=$(echo "$target" | tr - _)
    export "CC_$suffix=zig-cc.sh" "AR_$suffix=zig ar" RUSTFLAGS=-Clinker=zig-cc.sh
    if [ "$system" = macos ]; then
        export RUSTFLAGS='-Clinker=macos-ld.sh -Clinker-flavor=ld64.lld' MACOSX_DEPLOYMENT_TARGET=11.0
        export RUST_LLD="$rust_lld" SDKROOT="$zig/lib/libc/darwin"
    fi
}
