TESTS += test-cpp
LINTS += lint-cpp

CPP_PROGRAMS := examples/cpp/wires.cpp examples/cpp/traits.cpp benches/bindings/calls.cpp
CPP_CHECK := -fsyntax-only -Iinclude -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror

.PHONY: test-cpp lint-cpp

test-cpp: install-trial
	$(NEED) libgtest-dev
	tests/cpp/run.sh '$(INSTALL_TRIAL)'

lint-cpp:
	$(NEED) clang-format g++ libgtest-dev
	clang-format --style=file:tests/cpp/clang-format.yml --dry-run --Werror bindings/cpp/*.hpp tests/cpp/*pp $(CPP_PROGRAMS)
	bindings/cpp/bundle.sh | diff include/boxpairs.hpp - || { echo 'Edit bindings/cpp, then run `make header`.'; exit 1; }
	for part in bindings/cpp/*.hpp; do echo "#include \"$$part\"" | $(CXX) -std=c++17 $(CPP_CHECK) -x c++ - || exit; done
	$(CXX) -std=c++17 $(CPP_CHECK) $(CPP_PROGRAMS)
	for standard in 17 20; do \
		printf '#include "%s"\n' tests/cpp/*.cpp | $(CXX) -std=c++$$standard $(CPP_CHECK) -x c++ - || exit; \
	done
