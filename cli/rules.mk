# The end-to-end tests in tests/ run with test-rust, and tests/install/sources.sh tests `cargo install`.
.PHONY: test-cli test-cli-gdal test-gis

test-cli:
	$(CARGO) test --all-features --test cli

test-cli-gdal:
	$(NEED) gdal-bin python3
	CARGO_INCREMENTAL=0 RUSTC_WORKSPACE_WRAPPER='$(CURDIR)/tests/support/rustc.sh' \
		$(CARGO) test $(DEBUG_BUILD) $(if $(THOROUGH),,--exclude boxpairs-bench) --test cli --no-run
	cli/tests/gdal.sh target/debug/boxpairs

test-gis: test-cli-gdal
