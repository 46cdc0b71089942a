#!/bin/sh
# Usage: examples.sh SOURCES PREFIX
# Builds copies of a source tree's examples against an installed prefix, and checks what they print.
. tests/install/common.sh

prefix=$2
mkdir "$scratch/bindings"
cp -R "$1/examples" "$scratch"
cp -R "$1/bindings/go" "$scratch/bindings"
cd "$scratch/examples"
use_prefix "$prefix"

expect "the command" 228 "$prefix/bin/boxpairs" query data/provinces.csv --window 5.9,45.8,10.5,47.8 --count

for package in boxpairs boxpairs-static; do
    for name in provinces callback cursor ranges; do
        # shellcheck disable=SC2046
        cc "c/$name.c" $(pkg-config --cflags --libs $package) -o $name
    done
    (
        [ $package = boxpairs ] || unset LD_LIBRARY_PATH
        expect "provinces.c with $package" "228 pairs among 4556 provinces" \
            through 'tail -n 1' ./provinces data/provinces.csv 5.9 45.8 10.5 47.8
        expect "callback.c with $package" "regulator clashes with socket" ./callback
        expect "cursor.c with $package" "page 4: 42 pairs" through 'tail -n 1' ./cursor
        expect "ranges.c with $package" "  Bram and Dara" through 'tail -n 1' ./ranges
    )
done
# shellcheck disable=SC2046
cc c/dlopen.c $(pkg-config --cflags boxpairs) -ldl -o dlopen
expect "dlopen.c" "2 pairs" ./dlopen libboxpairs.so.0

quietly cmake -S cpp -B build
quietly cmake --build build
expect "wires.cpp" "clk (line 7) and data (line 8): SHORT
reset (line 10) and scan (line 14): 100 apart
reset (line 11) and out (line 12): SHORT
out (line 12) and scan (line 15): 100 apart
wires: 15, shorts: 2, too close: 2" build/wires cpp/layout.txt 140
expect "wires.cpp under a box" "clk (line 7) and data (line 8): SHORT
wires: 15, shorts: 1, too close: 0" build/wires cpp/layout.txt 140 2000 1500 2800 2400
expect "wires.cpp with a wider spacing" "wires: 15, shorts: 2, too close: 4" \
    through 'tail -n 1' build/wires cpp/layout.txt 142
refused "wires.cpp on a spacing with a unit" "usage" build/wires cpp/layout.txt 140nm
printf '\357\273\277a 0 0 1 1 # fine\r\n\r\nb 2 0 1 1\r\n' >inverted.txt
refused "wires.cpp on an inverted wire" "inverted.txt:3: box 1" build/wires inverted.txt 1
refused "wires.cpp on another format" "provinces.csv:1: expected NET" build/wires data/provinces.csv 1
refused "wires.cpp on no file" "cannot read nothing" build/wires nothing 1

go build -C go -o ../overlaps
mkfifo address
# The time limit ends the server should this script be killed.
timeout 300 ./overlaps -port 0 -cap 100 data/provinces.csv >address &
server=$!
trap 'kill $server; rm -rf "$scratch"' EXIT
read -r url <address || fail "the Go service did not start"
expect "the Go service" '{"type":"FeatureCollection","numberMatched":228,"numberReturned":100' \
    through 'cut -d, -f1-3' curl -fsS --noproxy '*' --max-time 60 "$url?bbox=5.9,45.8,10.5,47.8"
expect "the Go service takes an edit" '{"id":4556,"numberMatched":0,"overlaps":[]}' \
    curl -fsS --noproxy '*' --max-time 60 -H 'Content-Type: application/json' -d '{"bbox":[-30,-50,-29,-49]}' \
    "${url%/*}/provinces"
