PYTHON ?= python3
PYTHON_DIR := bindings/python
PYTHON_VENV := $(CURDIR)/target/venv
PYTHON_BIN := $(PYTHON_VENV)/bin
PYTHON_PIP := $(PYTHON_BIN)/pip --quiet --disable-pip-version-check
PYTHON_WHEELS := $(CURDIR)/target/wheels
# The tests that start a Dask cluster or compile the library, which run only under THOROUGH.
PYTHON_SLOW := test_dask.py or test_dask_recovery.py or dask.md or test_install_from

TESTS += test-python
LINTS += lint-python

.PHONY: python-tools python-wheel python-install test-python lint-python

# Leaves ruff, mypy and pytest in target/venv/bin, for all the project's Python.
python-tools: $(PYTHON_VENV)/tools.done

$(PYTHON_VENV)/tools.done: $(PYTHON_DIR)/requirements-tools.txt
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || $(NEED) python3-venv
	$(PYTHON) -m venv $(PYTHON_VENV)
	$(PYTHON_PIP) install --no-compile -r $<
	touch $@

$(PYTHON_VENV)/test.done: $(PYTHON_DIR)/requirements-test.txt $(PYTHON_VENV)/tools.done
	$(PYTHON_PIP) install --no-compile -r $<
	touch $@

python-wheel: lib $(PYTHON_VENV)/tools.done
	rm -rf $(PYTHON_WHEELS)
	BOXPAIRS_BUILT_LIBRARY=$(RELEASE)/libboxpairs.so \
		$(PYTHON_PIP) wheel --no-deps --wheel-dir $(PYTHON_WHEELS) ./$(PYTHON_DIR)

# The tests and benchmarks run against the wheel, as users do.
python-install: python-wheel $(PYTHON_VENV)/test.done
	$(PYTHON_PIP) install --no-deps --force-reinstall $(PYTHON_WHEELS)/*.whl

test-python: python-install
	$(PYTHON_BIN)/pytest -q -o cache_dir=$(CURDIR)/target/pytest-cache $(PYTHON_DIR)/tests \
		$(if $(THOROUGH),,-k 'not ($(PYTHON_SLOW))')

lint-python: $(PYTHON_VENV)/test.done
	$(PYTHON_BIN)/ruff check $(PYTHON_DIR) examples/python
	$(PYTHON_BIN)/ruff format --check $(PYTHON_DIR) examples/python
	cd $(PYTHON_DIR) && $(PYTHON_BIN)/mypy
