#include "engine/estimation/random.hpp"
#include "engine/verification/verifier.hpp"
#include "tests/support/checks.hpp"

namespace nowcastd {

TEST_CASE("scores of a calibrated normal forecast take their closed forms") {
  Random random(1);
  Scores scores;
  for (int i = 0; i < 50'000; ++i) {
    scores.add(Distribution::normal(5, 2), {.persistence = 7, .cliper = 5}, 5 + 2 * random.normal(),
               places_of(std::array{50.0}));
  }
  const double mean_absolute = 2 * std::sqrt(2 / std::numbers::pi);
  CHECK_NEAR(scores.rmse(), 2, 0.02);
  CHECK_NEAR(scores.mae(), mean_absolute, 0.02);
  CHECK_NEAR(scores.bias(), 0, 0.02);
  CHECK_NEAR(scores.pinball(), mean_absolute / 2, 0.01);
  CHECK_NEAR(scores.crps(), 2 * std::numbers::inv_sqrtpi, 0.015);
  CHECK_NEAR(scores.coverage(), 0.8, 0.005);
  CHECK_NEAR(scores.skill_over_persistence(), 1 - 1 / std::numbers::sqrt2, 0.01);
  CHECK_NEAR(scores.skill_over_cliper(), 0, 1e-12);
  CHECK_NEAR(scores.nrmse_by_mean(), 0.4, 0.005);
  CHECK_NEAR(scores.width(), 4 * 1.281552, 1e-9);
  CHECK_NEAR(scores.interval_score(), 2 * 20 * 0.175498, 0.06);  // 4 sigma / alpha times the density at P90.
  CHECK_NEAR(scores.reliability()[5], 0.25, 0.006);
  CHECK(scores.pit_distance() < 0.01);

  Scores narrow;
  for (int i = 0; i < 5'000; ++i)
    narrow.add(Distribution::normal(0, 1), {}, 2 * random.normal(), places_of(std::array{50.0}));
  CHECK_NEAR(narrow.pit()[0], normal_cdf(-1.281552 / 2), 0.02);
}

TEST_CASE("on an AR(1) index, CLIPER is as good as the true forecast") {
  const std::array<Duration, 1> horizons{2min};
  const std::array levels{50.0};
  const Series series{.step = 1min, .horizons = horizons, .levels = levels};
  const std::array skies{Sky{.reference = 1000, .height = 0.5}};
  Verifier verifier(series);
  Random random(2);
  double anomaly = 0;
  for (TickNumber tick = 0; tick < 30'000; ++tick) {
    anomaly = 0.7 * anomaly + 0.05 * random.normal();
    verifier.observe(tick, 1000 * (0.7 + anomaly), skies[0]);
    verifier.expect(tick, skies, std::array{Distribution::normal(1000 * (0.7 + 0.49 * anomaly), 60)});
    verifier.settle();
  }
  const Scores scores = verifier.scores().by_horizon[0];
  CHECK(scores.count() == 29'998);
  CHECK_NEAR(scores.skill_over_cliper(), 0, 0.005);
  CHECK_NEAR(scores.skill_over_persistence(), 1 - std::sqrt(1.49 / 2), 0.01);
}

}  // namespace nowcastd
