#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <spdlog/spdlog.h>

#include <cstdlib>

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=2026 max_success=200", 0);  // NOLINT(concurrency-mt-unsafe): no threads yet.
  spdlog::set_level(spdlog::level::off);
  return doctest::Context(argc, argv).run();
}
