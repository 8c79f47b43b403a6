# A thin front for CMake that also installs the Debian packages which each goal needs.

BUILD_PACKAGES := g++ cmake ninja-build pkg-config libeigen3-dev cppzmq-dev nlohmann-json3-dev \
                  libpaho-mqttpp-dev libpaho-mqtt-dev libssl-dev libspdlog-dev libcli11-dev \
                  libhowardhinnant-date-dev tzdata zlib1g-dev libprotozero-dev
TEST_PACKAGES  := doctest-dev librapidcheck-dev mosquitto
LINT_PACKAGES  := clang-format clang-tidy shellcheck flake8 mypy

JOBS        ?= $(shell nproc)
CMAKE_FLAGS ?=
BENCH       ?= ../shared/bench
FUZZ_SECONDS ?= 600
SOURCES      = $(shell find engine adapters config daemon tests -name '*.[ch]pp')
SCRIPTS      = $(shell find tests docs -name '*.py')

install = @.ci/install-packages $(BUILD_PACKAGES) $(1)
compile = cmake -S . -B $(1) --log-level=WARNING $(if $(wildcard $(1)/CMakeCache.txt),,-G Ninja) $(2) $(CMAKE_FLAGS) \
          && cmake --build $(1) -j $(JOBS) --target $(3)

.PHONY: all demo test sanitize fuzz lint format accuracy robustness clean

all: ## Build an optimised build/nowcastd
	$(call install)
	$(call compile,build,,nowcastd)

demo: all ## Forecast a simulated plant
	@build/nowcastd demo

test: ## Run the unit and integration tests
	$(call install,$(TEST_PACKAGES))
	$(call compile,build,-DNOWCASTD_TESTS=ON,all)
	ctest --test-dir build --verbose --no-tests=error -j $(JOBS)

sanitize: ## Run the unit tests under ASan and UBSan
	$(call install,$(TEST_PACKAGES))
	$(call compile,build/sanitize,-DNOWCASTD_TESTS=ON -DCMAKE_BUILD_TYPE=None -DNOWCASTD_SANITIZE='address$(comma)undefined',unit_tests)
	build/sanitize/unit_tests

fuzz: ## Run each parser under libFuzzer for FUZZ_SECONDS
	$(call install,$(TEST_PACKAGES) clang libclang-rt-dev)
	$(call compile,build/fuzz,-DCMAKE_CXX_COMPILER=clang++ -DNOWCASTD_TESTS=ON -DCMAKE_BUILD_TYPE=None -DNOWCASTD_SANITIZE='fuzzer-no-link$(comma)address$(comma)undefined',fuzzers)
	cd build/fuzz && ls -d fuzz_* | xargs -P $(JOBS) -I % sh -c 'mkdir -p corpus/% && ./% corpus/% ../../tests/fuzz/seeds \
	  -max_total_time=$(FUZZ_SECONDS) -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1'

lint: ## Check the format, and run the linters
	$(call install,$(TEST_PACKAGES) $(LINT_PACKAGES))
	cmake -S . -B build --log-level=WARNING $(if $(wildcard build/CMakeCache.txt),,-G Ninja) -DNOWCASTD_TESTS=ON $(CMAKE_FLAGS)
	@clang-format --dry-run --Werror $(SOURCES)
	shellcheck .ci/*
	/usr/bin/flake8 --max-line-length 120 $(SCRIPTS)
	/usr/bin/mypy --disallow-untyped-defs --allow-incomplete-defs --ignore-missing-imports --cache-dir build/mypy $(SCRIPTS)
	@printf '%s\n' $(filter %.cpp,$(SOURCES)) | xargs -P $(JOBS) -n 1 .ci/tidy

format: ## Format the sources
	@clang-format -i $(SOURCES)

accuracy: all ## Score forecasts of real measurements, which are kept outside the project in BENCH
	$(call install,python3-pandas)
	$(BENCH)/score.py build/nowcastd $(CASES)

robustness: all ## Measure cold starts and lost sensors on the same measurements
	$(call install,python3-pandas)
	tests/benchmarks/robustness.py build/nowcastd $(BENCH)

clean:
	rm -rf build

comma := ,
