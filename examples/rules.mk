EXAMPLES_C := $(patsubst examples/c/%.c,target/examples/%,$(wildcard examples/c/*.c))
EXAMPLES_CFLAGS := -std=c99 -O2 -Wall -Wextra -Wpedantic -Werror -Iinclude
EXAMPLES_LIBS := -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lboxpairs

TESTS += test-demo
SLOW_TESTS += test-demo-polygons
LINTS += lint-examples

.PHONY: examples demo test-demo test-demo-polygons lint-examples

examples: $(EXAMPLES_C)

# The window is the box around Switzerland.
DEMO_BOXES := target/examples/provinces examples/data/provinces.csv 5.9 45.8 10.5 47.8

# The first check exits with 3, because the layer has faults.
define DEMO_POLYGONS
@mkdir -p target/demo && echo
target/release/boxpairs check examples/data/cantons.gpkg -o target/demo/faults.gpkg --plot target/demo/before.svg || test $$? = 3
@echo
target/release/boxpairs mend examples/data/cantons.gpkg --gap-width 1000 -o target/demo/mended.gpkg
@echo
target/release/boxpairs check target/demo/mended.gpkg --plot target/demo/after.svg
endef

demo: examples lib
	$(DEMO_BOXES)
	$(DEMO_POLYGONS)

test-demo: examples
	test "$$($(DEMO_BOXES) | tail -n 1)" = '228 pairs among 4556 provinces'

test-demo-polygons: all
	$(subst target/release,$(INSTALL_BUILT),$(DEMO_POLYGONS))

target/examples/dlopen target/examples/plugin: EXAMPLES_LIBS := -ldl

target/examples/%: examples/c/%.c include/boxpairs.h | lib
	@mkdir -p $(@D)
	$(CC) $(EXAMPLES_CFLAGS) $< $(EXAMPLES_LIBS) -o $@

lint-examples:
	$(CC) $(EXAMPLES_CFLAGS) -fsyntax-only examples/c/*.c
