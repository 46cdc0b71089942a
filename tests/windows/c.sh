# shellcheck shell=sh
# Sourced after wine.sh.

# c_tests FOLDER: builds the C tests against the boxpairs.dll there, and runs each in an empty folder.
c_tests() {
    mkdir "$scratch/c"
    cp "$1/boxpairs.dll" "$scratch/c"
    set -- -std=c99 -O1 -Wall -Wextra -Werror -I"$root/include" -I"$root/tests/c"
    $mingw-gcc "$@" -c "$root/tests/c/support.c" -o "$scratch/c/support.o"
    for source in "$root"/tests/c/*.c "$root/tests/windows/system.c"; do
        name=$(basename "$source" .c)
        # Left out are those that are no program, and those that need fork, dlopen or resource limits.
        if ! grep -q '^int main' "$source" || grep -qE '^#include <(dlfcn|sys/wait|sys/resource)\.h>' "$source"; then
            continue
        fi
        $mingw-gcc "$@" "$source" "$scratch/c/support.o" "$scratch/c/boxpairs.dll" -static -pthread -o "$scratch/c/$name.exe"
        mkdir "$scratch/c/$name"
        (cd "$scratch/c/$name" && expect "$name.c under wine" "" timeout 900 wine "../$name.exe" </dev/null)
        expect "$name.c leaves no file" "" ls -A "$scratch/c/$name"
    done
}
