# make bench-sqlite: the SQL functions against a GeoPackage's own R-tree.
BENCHES += bench-sqlite
LINTS += lint-sqlite-bench

.PHONY: bench-sqlite lint-sqlite-bench

bench-sqlite: sqlite
	$(NEED) gdal-bin
	$(SQLITE_PYTHON) benches/sqlite/window.py $(SQLITE_EXTENSION) target/sqlite-bench

lint-sqlite-bench: python-tools
	target/venv/bin/ruff check --no-cache benches/sqlite
	target/venv/bin/ruff format --no-cache --check benches/sqlite
	target/venv/bin/mypy --strict --cache-dir target/mypy-cache/sqlite benches/sqlite
