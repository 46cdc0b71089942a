# Shapes are tested against GEOS, which shapely brings, so these tests reach the library through the Python package.
TESTS += test-shapes test-shapes-example
LINTS += lint-shapes

SHAPES_PYTHON := tests/shapes benches/shapes

.PHONY: test-shapes test-shapes-example lint-shapes

# qgis-common holds the layer of provinces.
test-shapes: python-install
	$(NEED) qgis-common
	$(PYTHON_BIN)/pytest -q -rs -o cache_dir=$(CURDIR)/target/pytest-cache-shapes tests/shapes

test-shapes-example: target/examples/plugin
	$< $(RELEASE)/libboxpairs.so | diff - tests/shapes/plugin.txt

lint-shapes: $(PYTHON_VENV)/test.done
	$(PYTHON_BIN)/ruff check --config tests/shapes/pyproject.toml $(SHAPES_PYTHON)
	$(PYTHON_BIN)/ruff format --check --config tests/shapes/pyproject.toml $(SHAPES_PYTHON)
	$(PYTHON_BIN)/mypy --config-file tests/shapes/pyproject.toml benches/shapes

# make bench-shape-cliffs: awkward shapes, each at two sizes.
BENCHES += bench-shape-cliffs

.PHONY: bench-shape-cliffs

bench-shape-cliffs: python-install
	$(PYTHON_BIN)/python benches/shapes/cliffs.py
