# shellcheck shell=sh
# Sourced by the tests that run under wine, in place of tests/install/common.sh. Makes a Windows of their own in $scratch.
. tests/install/common.sh

tests/support/need.sh wine wine64 gcc-mingw-w64-x86-64-win32
mingw=x86_64-w64-mingw32

# Wine takes the encoding of file names from the locale. Nothing here needs a screen, .NET or a browser.
export WINEPREFIX="$scratch/wine" WINEDEBUG=-all LC_ALL=C.UTF-8 WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
unset DISPLAY WAYLAND_DISPLAY
mkdir "$WINEPREFIX"
# The server stays until the end, so that each program starts quickly. This stops only the one of this prefix.
trap 'wineserver -k || true; wineserver -w; rm -rf "$scratch"' EXIT
wineserver -p </dev/null >/dev/null 2>&1
quietly wine wineboot --init </dev/null

system32=$WINEPREFIX/drive_c/windows/system32
if [ ! -e "$system32/bcryptprimitives.dll" ]; then
    $mingw-gcc -shared tests/windows/process_prng.c -o "$system32/bcryptprimitives.dll"
fi

windows_path() {
    printf 'Z:%s' "$1" | tr / '\134'
}

# c_tests FOLDER: builds the C tests against the boxpairs.dll there, and runs each in an empty folder.
c_tests() {
    mkdir "$scratch/c"
    cp "$1/boxpairs.dll" "$scratch/c"
    set -- -std=c99 -O1 -Wall -Wextra -Werror -I"$root/include" -I"$root/tests/c"
    $mingw-gcc "$@" -c "$root/tests/c/support.c" -o "$scratch/c/support.o"
    for source in "$root"/tests/c/*.c "$root/tests/windows/system.c"; do
        name=$(basename "$source" .c)
        # Left out are those that are no program, and those that need fork, dlopen, resource limits or glibc's fenv.
        if ! grep -q '^int main' "$source" || grep -qE '^#include <(dlfcn|fenv|sys/wait|sys/resource)\.h>' "$source"; then
            continue
        fi
        $mingw-gcc "$@" "$source" "$scratch/c/support.o" "$scratch/c/boxpairs.dll" -static -pthread -o "$scratch/c/$name.exe"
        mkdir "$scratch/c/$name"
        (cd "$scratch/c/$name" && expect "$name.c under wine" "" timeout 900 wine "../$name.exe" </dev/null)
        expect "$name.c leaves no file" "" ls -A "$scratch/c/$name"
    done
}
