#!/bin/sh
# Checks what `make install` and `make uninstall` do, and that programs build against the result.
. tests/install/common.sh

version=$(target/install/boxpairs --version | cut -d' ' -f2)
listing() { (cd "$1" && find . ! -type d -printf '%P %m %l\n' | sed 's/ $//' | LC_ALL=C sort); }

# A packager's install, which must need no cargo once everything is built.
set -- DESTDIR="$scratch/stage" PREFIX="$scratch/usr" LIBDIR="$scratch/usr/lib/arch" CARGO=false
(umask 077 && quietly make install "$@" && quietly make install "$@")
[ ! -e "$scratch/usr" ] || fail "DESTDIR was passed over"
staged=$scratch/stage$scratch/usr
expect "the installed files" "bin/boxpairs 755
include/boxpairs.h 644
include/boxpairs.hpp 644
lib/arch/cmake/boxpairs/boxpairs-config-version.cmake 644
lib/arch/cmake/boxpairs/boxpairs-config.cmake 644
lib/arch/libboxpairs-static.a 777 libboxpairs.a
lib/arch/libboxpairs.a 644
lib/arch/libboxpairs.so 777 libboxpairs.so.0
lib/arch/libboxpairs.so.0 777 libboxpairs.so.$version
lib/arch/libboxpairs.so.$version 755
lib/arch/pkgconfig/boxpairs-static.pc 644
lib/arch/pkgconfig/boxpairs.pc 644" listing "$staged"
expect "pkg-config leaves DESTDIR out" "$version
$scratch/usr/lib/arch" env PKG_CONFIG_PATH="$staged/lib/arch/pkgconfig" \
    sh -c 'pkg-config --modversion boxpairs && pkg-config --variable=libdir boxpairs'
(umask 022 && touch "$staged/include/other.h")
quietly make uninstall "$@"
expect "uninstall takes only its own" "include/other.h 644" listing "$staged"
quietly make uninstall "$@"
refused "a prefix that CMake would split" "Cannot install" make install PREFIX="$scratch/a;b"

prefix=$scratch/prefix
quietly make install PREFIX="$prefix"
expect "the soname" "[libboxpairs.so.0]" through "awk '/SONAME/ { print \$NF }'" readelf -d "$prefix/lib/libboxpairs.so"
expect "the library cannot be unloaded" 1 through 'grep -c NODELETE' readelf -d "$prefix/lib/libboxpairs.so"
expect "the archive's symbols" "$(bindings/c/functions.sh)" \
    through 'LC_ALL=C sort' nm --extern-only --defined-only --format=just-symbols "$prefix/lib/libboxpairs.a"
tests/install/examples.sh "$root" "$prefix"

cd "$scratch"
cp "$root/examples/c/callback.c" .
clash="regulator clashes with socket"
use_prefix "$prefix"
unset LD_LIBRARY_PATH
# shellcheck disable=SC2046
quietly cc -static callback.c $(pkg-config --static --cflags --libs boxpairs) -o all-static
expect "a wholly static program" "$clash" ./all-static

# Each library has its own copy of Rust's standard library. The other's must still unwind, whichever comes first.
cat >other.rs <<'END'
#[unsafe(no_mangle)]
extern "C" fn catches() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err()
}
END
rustc --edition 2024 --crate-type staticlib other.rs
cat >use.c <<'END'
_Bool catches(void);
__attribute__((constructor)) static void check(void) { if (!catches()) __builtin_trap(); }
END
for archives in "libother.a prefix/lib/libboxpairs.a" "prefix/lib/libboxpairs.a libother.a"; do
    # shellcheck disable=SC2086
    cc -Iprefix/include callback.c use.c $archives -lpthread -ldl -lm -o both
    expect "linking $archives" "$clash" ./both
done

odd="$scratch/R&D's #1"
quietly make -C "$root" install PREFIX="$odd"
use_prefix "$odd"
eval "cc callback.c $(pkg-config --cflags --libs boxpairs) -o odd"
expect "pkg-config with an odd prefix" "$clash" ./odd

mv "$odd" "moved here"
use_prefix "$scratch/moved here"
unset LD_LIBRARY_PATH
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.19)
project(moved C)
find_package(boxpairs ${WANTED} REQUIRED)
find_package(boxpairs REQUIRED)
foreach(kind boxpairs static)
  add_executable(with-${kind} callback.c)
  target_link_libraries(with-${kind} boxpairs::${kind})
endforeach()
END
quietly cmake -B build -DWANTED="$version;EXACT"
quietly cmake --build build
expect "CMake with a moved prefix" "$clash" build/with-boxpairs
quietly cmake -B build -DWANTED="0.0.1...$version"
refused "CMake asked for a later version" "compatible with requested version" cmake -B build -DWANTED=999
refused "CMake asked for an earlier range" "requested version range" cmake -B build -DWANTED="0.0.1...<$version"
rm -r "moved here"
expect "CMake's static target" "$clash" build/with-static
refused "CMake's shared target needs the library" "libboxpairs.so.0" build/with-boxpairs
