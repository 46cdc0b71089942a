# `make -j2 fuzz` runs two targets at once. Their corpora, and any input that fails, stay in target/fuzz.
FUZZ_SECONDS ?= 1200
FUZZ_DIR := $(CURDIR)/target/fuzz
FUZZ_CRATE := --manifest-path tests/fuzz/Cargo.toml --locked --target-dir $(FUZZ_DIR)
FUZZ_HOST = $(shell rustc -vV | sed -n 's/^host: //p')
FUZZ_BIN = $(FUZZ_DIR)/$(FUZZ_HOST)/fuzz
FUZZ_RUSTFLAGS := -Zsanitizer=address -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
	-Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table

LINTS += lint-fuzz

.PHONY: fuzz fuzz-build fuzz-seeds fuzz-reader fuzz-engines fuzz-edits fuzz-shapes fuzz-shape_reader fuzz-mend fuzz-gis lint-fuzz

fuzz: fuzz-reader fuzz-engines fuzz-edits fuzz-shapes fuzz-shape_reader fuzz-mend fuzz-gis

# RUSTC_BOOTSTRAP lets a stable compiler take the sanitizer flag; --target keeps the flags off build scripts.
fuzz-build:
	$(NEED) g++
	RUSTC_BOOTSTRAP=1 RUSTFLAGS="$(FUZZ_RUSTFLAGS)" \
		$(CARGO) build $(FUZZ_CRATE) --profile fuzz --features libfuzzer --target $(FUZZ_HOST)

fuzz-seeds: fuzz-build
	$(FUZZ_BIN)/seeds $(FUZZ_DIR)/corpus

fuzz-reader fuzz-engines fuzz-edits fuzz-shapes fuzz-shape_reader fuzz-mend fuzz-gis: fuzz-%: fuzz-seeds
	$(FUZZ_BIN)/$* $(FUZZ_DIR)/corpus/$* -max_total_time=$(FUZZ_SECONDS) -timeout=60 -print_final_stats=1 \
		-artifact_prefix=$(FUZZ_DIR)/$*-

lint-fuzz:
	$(CARGO) fmt --manifest-path tests/fuzz/Cargo.toml --check
	$(CARGO) clippy --package boxpairs-fuzz --locked -- -D warnings
