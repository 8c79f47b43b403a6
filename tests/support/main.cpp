#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#ifndef NOWCASTD_ENGINE_ONLY
#include <spdlog/spdlog.h>
#endif

#include <cstdlib>

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=2026 max_success=200", 0);  // NOLINT(concurrency-mt-unsafe): no threads yet.
#ifndef NOWCASTD_ENGINE_ONLY
  spdlog::set_level(spdlog::level::off);
#endif
  return doctest::Context(argc, argv).run();
}
