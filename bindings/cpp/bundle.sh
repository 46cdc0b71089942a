#!/bin/sh
# Prints include/boxpairs.hpp. Users get one file, which they can copy beside boxpairs.h.
set -eu
cd "$(dirname "$0")"

# Each part comes after those that it includes.
set -- types.hpp input.hpp projection.hpp results.hpp native.hpp callbacks.hpp options.hpp cursor.hpp index.hpp \
    shape_types.hpp faults.hpp shapes.hpp join.hpp

cat <<'END'
// boxpairs for C++17: a header-only layer over boxpairs.h, whose rules on boxes, pairs and threads hold here too.
// A call that fails throws boxpairs::Error. MIT licence.
// Generated from bindings/cpp by `make header`. Do not edit.
#ifndef BOXPAIRS_HPP
#define BOXPAIRS_HPP

END
grep -h '^#include <' "$@" | LC_ALL=C sort -u
printf '\n#include "boxpairs.h"\n\nnamespace boxpairs {\n\n'
for part in "$@"; do
    sed '1,/^namespace boxpairs {$/d' "$part" | sed '1d;$d'
done
printf '}  // namespace boxpairs\n\n#endif\n'
