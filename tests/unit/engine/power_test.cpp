#include "engine/power/inverter_model.hpp"
#include "engine/power/pvwatts.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

Sun sun_of(const CsvRow& row) {
  return {.apparent = Direction::from_angles(row["apparent_zenith"], row["solar_azimuth"]),
          .cos_zenith = std::cos(radians(row["solar_zenith"])),
          .dni_extra = row["dni_extra"]};
}

}  // namespace

TEST_CASE("each stage of the power chain, and the whole, match pvlib") {
  for (const CsvRow& row : read_csv(source_path("tests/fixtures/power.csv"))) {
    const Sun sun = sun_of(row);
    const Surface surface{row["surface_tilt"], row["surface_azimuth"]};

    const Irradiance sky = erbs(row["ghi"], sun);
    CHECK_NEAR(sky.dni, row["dni"], 0.5);
    CHECK_NEAR(sky.dhi, row["dhi"], 0.5);

    const PlaneIrradiance poa =
        hay_davies({row["ghi"], row["dni"], row["dhi"]}, sun, Mount(surface).normal(sun));
    CHECK_NEAR(degrees(std::acos(sun.apparent.dot(Mount(surface).normal(sun)))), row["aoi"], 0.01);
    CHECK_NEAR(poa.direct, row["poa_direct"], 0.5);
    CHECK_NEAR(poa.diffuse, row["poa_diffuse"], 0.5);

    CHECK_NEAR(incidence_modifier(std::cos(radians(row["aoi"]))), row["iam"], 0.001);
    CHECK_NEAR(faiman(row["poa_global"], row["temp_air"], row["wind_speed"]), row["temp_cell"], 0.01);
    const double effective = row["poa_direct"] * row["iam"] + row["poa_diffuse"];
    CHECK_NEAR(pvwatts_dc(effective, row["temp_cell"], 13'000, -0.004), row["pdc"], 0.001 * row["pdc"]);
    CHECK_NEAR(pvwatts_ac(row["pdc"], 10'000, 0.96), row["pac"], 0.001 * row["pac"]);

    const InverterOptions inverter{.pac0 = 10'000, .arrays = {{.pdc0 = 13'000, .surface = surface}}};
    const InverterModel model(inverter);
    CHECK_NEAR(model.ac(model.dc(sky, sun, {row["temp_air"], row["wind_speed"]}).total()), row["pac"],
               0.001 * row["pac"]);
  }
}

TEST_CASE("an inverter's forecasts are skilful, and clipped at its limit") {
  SiteOptions site = row_of_sensors(1, 1s, {5s});
  site.inverters = {{.id = "inv", .pac0 = 6'000, .arrays = {{.pdc0 = 10'000, .surface = {20, 180}}}}};
  Scenario scenario(site);
  scenario.simulate(morning() + 2h, 1h);

  double highest = 0;
  for (const Issued& forecast : scenario.of("inv"))
    highest = std::max(highest, forecast.ahead[0].knots.back());
  CHECK(highest == 6'000);
  CHECK(scenario.scores(0, "inv").skill_over_persistence() > 0.05);
}

}  // namespace nowcastd
