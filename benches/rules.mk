# make bench [DATA=folder]          everything: each section of the race, and then each target in BENCHES
# make bench ARGS='join --set chip' some of the race; ARGS=--help lists the choices
# make bench-cli                    the sections that time the command
# make bench-counts [ARGS=delta]    the sections that need the library's work counter
# make bench-readme DATA=folder     the README's table of windows, into the README
# make bench-page DATA=folder       what docs/performance.md shows, into its tables and plots
#
# BASELINE=libboxpairs.so adds an earlier build of the library to the race.
LINTS += lint-bench

BENCH_CRATE := --package boxpairs-bench
BENCH_PEERS := g++ libboost-dev libcgal-dev libgeos-dev libspatialindex-dev
BENCH_ARGS = $(if $(DATA),--data '$(DATA)') $(if $(BASELINE),--baseline '$(BASELINE)') $(ARGS)
BENCH_RACE := target/bench/release/race --command $(INSTALL_BUILT)/boxpairs
DATA ?= $(BOXPAIRS_DATA)
# These measure real sets alone.
BENCHES_OF_DATA += bench-dask bench-python bench-sqlite
BENCHES_LEFT_OUT = $(if $(DATA),,$(BENCHES_OF_DATA))

.PHONY: bench bench-build bench-cli bench-counts bench-page bench-page-build bench-readme lint-bench

bench-build:
	$(NEED) $(BENCH_PEERS) time xz-utils
	$(CARGO) build $(BENCH_CRATE) --profile bench --target-dir target/bench --bin race --features peers

# One at a time, so that none disturbs another's clock. One that fails or misses its target does not stop the rest.
bench: bench-build $(if $(ARGS),$(if $(filter count csv,$(ARGS)),all),all)
	$(BENCH_RACE) $(BENCH_ARGS)
ifeq ($(ARGS),)
	$(if $(DATA),BOXPAIRS_DATA='$(abspath $(DATA))',@echo 'Left out for want of DATA: $(sort $(BENCHES_LEFT_OUT))';) \
		$(MAKE) --jobs=1 --keep-going bench-counts $(filter-out $(BENCHES_LEFT_OUT),$(BENCHES))
endif

bench-cli: bench-build all
	$(BENCH_RACE) count csv $(BENCH_ARGS)

# A second build of the library, since its work counter would slow the timed sections.
bench-counts:
	$(NEED) xz-utils
	$(CARGO) build $(BENCH_CRATE) --release --target-dir target/bench-counts --bin count --features internals
	target/bench-counts/release/count $(BENCH_ARGS)

bench-readme: bench-build
	$(if $(DATA),,$(error README.md describes the real sets: give their folder as DATA))
	$(BENCH_RACE) headline --page README.md $(BENCH_ARGS)

bench-page-build: bench-build all
	$(NEED) gnuplot-nox

bench-page: bench-page-build
	$(if $(DATA),,$(error docs/performance.md describes the real sets: give their folder as DATA))
	$(BENCH_RACE) --page docs/performance.md --rounds 3 $(BENCH_ARGS)

# The tests in tests/ run with test-rust under test-all, without the peers.
RUST_TEST_PACKAGES += xz-utils

lint-bench:
	$(NEED) $(BENCH_PEERS)
	CXXFLAGS='-O0 -Werror' $(CARGO) clippy $(BENCH_CRATE) --all-targets --all-features -- -D warnings
