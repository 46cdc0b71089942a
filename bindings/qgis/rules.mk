QGIS_STAGE := target/qgis/boxpairs_qgis
# The folder in which the Python package looks for this machine's library.
QGIS_PLATFORM = $(subst darwin,macos,$(shell uname -s | tr A-Z a-z))-$(shell uname -m)
# PyQGIS is installed for the system's Python alone.
QGIS_PYTHON ?= /usr/bin/python3
QGIS_TESTS := -B -m pytest -q -p no:cacheprovider bindings/qgis/tests
QGIS_RELEASES ?= $(CURDIR)/target
QGIS_PYQT6 := target/pyqt6
QGIS_MYPY := PYTHONPATH=$(QGIS_PYQT6) target/venv/bin/mypy --config-file bindings/qgis/mypy.ini

LINTS += lint-qgis

.PHONY: qgis qgis-stage qgis-tools test-qgis test-gis lint-qgis

# All but the native library. The Python package goes inside the plugin's own, where it cannot clash with one that the
# user has installed.
qgis-stage:
	rm -rf $(QGIS_STAGE) $(QGIS_STAGE).zip
	mkdir -p $(QGIS_STAGE)/boxpairs $(QGIS_STAGE)/img
	cp LICENSE docs/qgis.md $(addprefix bindings/qgis/boxpairs_qgis/,*.py icon.svg metadata.txt) $(QGIS_STAGE)
	cp docs/img/qgis.png $(QGIS_STAGE)/img
	cp bindings/python/src/boxpairs/*.py $(QGIS_STAGE)/boxpairs

qgis: lib qgis-stage
	mkdir $(QGIS_STAGE)/boxpairs/$(QGIS_PLATFORM)
	cp $(RELEASE)/libboxpairs.$(if $(filter macos-%,$(QGIS_PLATFORM)),dylib,so) $(QGIS_STAGE)/boxpairs/$(QGIS_PLATFORM)
	$(QGIS_PYTHON) -m zipfile -c $(QGIS_STAGE).zip $(QGIS_STAGE)

qgis-tools:
	$(NEED) qgis python3-qgis qgis-providers python3-numpy python3-pytest xvfb xauth

# The command judges the layers that the tests mend and save.
test-qgis: all qgis qgis-tools
	$(QGIS_PYTHON) $(QGIS_TESTS)

test-gis: test-qgis

# make test-qgis-3.40: the same tests in that release, from conda-forge. It takes some gigabytes, so CI leaves it out.
test-qgis-3.%: all qgis
	@command -v micromamba >/dev/null || { echo '$@ needs micromamba, to install QGIS from conda-forge' >&2; exit 1; }
	$(NEED) xvfb xauth
	test -x $(QGIS_RELEASES)/qgis-3.$*/bin/qgis || micromamba create --quiet --yes --prefix $(QGIS_RELEASES)/qgis-3.$* \
		--override-channels --channel conda-forge qgis=3.$* numpy pytest
	micromamba run --prefix $(QGIS_RELEASES)/qgis-3.$* python $(QGIS_TESTS)

# Only its type stubs are read, so Qt itself is left out.
$(QGIS_PYQT6): | python-tools
	$(PYTHON_PIP) install --no-deps --target $@ PyQt6==6.9.1

# The stubs make qgis.PyQt mean PyQt6, as it does in QGIS 4. So mypy checks Qt 6's names, and the tests run Qt 5's.
lint-qgis: python-tools $(QGIS_PYQT6)
	target/venv/bin/ruff check --no-cache bindings/qgis
	target/venv/bin/ruff format --no-cache --check bindings/qgis
	$(QGIS_MYPY) bindings/qgis/boxpairs_qgis
