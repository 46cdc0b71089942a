# The end-to-end tests in tests/ run with test-rust.
TESTS += test-cli-install

CLI_INSTALL := $(CURDIR)/target/cli-install

.PHONY: test-cli test-cli-install

test-cli:
	$(CARGO) test --all-features --test cli

# Installs the last commit as a newcomer would. Unoptimised, since only the packaging is in question.
test-cli-install:
	CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off $(CARGO) install --quiet --force \
		--git "file://$(CURDIR)" --rev "$$(git rev-parse HEAD)" --features cli \
		--root "$(CLI_INSTALL)" --target-dir "$(CLI_INSTALL)/build" boxpairs
	test "$$("$(CLI_INSTALL)/bin/boxpairs" query examples/data/provinces.csv --window 5.9,45.8,10.5,47.8 --count)" = 228
