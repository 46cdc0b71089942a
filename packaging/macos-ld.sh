#!/bin/sh
# Links for macOS with Rust's own linker, since zig's ignores the list of exports. $SDKROOT has a stub of libSystem,
# which stands for the C and the maths library too. Some crates name iconv and CoreFoundation, for which there is no
# stub. We call neither, or the link would fail.
previous=
for word; do
    shift
    case $previous:$word in
    *:-lc | *:-lm | *:-liconv | *:-framework | -framework:*) ;;
    # Unless it is given a name, a library is looked for where it was built.
    -o:*.dylib) set -- "$@" "$word" -install_name "@rpath/${word##*/}" ;;
    # A program would otherwise export every symbol of Rust's.
    -o:*) set -- "$@" "$word" -exported_symbol __mh_execute_header ;;
    *) set -- "$@" "$word" ;;
    esac
    previous=$word
done
exec "$RUST_LLD" "$@" -L "$SDKROOT"
