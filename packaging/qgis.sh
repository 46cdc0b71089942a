#!/bin/sh
# Usage: qgis.sh PLUGIN PLATFORM...
# Zips the plugin's folder with the library of each platform, which package.sh has built. The plugin picks one as it loads.
set -eu

plugin=target/cross/qgis/${1##*/}
rm -rf "${plugin%/*}"
mkdir -p "${plugin%/*}"
cp -R "$1" "$plugin"
shift

for platform; do
    . packaging/platform.sh
    mkdir -p "$plugin/boxpairs/$platform"
    cp "$cross/$platform/built/$library" "$cross/$platform/built/NOTICES" "$plugin/boxpairs/$platform"
done
# QGIS names a plugin by the folder in the zip.
"$tools/python" -m zipfile -c "target/dist/${plugin##*/}-$version.zip" "$plugin"
