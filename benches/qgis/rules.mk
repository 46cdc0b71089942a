# make bench-qgis [PARCELS=150000]: the QGIS plugin against a PyQGIS loop. The targets are for that many parcels.
# make bench-qgis-england DATA=folder: the dock on the output areas of England.
BENCHES += bench-qgis bench-qgis-england
BENCHES_OF_DATA += bench-qgis-england
LINTS += lint-qgis-bench

PARCELS ?= 150000
QGIS_PARCELS := target/qgis-bench/parcels-$(PARCELS).wkb

.PHONY: bench-qgis bench-qgis-england lint-qgis-bench

$(QGIS_PARCELS): benches/shapes/layers.py | $(PYTHON_VENV)/test.done
	mkdir -p $(@D)
	$(PYTHON_BIN)/python $< parcels $@ $(PARCELS)

bench-qgis: qgis qgis-tools $(QGIS_PARCELS)
	PYTHONPATH=bindings/qgis/tests $(QGIS_PYTHON) -B benches/qgis/parcels.py $(QGIS_PARCELS)

target/qgis-bench/england.gpkg: | $(PYTHON_VENV)/test.done
	@test -n '$(DATA)' || { echo 'Set DATA to the folder of the real data sets.' >&2; exit 1; }
	mkdir -p $(@D)
	$(PYTHON_BIN)/python -c 'import geopandas, sys; geopandas.read_parquet(sys.argv[1]).to_file(sys.argv[2])' \
		'$(DATA)/layers/england_output_areas.parquet' $@

bench-qgis-england: qgis qgis-tools target/qgis-bench/england.gpkg
	PYTHONPATH=bindings/qgis/tests $(QGIS_PYTHON) -B benches/qgis/real.py target/qgis-bench/england.gpkg

lint-qgis-bench: python-tools $(QGIS_PYQT6)
	target/venv/bin/ruff check --no-cache benches/qgis
	target/venv/bin/ruff format --no-cache --check benches/qgis
	$(QGIS_MYPY) --cache-dir target/mypy-cache/qgis-bench benches/qgis
