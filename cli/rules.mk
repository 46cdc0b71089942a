# The end-to-end tests in tests/ run with test-rust, and tests/install/sources.sh tests `cargo install`.
LINTS += lint-cli-python

.PHONY: test-cli test-cli-gdal test-cli-written test-gis lint-cli-python

test-cli:
	$(CARGO) test --all-features --test cli

test-cli-gdal:
	$(NEED) gdal-bin python3
	CARGO_INCREMENTAL=0 RUSTC_WORKSPACE_WRAPPER='$(CURDIR)/tests/support/rustc.sh' \
		$(CARGO) test $(DEBUG_BUILD) $(if $(THOROUGH),,--exclude boxpairs-bench) --test cli --no-run
	cli/tests/gdal.sh target/debug/boxpairs

# What check and mend write, judged by GDAL, Arrow and GEOS.
test-cli-written: test-cli-gdal $(CURDIR)/target/venv/test.done
	BOXPAIRS_COMMAND=target/debug/boxpairs $(PYTHON_BIN)/python -B -m pytest -q -p no:cacheprovider cli/tests/gis

test-gis: test-cli-gdal test-cli-written

lint-cli-python: python-tools
	$(PYTHON_BIN)/ruff check cli/tests/gis examples/data
	$(PYTHON_BIN)/ruff format --check cli/tests/gis examples/data
