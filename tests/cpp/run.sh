#!/bin/sh
# Usage: run.sh PREFIX
# Tests boxpairs.hpp and its page against an installed prefix.
. tests/install/common.sh

# The preprocessor takes out the comments, where naming a function is no use of it, and follows no #include.
${CXX:-c++} -fpreprocessed -dD -E -P -w -x c++ include/boxpairs.hpp >"$scratch/code"
# Widths and shares come from `measures`, since a new field in Overlap would break structured bindings.
for name in $(bindings/c/functions.sh | grep -Evx 'boxpairs_overlaps_(widths|shares)'); do
    grep -qw "$name" "$scratch/code" || fail "boxpairs.hpp does not use $name"
done

use_prefix "$1"
cd "$scratch"
# One translation unit, since most of the time goes to the headers. As C++20, which has more containers to try.
printf '#include "%s"\n' "$root"/tests/cpp/*.cpp >all.cpp
# shellcheck disable=SC2046
${CXX:-c++} -std=c++20 -fsanitize=address,undefined -fno-sanitize-recover=all all.cpp \
    $(pkg-config --cflags --libs boxpairs gtest_main) -o wrapper
ASAN_OPTIONS=detect_stack_use_after_return=1 ./wrapper --gtest_brief=1

snippets cpp.md cpp >main.cpp
snippets cpp.md cmake >CMakeLists.txt
snippets cpp.md sh >steps
quietly sh -e steps
expect "docs/cpp.md with pkg-config" "$(snippets cpp.md text)" ./first
expect "docs/cpp.md with CMake" "$(snippets cpp.md text)" build/first
