# Each part of the project keeps its rules in a rules.mk beside it, and adds its targets to TESTS and LINTS.
.DEFAULT_GOAL := lib

CARGO ?= cargo
NEED := $(CURDIR)/tests/support/need.sh
RELEASE := $(CURDIR)/target/release
TESTS := test-rust
LINTS := lint-rust

include $(wildcard bindings/*/rules.mk cli/rules.mk geometry/rules.mk examples/rules.mk tests/*/rules.mk benches/rules.mk)
include $(wildcard benches/*/rules.mk)

.PHONY: lib header test lint test-rust lint-rust clean

lib:
	$(CARGO) build --release

header:
	BOXPAIRS_WRITE_HEADER=1 $(CARGO) test --all-features --test header

test: $(TESTS)

lint: $(LINTS)

test-rust:
	$(CARGO) test --all-features

lint-rust:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --all-features -- -D warnings
	$(CARGO) clippy -- -D warnings

clean:
	rm -rf target
