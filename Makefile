# Each part of the project keeps its rules in a rules.mk beside it, and adds its targets to TESTS, LINTS and BENCHES.
#
# Most of a test run is compiling, so the parts share these builds:
#
#   target/release    optimised: the libraries and the command, for the examples, install, the wheel and QGIS
#   target/debug      with assertions and the work counter: the Rust tests of the library, the command and the benchmarks
#   target/sqlite     optimised: the SQLite extension, whose rusqlite cannot share a build with the command's
#   target/packaging  unoptimised: the tests of each way to install
#
# Cargo gives a shared library no hash in its name, so a folder holds boxpairs with one set of features at a time. A build
# with other features needs a folder of its own, or it would replace the files that another job is testing.
.DEFAULT_GOAL := lib

CARGO ?= cargo
NEED := $(CURDIR)/tests/support/need.sh
RELEASE := $(CURDIR)/target/release
TESTS := test-rust
LINTS := lint-rust
BENCHES :=
RUST_TEST_PACKAGES :=

# The library is the same with the command as without. It is built without, which is far quicker, unless the command is
# wanted too or is already there.
LIB_FEATURES = --features $(if $(filter test lint all install,$(MAKECMDGOALS))$(wildcard $(RELEASE)/boxpairs),cli,shapes)
DEBUG_BUILD := --workspace --exclude boxpairs-sqlite --exclude boxpairs-fuzz --features boxpairs/cli,boxpairs/internals

# One job more than there are cores, since some wait for a download or for cargo's lock. Each one's output comes whole.
ifneq ($(filter test lint,$(MAKECMDGOALS)),)
ifeq ($(filter clean bench%,$(MAKECMDGOALS)),)
MAKEFLAGS += --jobs=$(shell expr $$(getconf _NPROCESSORS_ONLN) + 1) --output-sync=target
endif
endif

include $(wildcard bindings/*/rules.mk cli/rules.mk geometry/rules.mk examples/rules.mk packaging/rules.mk tests/*/rules.mk)
include $(wildcard benches/*/rules.mk benches/rules.mk)

.PHONY: lib header test lint test-rust lint-rust clean

lib:
	$(CARGO) build --release --target-dir target $(LIB_FEATURES)

header:
	BOXPAIRS_WRITE_HEADER=1 $(CARGO) test --features internals --test header
	bindings/cpp/bundle.sh >include/boxpairs.hpp

# The optimised build starts first, since most of the other tests wait for it.
test: all $(TESTS)

lint: $(LINTS)

# The longest job. It has no prerequisite, since make would then start it after all the others.
test-rust:
	$(NEED) $(RUST_TEST_PACKAGES)
	$(CARGO) test $(DEBUG_BUILD)

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(DEBUG_BUILD) --all-targets -- -D warnings
	$(CARGO) clippy -- -D warnings

clean:
	rm -rf target
