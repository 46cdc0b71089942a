TESTS += test-go test-conventions
SLOW_TESTS += test-sources test-install test-cmake
LINTS += lint-install lint-go

# The prefix that the C++ and Go tests, lints and benchmarks build against. It has no command, whose optimised build
# takes several times as long as the library's.
INSTALL_TRIAL := $(CURDIR)/target/trial/prefix
INSTALL_TRIAL_ENV := PKG_CONFIG_PATH='$(INSTALL_TRIAL)/lib/pkgconfig' LD_LIBRARY_PATH='$(INSTALL_TRIAL)/lib'
INSTALL_TOOLS := binutils cmake curl g++ git pkg-config

.PHONY: install-trial test-install test-sources test-cmake test-go test-conventions lint-install lint-go

install-trial: lib
	$(NEED) $(INSTALL_TOOLS)
	@mkdir -p target/trial
	bindings/c/seal.sh '$(RELEASE)/libboxpairs.a' target/trial
	@BOXPAIRS_INSTALL_BUILT=target/trial BOXPAIRS_WITHOUT_COMMAND=1 BOXPAIRS_DESTDIR= \
		BOXPAIRS_PREFIX='$(INSTALL_TRIAL)' BOXPAIRS_BINDIR='$(INSTALL_TRIAL)/bin' \
		BOXPAIRS_LIBDIR='$(INSTALL_TRIAL)/lib' BOXPAIRS_INCLUDEDIR='$(INSTALL_TRIAL)/include' \
		bindings/c/install.sh install >/dev/null

test-install: all
	$(NEED) $(INSTALL_TOOLS)
	tests/install/layout.sh

test-sources: all
	$(NEED) $(INSTALL_TOOLS)
	tests/install/sources.sh

test-cmake:
	$(NEED) binutils cmake g++ git ninja-build
	tests/install/cmake.sh

test-go: install-trial
	tests/install/go.sh '$(INSTALL_TRIAL)'

test-conventions: install-trial
	tests/install/conventions.sh '$(INSTALL_TRIAL)'

lint-install:
	$(NEED) shellcheck
	shellcheck -x bindings/c/*.sh bindings/cpp/*.sh bindings/go/*.sh packaging/*.sh tests/*/*.sh

lint-go: install-trial
	! gofmt -d bindings benches examples/go 2>&1 | grep .
	for module in bindings/go benches/bindings/go examples/go; do $(INSTALL_TRIAL_ENV) go vet -C $$module || exit; done
