# make bench-shapes [SHAPES_BENCH='--layer oregon --row check mend']: shapes, gaps and mending on the real layers, against
# GEOS and mapshaper. SHAPES_BENCH=--help lists the choices.
BENCHES += bench-shapes
BENCHES_OF_DATA += bench-shapes

MAPSHAPER := target/mapshaper/node_modules/mapshaper

.PHONY: bench-shapes

bench-shapes: all python-install $(MAPSHAPER)
	$(NEED) time
	$(PYTHON_BIN)/python benches/shapes/race.py $(if $(DATA),--data '$(DATA)') --command $(INSTALL_BUILT)/boxpairs \
		--mapshaper $(MAPSHAPER) $(SHAPES_BENCH)

# It needs Node.js 20 or later.
$(MAPSHAPER):
	command -v npm >/dev/null || $(NEED) npm
	npm install --prefix target/mapshaper --omit=optional --ignore-scripts --no-audit --no-fund mapshaper@0.8.14
