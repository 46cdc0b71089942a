.PHONY: test-windows test-windows-c

# The C tests alone, for CI.
test-windows-c:
	CARGO='$(CARGO)' tests/windows/library.sh

test-windows: package-windows-x86_64
	tests/windows/package.sh
