#!/bin/sh
# Usage: conventions.sh PREFIX
# Uses an installed prefix as CMake projects and plugin hosts expect to be able to.
. tests/install/common.sh

prefix=$1
use_prefix "$prefix"
unset LD_LIBRARY_PATH
cd "$scratch"
cp "$root/examples/c/callback.c" .

# configure LANGUAGES LINES: configures a project with those lines, in a new build folder.
configure() {
    printf 'cmake_minimum_required(VERSION 3.16)\nproject(user %s)\n%s\n' "$1" "$2" >CMakeLists.txt
    rm -rf build
    cmake -B build
}

quietly configure C 'find_package(PkgConfig REQUIRED)
pkg_check_modules(BP REQUIRED IMPORTED_TARGET boxpairs-static)
add_executable(app callback.c)
target_link_libraries(app PkgConfig::BP)'
quietly cmake --build build
expect "pkg_check_modules with the static library" "regulator clashes with socket" build/app
expect "it needs no shared library" "" through 'sed -n /libboxpairs/p' readelf -d build/app

quietly configure NONE 'find_package(boxpairs REQUIRED COMPONENTS shared static cpp OPTIONAL_COMPONENTS nonsense)'
refused "an unknown component" 'no component "nonsense"' \
    configure NONE 'find_package(boxpairs REQUIRED COMPONENTS nonsense)'
refused "another size of pointer" "-byte pointers" configure NONE 'set(CMAKE_SIZEOF_VOID_P 2)
find_package(boxpairs REQUIRED)'

printf '#include <boxpairs.h>\nstatic_assert(__cplusplus / 100 == YEAR, "");\nint main() { boxpairs_free(0); }\n' >year.cpp
# shellcheck disable=SC2016
quietly configure CXX 'set(CMAKE_CXX_STANDARD 11)
find_package(boxpairs REQUIRED)
function(expect_year target year)
  add_executable(with-${target} year.cpp)
  target_link_libraries(with-${target} boxpairs::${target})
  target_compile_definitions(with-${target} PRIVATE YEAR=${year})
endfunction()
expect_year(boxpairs 2011)
expect_year(cpp 2017)
expect_year(cpp_static 2017)'
quietly cmake --build build
echo "ok: only the C++ targets ask for C++17"

# Two plugins, linked as docs/c.md says, must each have their own copy. The host loads them into one global scope.
cat >plugin.c <<'END'
#include <boxpairs.h>
const char *plugin_version(void) { return boxpairs_version(); }
END
cat >host.c <<'END'
#include <dlfcn.h>
#include <stdio.h>
static const char *version_in(const char *plugin) {
    return ((const char *(*)(void))dlsym(dlopen(plugin, RTLD_NOW | RTLD_GLOBAL), "plugin_version"))();
}
int main(void) { puts(version_in("./one.so") == version_in("./two.so") ? "shared" : "separate"); }
END
snippets c.md sh | grep -e '-o plugin.so' >steps || fail "docs/c.md does not link a plugin"
quietly sh -e steps
cp plugin.so one.so
cp plugin.so two.so
quietly cc host.c -ldl -o host
expect "two plugins with a copy each" separate ./host
