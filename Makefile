# A thin front for CMake that also installs the Debian packages which each goal needs.

BUILD_PACKAGES := g++ cmake ninja-build pkg-config libeigen3-dev cppzmq-dev nlohmann-json3-dev \
                  libpaho-mqttpp-dev libpaho-mqtt-dev libssl-dev libspdlog-dev libcli11-dev \
                  libhowardhinnant-date-dev tzdata zlib1g-dev libprotozero-dev libmicrohttpd-dev \
                  libsystemd-dev libjs-chart.js libcurl4-openssl-dev libminizip-dev libpugixml-dev libmodbus-dev \
                  libsqlite3-dev
DEB_PACKAGES   := dpkg-dev file
TEST_PACKAGES  := doctest-dev librapidcheck-dev mosquitto openssl libfaketime systemd prometheus chromium \
                  chromium-driver fonts-dejavu-core python3-selenium python3-jsonschema python3-zmq \
                  python3-openpyxl python3-pymodbus python3-serial-asyncio $(DEB_PACKAGES)
# A Node from elsewhere brings its own npm, and conflicts with Debian's.
NODE_PACKAGES  := $(if $(shell command -v npm),,nodejs npm)
LINT_PACKAGES  := clang-format clang-tidy shellcheck flake8 mypy eslint node-typescript

JOBS        ?= $(shell nproc)
CMAKE_FLAGS ?=
BENCH       ?= ../shared/bench
FUZZ_SECONDS ?= 600
SOAK_MINUTES ?= 20
SEED        ?= 1
RELEASE     ?= 90cbc00
LEFT_OUT    ?= surfrad dtu hebei bangkok
SOURCES      = $(shell find engine adapters config daemon tests docs -name '*.[ch]pp')
SCRIPTS      = $(shell find tests docs -name '*.py')
PAGES        = adapters/web/assets
TAHU         = sparkplug-payload@1.0.3

install = @.ci/install-packages $(BUILD_PACKAGES) $(1)
configure = cmake -S . -B $(1) --log-level=WARNING $(if $(wildcard $(1)/CMakeCache.txt),,-G Ninja) $(2) $(CMAKE_FLAGS)
compile = $(configure) && cmake --build $(1) -j $(JOBS) --target $(3)

.PHONY: all demo test package sanitize tsan test-arm64 kills fuzz lint-tools lint format bench roofs soak accuracy robustness cloud-field faults prior first-week outside clean

all: ## Build an optimised build/nowcastd
	$(call install)
	$(call compile,build,,nowcastd)

demo: all ## Forecast a simulated plant
	@build/nowcastd demo

test: ## Run the unit, integration and system tests
	$(call install,$(TEST_PACKAGES) $(NODE_PACKAGES))
	@$(MAKE) --no-print-directory --silent build/tahu/$(TAHU)
	$(call compile,build,-DNOWCASTD_TESTS=ON,all)
	ctest --test-dir build --verbose --no-tests=error -j $(JOBS)

# Eclipse Tahu's Sparkplug encoder, which Debian does not package.
build/tahu/$(TAHU):
	mkdir -p $(@D)
	npm install --prefix $(@D) --no-package-lock --ignore-scripts --no-audit --no-fund --fetch-retries=1 \
	  --fetch-timeout=30000 --loglevel=error $(TAHU) && touch $@ || echo "Cannot install $(TAHU), so its test will be skipped"

package: all ## Build a .deb in build/
	$(call install,$(DEB_PACKAGES))
	cd build && cpack

sanitize: ## Run the unit tests under ASan and UBSan
	$(call install,$(TEST_PACKAGES))
	$(call compile,build/sanitize,-DNOWCASTD_TESTS=ON -DCMAKE_BUILD_TYPE=None -DNOWCASTD_SANITIZE='address$(comma)undefined',unit_tests)
	build/sanitize/unit_tests

tsan: ## Run the daemon's tests under ThreadSanitizer
	$(call install,$(TEST_PACKAGES) $(NODE_PACKAGES))
	$(call compile,build/tsan,-DNOWCASTD_TESTS=ON -DCMAKE_BUILD_TYPE=None -DNOWCASTD_SANITIZE=thread,integration_tests)
	@$(MAKE) --no-print-directory --silent build/tahu/$(TAHU) && ln -sfn ../tahu build/tsan/tahu
	rm -f build/tsan/race.*
	TSAN_OPTIONS='suppressions=$(CURDIR)/tests/tsan.supp log_path=$(CURDIR)/build/tsan/race' \
	  ctest --test-dir build/tsan --output-on-failure -j $(JOBS) -R 'integration|http|modbus|sparkplug'
	@! cat build/tsan/race.* 2>/dev/null

test-arm64: ## Cross-compile the engine, and run its tests under qemu-user with a state saved on this machine
	$(call install,$(TEST_PACKAGES) g++-aarch64-linux-gnu qemu-user)
	$(call compile,build,-DNOWCASTD_TESTS=ON,unit_tests)
	$(call compile,build/arm64,-DNOWCASTD_TESTS=ON -DNOWCASTD_ENGINE_ONLY=ON -DCMAKE_SYSTEM_NAME=Linux \
	  -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++,unit_tests)
	rm -f build/arm64/exchange
	NOWCASTD_EXCHANGE=build/arm64/exchange build/unit_tests --test-case='*another kind of machine*'
	NOWCASTD_EXCHANGE=build/arm64/exchange qemu-aarch64 -L /usr/aarch64-linux-gnu build/arm64/unit_tests

