PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
CHECKED := $(CURDIR)/build/checked
BUILD_TOOLS := scikit-build-core nanobind cmake ninja
CPP := $(shell find backend/kernel flatzinc/scanner -name '*.cpp' -o -name '*.hpp')

.PHONY: run test test-checked lint format build minizinc clean

run: build minizinc
	$(BIN)/tauten register
	minizinc --solver tauten models/golomb.mzn models/golomb.dzn

test: build/tools.stamp minizinc
	PATH="$(BIN):$$PATH" $(BIN)/pytest -q -n 2

# Python is not built with ASan, so its runtime is preloaded, and Python's own leaks are not ours to report.
test-checked: $(CHECKED)/installed.stamp
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16 TAUTEN_TEST_SEEDS=15 TAUTEN_EXPECT_CHECKED=1 \
	$(CHECKED)/venv/bin/pytest -q -n 2 tests/backend tests/flatzinc/in_process

lint: build/tools.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy models/generate.py
	$(BIN)/clang-format --dry-run --Werror $(CPP)
	printf '%s\n' $(filter %.cpp,$(CPP)) | xargs -P 2 -n 4 $(BIN)/clang-tidy --quiet -p build/release

format: | build/tools.stamp
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/clang-format -i $(CPP)

# The bytecode is written here, since a solver that may not write it starts twice as slowly.
build: build/installed.stamp
	@$(BIN)/python -m compileall -q backend flatzinc comparisons

INSTALL := PATH="$(BIN):$$PATH" $(BIN)/pip install -q --no-build-isolation -C build-dir=build/release

.venv/ready.stamp:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --upgrade pip $(BUILD_TOOLS)
	touch $@

build/installed.stamp: .venv/ready.stamp pyproject.toml CMakeLists.txt $(CPP)
	$(INSTALL) -e .
	touch $@

build/tools.stamp: pyproject.toml | build/installed.stamp
	$(INSTALL) -e '.[cluster,compare,dev]'
	touch $@

$(CHECKED)/ready.stamp:
	$(PYTHON) -m venv $(CHECKED)/venv
	$(CHECKED)/venv/bin/pip install -q --upgrade pip $(BUILD_TOOLS) numpy pytest pytest-xdist hypothesis
	touch $@

$(CHECKED)/installed.stamp: $(CHECKED)/ready.stamp pyproject.toml CMakeLists.txt $(CPP)
	PATH="$(CHECKED)/venv/bin:$$PATH" $(CHECKED)/venv/bin/pip install -q --no-build-isolation --no-deps \
	  -C build-dir=$(CHECKED)/cmake -C cmake.define.TAUTEN_CHECKED=ON -e .
	touch $@

minizinc:
	@sh .ci/install-minizinc

clean:
	rm -rf .venv build dist
