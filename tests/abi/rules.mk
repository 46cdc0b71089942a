TESTS += test-abi

.PHONY: test-abi test-released abi-baseline

test-abi: install-trial
	$(NEED) abigail-tools
	tests/abi/check.sh '$(INSTALL_TRIAL)/lib/libboxpairs.so'

# Not part of `make test`, since it needs the git history and compiles for a minute.
test-released: install-trial
	$(NEED) abigail-tools libgtest-dev
	tests/abi/released.sh '$(INSTALL_TRIAL)'

abi-baseline:
	$(NEED) abigail-tools
	tests/abi/check.sh --record
