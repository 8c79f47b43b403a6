// The prior, a site's first days, and the published models standing alone.

#include "engine/prior/prior.hpp"

#include "engine/ensemble/prior_blend.hpp"
#include "engine/estimation/random.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

const CloudField::Options kWeather{.size = 20'000, .lifetime = 15'000};

/// One layer, straight from its definition. Moves `weights` on past it.
std::vector<float> layer(std::span<const float>& weights, const std::vector<float>& x, std::size_t outputs) {
  std::vector<float> y(outputs);
  for (std::size_t j = 0; j < outputs; ++j) {
    double sum = weights[x.size() * outputs + j];
    for (std::size_t i = 0; i < x.size(); ++i) sum += static_cast<double>(x[i]) * weights[i * outputs + j];
    const bool is_last = weights.size() == (x.size() + 1) * outputs;
    y[j] = static_cast<float>(is_last ? sum : std::max(sum, 0.0));
  }
  weights = weights.subspan((x.size() + 1) * outputs);
  return y;
}

SiteOptions quarter_hourly_roof(double pdc0) {
  SiteOptions site = row_of_sensors(1, 15min, {15min, 3h});
  site.sensors.push_back({"meter", Quantity::kPac, 15min, Label::kInstant, site.location});
  site.inverters = {
      {.id = "inv", .pac0 = 10'000, .meter = "meter", .arrays = {{.pdc0 = pdc0, .surface = {20, 180}}}}};
  return site;
}

Duration warm_up_of(const Scenario& scenario, const std::string& target) {
  const std::vector<Issued> issued = scenario.of(target);
  const auto first = std::ranges::find(issued, ForecastStatus::kOk, &Issued::status);
  REQUIRE(first != issued.end());
  return first->time - morning();
}

}  // namespace

TEST_CASE("the prior's vectorised layers equal their definition") {
  Random random(1);
  const auto draw = [&] { return static_cast<float>(0.15 * random.normal()); };
  std::vector<float> weights(Prior::kWeights);
  std::ranges::generate(weights, draw);
  PriorCase now{.start = 0.6F};
  std::ranges::generate(now.station_inputs, draw);
  std::ranges::generate(now.horizon_inputs, draw);
  std::ranges::generate(now.anchors, draw);

  std::vector<float> x(now.station_inputs.begin(), now.station_inputs.end());
  x.insert(x.end(), now.horizon_inputs.begin(), now.horizon_inputs.end());
  std::span<const float> rest = weights;
  for (const std::size_t outputs : {Prior::kFirst, Prior::kSecond, Prior::kOutputs})
    x = layer(rest, x, outputs);
  const Distribution expected = Prior::shape(now, Prior::Outputs(x));

  const Prior prior{Prior::Weights(weights)};
  const Distribution found = prior.predict(now, prior.sum_station(now));
  CHECK_NEAR(found.mean, expected.mean, 1e-5);
  for (std::size_t i = 0; i < Distribution::kSize; ++i) CHECK_NEAR(found.knots[i], expected.knots[i], 1e-4);
}

TEST_CASE("the blend starts at the prior, and moves to whichever forecast is right") {
  const Layout layout{.step = 15min, .horizons = {1}, .stations = {{"s"}}};
  for (const double truth : {0.4, 0.8}) {
    PriorBlend blend(LearningPace(layout, layout.targets(), 0));
    Random random(1);
    Distribution said;
    for (TickNumber tick = 0; tick < 3'000; ++tick) {
      blend.learn(tick, 0, truth + 0.1 * random.normal(), 1);
      said = Distribution::normal(0.8, 0.1);
      blend.blend(tick, 0, true, {static_cast<double>(tick), 0.8, 0}, Distribution::normal(0.4, 0.1), said);
      if (tick == 0) CHECK_NEAR(said.mean, 0.4, 1e-9);
    }
    CHECK_NEAR(said.mean, truth, 0.05);
    CHECK_NEAR(said.quantile(0.1), truth - 0.128, 0.05);
  }
}

TEST_CASE("first days have skill and honest intervals") {
  Scores next;
  Scores later;
  for (int start = 0; start < 12; ++start) {
    Scenario scenario(row_of_sensors(1, 15min, {15min, 3h}), Clock::kSorted, {}, kWeather);
    scenario.simulate(morning() + start * 240h, 48h);
    next += scenario.scores(0);
    later += scenario.scores(1);
  }
  CHECK(next.skill_over_persistence() > 0.02);
  CHECK(later.skill_over_persistence() > 0.15);
  CHECK_NEAR(next.coverage(), 0.8, 0.08);
  CHECK_NEAR(later.coverage(), 0.8, 0.1);
}

TEST_CASE("a first half hour at 1 Hz under a dull, steady sky does not expect the sun back") {
  Scenario scenario(row_of_sensors(4, 1s, {5min}), Clock::kSorted, {}, {.cover = -5});
  scenario.simulate(morning(), 30min, [](std::size_t sensor, Time time, double value) {
    return value * (0.25 + 0.01 * std::sin(to_seconds(time - morning()) / 100 + sensor));
  });
  CHECK(std::abs(scenario.scores(0).bias()) < 0.1 * scenario.of("s0").back().observed);
  CHECK(scenario.scores(0).coverage() > 0.7);
}

TEST_CASE("a wrong rating is found on the first sunny day, and the warm-up ends with it") {
  Scenario scenario(quarter_hourly_roof(10'000), Clock::kSorted, {}, {.cover = -5});
  scenario.simulate(morning(), 24h, [](std::size_t sensor, Time /*time*/, double value) {
    return sensor == 1 ? 0.7 * value : value;
  });
  const double truth = 0.7 * scenario.sky.reading(1, morning() + 27h);
  CHECK_NEAR(scenario.of("inv").back().ahead[1].quantile(0.5) / truth, 1, 0.04);
  CHECK(warm_up_of(scenario, "s0") == 2h);
  CHECK(warm_up_of(scenario, "inv") > 2h);
  CHECK(warm_up_of(scenario, "plant") < 6h);
}

TEST_CASE("the named models stand alone hours ahead, which their papers' forms do not") {
  const auto pinball = [](const std::string& model, bool paper_forms) {
    SiteOptions site = row_of_sensors(1, 15min, {3h});
    site.forecasts[0].models.paper_forms = paper_forms;
    Scenario scenario(site, Clock::kSorted, {.models = {model}, .from = morning() + 30 * 24h}, kWeather);
    scenario.simulate(morning(), 50 * 24h);
    const Scores scores = scenario.scores(0, "", model);
    if (!paper_forms) CHECK(scores.skill_over_persistence() > 0.15);
    if (!paper_forms) CHECK_NEAR(scores.coverage(), 0.8, 0.07);
    return scores.pinball();
  };
  for (const std::string model : {"setar", "complex_ar", "var"}) {
    CAPTURE(model);
    CHECK(pinball(model, false) < 0.97 * pinball(model, true));
  }
}

}  // namespace nowcastd
