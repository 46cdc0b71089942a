#!/bin/sh
# Usage: released.sh PREFIX
# Runs the first release's own tests and examples against an installed prefix: those built with its header and wrappers,
# as a program that is not rebuilt, and those built with today's. It needs the git history.
. tests/install/common.sh

release=8b88055
git archive $release include tests/abi tests/c tests/cpp examples bindings/go | tar -x -C "$scratch"
tests/abi/describe.sh "$1/include/boxpairs.h" "$scratch/today.abi"
quietly abidiff --no-added-syms "$scratch/tests/abi/baseline.abi" "$scratch/today.abi"
use_prefix "$1"
cd "$scratch"
# The release checks that 2 is no strategy and no boundary, and that the library has the header's very version.
sed -i 's/unknown\[\] = {2, /unknown[] = {/; /strcmp(boxpairs_version(), version)/d' tests/c/arguments.c

mkdir run
cc -std=c99 -O1 -Iinclude -c tests/c/support.c
for name in queries arguments saving callbacks threads; do
    cc -std=c99 -O1 -D_GNU_SOURCE -Iinclude "tests/c/$name.c" support.o -L"$1/lib" -lboxpairs -pthread -lm -o $name
    (cd run && expect "the release's $name.c" "" ../$name)
done

for headers in include "$1/include"; do
    c++ -std=c++17 -I"$headers" tests/cpp/wrapper.cpp -L"$1/lib" -lboxpairs -lgtest_main -lgtest -pthread -o wrapper
    quietly ./wrapper --gtest_filter=-Version.*
    c++ -std=c++17 -I"$headers" examples/cpp/wires.cpp -L"$1/lib" -lboxpairs -o wires
    expect "the release's C++ with $headers" "wires: 11, joints: 5, shorts: 2" \
        through 'tail -n 1' ./wires examples/cpp/layout.txt
done

go test -C bindings/go -count=1
go mod edit -C examples/go -replace boxpairs="$root/bindings/go"
go test -C examples/go -count=1
