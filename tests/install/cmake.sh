#!/bin/sh
# Builds a project that takes the last commit by FetchContent from a git URL, and one that uses add_subdirectory.
. tests/install/common.sh

if [ ! -e .git ]; then
    [ "${CI:-}" != true ] || fail "this is not a git checkout"
    echo "skipped: FetchContent needs a git checkout"
    exit 0
fi

commit=$(git rev-parse HEAD)
functions=$(bindings/c/functions.sh)
# Only the packaging is in question, so the optimiser is skipped.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
mkdir "$scratch/my project"
cd "$scratch/my project"
cp "$root/examples/cpp/wires.cpp" .

# project LINES: a C++ project that gets boxpairs by those lines, which link `app`.
project() {
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.16)
project(user CXX)
set(CMAKE_CXX_STANDARD 11)
add_library(wires OBJECT wires.cpp)
add_executable(app \$<TARGET_OBJECTS:wires>)
add_executable(shared-app \$<TARGET_OBJECTS:wires>)
$1
target_link_libraries(wires PRIVATE boxpairs::cpp)
target_link_libraries(shared-app PRIVATE boxpairs::boxpairs)
END
}

# builds FOLDER GENERATOR
builds() {
    quietly cmake -B "$1" -G "$2" -DBOXPAIRS_CARGO_DIR="$root/target/packaging/cmake"
    quietly cmake --build "$1" --parallel 2
    for program in app shared-app; do
        expect "$program in the $1 project" "wires: 15, shorts: 2, too close: 2" \
            through 'tail -n 1' "$1/$program" "$root/examples/cpp/layout.txt" 140
    done
}

project "$(snippets install.md cmake | sed "s|file:///path/to/boxpairs GIT_TAG main|\"file://$root\" GIT_TAG $commit|")"
builds fetching 'Unix Makefiles'
expect "the fetched archive's symbols" "$functions" through 'LC_ALL=C sort' \
    nm --extern-only --defined-only --format=just-symbols fetching/_deps/boxpairs-build/libboxpairs.a
expect "the fetched source is left clean" "" git -C fetching/_deps/boxpairs-src status --porcelain --ignored

project 'add_subdirectory(fetching/_deps/boxpairs-src boxpairs EXCLUDE_FROM_ALL)
target_link_libraries(app PRIVATE boxpairs::cpp_static)'
builds including Ninja
rm including/boxpairs/libboxpairs.so.0
quietly including/app "$root/examples/cpp/layout.txt" 140
refused "only the shared target needs the library" libboxpairs.so.0 including/shared-app

refused "cross-compiling with no Rust target" BOXPAIRS_RUST_TARGET cmake -B crossing -DCMAKE_SYSTEM_NAME=Linux
