#!/bin/sh
# Usage: debian-rust.sh TARGET FOLDER
# For a machine that cannot get the target from rustup. Unpacks Debian's Rust compiler into the folder, and compiles the
# standard library for the target from Debian's source, which no other compiler accepts. FOLDER/rustc is the result.
set -eu

target=$1
home=$2
need=$PWD/tests/support/need.sh
rustlib=$home/usr/lib/rustlib
[ ! -d "$rustlib/$target" ] || exit 0

dependency() {
    dpkg-deb -f "$1" Depends | tr ',' '\n' | awk -v name="$2" '$1 ~ name { print $1 }'
}

# Package lists of its own need no root, and cannot be stale.
apt_get() {
    apt-get -qq -o Dir::State::Lists="$home/lists" -o Dir::Cache="$home/lists" -o APT::Sandbox::User="$(id -un)" "$@"
}

# Installing these packages would remove Debian's own rustc or rustup.
unpack_compiler() {
    rm -rf "$home"
    mkdir -p "$home/lists/partial"
    cd "$home"
    apt_get update
    apt_get download rustc-web rust-web-src libstd-rust-web-dev
    apt_get download "$(dependency libstd-rust-web-dev_*.deb '^libstd-rust')"
    "$need" "$(dependency libstd-rust-web-[0-9]*.deb '^libllvm')"
    for package in *.deb; do dpkg-deb -x "$package" .; done
    rm -r ./*.deb lists
    cat >rustc <<'END'
#!/bin/sh
usr=$(dirname "$0")/usr
LD_LIBRARY_PATH=$(dirname "$usr"/lib/*/librustc_driver*)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec "$usr/bin/rustc" "$@"
END
    chmod +x rustc
}

# Cargo compiles the standard library for an empty crate, and we keep it.
compile_std() {
    library=$rustlib/src/rust/library
    work=$home/std-$target
    mkdir -p "$work/src" "$work/$target/lib"
    cd "$work"
    printf '[package]\nname = "empty"\nedition = "2024"\n[workspace]\n' >Cargo.toml
    : >src/lib.rs
    export RUSTC="$home/rustc" RUSTC_BOOTSTRAP=1
    unset RUSTFLAGS CARGO_PROFILE_RELEASE_OPT_LEVEL
    ${CARGO:-cargo} build --quiet --release --target "$target" --target-dir build -Zbuild-std=std,panic_unwind \
        --config "source.crates-io.replace-with='debian'" --config "source.debian.directory='$library/vendor'"
    find "build/$target" -name 'lib*-*.r[lm]*' ! -name 'libempty*' -exec cp -t "$target/lib" {} +
    if [ "$target" = x86_64-pc-windows-gnu ]; then
        for name in rsbegin rsend; do
            "$RUSTC" --target "$target" --emit=obj -O "$library/rtstartup/$name.rs" -o "$target/lib/$name.o"
        done
    fi
    mv "$target" "$rustlib"
    rm -r "$work"
}

[ -x "$home/rustc" ] || unpack_compiler
# Debian's compiler calls these, but does not bring them.
host=$(rustc --print host-tuple)
ln -sfn "$(rustc --print sysroot)/lib/rustlib/$host/bin" "$rustlib/$host/bin"
echo "Compiling Rust's standard library for $target, since rustup has not added that target." >&2
compile_std
