#!/bin/sh
# Takes the last commit as a newcomer would: by git clone, as a source archive, by cargo install, and as a Rust dependency.
. tests/install/common.sh

if [ ! -e .git ]; then
    [ "${CI:-}" != true ] || fail "this is not a git checkout"
    echo "skipped: the clone and the source archive need a git checkout"
    exit 0
fi

# The builds take their compiled dependencies from target/release, and nothing else.
export CARGO_TARGET_DIR="$root/target/packaging/command"
export CARGO_PROFILE_DEV_OPT_LEVEL=0
export INSTALL_CARGO_DIR="$CARGO_TARGET_DIR" CARGO="cargo --config $root/tests/install/unoptimised.toml"
rm -rf "$CARGO_TARGET_DIR"
mkdir -p "$CARGO_TARGET_DIR/release"
cp -a target/release/.fingerprint target/release/build target/release/deps "$CARGO_TARGET_DIR/release"
forget_boxpairs() { rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/boxpairs-*; }

commit=$(git rev-parse HEAD)
quietly git clone "file://$root" "$scratch/clone"
quietly git -C "$scratch/clone" checkout "$commit"

# The page's commands install under a stand-in home, and end by uninstalling.
export CARGO_HOME="${CARGO_HOME:-$HOME/.cargo}" RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}"
follow() { (cd "$scratch/clone" && HOME=$scratch/home sh -ec "$1"); }
page=$(snippets install.md sh)
forget_boxpairs
quietly follow "$(printf '%s\n' "$page" | grep -v '^make uninstall')"
expect "the programs of docs/install.md" 2 grep -c '^regulator clashes with socket$' "$scratch/log"
tests/install/examples.sh "$scratch/clone" "$scratch/home/.local"
quietly follow "$(printf '%s\n' "$page" | grep '^make uninstall')"
expect "uninstalling from the clone" "" find "$scratch/home/.local" ! -type d

mkdir "$scratch/archive"
tar -xzf "$scratch"/clone/target/dist/boxpairs-*.tar.gz -C "$scratch/archive" --strip-components=1
rm -rf "$scratch/clone"
forget_boxpairs
quietly make -C "$scratch/archive" install PREFIX="$scratch/prefix"
tests/install/examples.sh "$scratch/archive" "$scratch/prefix"

# shellcheck disable=SC2086
quietly $CARGO install --git "file://$root" --rev "$commit" --features cli --root "$scratch/cargo" boxpairs
expect "cargo install" 228 \
    "$scratch/cargo/bin/boxpairs" query examples/data/provinces.csv --window 5.9,45.8,10.5,47.8 --count

# Without the command the dependencies have other features, and are those of the Python package's install tests.
export CARGO_TARGET_DIR="$root/target/packaging/library" CARGO_PROFILE_RELEASE_OPT_LEVEL=0
mkdir -p "$scratch/user/src"
cd "$scratch/user"
printf '[package]\nname = "user"\nedition = "2024"\n' >Cargo.toml
snippets install.md toml >>Cargo.toml
sed -i "s|file:///path/to/boxpairs\"|file://$root\", rev = \"$commit\"|" Cargo.toml
snippets install.md rust >src/main.rs
expect "a Rust program that depends on the git URL" "[Pair { first: 0, second: 1 }]" cargo run --release --quiet
