#include "engine/solar/sun.hpp"

#include <algorithm>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

/// Radians.
struct Equatorial {
  double declination;
  double greenwich_hour_angle;
};

Equatorial equatorial_position(Time time) {
  constexpr Time kJ2000{946'728'000s};
  constexpr double kTerrestrialLead = 70.0 / 86'400;  // Days by which dynamical time leads UTC.
  const double days = to_seconds(time - kJ2000) / 86'400;
  const double centuries = (days + kTerrestrialLead) / 36'525;

  const double anomaly = radians(357.52911 + 35'999.05029 * centuries);
  const double centre = (1.914602 - 0.004817 * centuries) * std::sin(anomaly) +
                        0.019993 * std::sin(2 * anomaly) + 0.000289 * std::sin(3 * anomaly);
  const double lunar_node = radians(125.04 - 1934.136 * centuries);
  const double nutation = -0.00478 * std::sin(lunar_node);
  const double aberration = -0.00569;
  const double longitude = radians(280.46646 + 36'000.76983 * centuries + centre + aberration + nutation);
  const double obliquity = radians(23.439291 - 0.0130042 * centuries + 0.00256 * std::cos(lunar_node));

  const double right_ascension = std::atan2(std::cos(obliquity) * std::sin(longitude), std::cos(longitude));
  const double sidereal = 280.46061837 + 360.98564736629 * days + nutation * std::cos(obliquity);
  return {std::asin(std::sin(obliquity) * std::sin(longitude)), radians(sidereal) - right_ascension};
}

/// Sæmundsson's formula at 12 °C, in degrees. Zero once the whole disc has set.
double refraction(double elevation, double altitude) {
  if (elevation < -0.8334) return 0;
  const double air = relative_pressure(altitude) * (1013.25 / 1010) * (283.0 / 285);
  return air * 1.02 / (60 * std::tan(radians(elevation + 10.3 / (elevation + 5.11))));
}

double spencer_dni_extra(Time time) {
  using namespace std::chrono;
  constexpr double kSolarConstant = 1366.1;
  const sys_days today = floor<days>(time);
  const sys_days new_year = year_month_day{today}.year() / January / 1;
  const double angle =
      2 * std::numbers::pi * ((time - new_year) / duration<double, days::period>{1} - 0.5) / 365;
  return kSolarConstant * (1.00011 + 0.034221 * std::cos(angle) + 0.00128 * std::sin(angle) +
                           0.000719 * std::cos(2 * angle) + 0.000077 * std::sin(2 * angle));
}

}  // namespace

Direction Direction::from_angles(double zenith, double azimuth) {
  const double level = std::sin(radians(zenith));
  return {level * std::sin(radians(azimuth)), level * std::cos(radians(azimuth)), std::cos(radians(zenith))};
}

double Direction::zenith() const { return degrees(std::acos(std::clamp(up, -1.0, 1.0))); }

double Direction::azimuth() const { return std::fmod(degrees(std::atan2(east, north)) + 360, 360); }

Sun sun_at(const Location& location, Time time) {
  const auto [declination, greenwich_hour_angle] = equatorial_position(time);
  const double hour_angle = greenwich_hour_angle + radians(location.longitude);
  const double latitude = radians(location.latitude);
  const double toward_meridian = std::cos(declination) * std::cos(hour_angle);
  const Direction geocentric{
      .east = -std::cos(declination) * std::sin(hour_angle),
      .north = std::sin(declination) * std::cos(latitude) - toward_meridian * std::sin(latitude),
      .up = std::sin(declination) * std::sin(latitude) + toward_meridian * std::cos(latitude)};

  const double level = std::sqrt(square(geocentric.east) + square(geocentric.north));
  const double parallax = 0.00244 * level;
  const double zenith = geocentric.zenith() + parallax;
  const double apparent_zenith = zenith - refraction(90 - zenith, location.altitude);
  const double stretch = level > 0 ? std::sin(radians(apparent_zenith)) / level : 0;  // The azimuth stays.
  const double sunset = std::acos(std::clamp(-std::tan(latitude) * std::tan(declination), -1.0, 0.999));
  return {
      .apparent = {stretch * geocentric.east, stretch * geocentric.north, std::cos(radians(apparent_zenith))},
      .cos_zenith = std::cos(radians(zenith)),
      .dni_extra = spencer_dni_extra(time),
      .day_phase = std::clamp(std::remainder(hour_angle, 2 * std::numbers::pi) / sunset, -1.0, 1.0)};
}

}  // namespace nowcastd
