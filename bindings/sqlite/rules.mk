SQLITE_CARGO := --manifest-path bindings/sqlite/Cargo.toml --release --target-dir target/sqlite
SQLITE_EXTENSION := $(RELEASE)/libboxpairs_sqlite.so
# The system's Python, since others are often built without SQLite's extension loading.
SQLITE_PYTHON ?= /usr/bin/python3
SQLITE_PYTEST := $(SQLITE_PYTHON) -B -m pytest -q -rs -p no:cacheprovider

TESTS += test-sqlite
SLOW_TESTS += test-sqlite-new
LINTS += lint-sqlite

.PHONY: sqlite test-sqlite test-sqlite-new test-gdal test-gis lint-sqlite

sqlite:
	$(CARGO) build $(SQLITE_CARGO)
	install -D -C target/sqlite/release/libboxpairs_sqlite.so $(SQLITE_EXTENSION)

test-sqlite: sqlite
	$(NEED) sqlite3 libsqlite3-mod-spatialite python3-pytest
	$(CARGO) test $(SQLITE_CARGO)
	$(SQLITE_PYTEST) bindings/sqlite/tests --ignore bindings/sqlite/tests/test_gdal.py

# The same tests on a recent SQLite, whose planner differs. The crate libsqlite3-sys carries its source.
NEW_SQLITE := target/sqlite/new/libsqlite3.so
$(NEW_SQLITE): Cargo.lock
	mkdir -p $(@D)
	crate=$$($(CARGO) metadata --format-version 1 --all-features | grep -o '/[^"#]*/libsqlite3-sys-[0-9.]*/' | head -1) && \
	$(CC) -shared -fPIC -DSQLITE_ENABLE_RTREE -DSQLITE_ENABLE_COLUMN_METADATA -DSQLITE_ENABLE_MATH_FUNCTIONS \
		-DSQLITE_ENABLE_FTS5 -DSQLITE_USE_URI -o $@ "$$crate/sqlite3/sqlite3.c" -lm

test-sqlite-new: sqlite $(NEW_SQLITE)
	$(NEED) sqlite3 libsqlite3-mod-spatialite python3-pytest
	LD_PRELOAD=$(CURDIR)/$(NEW_SQLITE) $(SQLITE_PYTEST) bindings/sqlite/tests --ignore bindings/sqlite/tests/test_gdal.py

test-gdal: sqlite
	$(NEED) sqlite3 gdal-bin python3-gdal python3-pytest qgis-common
	$(SQLITE_PYTEST) bindings/sqlite/tests/test_gdal.py

test-gis: test-gdal

lint-sqlite: python-tools
	$(CARGO) fmt --manifest-path bindings/sqlite/Cargo.toml --check
	$(CARGO) clippy $(SQLITE_CARGO) --all-targets -- -D warnings
	target/venv/bin/ruff check --no-cache bindings/sqlite
	target/venv/bin/ruff format --no-cache --check bindings/sqlite
