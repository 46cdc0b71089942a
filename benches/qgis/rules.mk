# make bench-qgis [PARCELS=150000]: the QGIS plugin against a PyQGIS loop. The targets are for that many parcels.
BENCHES += bench-qgis
LINTS += lint-qgis-bench

PARCELS ?= 150000
QGIS_PARCELS := target/qgis-bench/parcels-$(PARCELS).wkb

.PHONY: bench-qgis lint-qgis-bench

$(QGIS_PARCELS): benches/shapes/layers.py | $(PYTHON_VENV)/test.done
	mkdir -p $(@D)
	$(PYTHON_BIN)/python $< parcels $@ $(PARCELS)

bench-qgis: qgis qgis-tools $(QGIS_PARCELS)
	PYTHONPATH=bindings/qgis/tests $(QGIS_PYTHON) -B benches/qgis/parcels.py $(QGIS_PARCELS)

lint-qgis-bench: python-tools $(QGIS_PYQT6)
	target/venv/bin/ruff check --no-cache benches/qgis
	target/venv/bin/ruff format --no-cache --check benches/qgis
	$(QGIS_MYPY) --cache-dir target/mypy-cache/qgis-bench benches/qgis
