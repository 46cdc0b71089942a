# The end-to-end tests in tests/ run with test-rust, and tests/install/sources.sh tests `cargo install`.
.PHONY: test-cli

test-cli:
	$(CARGO) test --all-features --test cli
