PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

INSTALL_VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
INSTALL_BUILT := target/install
INSTALL_CARGO_DIR ?= target
INSTALL_SOURCES := $(shell find $(wildcard src */src) -type f ! -path 'benches/*')
INSTALL_DIST := boxpairs-$(INSTALL_VERSION)

.PHONY: all install uninstall dist

all: $(addprefix $(INSTALL_BUILT)/,boxpairs libboxpairs.a libboxpairs.so)

# Make, not cargo, decides whether this is stale, so that `sudo make install` after `make all` needs no cargo.
$(INSTALL_BUILT)/boxpairs: Cargo.toml Cargo.lock build.rs $(INSTALL_SOURCES) bindings/c/rules.mk
	$(CARGO) build --release --locked --features cli --target-dir "$(INSTALL_CARGO_DIR)"
	@mkdir -p $(@D)
	cp "$(INSTALL_CARGO_DIR)/release/libboxpairs.a" $(@D)/rust.a
	cp "$(INSTALL_CARGO_DIR)/release/boxpairs" $@

$(INSTALL_BUILT)/libboxpairs.so: $(INSTALL_BUILT)/boxpairs bindings/c/seal.sh bindings/c/names.sh include/boxpairs.h
	bindings/c/seal.sh $(@D)/rust.a $(@D)

$(INSTALL_BUILT)/libboxpairs.a: $(INSTALL_BUILT)/libboxpairs.so ;

# Through the environment, a folder's name needs no quoting.
INSTALL_SETTINGS := DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR INSTALL_BUILT
$(foreach name,$(INSTALL_SETTINGS),$(eval install uninstall: export BOXPAIRS_$(name) = $$($(name))))

install: all
	@bindings/c/install.sh install

uninstall:
	@bindings/c/install.sh uninstall

dist:
	@test -e .git || { echo 'make dist needs a git checkout' >&2; exit 1; }
	@git diff --quiet HEAD || echo 'Uncommitted changes are left out of the archive.' >&2
	@mkdir -p target/dist
	git archive --prefix=$(INSTALL_DIST)/ --output=target/dist/$(INSTALL_DIST).tar.gz HEAD
