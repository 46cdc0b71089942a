# The C tests are built and run by `cargo test`, from main.rs beside this file.
RUST_TEST_PACKAGES += g++ binutils $(if $(THOROUGH),valgrind)
LINTS += lint-c-tests

.PHONY: lint-c-tests

lint-c-tests:
	$(CC) -std=c99 -D_GNU_SOURCE -Wall -Wextra -Wpedantic -Wshadow -Werror -Iinclude -fsyntax-only tests/c/*.c
