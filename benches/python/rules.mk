# make bench-python, make bench-dask: the Python package, installed from its wheel.
BENCHES += bench-python bench-dask
LINTS += lint-python-bench

PYTHON_BASELINE := --edition 2024 benches/python/baseline.rs --out-dir target/python-bench \
	--extern boxpairs=$(RELEASE)/libboxpairs.rlib -L dependency=$(RELEASE)/deps

.PHONY: python-baseline bench-python bench-dask lint-python-bench

python-baseline: lib
	rustc $(PYTHON_BASELINE) -C opt-level=3

bench-python: python-install python-baseline
	$(PYTHON_BIN)/python benches/python/calls.py target/python-bench/baseline

# At full size, this wants 20 GB of memory, for sjoin's geometries. For less: PYTHON_DASK_BENCH='--boxes 2000000'.
bench-dask: python-install
	$(PYTHON_BIN)/python benches/python/self_join.py $(PYTHON_DASK_BENCH)

# lint-python checks the types, together with the package's.
lint-python-bench: lib python-tools
	$(PYTHON_BIN)/ruff check benches/python
	$(PYTHON_BIN)/ruff format --check benches/python
	rustfmt --check --edition 2024 benches/python/baseline.rs
	clippy-driver $(PYTHON_BASELINE) --emit=metadata -D warnings
