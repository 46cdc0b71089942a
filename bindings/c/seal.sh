#!/bin/sh
# Usage: seal.sh ARCHIVE FOLDER
# Makes libboxpairs.a and libboxpairs.so from cargo's static library, by way of one object whose only global symbols are
# the functions of the header. Cargo's exposes all of Rust's standard library, which clashes with any other Rust library
# in the same program.
set -eu

if [ "$(uname)" = Darwin ]; then
    echo "make install needs an ELF system with GNU binutils; here, use CMakeLists.txt" >&2
    exit 1
fi

. bindings/c/names.sh
archive=$1
folder=$2
object=$folder/boxpairs.o
trap 'rm -f "$object" "$object.names" "$object.whole" "$object.unused"' EXIT
bindings/c/functions.sh >"$object.names"

# Section groups are dissolved, or a later link could drop ours for another library's of the same name, whose symbols
# we could no longer reach.
# shellcheck disable=SC2046
${LD:-ld} -r --gc-sections --force-group-allocation $(sed 's/^/--require-defined=/' "$object.names") \
    "$archive" -o "$object.whole"

# What only discarded code imported is left local and undefined, and objcopy would make it an import again. The heading
# is there because objcopy refuses an empty list.
readelf --syms --wide "$object.whole" |
    awk 'BEGIN { print "# unused" } $5 == "LOCAL" && $7 == "UND" { print $8 }' >"$object.unused"
${OBJCOPY:-objcopy} --keep-global-symbols="$object.names" --strip-unneeded-symbols="$object.unused" --strip-debug \
    --remove-section=.llvmbc --remove-section=.llvmcmd --remove-section=.llvm_addrsig "$object.whole" "$object"

rm -f "$folder/libboxpairs.a"
${AR:-ar} rcsD "$folder/libboxpairs.a" "$object"
# build.rs says why nodelete is needed.
# shellcheck disable=SC2086
${CC:-cc} -shared -Wl,-soname,$soname -Wl,-z,nodelete,-z,defs,-z,relro,-z,now,-z,noexecstack -Wl,--as-needed \
    ${LDFLAGS:-} "$object" $system_libs -o "$folder/libboxpairs.so"
