PLATFORMS ?= linux-x86_64 windows-x86_64 macos-arm64
PACKAGE_TOOLS := target/cross/tools

LINTS += lint-packaging

.PHONY: packages test-packages lint-packaging

$(PACKAGE_TOOLS)/done: packaging/requirements.txt
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || $(NEED) python3-venv
	$(PYTHON) -m venv $(PACKAGE_TOOLS)
	$(PACKAGE_TOOLS)/bin/pip --quiet --disable-pip-version-check install -r $<
	touch $@

# One platform's wheel and C archive, as in `make package-windows-x86_64`.
package-%: $(PACKAGE_TOOLS)/done
	CARGO='$(CARGO)' packaging/package.sh $*

packages: $(addprefix package-,$(PLATFORMS)) qgis-stage
	packaging/qgis.sh $(QGIS_STAGE) $(PLATFORMS)

test-packages: packages
	$(NEED) binutils cmake curl g++ pkg-config sqlite3
	PLATFORMS='$(PLATFORMS)' $(PACKAGE_TOOLS)/bin/python -B -m pytest -q -p no:cacheprovider tests/packages

lint-packaging: python-tools
	$(PYTHON_BIN)/ruff check --no-cache packaging tests/packages tests/windows
	$(PYTHON_BIN)/ruff format --no-cache --check packaging tests/packages tests/windows
	$(PYTHON_BIN)/mypy --strict --cache-dir target/mypy-cache/packaging packaging
