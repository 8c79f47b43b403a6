#include "engine/samples/sensor_sky.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {

TEST_CASE("the sun is within 0.02 degrees of the NREL algorithm") {
  int above_horizon = 0;
  for (const CsvRow& row : read_csv(source_path("tests/fixtures/sky.csv"))) {
    const Sun sun = sun_at({row["latitude"], row["longitude"], row["altitude"]}, at(row.text("time")));
    CHECK_NEAR(sun.dni_extra / row["dni_extra"], 1, 0.002);
    if (row["solar_zenith"] > 90) continue;
    ++above_horizon;
    const Direction expected = Direction::from_angles(row["apparent_zenith"], row["solar_azimuth"]);
    CHECK(degrees(std::acos(std::min(sun.apparent.dot(expected), 1.0))) < 0.02);
    CHECK_NEAR(degrees(std::acos(sun.cos_zenith)), row["solar_zenith"], 0.02);
  }
  CHECK(above_horizon > 30);
}

TEST_CASE("simplified Solis matches pvlib") {
  for (const CsvRow& row : read_csv(source_path("tests/fixtures/sky.csv"))) {
    const Sun sun{.apparent = Direction::from_angles(row["apparent_zenith"], 0),
                  .dni_extra = row["dni_extra"]};
    const Irradiance clear = Solis({row["aod700"], row["precipitable_water"]}, row["altitude"])(sun);
    CHECK_NEAR(clear.ghi, row["ghi_clear"], 0.5);
    CHECK_NEAR(clear.dni, row["dni_clear"], 0.5);
    CHECK_NEAR(clear.dhi, row["dhi_clear"], 0.5);
  }
}

TEST_CASE("the cached curve agrees with the model at instants and over intervals") {
  const SensorOptions sensor = row_of_sensors(1, 1s, {}).sensors[0];
  const Solis solis({}, sensor.location.altitude);
  const auto exact = [&](Time time) { return solis(sun_at(sensor.location, time)).ghi; };
  const Time dawn = at("2026-06-15T12:30:00Z");

  SkyCurve fast = sensor_sky(sensor, {}, 1s, 5min);
  for (Time time = dawn; time < dawn + 12h; time += 1237s) CHECK_NEAR(fast.at(time).clear, exact(time), 0.05);

  double hourly = 0;
  for (Time time = dawn - 1h + 5s; time < dawn; time += 10s) hourly += exact(time) / 360;
  CHECK_NEAR(sensor_sky(sensor, {}, 1h, 6h).over({dawn - 30min, 1h, 3600}).clear, hourly, 0.3);
}

TEST_CASE("offsets are right across the date line") {
  const Offset offset = offset_from({0, 179.999}, {0.001, -179.999});
  CHECK_NEAR(offset.east, 222.4, 0.5);
  CHECK_NEAR(offset.north, 111.2, 0.5);
}

}  // namespace nowcastd
