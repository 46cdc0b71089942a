#!/bin/sh
# A C compiler and linker for $ZIG_TARGET. Drops the caller's own words for the target, which zig does not know.
for word; do
    shift
    case $word in
    --target=* | -mmacosx-version-min=*) ;;
    *) set -- "$@" "$word" ;;
    esac
done
exec zig cc -target "$ZIG_TARGET" -fno-sanitize=all "$@"
