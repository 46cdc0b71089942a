#!/bin/sh
# Usage: install.sh install|uninstall
# Run by the make targets of those names, which pass their settings as BOXPAIRS_* variables.
set -eu
umask 022

# Only packaging/ installs for a system other than Linux.
system=${BOXPAIRS_INSTALL_SYSTEM:-}
. bindings/c/names.sh

# Only some shells expand the tilde of PREFIX=~/.local.
absolute() {
    case $1 in
    \~ | \~/*) realpath -ms -- "$HOME${1#\~}" ;;
    *) realpath -ms -- "${1:-/}" ;;
    esac
}

action=$1
stage=${BOXPAIRS_DESTDIR:+$(absolute "$BOXPAIRS_DESTDIR")}
prefix=$(absolute "$BOXPAIRS_PREFIX")
bindir=$(absolute "$BOXPAIRS_BINDIR")
libdir=$(absolute "$BOXPAIRS_LIBDIR")
includedir=$(absolute "$BOXPAIRS_INCLUDEDIR")
cmakedir=$libdir/cmake/boxpairs
built=$BOXPAIRS_INSTALL_BUILT

case $action$prefix$libdir$includedir in
install*[\"\\\$\;\|]*)
    printf 'Cannot install to %s, %s: pkg-config or CMake would misread any of " \\ $ ; |\n' "$libdir" "$includedir" >&2
    exit 1
    ;;
esac

# A folder as pkg-config wants it: from ${prefix} where it can be, so that the tree can move.
pc_folder() {
    case $1 in
    "$prefix"/*) printf '%s' "\${prefix}${1#"$prefix"}" ;;
    *) printf '%s' "$1" ;;
    esac | sed "s/[ #']/\\\\&/g"
}

replacing() {
    printf 's|@%s@|%s|g\n' "$1" "$(printf '%s' "$2" | sed 's/[\\&]/\\&/g')"
}

substitutions=$(
    replacing VERSION "$version"
    replacing POINTER_BYTES "$pointer_bytes"
    replacing SHARED "$shared"
    replacing SONAME "$soname"
    replacing SYSTEM_LIBS "$system_libs"
    replacing PC_PREFIX "$(pc_folder "$prefix")"
    replacing PC_LIBDIR "$(pc_folder "$libdir")"
    replacing PC_INCLUDEDIR "$(pc_folder "$includedir")"
    replacing LIBDIR "$libdir"
    replacing LIB_TO_INCLUDE "$(realpath -ms --relative-to="$libdir" "$includedir")"
)

# place HOW SOURCE DESTINATION. An old file is unlinked, never written to, since a running program may have it mapped.
place() {
    to=$stage$3
    echo "$action $to"
    rm -f "$to"
    [ "$action" = install ] || return 0
    mkdir -p "${to%/*}"
    case $1 in
    program) install -m 755 "$2" "$to" ;;
    data) install -m 644 "$2" "$to" ;;
    link) ln -s "$2" "$to" ;;
    template) sed "$substitutions" "$2" >"$to" ;;
    esac
}

[ -n "${BOXPAIRS_WITHOUT_COMMAND:-}" ] || place program "$built/$command" "$bindir/$command"
place data include/boxpairs.h "$includedir/boxpairs.h"
place data include/boxpairs.hpp "$includedir/boxpairs.hpp"
place program "$built/$library" "$libdir/$shared"
place template bindings/c/boxpairs.pc.in "$libdir/pkgconfig/boxpairs.pc"
case $system in
linux)
    place link "$shared" "$libdir/$soname"
    place link "$soname" "$libdir/$library"
    ;;
windows)
    place data "$built/libboxpairs.dll.a" "$libdir/libboxpairs.dll.a"
    place data "$built/boxpairs.lib" "$libdir/boxpairs.lib"
    ;;
esac
if [ "$system" = linux ]; then
    place data "$built/libboxpairs.a" "$libdir/libboxpairs.a"
    place link libboxpairs.a "$libdir/libboxpairs-static.a"
    place template bindings/c/boxpairs-static.pc.in "$libdir/pkgconfig/boxpairs-static.pc"
fi
for name in boxpairs-config.cmake boxpairs-config-version.cmake; do
    place template "bindings/c/$name.in" "$cmakedir/$name"
done

if [ "$action" = uninstall ] && [ -d "$stage$cmakedir" ]; then
    rmdir --ignore-fail-on-non-empty "$stage$cmakedir"
fi
