# make bench-bindings [DATA=folder | SETS='a.f64 b.f64']: the C, C++ and Go calls against Rust's, on the folder's chip_met1,
# on files of planar boxes, or else on generated tiles.
BENCHES += bench-bindings
LINTS += lint-bindings-bench

BINDINGS_OUT := $(CURDIR)/target/bindings-bench
# Linking the very build that is installed leaves only the bindings to differ.
BINDINGS_RUSTC = --edition 2024 --extern boxpairs=$(RELEASE)/libboxpairs.rlib \
	-L $(RELEASE)/deps --out-dir '$(BINDINGS_OUT)' benches/bindings/race.rs
BINDINGS_CHIP = $(if $(DATA),$(firstword $(wildcard $(DATA)/chip_met1.f64) $(BINDINGS_OUT)/chip_met1.f64))

.PHONY: bench-bindings bench-bindings-build lint-bindings-bench

bench-bindings-build: install-trial
	rustc -O $(BINDINGS_RUSTC)
	export $(INSTALL_TRIAL_ENV) && \
		$(CXX) -std=c++17 -O2 benches/bindings/calls.cpp $$(pkg-config --cflags --libs boxpairs) -o '$(BINDINGS_OUT)/cpp' && \
		go build -C benches/bindings/go -o '$(BINDINGS_OUT)/go'

# On one core, since two cores may differ in speed by more than the bindings do.
bench-bindings: bench-bindings-build
	$(if $(wildcard $(DATA)/chip_met1.f64.xz),xz -dc '$(DATA)/chip_met1.f64.xz' >'$(BINDINGS_OUT)/chip_met1.f64')
	$(INSTALL_TRIAL_ENV) taskset -c 0 '$(BINDINGS_OUT)/race' $(or $(SETS),$(BINDINGS_CHIP))

lint-bindings-bench: lib
	rustfmt --edition 2024 --check benches/bindings/race.rs
	clippy-driver -D warnings --emit=metadata $(BINDINGS_RUSTC)
