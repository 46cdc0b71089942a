# shellcheck shell=sh disable=SC2034
# Sourced from the root of the checkout. Names the products for $system, which is linux unless it is set.
#
#   command, library, extension   the files that cargo makes
#   shared                        the installed shared library, from the libraries' folder
#   system_libs                   what the static library needs beyond the C compiler's defaults
#   pointer_bytes                 the size of a pointer

version=$(sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
pointer_bytes=8

case ${system:=linux} in
linux)
    command=boxpairs library=libboxpairs.so extension=libboxpairs_sqlite.so
    # The interface only grows, so the soname does not follow the version.
    shared=$library.$version soname=$library.0 system_libs='-lpthread -ldl -lm'
    pointer_bytes=$(($(getconf LONG_BIT) / 8))
    ;;
macos)
    command=boxpairs library=libboxpairs.dylib extension=libboxpairs_sqlite.dylib
    shared=$library soname=@rpath/$library system_libs=
    ;;
windows)
    command=boxpairs.exe library=boxpairs.dll extension=boxpairs_sqlite.dll
    shared=../bin/$library soname=$library system_libs='-lntdll -luserenv -lws2_32 -ldbghelp'
    ;;
esac
