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
printf '%s\n' 'drag 14 40 0' 'drag 17 -100 0' 'drag 1 0 0' undo undo undo >commands
expect "wires.cpp live" "ended: reset (line 10) and scan (line 14)
began: scan (line 14) and en (line 18): 116.619 apart
violations: 4
began: vdd (line 4) and en (line 17): 40 apart
violations: 5
there is no wire on line 1
ended: vdd (line 4) and en (line 17)
violations: 4
ended: scan (line 14) and en (line 18)
began: reset (line 10) and scan (line 14): 100 apart
violations: 4
there is nothing to undo" through 'tail -n +6' sh -c 'build/wires --live cpp/layout.txt 140 <commands 2>&1'
refused "wires.cpp on a spacing with a unit" "usage" build/wires cpp/layout.txt 140nm
printf '\357\273\277a 0 0 1 1 # fine\r\n\r\nb 2 0 1 1\r\n' >inverted.txt
refused "wires.cpp on an inverted wire" "inverted.txt:3: box 1" build/wires inverted.txt 1
refused "wires.cpp on another format" "provinces.csv:1: expected NET" build/wires data/provinces.csv 1
refused "wires.cpp on no file" "cannot read nothing" build/wires nothing 1

snippets guides/ranges.md sh >steps
expect "docs/guides/ranges.md" "$(snippets guides/ranges.md output)" sh -ec 'cd ..; . examples/steps'
expect "traits.cpp without limits" "67947 compatible pairs among 1000 clients" \
    through 'head -n 1' build/traits data/clients.csv
refused "traits.cpp on an unknown trait" "no trait named age" build/traits data/clients.csv age=1:2
refused "traits.cpp on another format" "provinces.csv:1: expected a column of names" build/traits data/provinces.csv
printf 'name,a_min,a_max\r\nAda,1,2\r\nBram,2,1\r\n' >inverted.csv
refused "traits.cpp on an inverted range" "client Bram: box 1" build/traits inverted.csv

quietly "$prefix/bin/boxpairs" mend data/cantons.gpkg --gap-width 1000 -o mended.gpkg
expect "the installed command mends a layer" "Clean: no invalid shapes, overlaps or gaps." \
    through 'tail -n 1' "$prefix/bin/boxpairs" check mended.gpkg

go build -C go -o ../overlaps
quietly "$prefix/bin/boxpairs" build --shapes data/cantons.gpkg -o cantons.bpx
mkfifo address
start_service() {
    # The time limit ends the server should this script be killed.
    timeout 300 ./overlaps -port 0 cantons.bpx >address &
    server=$!
    trap 'kill $server; rm -rf "$scratch"' EXIT
    read -r url <address || fail "the Go service did not start"
}
ask() { curl -fsS --noproxy '*' --max-time 60 "$@"; }

start_service
before=$("$prefix/bin/boxpairs" query data/cantons.gpkg --shapes --count)
expect "the Go service" "\"numberMatched\":$before" through 'cut -d, -f2' ask "$url"
expect "the Go service takes an edit" '{"begun":{"numberMatched":1' through 'cut -d, -f1' ask "${url%/*}/shapes" \
    -H 'Content-Type: application/json' \
    -d '{"type":"Polygon","coordinates":[[[9.6,46.6],[9.61,46.6],[9.6,46.61],[9.6,46.6]]]}'
kill $server
wait $server || fail "the Go service did not stop cleanly"
start_service
expect "the Go service restarts with the edit" "\"numberMatched\":$((before + 1))" through 'cut -d, -f2' ask "$url"
