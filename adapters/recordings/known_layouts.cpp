#include "adapters/recordings/known_layouts.hpp"

#include "adapters/text/numbers.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

double number_at(const TopRow& row, std::size_t i) {
  return i < row.cells.size() ? parse_reading(row.cells[i]).value_or(kMissing) : kMissing;
}

bool is_year(double number) { return number >= 1950 && number < 2200; }

/// In all of these, a time marks the end of a mean.
void adopt(Heading& heading, std::span<const TopRow> rows, std::size_t titles, FileFacts facts,
           std::vector<std::size_t> time_columns) {
  number_columns(rows[titles].cells.size(), heading);
  heading.time_columns = std::move(time_columns);
  heading.facts = std::move(facts);
  heading.facts.label = Label::kEnd;
  heading.header_line = rows[0].line;
  heading.first_data_row = titles;
  for (const TopRow& title : rows.first(titles)) heading.first_cells.push_back(title.cells[0]);
}

void name_irradiance(Heading& heading, std::size_t field, const std::string& name) {
  heading.columns.at(field - 1) = {name, name, "W/m2"};
}

/// Under the station's name stand its position and the file's version. All its stations lie west of
/// Greenwich.
bool read_noaa_radiation(std::span<const TopRow> rows, Heading& heading) {
  if (rows.size() < 3 || std::ranges::count(rows[1].cells, "version") == 0 || !is_year(number_at(rows[2], 0)))
    return false;
  const std::size_t width = rows[2].cells.size();
  const bool is_surfrad = width >= 48;
  if (width < 22) return false;
  adopt(heading, rows, 2,
        {is_surfrad ? "SURFRAD" : "SOLRAD",
         {number_at(rows[1], 0), -std::abs(number_at(rows[1], 1)), number_at(rows[1], 2)},
         "UTC"},
        {0, 2, 3, 4, 5});
  name_irradiance(heading, 9, "ghi");
  name_irradiance(heading, is_surfrad ? 13 : 11, "dni");
  name_irradiance(heading, is_surfrad ? 15 : 13, "dhi");
  return true;
}

/// The station, the date and time in UTC and again in local time, a version, the longitude and the latitude.
bool read_crn(std::span<const TopRow> rows, Heading& heading) {
  const std::vector<std::string>& cells = rows[0].cells;
  const bool is_hourly = cells.size() == 38;
  if (cells.size() != 23 && !is_hourly) return false;
  constexpr std::array<std::size_t, 5> kDigits{5, 8, 4, 8, 4};
  if (!std::ranges::equal(std::span(cells).first(5), kDigits, {}, &std::string::size) ||
      !is_year(number_at(rows[0], 1) / 10'000))
    return false;
  adopt(heading, rows, 0,
        {.layout = "CRN",
         .location = {number_at(rows[0], 7), number_at(rows[0], 6), kMissing},
         .zone = "UTC",
         .interval = is_hourly ? 60min : 5min},
        {1, 2});
  name_irradiance(heading, is_hourly ? 14 : 11, "ghi");
  return true;
}

/// The first row has the station and the year, and then each element's code and a 0, above its value and its
/// flag.
bool read_srml(std::span<const TopRow> rows, Heading& heading) {
  const std::vector<std::string>& cells = rows[0].cells;
  if (rows.size() < 2 || cells.size() < 4 || cells.size() % 2 != 0 || rows[1].cells.size() != cells.size() ||
      cells[0].size() != 5 || !is_year(number_at(rows[0], 1)) || !(number_at(rows[1], 0) <= 366))
    return false;
  for (std::size_t i = 2; i < cells.size(); i += 2) {
    if (cells[i].size() != 4 || cells[i + 1] != "0") return false;
  }
  adopt(heading, rows, 1, {.layout = "SRML", .zone = "UTC-8"}, {0, 1});
  heading.year = cells[1];
  for (std::size_t i = 2; i < cells.size(); i += 2) {
    for (const auto& [code, name] : {std::pair("100", "ghi "), {"201", "dni "}, {"300", "dhi "}}) {
      if (cells[i].starts_with(code)) name_irradiance(heading, i + 1, name + cells[i]);
    }
  }
  return true;
}

bool read_epw(std::span<const TopRow> rows, Heading& heading) {
  constexpr std::size_t kTitles = 8;
  const double zone = number_at(rows[0], 8);
  if (rows.size() <= kTitles || rows[0].cells[0] != "LOCATION" || !(std::abs(zone) <= 14) ||
      rows[kTitles].cells.size() < 16)
    return false;
  adopt(heading, rows, kTitles,
        {"EnergyPlus",
         {number_at(rows[0], 6), number_at(rows[0], 7), number_at(rows[0], 9)},
         offset_name(std::lround(60 * zone) * 1min)},
        {0, 1, 2, 3});
  name_irradiance(heading, 14, "ghi");
  name_irradiance(heading, 15, "dni");
  name_irradiance(heading, 16, "dhi");
  return true;
}

}  // namespace

void number_columns(std::size_t width, Heading& heading) {
  heading.width = width;
  heading.columns.clear();
  for (std::size_t i = 1; i <= width; ++i) heading.columns.push_back({std::to_string(i), std::to_string(i)});
}

bool read_known_layout(std::span<const TopRow> rows, Heading& heading) {
  return read_noaa_radiation(rows, heading) || read_crn(rows, heading) || read_srml(rows, heading) ||
         read_epw(rows, heading);
}

}  // namespace nowcastd
