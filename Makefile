# Each part of the project keeps its rules in a rules.mk beside it, and adds its targets to these lists:
#
#   TESTS       make test: every language, in under ten minutes on two cores
#   SLOW_TESTS  make test-all runs these as well. So does any test that needs the optimised command.
#   LINTS       make lint
#   BENCHES     make bench
#
# Most of a test run is compiling, so the parts share these builds:
#
#   target/release    optimised: the libraries, for the examples and the bindings; under test-all, the command too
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
SLOW_TESTS :=
LINTS := lint-rust
BENCHES :=
RUST_TEST_PACKAGES :=
# Set under test-all, where some of TESTS do more. It also works for one of them alone: make test-python THOROUGH=1
THOROUGH := $(filter test-all,$(MAKECMDGOALS))

# The library is the same with the command as without. It is built without, which is far quicker, unless the command is
# wanted too or is already there.
COMMAND_GOALS := $(filter all demo install test-all test-install test-sources test-gis test-qgis%,$(MAKECMDGOALS))
LIB_FEATURES = --features $(if $(COMMAND_GOALS)$(wildcard $(RELEASE)/boxpairs),cli,shapes)
DEBUG_BUILD := --workspace --exclude boxpairs-sqlite --exclude boxpairs-fuzz --features boxpairs/cli,boxpairs/internals

# One job more than there are cores, since some wait for a download or for cargo's lock. Each one's output comes whole.
ifneq ($(filter test test-all lint,$(MAKECMDGOALS)),)
ifeq ($(filter clean bench%,$(MAKECMDGOALS)),)
MAKEFLAGS += --jobs=$(shell expr $$(getconf _NPROCESSORS_ONLN) + 1) --output-sync=target
endif
endif

include $(wildcard bindings/*/rules.mk cli/rules.mk geometry/rules.mk examples/rules.mk packaging/rules.mk tests/*/rules.mk)
include $(wildcard benches/*/rules.mk benches/rules.mk)

.PHONY: lib header test test-all lint test-rust lint-rust clean

lib:
	$(CARGO) build --release --target-dir target $(LIB_FEATURES)

header:
	BOXPAIRS_WRITE_HEADER=1 $(CARGO) test --features internals --test header
	bindings/cpp/bundle.sh >include/boxpairs.hpp

# The optimised build starts first, since most of the other tests wait for it.
test: lib $(TESTS)

test-all: test $(SLOW_TESTS)

lint: $(LINTS)

# The longest job. It has no prerequisite, since make would then start it after all the others.
# THOROUGH adds the benchmarks' tests, runs each C program again under valgrind, and repeats for GUARANTEED the tests of
# PAPER's bounds, which build the same large structures. It also adds the longest tests of memory, which run one at a time.
THOROUGH_ONLY := bounds::guaranteed:: memory::a_build_peaks memory::a_query_takes memory::the_memory_limit_covers_the_peak_of_a_build \
	refusals::in_a_build_or_a_join refusals::in_a_query
test-rust:
	$(NEED) $(RUST_TEST_PACKAGES)
	CARGO_INCREMENTAL=0 RUSTC_WORKSPACE_WRAPPER='$(CURDIR)/tests/support/rustc.sh' $(if $(THOROUGH),BOXPAIRS_VALGRIND=1) \
		$(CARGO) test $(DEBUG_BUILD) $(if $(THOROUGH),,--exclude boxpairs-bench -- $(addprefix --skip ,$(THOROUGH_ONLY)))

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(DEBUG_BUILD) --all-targets -- -D warnings
	$(CARGO) clippy -- -D warnings

clean:
	rm -rf target
