GO_MODULE ?= target/go/boxpairs

.PHONY: go

# A Go module that carries its static library, and so needs no install, pkg-config or LD_LIBRARY_PATH.
go: lib
	bindings/go/module.sh '$(RELEASE)/libboxpairs.a' '$(GO_MODULE)'
	@echo 'In your module, run:'
	@echo '  go mod edit -require boxpairs@v$(INSTALL_VERSION) -replace "boxpairs=$(abspath $(GO_MODULE))"'
