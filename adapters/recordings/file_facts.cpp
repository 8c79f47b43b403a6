#include "adapters/recordings/file_facts.hpp"

#include <fmt/core.h>

#include <charconv>

#include "adapters/text/numbers.hpp"
#include "adapters/text/stamps.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr double kMetresPerFoot = 0.3048;

bool is_in_feet(std::string_view text) {
  const std::string letters = letters_of(text);
  return letters.ends_with("ft") || letters.ends_with("feet");
}

/// Missing unless the text starts with one. A comma may be its decimal mark.
double leading_number(std::string_view text) {
  const std::string pointed = replaced(trim(text), ",", ".");
  double value = kMissing;
  std::from_chars(pointed.data() + (pointed.starts_with('+') ? 1 : 0), pointed.data() + pointed.size(),
                  value);
  return value;
}

/// Signed by a letter such as the S in `21.3 S`.
double coordinate(std::string_view text, char negative, double most) {
  const double value = leading_number(text);
  if (!(std::abs(value) <= most) || std::ranges::count(text, '\'') > 0) return kMissing;
  return trim(text).ends_with(negative) ? -std::abs(value) : value;
}

std::string zone_of_hours(double hours) {
  return std::abs(hours) <= 14 ? offset_name(std::lround(hours * 60) * 1min) : "";
}

void read_fact(std::string_view key, std::string_view value, FileFacts& facts) {
  const std::string name = letters_of(key.substr(0, key.find_first_of("([")));
  const auto is = [&](std::string_view names) { return std::ranges::count(split(names, ' '), name) > 0; };
  const auto take = [](double& fact, double found) { fact = known_or(fact, found); };
  if (is("latitude lat breite breitengrad")) take(facts.location.latitude, coordinate(value, 'S', 90));
  if (is("longitude lon long lng laengengrad")) take(facts.location.longitude, coordinate(value, 'W', 180));
  if (is("altitude elevation"))
    take(facts.location.altitude,
         leading_number(value) * (is_in_feet(key) || is_in_feet(value) ? kMetresPerFoot : 1));
  if (is("slope tilt")) take(facts.surface.tilt, leading_number(value));
  if (is("azimuth")) take(facts.surface.azimuth, leading_number(value));
  if (is("radiationdatabase")) facts.layout = "PVGIS";
  if (is("source") && value == "NSRDB") facts.label = Label::kInstant;
  if (!facts.zone.empty() || trim(value).empty()) return;
  if (is("utcoffsetseconds")) facts.zone = zone_of_hours(leading_number(value) / 3600);
  if (is("timereference") && value.find("Universal") != std::string_view::npos) facts.zone = "UTC";
  if (is("timezone tz"))
    facts.zone =
        TimeZone::parse(value) && !parse_reading(value) ? trim(value) : zone_of_hours(leading_number(value));
}

/// The first line of TMY3 and its imitators: station, name, state, zone, latitude, longitude and altitude.
void read_station_line(const std::vector<std::string>& cells, FileFacts& facts) {
  if (cells.size() < 7 || known(leading_number(cells[1])) || !known(leading_number(cells[0]))) return;
  const Location place{coordinate(cells[4], 'S', 90), coordinate(cells[5], 'W', 180),
                       leading_number(cells[6])};
  constexpr double kMostHoursFromTheSun = 3;
  if (!(std::abs(leading_number(cells[3]) - place.longitude / 15) < kMostHoursFromTheSun) ||
      !known(place.latitude))
    return;
  facts.location = place;
  facts.zone = zone_of_hours(leading_number(cells[3]));
}

}  // namespace

void FileFacts::read_titles(std::span<const TopRow> titles) {
  if (!titles.empty()) read_station_line(titles[0].cells, *this);
  for (std::size_t row = 0; row < titles.size(); ++row) {
    const std::vector<std::string>& cells = titles[row].cells;
    // A value follows a colon, or stands in the next cell, or under a row of keys.
    const bool is_keys = cells.size() > 2 && row + 1 < titles.size() && !cells[2].empty() &&
                         std::ranges::none_of(cells, known, leading_number);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string_view cell = cells[i];
      if (const std::size_t colon = cell.find(':');
          colon != std::string_view::npos && colon + 1 < cell.size())
        read_fact(cell.substr(0, colon), cell.substr(colon + 1), *this);
      if (is_keys && i < titles[row + 1].cells.size()) read_fact(cell, titles[row + 1].cells[i], *this);
      if (!is_keys && i + 1 < cells.size()) read_fact(cell, cells[i + 1], *this);
    }
  }
  if (layout != "PVGIS") {
    surface = {kMissing, kMissing};  // There is no telling where its azimuth starts.
    return;
  }
  surface.azimuth = std::fmod(surface.azimuth + 540, 360);  // From the south.
  zone = "UTC";
  label = Label::kInstant;
}

void FileFacts::read_time_column(std::string_view name) {
  const std::string letters = letters_of(name);
  if (letters == "messdatum") zone = "UTC";  // DWD's.
  if (letters.ends_with("utc") && name.find_first_of("+-") == std::string_view::npos) zone = "UTC";
  if (letters.ends_with("start") || letters.ends_with("starttime") || letters.ends_with("begin"))
    label = Label::kStart;
  if (letters.ends_with("end") || letters.ends_with("endtime") || letters == "observationperiod")
    label = Label::kEnd;
  for (std::size_t start = 0; start < name.size(); ++start) {
    if (start > 0 && std::isalpha(static_cast<unsigned char>(name[start - 1])) != 0) continue;
    const std::string_view rest = name.substr(start, name.find_first_of(")]_", start) - start);
    const Stamp midnight = rest.size() >= 3 && std::isalpha(static_cast<unsigned char>(rest[0])) != 0
                               ? parse_stamp(fmt::format("2000-01-01 00:00 {}", rest))
                               : Stamp{};
    if (midnight && midnight.has_zone) zone = offset_name(midnight.offset);
    if (rest == "CST") zone = "UTC-6";  // Or China's, so a stamp may not hold it. Here the sun will check it.
  }
}

}  // namespace nowcastd
