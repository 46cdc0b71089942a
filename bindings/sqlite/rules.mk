SQLITE_CARGO := --manifest-path bindings/sqlite/Cargo.toml --release --target-dir target/sqlite
SQLITE_EXTENSION := $(RELEASE)/libboxpairs_sqlite.so
# The system's Python, since others are often built without SQLite's extension loading.
SQLITE_PYTHON ?= /usr/bin/python3
SQLITE_PYTEST := $(SQLITE_PYTHON) -B -m pytest -q -rs -p no:cacheprovider

TESTS += test-sqlite
LINTS += lint-sqlite

.PHONY: sqlite test-sqlite test-gdal test-gis lint-sqlite

sqlite:
	$(CARGO) build $(SQLITE_CARGO)
	install -D -C target/sqlite/release/libboxpairs_sqlite.so $(SQLITE_EXTENSION)

test-sqlite: sqlite
	$(NEED) sqlite3 libsqlite3-mod-spatialite python3-pytest
	$(CARGO) test $(SQLITE_CARGO)
	$(SQLITE_PYTEST) bindings/sqlite/tests --ignore bindings/sqlite/tests/test_gdal.py

test-gdal: sqlite
	$(NEED) sqlite3 gdal-bin python3-gdal python3-pytest qgis-common
	$(SQLITE_PYTEST) bindings/sqlite/tests/test_gdal.py

test-gis: test-gdal

lint-sqlite: python-tools
	$(CARGO) fmt --manifest-path bindings/sqlite/Cargo.toml --check
	$(CARGO) clippy $(SQLITE_CARGO) --all-targets -- -D warnings
	target/venv/bin/ruff check --no-cache bindings/sqlite
	target/venv/bin/ruff format --no-cache --check bindings/sqlite
