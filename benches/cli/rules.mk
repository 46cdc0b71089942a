# make bench-cli: the command against the library calls that it makes.
BENCHES += bench-cli

.PHONY: bench-cli

bench-cli:
	$(NEED) time xz-utils
	$(CARGO) bench --profile release --features cli --target-dir target/bench-cli --bench cli
