TESTS += test-cpp
LINTS += lint-cpp

CPP_SOURCES := tests/cpp/wrapper.cpp examples/cpp/wires.cpp benches/bindings/calls.cpp
CPP_CHECK := -fsyntax-only -Iinclude -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror

.PHONY: test-cpp lint-cpp

test-cpp: install-trial
	$(NEED) libgtest-dev
	tests/cpp/run.sh '$(INSTALL_TRIAL)'

lint-cpp:
	$(NEED) clang-format g++ libgtest-dev
	clang-format --style=file:tests/cpp/clang-format.yml --dry-run --Werror include/boxpairs.hpp $(CPP_SOURCES)
	$(CXX) -std=c++17 $(CPP_CHECK) $(CPP_SOURCES)
	$(CXX) -std=c++20 $(CPP_CHECK) tests/cpp/wrapper.cpp
