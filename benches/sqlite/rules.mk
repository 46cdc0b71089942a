# make bench-sqlite                             a window of boxes against a GeoPackage's own R-tree
# make bench-sqlite-shapes [SQL_BENCH=--quick]  true overlaps of parcels, and the next call after an edit
BENCHES += bench-sqlite bench-sqlite-shapes
LINTS += lint-sqlite-bench

SQLITE_PARCELS := target/sqlite-bench/parcels.wkb

.PHONY: bench-sqlite bench-sqlite-shapes lint-sqlite-bench

bench-sqlite: sqlite
	$(NEED) gdal-bin
	$(SQLITE_PYTHON) -B benches/sqlite/window.py $(SQLITE_EXTENSION) target/sqlite-bench

$(SQLITE_PARCELS): benches/shapes/layers.py | $(PYTHON_VENV)/test.done
	mkdir -p $(@D)
	$(PYTHON_BIN)/python $< parcels $@

bench-sqlite-shapes: sqlite $(SQLITE_PARCELS)
	$(NEED) gdal-bin libsqlite3-mod-spatialite
	$(SQLITE_PYTHON) -B benches/sqlite/shapes.py $(SQLITE_EXTENSION) $(SQLITE_PARCELS) $(SQL_BENCH)

lint-sqlite-bench: python-tools
	target/venv/bin/ruff check --no-cache benches/sqlite
	target/venv/bin/ruff format --no-cache --check benches/sqlite
	target/venv/bin/mypy --strict --cache-dir target/mypy-cache/sqlite benches/sqlite
