# make bench-cli: the command against the library calls that it makes.
.PHONY: bench-cli

bench-cli:
	$(NEED) time xz-utils
	$(CARGO) bench --features cli --bench cli
