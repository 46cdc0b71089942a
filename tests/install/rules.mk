TESTS += test-install test-sources test-cmake test-go
LINTS += lint-install lint-go

# The prefix that the C++ and Go tests, lints and benchmarks build against.
INSTALL_TRIAL := $(CURDIR)/target/install/prefix
INSTALL_TRIAL_ENV := PKG_CONFIG_PATH='$(INSTALL_TRIAL)/lib/pkgconfig' LD_LIBRARY_PATH='$(INSTALL_TRIAL)/lib'

.PHONY: install-trial test-install test-sources test-cmake test-go lint-install lint-go

install-trial: all
	$(NEED) binutils cmake curl g++ git pkg-config
	@$(MAKE) -s install DESTDIR= PREFIX='$(INSTALL_TRIAL)' BINDIR='$(INSTALL_TRIAL)/bin' \
		LIBDIR='$(INSTALL_TRIAL)/lib' INCLUDEDIR='$(INSTALL_TRIAL)/include' >/dev/null

test-install: install-trial
	tests/install/layout.sh

test-sources: install-trial
	tests/install/sources.sh

test-cmake:
	$(NEED) binutils cmake g++ git ninja-build
	tests/install/cmake.sh

test-go: install-trial
	tests/install/go.sh '$(INSTALL_TRIAL)'

lint-install:
	$(NEED) shellcheck
	shellcheck -x bindings/c/*.sh bindings/cpp/*.sh packaging/*.sh tests/*/*.sh

lint-go: install-trial
	! gofmt -d bindings benches examples/go 2>&1 | grep .
	for module in bindings/go benches/bindings/go examples/go; do $(INSTALL_TRIAL_ENV) go vet -C $$module || exit; done
