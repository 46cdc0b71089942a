#!/usr/bin/env bash
# Usage: gdal.sh PROGRAM
# Has ogr2ogr write the cantons in each format, and checks that the command finds the same pairs in all.
set -euo pipefail
program=$(realpath "$1")
cantons=$(realpath "$(dirname "$0")/../../examples/data/cantons.gpkg")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() {
    echo "$*" >&2
    exit 1
}

count() {
    "$program" query "$@" --count --quiet --window 7,46,9,47.5
}

expected=$(count "$cantons")
[ "$expected" -gt 10 ] || fail "the window holds too few pairs to tell anything"
while read -r file driver options; do
    # shellcheck disable=SC2086
    ogr2ogr -f "${driver/_/ }" "$file" "$cantons" $options 2>/dev/null
    before=$(ls)
    [ "$(count "$file" --different-group name)" = "$expected" ] || fail "$file has other pairs"
    [ "$(ls)" = "$before" ] || fail "reading $file left a file behind"
done <<FORMATS
a.kml KML
a.kmz LIBKML --config LIBKML_STRICT_COMPLIANCE NO
a.gml GML -dsco XSISCHEMA=OFF
a.gdb OpenFileGDB
a.tab MapInfo_File
a.mif MapInfo_File
a.sqlite SQLite -dsco SPATIALITE=YES
a.fgb FlatGeobuf
curved.fgb FlatGeobuf -nlt MULTISURFACE
curved.csv CSV -nlt MULTISURFACE -lco GEOMETRY=AS_WKT
folder ESRI_Shapefile
FORMATS

python3 -m zipfile -c gdb.zip a.gdb
python3 -m zipfile -c tab.zip a.tab a.dat a.map a.id
[ "$(count gdb.zip --layer cantons)" = "$expected" ] || fail "gdb.zip has other pairs"
[ "$(count tab.zip)" = "$expected" ] || fail "tab.zip has other pairs"
[ "$(count - <a.kml)" = "$expected" ] || fail "KML from a pipe has other pairs"

# DXF has no columns, and gives each part of a canton as a feature.
ogr2ogr -f DXF a.dxf "$cantons" -select '' 2>/dev/null
[ "$(count a.dxf)" -gt 10 ] || fail "a.dxf has too few pairs"

for file in a.gml a.kml; do
    head -c 9000 "$file" >"cut-$file"
    if count "cut-$file" 2>/dev/null; then fail "cut-$file was read without an error"; fi
done
echo "ogr2ogr's formats give the same $expected pairs"
