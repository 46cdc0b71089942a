#!/bin/sh
# Runs the Windows archive and wheel of target/dist under wine, through each language. PARTS may name only some.
platform=windows-x86_64
. packaging/platform.sh
. tests/windows/wine.sh

"$tools/python" -m zipfile -e "target/dist/boxpairs-$version-$platform.zip" "$scratch"
prefix=$scratch/boxpairs-$version-$platform

cmake_tests() {
    mkdir "$scratch/cmake"
    cp examples/c/callback.c "$scratch/cmake"
    cat >"$scratch/cmake/CMakeLists.txt" <<'END'
cmake_minimum_required(VERSION 3.16)
project(user C)
set(kinds boxpairs)
if(SOURCE)
  add_subdirectory(${SOURCE} boxpairs)
  list(APPEND kinds static)
else()
  find_package(boxpairs REQUIRED)
endif()
foreach(kind IN LISTS kinds)
  add_executable(with-${kind} callback.c)
  target_link_libraries(with-${kind} boxpairs::${kind})
endforeach()
add_custom_command(TARGET with-boxpairs POST_BUILD COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:boxpairs::boxpairs> .)
END
    use_cross_compilers
    export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
    set -- -S "$scratch/cmake" -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$mingw-gcc
    quietly cmake "$@" -B "$scratch/found" -DCMAKE_PREFIX_PATH="$prefix"
    quietly cmake "$@" -B "$scratch/added" -DSOURCE="$root" -DBOXPAIRS_CARGO_DIR="$cross/unoptimised"
    quietly cmake --build "$scratch/found"
    quietly cmake --build "$scratch/added"
    for program in found/with-boxpairs added/with-boxpairs added/with-static; do
        expect "CMake's $program" "regulator clashes with socket" through "tr -d '\r'" wine "$scratch/$program.exe"
    done
}

go_tests() {
    export GOOS=windows CGO_ENABLED=1 CC=$mingw-gcc PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
    # Go's cache would keep an earlier run's prefix, since pkg-config's answer is not part of its key. These flags are.
    export CGO_CFLAGS="-O2 -I$prefix/include"
    WINEPATH=$(windows_path "$prefix/bin") go test -C bindings/go -exec wine -count=1
}

# CPython and SQLite's shell for Windows come from conda-forge.
use_python() {
    if ! command -v micromamba >/dev/null; then
        [ "${CI:-}" != true ] || fail "micromamba is not installed"
        echo "skipped: the tests of Python, the command and SQLite need micromamba to fetch a Python for Windows"
        exit 0
    fi
    python=$cross/windows-python
    if [ ! -e "$python/done" ]; then
        rm -rf "$python"
        quietly micromamba create --yes --root-prefix "$cross/conda" --prefix "$python" --platform win-64 \
            --override-channels --channel conda-forge python=3.11 sqlite
        touch "$python/done"
    fi
    [ -d "$scratch/site" ] || quietly "$tools/pip" install --target "$scratch/site" --only-binary :all: \
        --platform win_amd64 --python-version 3.11 -r tests/windows/requirements.txt \
        "target/dist/boxpairs-$version-py3-none-win_amd64.whl"

    WINEPATH="$(windows_path "$python/Library/bin");$(windows_path "$prefix/bin")"
    PYTHONPATH=$(windows_path "$scratch/site")
    BOXPAIRS_EXTENSION=$(windows_path "$prefix/lib/$extension")
    export WINEPATH PYTHONPATH BOXPAIRS_EXTENSION
}

# run_pytest FOLDER [FILE...]. Python under wine takes pipes as its standard streams, but not files.
run_pytest() {
    use_python
    cd "$1"
    shift
    : | { wine "$python/python.exe" -B -m pytest -q -ra -p no:cacheprovider "$@" 2>&1 || touch "$scratch/failed"; } | cat
    [ ! -e "$scratch/failed" ] || fail "pytest under wine in $PWD"
}

system_tests() { run_pytest tests/windows; }
python_tests() { run_pytest bindings/python/tests test_files.py test_updates.py test_rules.py test_queries.py; }
sqlite_tests() { run_pytest bindings/sqlite/tests test_queries.py test_freshness.py test_rules.py test_updates.py; }

tests/support/need.sh cmake pkg-config
for part in ${PARTS:-c cmake go system python sqlite}; do
    ("${part}_tests" "$prefix/bin")
done
