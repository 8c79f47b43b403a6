#include "engine/power/orientation_fit.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

const CloudField::Options kFewClouds{.size = 100'000, .lifetime = 30'000, .cover = 0.2};

SiteOptions roof_facing(const Surface& surface, bool has_pyranometer) {
  SiteOptions site = row_of_sensors(has_pyranometer ? 1 : 0, 15min, {15min, 3h});
  site.sensors.push_back({"meter", Quantity::kPac, 15min, Label::kInstant, site.location});
  site.inverters = {
      {.id = "inv", .pac0 = 8000, .meter = "meter", .arrays = {{.pdc0 = 7000, .surface = surface}}}};
  return site;
}

/// An engine that is not told of the arrays that its readings come from.
struct Untold : Scenario {
  static SiteOptions without_arrays(SiteOptions site) {
    site.inverters[0].arrays.clear();
    return site;
  }

  explicit Untold(const SiteOptions& truth, Reporting reporting = {})
      : Scenario(without_arrays(truth), Clock::kSorted, std::move(reporting)) {
    sky = SimulatedSite(truth, kFewClouds);
  }

  ArrayOptions fitted() const { return engine.status(0).inverters.at(0).fitted_array.value(); }
};

}  // namespace

TEST_CASE(
    "an inverter with no arrays finds its plane and its rating, and then forecasts as if it had been told") {
  for (const Surface& truth : {Surface{35, 250}, Surface{20, 110}, Surface{.tracker = Tracker{}}}) {
    const Reporting second_week{.from = morning() + 6 * 24h};
    Untold untold(roof_facing(truth, true), second_week);
    Scenario told(roof_facing(truth, true), Clock::kSorted, second_week, kFewClouds);
    untold.simulate(morning(), 10 * 24h);
    told.simulate(morning(), 10 * 24h);
    CAPTURE(untold.fitted().surface.tilt);
    CAPTURE(untold.fitted().surface.azimuth);
    CHECK(untold.fitted().surface.resembles(truth, 10));  // The candidates are 10° to 15° apart.
    CHECK_NEAR(untold.fitted().pdc0, 7000, 500);
    CHECK(untold.scores(1, "inv").pinball() < 1.1 * told.scores(1, "inv").pinball());
    CHECK(untold.engine.status(0).inverters[0].state == InverterState::kOk);
  }
}

TEST_CASE("a meter alone shows which way it faces") {
  Untold untold(roof_facing({35, 250}, false));
  untold.simulate(morning(), 15 * 24h);
  CHECK(untold.fitted().surface.resembles({35, 250}, 12));
}

TEST_CASE("a fitted plane lasts over a restart") {
  Untold unbroken(roof_facing({.tracker = Tracker{}}, true));
  unbroken.simulate(morning(), 3 * 24h);
  Untold loaded(roof_facing({.tracker = Tracker{}}, true));
  loaded.engine.load(0, unbroken.engine.save(0));
  unbroken.issued.clear();
  for (Untold* one : {&unbroken, &loaded}) one->simulate(morning() + 3 * 24h, 30h);
  CHECK(same_forecasts(unbroken.issued, loaded.issued));
}

}  // namespace nowcastd
