# make bench-shapes [SHAPES_BENCH='--rounds 2']: true overlaps against GEOS.
BENCHES += bench-shapes

.PHONY: bench-shapes

bench-shapes: lib $(PYTHON_VENV)/test.done
	$(NEED) qgis-common
	$(PYTHON_BIN)/python benches/shapes/overlaps.py $(RELEASE)/libboxpairs.so $(SHAPES_BENCH)