kills: ## Kill the daemon 100 times, and compare its forecasts with an unbroken run
	$(call install,$(TEST_PACKAGES))
	$(call compile,build,-DNOWCASTD_TESTS=ON,integration_tests)
	NOWCASTD_KILLS=100 build/integration_tests --test-case='*kill -9*'

fuzz: ## Run each parser under libFuzzer for FUZZ_SECONDS
	$(call install,$(TEST_PACKAGES) clang libclang-rt-dev)
	$(call compile,build/fuzz,-DCMAKE_CXX_COMPILER=clang++ -DNOWCASTD_TESTS=ON -DCMAKE_BUILD_TYPE=None -DNOWCASTD_SANITIZE='fuzzer-no-link$(comma)address$(comma)undefined',fuzzers)
	cd build/fuzz && ls -d fuzz_* | xargs -P $(JOBS) -I % sh -c 'mkdir -p corpus/% && ./% corpus/% ../../tests/fuzz/seeds \
	  -max_total_time=$(FUZZ_SECONDS) -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1'

lint-tools:
	$(call install,$(TEST_PACKAGES) $(LINT_PACKAGES))

lint: lint-tools ## Check the format, and run the linters
	$(call configure,build/lint,-DNOWCASTD_TESTS=ON -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON)
	@clang-format --dry-run --Werror $(SOURCES)
	shellcheck .ci/* systemd/debian/*
	NODE_PATH=/usr/share/nodejs /usr/bin/eslint --format unix $(PAGES)
	/usr/bin/tsc --project $(PAGES)
	/usr/bin/flake8 --max-line-length 120 $(SCRIPTS)
	/usr/bin/mypy --disallow-untyped-defs --allow-incomplete-defs --ignore-missing-imports --cache-dir build/mypy $(SCRIPTS)
	@sed -n 's/^ *"file": "\(.*\)".*/\1/p' build/lint/compile_commands.json | grep -v /assets.cpp | xargs -P $(JOBS) -n 1 .ci/tidy

format: ## Format the sources
	@clang-format -i $(SOURCES)

bench: build/release/build/nowcastd ## Measure cost, memory and latency, each beside its yardstick
	$(call install,$(TEST_PACKAGES))
	$(call compile,build,-DNOWCASTD_TESTS=ON,benchmarks)
	build/benchmarks

roofs: all build/release/build/nowcastd ## Measure a backtest of 40 roofs beside the first release, on measurements in BENCH
	tests/benchmarks/roofs.py build/nowcastd build/release/build/nowcastd $(BENCH)

build/release/build/nowcastd:
	mkdir -p build/release
	git archive $(RELEASE) | tar -x -C build/release
	$(MAKE) -C build/release all

soak: ## Run 10,000 sensors at 1 Hz for SOAK_MINUTES, and then overload them
	$(call install,$(TEST_PACKAGES) curl)
	$(call compile,build,-DNOWCASTD_TESTS=ON,benchmarks)
	build/benchmarks soak $(SOAK_MINUTES)

accuracy: all ## Score forecasts of real measurements, which are kept outside the project in BENCH
	$(call install,python3-pandas)
	$(BENCH)/score.py build/nowcastd $(CASES)

robustness: all ## Measure cold starts, lost sensors and unknown arrays on the same measurements
	$(call install,python3-pandas)
	tests/benchmarks/robustness.py build/nowcastd $(BENCH)
	tests/benchmarks/unknown_arrays.py build/nowcastd $(BENCH)

cloud-field: all ## Measure what the cloud field adds, on those measurements and on simulated clouds
	$(call install,python3-pandas)
	PYTHONDONTWRITEBYTECODE=1 tests/benchmarks/cloud_field.py build/nowcastd $(BENCH)

faults: all ## Measure what faults of meters cost: in a simulated year, and laid over those measurements
	$(call install,$(TEST_PACKAGES) python3-pandas)
	$(call compile,build,-DNOWCASTD_TESTS=ON,benchmarks)
	for plant in enerpos hebei bangkok; do build/benchmarks alarms $(BENCH)/cases/$$plant; done
	PYTHONDONTWRITEBYTECODE=1 tests/benchmarks/meter_faults.py build/nowcastd $(BENCH)
	build/benchmarks faults $(SEED)

prior: ## Fit the prior anew to those measurements
	$(call install,$(TEST_PACKAGES))
	$(call compile,build,-DNOWCASTD_TESTS=ON,make_prior)
	build/make_prior $(BENCH) engine/prior

first-week: ## Score each case's first week with a prior that has never seen its sites
	$(call install,$(TEST_PACKAGES) python3-pandas)
	$(call compile,build,-DNOWCASTD_TESTS=ON,make_prior)
	mkdir -p build/first-week
	build/make_prior $(BENCH) build/first-week $(LEFT_OUT)
	for case in $(LEFT_OUT); do \
	  $(call compile,build/first-week,-DNOWCASTD_PRIOR=$(CURDIR)/build/first-week/$$case.inc,nowcastd) || exit; \
	  $(BENCH)/cold.py build/first-week/nowcastd $$case 2>/dev/null || missed=1; \
	done; test -z "$$missed"

outside: all ## Measure what a failing outside forecast costs, and the calibration of the day's energy
	$(call install,python3-pandas)
	PYTHONDONTWRITEBYTECODE=1 tests/benchmarks/outside.py build/nowcastd $(BENCH)

clean:
	rm -rf build

comma := ,
