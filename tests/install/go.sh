#!/bin/sh
# Usage: go.sh PREFIX
# Tests the Go package, its example and its page against an installed prefix.
. tests/install/common.sh

use_prefix "$1"
# Go's test cache does not see the C library change.
go test -C bindings/go -race -count=1 -bench=. -benchtime=1x
go test -C examples/go -count=1

# Visit fills Go's memory through a cursor, which is faster than a callback. Widths and shares come from Measures.
for name in $(bindings/c/functions.sh | grep -Evx 'boxpairs_(visit|overlaps_widths|overlaps_shares)'); do
    grep -qE "(C\.|return |= |^    )$name\(" bindings/go/*.go bindings/go/*.h || fail "the Go package does not use $name"
done

bindings/go/module.sh "$1/lib/libboxpairs.a" "$scratch/module"

mkdir "$scratch/first"
cd "$scratch/first"
snippets go.md go >main.go
# The page's `make go` is the line above, without the build that the prefix already has.
snippets go.md sh | sed "/^make /d; s|/path/to/boxpairs/target/go/boxpairs|$scratch/module|" >steps
output=$(snippets go.md text)
expect "docs/go.md with nothing installed" "$output" \
    env -u LD_LIBRARY_PATH -u PKG_CONFIG_PATH PKG_CONFIG=false sh -e steps

go mod edit -replace boxpairs="$root/bindings/go"
expect "Go with an installed library" "$output" go run .
# The flag keeps Go from using the build that it has just cached.
refused "a clone with nothing installed" "run make go" \
    env -u PKG_CONFIG_PATH PKG_CONFIG_LIBDIR="$scratch" CGO_CFLAGS=-DAFRESH go build .
refused "Go without cgo" "boxpairs needs cgo" env CGO_ENABLED=0 go build .
expect "Go without pkg-config" "$output" \
    env PKG_CONFIG=false CGO_CFLAGS="-I$1/include" CGO_LDFLAGS="-L$1/lib" go run -tags boxpairs_nopkgconfig .

# An application that reaches boxpairs through the module above.
mkdir application
(
    cd application
    export GOPROXY=off
    quietly go mod init application
    go mod edit -require first@v0.0.0 -replace first=..
    refused "an application without the replace line" "boxpairs" go run -mod=mod first
    grep 'go mod edit' ../steps | sh -e
    expect "an application with the replace line" "$output" go run first
)

unset LD_LIBRARY_PATH
expect "docs/go.md with the static library" "$output" go run -tags boxpairs_static .
