SLOW_TESTS += test-races

.PHONY: test-races

test-races:
	$(NEED) g++
	CARGO='$(CARGO)' tests/races/run.sh
