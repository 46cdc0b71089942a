QGIS_STAGE := target/qgis/boxpairs_qgis
# The folder in which the Python package looks for this machine's library.
QGIS_PLATFORM = $(subst darwin,macos,$(shell uname -s | tr A-Z a-z))-$(shell uname -m)
# PyQGIS is installed for the system's Python alone.
QGIS_PYTHON ?= /usr/bin/python3

LINTS += lint-qgis

.PHONY: qgis qgis-stage test-qgis test-gis lint-qgis

# All but the native library. The Python package goes inside the plugin's own, where it cannot clash with one that the
# user has installed.
qgis-stage:
	rm -rf $(QGIS_STAGE) $(QGIS_STAGE).zip
	mkdir -p $(QGIS_STAGE)/boxpairs
	cp LICENSE $(addprefix bindings/qgis/boxpairs_qgis/,*.py icon.svg metadata.txt) $(QGIS_STAGE)
	cp bindings/python/src/boxpairs/*.py $(QGIS_STAGE)/boxpairs

qgis: lib qgis-stage
	mkdir $(QGIS_STAGE)/boxpairs/$(QGIS_PLATFORM)
	cp $(RELEASE)/libboxpairs.$(if $(filter macos-%,$(QGIS_PLATFORM)),dylib,so) $(QGIS_STAGE)/boxpairs/$(QGIS_PLATFORM)
	$(QGIS_PYTHON) -m zipfile -c $(QGIS_STAGE).zip $(QGIS_STAGE)

test-qgis: qgis
	$(NEED) qgis python3-qgis qgis-providers python3-numpy python3-pytest xvfb xauth
	$(QGIS_PYTHON) -B -m pytest -q -p no:cacheprovider bindings/qgis/tests

test-gis: test-qgis

lint-qgis: python-tools
	target/venv/bin/ruff check --no-cache bindings/qgis
	target/venv/bin/ruff format --no-cache --check bindings/qgis
	target/venv/bin/mypy --config-file bindings/qgis/mypy.ini bindings/qgis/boxpairs_qgis
