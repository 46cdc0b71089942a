#!/bin/sh
# Usage: package.sh PLATFORM
# Leaves the platform's wheel and C archive in target/dist, and the archive's files in target/cross/PLATFORM.
platform=$1
. packaging/platform.sh

name=boxpairs-$version-$platform
built=$cross/$platform/built
tree=$cross/$platform/$name
dist=$root/target/dist

# The two are built apart, since the extension borrows its host's SQLite and the command brings its own.
compile() {
    set -- build --release --locked --target "$target"
    ${CARGO:-cargo} "$@" --target-dir "$cross/command" --features cli
    ${CARGO:-cargo} "$@" --target-dir "$cross/sqlite" --package boxpairs-sqlite

    products=$cross/command/$target/release
    cp "$products/$command" "$cross/sqlite/$target/release/$extension" "$built"
    case $system in
    linux) CC=zig-cc.sh LDFLAGS=-lunwind bindings/c/seal.sh "$products/libboxpairs.a" "$built" ;;
    macos) cp "$products/$library" "$built" ;;
    windows)
        cp "$products/$library" "$products/libboxpairs.dll.a" "$built"
        # The import library in Microsoft's own form.
        { echo "LIBRARY $library" && echo EXPORTS && bindings/c/functions.sh; } >"$built/boxpairs.def"
        "$rust_lld" -flavor link -lib -machine:x64 -def:"$built/boxpairs.def" -out:"$built/boxpairs.lib"
        ;;
    esac
}

make_archive() {
    prefix=/opt/boxpairs
    BOXPAIRS_INSTALL_SYSTEM=$system BOXPAIRS_INSTALL_BUILT=$built BOXPAIRS_DESTDIR=$built/stage BOXPAIRS_PREFIX=$prefix \
        BOXPAIRS_BINDIR=$prefix/bin BOXPAIRS_LIBDIR=$prefix/lib BOXPAIRS_INCLUDEDIR=$prefix/include \
        bindings/c/install.sh install >/dev/null
    mv "$built/stage$prefix" "$tree"
    # The archive works wherever it is unpacked. Its CMake files see to that themselves.
    # shellcheck disable=SC2016
    sed -i 's|^prefix=.*|prefix=${pcfiledir}/../..|' "$tree"/lib/pkgconfig/*.pc
    cp "$built/$extension" "$tree/lib"
    cp LICENSE "$tree"
    "$tools/python" packaging/notices.py "$target" boxpairs/cli boxpairs-sqlite >"$tree/NOTICES"
    if [ "$system" = windows ]; then
        "$tools/python" -m zipfile -c "$dist/$name.zip" "$tree"
    else
        tar -czf "$dist/$name.tar.gz" --sort=name --owner=0 --group=0 --numeric-owner -C "$tree/.." "$name"
    fi
}

make_wheel() {
    "$tools/python" packaging/notices.py "$target" boxpairs/shapes >"$built/NOTICES"
    BOXPAIRS_BUILT_LIBRARY=$built/$library BOXPAIRS_NOTICES=$built/NOTICES BOXPAIRS_WHEEL_PLATFORM=$wheel_tag \
        "$tools/pip" --quiet --disable-pip-version-check wheel --no-deps --no-build-isolation --wheel-dir "$dist" \
        ./bindings/python
}

rm -rf "${cross:?}/$platform"
mkdir -p "$built" "$dist"
use_cross_compilers
compile
make_archive
make_wheel
