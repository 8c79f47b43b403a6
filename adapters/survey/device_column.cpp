#include "adapters/survey/device_column.hpp"

#include <set>

namespace nowcastd {
namespace {

constexpr std::size_t kCellsSearched = 2'000'000;
constexpr double kMostlyDistinct = 0.6;  // Of the rows. Downloads that overlap repeat fewer.
constexpr double kNearlyAllDistinct = 0.95;
constexpr std::size_t kLeastRowsEach = 3;

double distinct_share(std::vector<std::pair<Time, std::size_t>> keys) {
  const double count = keys.size();
  std::ranges::sort(keys);
  return (std::unique(keys.begin(), keys.end()) - keys.begin()) / count;
}

}  // namespace

std::string find_device_column(const std::string& path, const FileOptions& options, const FileColumns& file) {
  const RowOrder& order = file.dates.day_first.possible ? file.dates.day_first : file.dates.month_first;
  const bool is_monotone = std::min(order.forward, order.backward) == 0;
  if (!file.sensor_column.empty() ||
      (is_monotone && order.forward + order.backward > kMostlyDistinct * file.rows))
    return {};

  DataRows rows(path, options);
  const std::size_t width = rows.heading().width;
  std::vector<std::vector<std::pair<Time, std::size_t>>> keys(width + 1);  // The last has only the times.
  for (rows.restart(); keys[width].size() * width < kCellsSearched && rows.next();) {
    const Time time = rows.stamp().day_first.value_or(rows.stamp().month_first.value_or(kNever));
    const std::vector<std::string_view>& cells = rows.file().cells();
    for (std::size_t i = 0; i <= width; ++i)
      keys[i].emplace_back(time,
                           i < std::min(width, cells.size()) ? std::hash<std::string_view>()(cells[i]) : 0);
  }
  if (distinct_share(keys[width]) > kMostlyDistinct) return {};
  std::string found;
  std::size_t fewest = keys[width].size() / kLeastRowsEach + 1;
  for (std::size_t i = 0; i < width; ++i) {
    std::set<std::size_t> names;
    for (const auto& [time, name] : keys[i]) names.insert(name);
    if (names.size() >= fewest || distinct_share(keys[i]) < kNearlyAllDistinct) continue;
    fewest = names.size();
    found = rows.heading().columns[i].name;
  }
  return found;
}

}  // namespace nowcastd
