EXAMPLES_C := $(patsubst examples/c/%.c,target/examples/%,$(wildcard examples/c/*.c))
EXAMPLES_CFLAGS := -std=c99 -O2 -Wall -Wextra -Wpedantic -Werror -Iinclude
EXAMPLES_LIBS := -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lboxpairs

TESTS += test-demo
LINTS += lint-examples

.PHONY: examples demo test-demo lint-examples

examples: $(EXAMPLES_C)

# The window is the box around Switzerland.
demo: examples
	target/examples/provinces examples/data/provinces.csv 5.9 45.8 10.5 47.8

test-demo: examples
	test "$$($(MAKE) -s --no-print-directory demo | tail -n 1)" = '228 pairs among 4556 provinces'

target/examples/dlopen target/examples/plugin: EXAMPLES_LIBS := -ldl

target/examples/%: examples/c/%.c include/boxpairs.h | lib
	@mkdir -p $(@D)
	$(CC) $(EXAMPLES_CFLAGS) $< $(EXAMPLES_LIBS) -o $@

lint-examples:
	$(CC) $(EXAMPLES_CFLAGS) -fsyntax-only examples/c/*.c
